//! Signs that are never wrong: exact numbers, linear systems, the `side` predicate and the tie rule.
//!
//! Nothing here knows about sites or domains. A constraint is a [`Row`] of exact numbers, and a vertex is
//! the [`Point`] where some rows meet.

mod big;
mod chart;
mod dyadic;
mod linear;
mod minors;
mod side;
mod sign;
mod wide;

pub(crate) use big::{Fraction, to_rational};
pub(crate) use chart::Chart;
pub(crate) use dyadic::Dyadic;
pub(crate) use linear::{Point, determinant};
pub(crate) use side::{Row, Tie};
pub use sign::{Sign, Statistics};
pub(crate) use wide::{Wide, power_of_two};
