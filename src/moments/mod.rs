//! The integrals of 1, x and |x|² over a polytope, in closed form.
//!
//! Fans serve a small polytope. Orthoschemes need only the planes of each vertex, in any dimension. Pyramids list the faces, and serve thin polytopes, those of
//! lower rank than their space, and exact numbers.

mod fans;
mod orthoschemes;
mod pyramids;

pub(crate) use fans::Fans;
pub(crate) use orthoschemes::{MAX_ORTHOSCHEME_DIM, Orthoschemes, Solid};
pub(crate) use pyramids::{Base, ExactMoments, Face, FaceIntegrals, FloatMoments, Moments, Pyramids, Scalar};
