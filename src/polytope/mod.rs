//! A simple polytope of symbolic vertices: how to cut it without ever taking a wrong sign, and how to read
//! off its true faces and its integrals.

mod bits;
mod clip;
mod dim;
mod faces;
pub(crate) mod filter;
mod frame;
mod graph;
mod leray;
mod link;
pub(crate) mod measure;
mod orthoschemes;
mod positions;
mod pyramids;
mod refine;
mod settle;
mod simd;
mod subsets;
#[cfg(test)]
mod tests;

pub(crate) use bits::ones;
pub(crate) use clip::{Cut, Polytope, Start, Ties};
pub(crate) use dim::{ANY, Dim, with_dim};
pub(crate) use faces::faces_below;
pub(crate) use filter::{Estimate, Plane};
pub(crate) use frame::{Bisector, Constraint, Frame, Image};
pub(crate) use graph::{Crossing, Graph, Label, SymbolicVertex, VertexId};
pub(crate) use leray::{Leray, Moments, Number};
pub(crate) use link::MAX_PLACES;
pub(crate) use measure::Measures;
pub(crate) use orthoschemes::{MAX_ORTHOSCHEME_DIM, Orthoschemes, Solid};
pub(crate) use positions::Extent;
pub(crate) use pyramids::{Base, Pyramids};
pub(crate) use simd::{Isa, LANES, Lanes, Pack, Portable, Simd, once, vectorize};
