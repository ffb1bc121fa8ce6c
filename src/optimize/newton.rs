//! The damped Newton method of Kitagawa, Mérigot and Thibert, for the weights.
//!
//! It needs every cell to have mass, and mass to be able to flow between any two. Where the density denies that,
//! a constant is blended in, and taken away as fast as the iterates can follow.

use super::problem::{Problem, State, relative_error};
use super::vector::{largest, scaled_norm, zip_with};
use super::{multigrid, start};
use crate::Result;

/// A step that has been halved this often is given up.
const MAX_HALVINGS: i32 = 40;

#[derive(Default)]
pub(super) struct Newton {
    /// The constant added to the density, as a multiple of its mean.
    blend: f64,
    /// No step may leave a cell a smaller share than this. Each blend has its own.
    floor: Option<f64>,
    /// How often the last step was halved.
    halvings: i32,
}

impl Newton {
    /// The next iterate, or `None` if no step helps. No cell may be empty.
    pub fn step(&mut self, problem: &Problem<'_>, state: &State) -> Result<Option<State>> {
        self.adjust_blend(problem, state);
        let (shares, laplacian) = (state.shares(self.blend), state.laplacian(self.blend));
        let mut shortfall = zip_with(&problem.shares, &shares, |target, share| target - share);
        let components = laplacian.components();
        if let Some(weights) = start::bridge(problem, state, &components, &shortfall)? {
            self.floor = None;
            return problem.evaluate(weights).map(Some);
        }
        components.balance(&mut shortfall, &problem.shares);

        // Solving more finely than the square of the residual, or than the tolerance asks, would be wasted.
        let residual = relative_error(&shares, &problem.shares);
        let accuracy = residual.max(problem.tolerance / residual).min(1.0) * 0.01;
        // The cap makes sure that a cell at the floor, which is below half its target, is told to grow.
        let mut direction =
            multigrid::solve(&laplacian, &shortfall, &problem.shares, accuracy.max(1e-8), 0.25);
        components.balance(&mut direction, &vec![1.0; shares.len()]);

        let floor = *self.floor.get_or_insert_with(|| least(&shares).min(least(&problem.shares)) / 2.0);
        let distance =
            |shares: &[f64]| scaled_norm(&zip_with(&problem.shares, shares, |a, b| a - b), &problem.shares);
        // Among the noise a short step can succeed by chance, over and over, and get nowhere.
        let limit = if residual <= state.noise(&laplacian).min(0.01) { 2 } else { MAX_HALVINGS };
        for halvings in (self.halvings - 1).clamp(0, limit)..=limit {
            let length = 1.0 / (1_u64 << halvings) as f64;
            let weights = zip_with(state.weights(), &direction, |weight, change| weight + length * change);
            if weights == state.weights() || !weights.iter().all(|weight| weight.is_finite()) {
                break;
            }
            let Some(trial) = problem.attempt(weights, state, self.blend, floor)? else { continue };
            if distance(&trial.shares(self.blend)) <= (1.0 - length / 2.0) * distance(&shares) {
                self.halvings = halvings;
                return Ok(Some(trial));
            }
        }
        Ok(None)
    }

    fn adjust_blend(&mut self, problem: &Problem<'_>, state: &State) {
        let residual = |blend: f64| relative_error(&state.shares(blend), &problem.shares);
        if self.blend == 0.0 {
            if problem.density.constant().is_none() && is_starved(state) {
                // The largest blend that suits the weights nearly as well as any. A resumed run finds its own again.
                let blends = std::iter::successors(Some(4.0), |blend| Some(blend / 4.0)).take(24);
                let best = blends.clone().map(residual).fold(f64::INFINITY, f64::min);
                let blend = blends.into_iter().find(|&blend| residual(blend) <= 2.0 * best);
                (self.blend, self.floor) = (blend.unwrap_or(1.0), None);
            }
            return;
        }
        let (blended, pure) = (state.shares(self.blend), state.shares(0.0));
        let effect =
            largest((0..pure.len()).map(|site| (blended[site] - pure[site]).abs() / problem.shares[site]));
        if residual(self.blend) <= effect.min(1.0) / 2.0 && effect > problem.tolerance / 4.0 {
            (self.blend, self.floor) = (self.blend * effect.clamp(0.01, 0.25), None);
        }
    }
}

/// Whether some cell has next to no mass for its volume, or is cut off from others by a zero density.
fn is_starved(state: &State) -> bool {
    let (pure, blended) = (state.shares(0.0), state.shares(1.0));
    pure.iter().zip(&blended).any(|(pure, blended)| *pure < 0.02 * blended)
        || state.laplacian(0.0).components().count > 1
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
