//! A start for a fine grid, from a transport of its blurred masses. Their diagrams cost about what the uniform density's do, and take the
//! place of the first steps.

use super::newton::Newton;
use super::problem::{Problem, State};
use super::roots::feeds_all;
use super::start::first_state;
use crate::{Error, Result};

/// With fewer sites, or fewer voxels for each, the true masses cost little more.
const LEAST_SITES: usize = 256;
const LEAST_VOXELS: usize = 64;

/// About the residual that the blur itself leaves.
const TOLERANCE: f64 = 0.05;

/// So many diagrams are given to it.
const DIAGRAMS: usize = 12;

/// The true state of the blurred solution's weights, unless that would not pay, or leaves a cell without mass.
pub(super) fn start(problem: &Problem<'_>) -> Result<Option<State>> {
    let &Problem { sites, ref density, diagrams, .. } = problem;
    let is_fine = density.voxels().is_some_and(|grid| grid.len() / LEAST_VOXELS >= sites.len());
    if !is_fine || sites.len() < LEAST_SITES || sites.weights().is_some() || diagrams.domain.mesh().is_some()
    {
        return Ok(None);
    }
    density.check(diagrams.domain)?;
    let (shares, last) = (problem.shares.clone(), diagrams.count() + DIAGRAMS);
    let blurred = Problem { sites, density: density.blurred(), shares, tolerance: TOLERANCE, diagrams };
    let solve = || {
        let (mut state, mut newton) = (first_state(&blurred, false)?, Newton::START);
        while state.residual() > TOLERANCE && feeds_all(&blurred, &state) && diagrams.count() < last {
            let Some(next) = newton.step(&blurred, &state)? else { break };
            state = next;
        }
        Ok(state)
    };
    match solve() {
        Ok(state) if feeds_all(&blurred, &state) => {
            Ok(Some(problem.evaluate(state.weights().to_vec())?).filter(|state| feeds_all(problem, state)))
        }
        // The cubes may miss all of the mass.
        Ok(_) | Err(Error::TotalMass { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}
