//! What must hold for any input. Each law draws its input from bytes, and panics if it is broken.

pub mod cells;
mod dual;
mod formulas;
mod predicates;
pub mod problem;
pub mod symmetry;

pub use cells::{cells, meshes};
pub use dual::dual;
pub use formulas::formulas;
pub use predicates::predicates;

/// A law returns how many signs each stage decided.
pub type Law = fn(&mut arbitrary::Unstructured) -> arbitrary::Result<powercell::Statistics>;
