//! What a run tells its observer as it goes, and its caller at the end. Every decision to stop is taken here.

use std::ops::ControlFlow;

use crate::{Error, Integrals, Result, Sites};

/// The figures of one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The number of this iteration. The start is 0.
    pub iteration: usize,
    /// How many diagrams have been computed so far. A step that proves too long counts, though it is left unfinished.
    pub evaluations: usize,
    /// The [energy](crate::Energy). It falls in quantization, and rises to the cost in transport.
    pub energy: f64,
    /// The length of the energy's gradient: in the sites for quantization, in the weights for transport.
    pub gradient_norm: f64,
    /// The figure that the tolerance applies to.
    pub residual: f64,
}

/// What an observer sees, at the start and after each iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The figures.
    pub step: Step,
    /// The current sites and weights.
    pub sites: &'a Sites,
    /// The integrals over their cells.
    pub integrals: &'a Integrals,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The residual is within the tolerance.
    Converged,
    /// The iterations were used up.
    Iterations,
    /// No step helps any more. Usually rounding or quadrature is coarser than the tolerance.
    Stalled,
    /// The observer asked to stop.
    Observer,
}

/// How a run went.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Why it ended.
    pub stop: Stop,
    /// The figures of the state that was returned.
    pub last: Step,
    /// Every iteration, from the start to that state.
    pub history: Vec<Step>,
}

impl Report {
    /// Whether the returned state is within the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }
}

pub(super) type Observer<'a> = dyn FnMut(&Progress<'_>) -> ControlFlow<()> + 'a;

/// A run in progress.
pub(super) struct Run<'a> {
    tolerance: f64,
    iterations: usize,
    observer: &'a mut Observer<'a>,
    history: Vec<Step>,
}

impl<'a> Run<'a> {
    pub fn new(tolerance: f64, iterations: usize, observer: &'a mut Observer<'a>) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&tolerance) {
            return Err(Error::Setting {
                what: "the tolerance",
                value: tolerance,
                allowed: "finite and not negative",
            });
        }
        Ok(Self { tolerance, iterations, observer, history: Vec::new() })
    }

    /// The number of the iteration to be recorded next.
    pub fn iteration(&self) -> usize {
        self.history.len()
    }

    /// Records a state, and says why to stop there, if at all.
    pub fn record(&mut self, progress: Progress<'_>) -> Option<Stop> {
        self.history.push(progress.step);
        let interrupted = (self.observer)(&progress).is_break();
        let converged = progress.step.residual <= self.tolerance;
        let reasons = [
            (converged, Stop::Converged),
            (progress.step.iteration >= self.iterations, Stop::Iterations),
            (interrupted, Stop::Observer),
        ];
        reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
    }

    /// At least one state must have been recorded.
    pub fn finish(self, stop: Stop) -> Report {
        Report { stop, last: self.history[self.history.len() - 1], history: self.history }
    }
}
