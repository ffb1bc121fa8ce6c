//! Exact power diagrams in any dimension.

mod error;
mod sites;

pub use error::{Error, Result};
pub use sites::Sites;

/// The highest dimension that the library accepts.
pub const MAX_DIM: usize = 16;
