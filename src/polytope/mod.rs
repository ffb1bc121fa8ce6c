//! A simple polytope of symbolic vertices, and how to cut it without ever taking a wrong sign.

mod dim;
pub(crate) mod filter;
mod graph;
mod simd;

pub(crate) use dim::{ANY, Dim};
pub(crate) use filter::{Estimate, Plane, Side};
pub(crate) use graph::{Crossing, Graph, Label, SymbolicVertex, VertexId};
pub(crate) use simd::{Isa, LANES, Lanes, Pack, Portable, Simd, vectorize};
