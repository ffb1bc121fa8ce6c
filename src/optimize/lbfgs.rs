//! One step at a time of argmin's L-BFGS, with our own line search and a diagonal preconditioner.
//!
//! Stepping by hand keeps errors, stopping tests and the observer on our side, and evaluates each point once.

use std::cell::RefCell;
use std::rc::Rc;

use argmin::core::{CostFunction, Error, Gradient, IterState, KV, Problem, Solver, State, TerminationReason};
use argmin::solver::linesearch::LineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::covector::{Covector, Vector};
use super::line_search::{Objective, Point, search};
use super::vector::{dot, norm, zip_with};
use crate::Result;

/// How many past steps shape the next.
const MEMORY: usize = 10;

/// This many steps without a new least value or gradient are a walk among the noise.
const PATIENCE: usize = 30;

/// The outcome of a search.
type Found<T> = Result<Option<Rc<Point<T>>>>;

type Iterate = IterState<Vector, Covector, (), (), (), f64>;

pub(super) struct Lbfgs<O: Objective> {
    walk: Walk<O>,
    solver: LBFGS<Walk<O>, Vector, Covector, f64>,
    remembered: u64,
    /// The least value and gradient so far, and the steps since either fell.
    records: [f64; 2],
    idle: usize,
}

impl<O: Objective> Lbfgs<O> {
    pub fn new(objective: O) -> Self {
        let walk =
            Walk(Rc::new(Shared { objective, direction: RefCell::default(), last: RefCell::new(Ok(None)) }));
        Self {
            solver: LBFGS::new(walk.clone(), MEMORY),
            walk,
            remembered: 0,
            records: [f64::INFINITY; 2],
            idle: 0,
        }
    }

    /// A point lower than `from`, or `None` if even the preconditioned gradient leads to none.
    pub fn step(&mut self, from: &Rc<Point<O::Data>>) -> Found<O::Data> {
        self.idle += 1;
        for (record, figure) in self.records.iter_mut().zip([from.value, norm(&from.gradient)]) {
            if figure < *record {
                (*record, self.idle) = (figure, 0);
            }
        }
        if self.idle > PATIENCE {
            return Ok(None);
        }
        let mut state = state_at(from);
        state.iter = self.remembered;
        *self.walk.0.last.borrow_mut() = Ok(Some(Rc::clone(from)));
        // The outcome is in `last`: argmin's own has lost the type of an error.
        let _ = self.solver.next_iter(&mut Problem::new(self.walk.clone()), state);
        let to = self.walk.0.last.replace(Ok(None))?;
        let curves_upwards = |to: &Rc<Point<_>>| {
            let change = zip_with(&to.gradient, &from.gradient, |a, b| a - b);
            dot(&change, &zip_with(&to.position, &from.position, |a, b| a - b)) > 0.0
        };
        if to.as_ref().is_some_and(curves_upwards) {
            self.remembered += 1;
            return Ok(to);
        }
        self.solver = LBFGS::new(self.walk.clone(), MEMORY);
        let had_memory = std::mem::take(&mut self.remembered) > 0;
        if to.is_none() && had_memory { self.step(from) } else { Ok(to) }
    }
}

fn state_at<T>(point: &Point<T>) -> Iterate {
    Iterate::new().param(Vector::new(point.position.clone())).cost(point.value).gradient(covector(point))
}

fn covector<T>(point: &Point<T>) -> Covector {
    Covector::with_metric(point.gradient.clone(), &point.compliance)
}

/// What argmin sees as both the problem and the line search.
struct Walk<O: Objective>(Rc<Shared<O>>);

struct Shared<O: Objective> {
    objective: O,
    direction: RefCell<Vec<f64>>,
    /// The start of the search until it has run, and then its outcome.
    last: RefCell<Found<O::Data>>,
}

impl<O: Objective> Clone for Walk<O> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<O: Objective> Walk<O> {
    fn point(&self) -> Result<Rc<Point<O::Data>>, Error> {
        self.0.last.borrow().clone()?.ok_or_else(|| Error::msg("no descent"))
    }
}

impl<O: Objective> CostFunction for Walk<O> {
    type Param = Vector;
    type Output = f64;

    fn cost(&self, _: &Vector) -> Result<f64, Error> {
        Ok(self.point()?.value)
    }
}

impl<O: Objective> Gradient for Walk<O> {
    type Param = Vector;
    type Gradient = Covector;

    fn gradient(&self, _: &Vector) -> Result<Covector, Error> {
        Ok(covector(&*self.point()?))
    }
}

impl<O: Objective> LineSearch<Vector, f64> for Walk<O> {
    fn search_direction(&mut self, direction: Vector) {
        self.0.direction.replace(direction.values);
    }

    fn initial_step_length(&mut self, _: f64) -> Result<(), Error> {
        Ok(())
    }
}

impl<O: Objective, P> Solver<P, Iterate> for Walk<O> {
    fn name(&self) -> &str {
        "line search"
    }

    fn next_iter(&mut self, _: &mut Problem<P>, _: Iterate) -> Result<(Iterate, Option<KV>), Error> {
        let found = search(&self.0.objective, &*self.point()?, &self.0.direction.borrow());
        *self.0.last.borrow_mut() = found.map(|point| point.map(Rc::new));
        Ok((state_at(&*self.point()?).terminate_with(TerminationReason::SolverConverged), None))
    }
}
