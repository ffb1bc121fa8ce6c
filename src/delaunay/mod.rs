//! The dual of the power diagram: the Delaunay or, with weights, regular triangulation.
//!
//! [`Triangulation`] builds it, and [`verify`] checks one that any program made. `docs/delaunay.md` has the
//! method and its proofs.

mod builder;
mod faces;
mod filter;
mod find;
pub(crate) mod lifted;
mod merge;
mod order;
mod polytope;
mod polytope_mesh;
mod span;
mod tables;
mod triangulation;
mod verify;

pub use builder::{Builder, Progress};
pub use triangulation::{LeftOut, Triangulation};
pub use verify::{Fault, Report, verify};

/// In place of a site, infinity; in place of a simplex, the outside of the hull.
const NONE: u32 = u32::MAX;
