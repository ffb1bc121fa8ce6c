//! The integrals of 1, x and |x|² over a polytope, in closed form.
//!
//! Orthoschemes need only the planes of each vertex, and are fastest. Pyramids list the faces, and serve thin polytopes, those of
//! lower rank than their space, and exact numbers.

mod orthoschemes;
mod pyramids;

pub(crate) use orthoschemes::{MAX_ORTHOSCHEME_DIM, Orthoschemes, Solid};
pub(crate) use pyramids::{Base, ExactMoments, Face, FaceIntegrals, FloatMoments, Moments, Pyramids, Scalar};
