//! `side_rd`: on which side of a constraint a symbolic vertex lies.
//!
//! With x measured from the site i that owns a cell, its bisector with the site j is the constraint
//!
//! ```text
//! aⱼ·x ≤ bⱼ,    aⱼ = yⱼ − yᵢ,    bⱼ = (|aⱼ|² + wᵢ − wⱼ)/2,
//! ```
//!
//! and sⱼ(x) = aⱼ·x − bⱼ is half of the power by which j beats i at x. A wall of the domain is a constraint too (`row.rs`).
//!
//! A vertex v is the record of the constraints that meet in it. On a mesh those are k bisectors and the walls round the face
//! whose corners are S(v) = {q₀, …, qₖ}. Then v = q₀ + Σ λₘ(qₘ − q₀), and as sⱼ is affine, λ solves (`chart.rs`)
//!
//! ```text
//! Σₘ (sⱼ(qₘ) − sⱼ(q₀)) λₘ = −sⱼ(q₀)    for each of the k bisectors j.
//! ```
//!
//! The dimension of space enters only through the dot products. In a convex domain the d constraints are solved for x itself.
//! By Cramer's rule λ = N/Δ with Δ > 0, so the side of v for another constraint c is the sign of a polynomial in the input,
//!
//! ```text
//! Δ·s_c(v) = Δ·s_c(q₀) + Σₘ (s_c(qₘ) − s_c(q₀)) Nₘ.
//! ```
//!
//! `stages.rs` takes it from the first stage that can tell: floats with proven bounds (`filter.rs`, `cramer.rs`), twice their precision
//! (`refine.rs`), or exact numbers. A zero may go on to the tie rule (`tie.rs`). `docs/exactness.md` proves the bounds.

mod chart;
mod constraint;
mod constraints;
mod cramer;
mod filter;
mod lone_vertex;
mod refine;
mod row;
mod stages;
#[cfg(test)]
mod tests;
mod tie;

pub(crate) use chart::Chart;
pub(crate) use constraint::{Bisector, Constraint, Corners, Frame, Image, Label};
pub(crate) use cramer::{Homogeneous, Sizes, Turns};
pub(crate) use filter::{Estimate, FLOOR, Plane, length_bound, margin};
pub(crate) use lone_vertex::LoneVertex;
pub(crate) use row::Row;
pub(crate) use stages::{SideRd, Subject};
pub(crate) use tie::Ties;
