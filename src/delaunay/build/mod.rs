//! Building a triangulation: the lifted diagram, cut by one site after another, on all threads.

mod builder;
mod claims;
mod crew;
mod headcount;
mod inserter;
mod insertion;
mod lifted_diagram;
mod pass;

pub use builder::{Builder, Progress};
