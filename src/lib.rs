//! Exact power diagrams in any dimension.

pub mod check;
pub mod delaunay;
mod diagram;
mod domain;
mod error;
mod exact;
mod integrate;
#[cfg(feature = "io")]
pub mod io;
mod lists;
mod memory;
mod optimize;
mod polytope;
pub mod predicates;
pub mod sample;
mod sites;
mod spatial;
#[cfg(test)]
mod testing;

pub use delaunay::Triangulation;
pub use diagram::{
    Cell, Complex, Diagram, Facet, Hyperplane, Neighbor, Piece, Shape, Slice, SlicePiece, Status, Vertex,
};
pub use domain::Domain;
pub use error::{Error, Result};
pub use exact::{Sign, Statistics};
pub use integrate::{CellIntegrals, Density, Integrals, Integrator};
pub use lists::SiteLists;
pub use num_rational::BigRational;
pub use optimize::{
    Energy, Hessian, Plan, Progress, Quantization, Quantize, QuantizeMethod, Report, Step, Stop, Transport,
    TransportMethod,
};
pub use sites::Sites;

/// The highest dimension that the library accepts.
pub const MAX_DIM: usize = 16;
