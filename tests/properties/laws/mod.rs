//! What must hold for any input. Each law draws its input from bytes, and panics if it is broken.

mod dual;
mod predicates;
mod symmetry;

pub use dual::dual;
pub use predicates::predicates;

/// A law returns how many signs each stage decided.
pub type Law = fn(&mut arbitrary::Unstructured) -> arbitrary::Result<powercell::Statistics>;
