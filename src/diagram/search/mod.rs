//! Which sites cut a cell.
//!
//! The site whose cell is sought is its *owner*, and every other site is a *rival*. The site tree offers rivals in *shells*: all
//! those between two distances from the owner that it cannot rule out.

mod key;
mod pruning;
mod shells;
#[cfg(test)]
mod tests;
mod tree;
mod triangulated;
mod uprights;
mod vicinity;
mod weight_bound;

pub(crate) use pruning::Owner;
pub(crate) use shells::{Rival, Search, Shell};
pub(crate) use tree::{SiteTree, WILD};
pub(crate) use triangulated::Edges;
