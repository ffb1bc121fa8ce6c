//! A constant that is added to a density which vanishes in places, and taken away as fast as the iterates can follow.
//!
//! The blend is that constant, as a multiple of the density's mean.

use super::problem::{Problem, State, relative_error};
use crate::optimize::vector::largest;

/// From this residual a step or two end the run, and a blend would only add to them.
const NEAR: f64 = 1e-4;

/// The blend for the next step, after one with `blend`.
pub(super) fn next(blend: f64, problem: &Problem<'_>, state: &State) -> f64 {
    let residual = |blend: f64| relative_error(&state.shares(blend), &problem.shares);
    if blend == 0.0 {
        if problem.density.constant().is_some() || !lacks_density(state) {
            return 0.0;
        }
        // The largest blend that suits the weights nearly as well as any. A resumed run finds its own again.
        let mut blends = std::iter::successors(Some(4.0), |blend| Some(blend / 4.0)).take(24);
        let best = blends.clone().map(residual).fold(f64::INFINITY, f64::min);
        return blends.find(|&blend| residual(blend) <= 2.0 * best).unwrap_or(1.0);
    }
    let (blended, pure) = (state.shares(blend), state.shares(0.0));
    let effect =
        largest((0..pure.len()).map(|site| (blended[site] - pure[site]).abs() / problem.shares[site]));
    let has_followed = residual(blend) <= effect.min(1.0) / 2.0;
    if has_followed && effect > problem.tolerance / 4.0 { blend * effect.clamp(0.01, 0.25) } else { blend }
}

/// Whether some cell is cut off from others by a zero density, or has next to no mass for its volume while the steps are still long.
fn lacks_density(state: &State) -> bool {
    let (pure, blended) = (state.shares(0.0), state.shares(1.0));
    let parts = |blend| state.laplacian(blend).components().count;
    let is_thin = pure.iter().zip(&blended).any(|(pure, blended)| *pure < 0.02 * blended);
    is_thin && state.residual() > NEAR || parts(0.0) > parts(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimize::diagrams::Diagrams;
    use crate::{Density, Domain, Transport};

    #[test]
    fn thin_tails_get_a_blend_only_far_from_the_solution() {
        let (square, density) = (Domain::unit_cube(2).unwrap(), Density::gaussian());
        let sites = Density::uniform().sample(&square, 4000, 0).unwrap();
        let plan = Transport::new().density(density.clone()).tolerance(1e-5).run(&sites, &square).unwrap();
        let (shares, diagrams) = (vec![1.0 / 4000.0; 4000], &Diagrams::new(&square, None));
        let problem = Problem { sites: &sites, density, shares, tolerance: 1e-9, diagrams };
        let [far, near] = [&[0.0; 4000], plan.sites.weights().unwrap()]
            .map(|weights| problem.evaluate(weights.to_vec()).unwrap());
        assert!(near.shares(0.0).iter().zip(near.shares(1.0)).any(|(pure, blended)| *pure < 0.02 * blended));
        assert!(next(0.0, &problem, &far) > 0.0 && next(0.0, &problem, &near) == 0.0);
    }
}
