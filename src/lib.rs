//! Exact power diagrams in any dimension.

mod error;
mod exact;
mod memory;
mod polytope;
#[cfg(feature = "io")]
pub mod io;
mod sites;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use exact::{Sign, Statistics};
pub use sites::Sites;

/// The highest dimension that the library accepts.
pub const MAX_DIM: usize = 16;
