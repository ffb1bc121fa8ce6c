//! The filtration, as callers see it.

use num_rational::BigRational;
use rayon::prelude::*;

use super::level::FaceLevel;
use super::order::{Listing, ordered};
use super::spheres::Spheres;
use crate::support::Budget;
use crate::{Error, Result};

/// So many faces are read ahead at a time.
const AHEAD: usize = 256;

/// An alpha filtration: faces of the triangulation, ordered by exact value, then by dimension, then by their sites.
///
/// A face's *value* is the least power of its sites on their common Voronoi face. Without weights, that is the squared radius of
/// the smallest sphere through its sites with no site inside. Every face comes after its own faces.
///
/// Methods that take the place of a face panic if there is none, as indexing does.
#[derive(Clone, Debug)]
pub struct Filtration {
    pub(super) levels: Vec<FaceLevel>,
    pub(super) order: Vec<Listing>,
    pub(super) max_dim: Option<usize>,
    spheres: Spheres,
    /// Faces are numbered through the levels. These are the first number of each level, and the sphere of each number.
    starts: Vec<usize>,
    face_spheres: Vec<u32>,
    /// For each place.
    values: Vec<f64>,
}

impl Filtration {
    pub(super) fn new(
        mut levels: Vec<FaceLevel>,
        spheres: Spheres,
        max_value: f64,
        max_dim: Option<usize>,
        budget: Budget,
    ) -> Result<Self> {
        levels.truncate(max_dim.map_or(usize::MAX, |dim| dim.saturating_add(1)));
        if max_value < f64::INFINITY {
            let is_within = |sphere| spheres.is_within(sphere, max_value);
            let is_within: Vec<_> = (0..spheres.len() as u32).into_par_iter().map(is_within).collect();
            levels.iter_mut().for_each(|level| level.retain(|_, sphere| is_within[sphere as usize]));
        }
        let count: usize = levels.iter().map(FaceLevel::len).sum();
        if count >= u32::MAX as usize {
            return Err(Error::TooMany { what: "faces", limit: u32::MAX as usize - 1 });
        }
        let (mut starts, mut face_spheres) = (vec![], budget.vector(count)?);
        for level in &mut levels {
            starts.push(face_spheres.len());
            face_spheres.extend(std::mem::take(&mut level.spheres));
        }
        let (order, values) = ordered(&face_spheres, &spheres, budget)?;
        Ok(Self { levels, order, max_dim, spheres, starts, face_spheres, values })
    }

    /// The number of faces.
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// Whether there are no faces.
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The number of faces of one dimension.
    pub fn count(&self, dim: usize) -> usize {
        self.levels.get(dim).map_or(0, FaceLevel::len)
    }

    /// The highest dimension of a face, or 0 if there is none.
    pub fn dim(&self) -> usize {
        self.levels.iter().rposition(|level| level.len() > 0).unwrap_or(0)
    }

    /// Each [face](Self::face) with its [value](Self::value), in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u32], f64)> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|place| {
            // The faces are scattered, and reading many in one short loop lets the cache misses overlap.
            if place.is_multiple_of(AHEAD) {
                std::hint::black_box(
                    (place..self.len().min(place + AHEAD)).fold(0, |read, place| read ^ self.face(place)[0]),
                );
            }
            (self.face(place), self.value(place))
        })
    }

    /// The sites of a face, ascending.
    #[inline]
    pub fn face(&self, place: usize) -> &[u32] {
        let (dim, index) = self.level_of(place);
        self.levels[dim].face(index)
    }

    /// The double nearest to a face's value: infinite or zero beyond the range of doubles.
    #[inline]
    pub fn value(&self, place: usize) -> f64 {
        self.values[place]
    }

    /// A face's value as a fraction.
    pub fn exact_value(&self, place: usize) -> BigRational {
        self.spheres.exact(self.order[place].sphere()).fractions().swap_remove(0)
    }

    /// The sites, ascending, whose smallest sphere gives a face its value: the face's own, and others that the sphere
    /// touches. Where more sites lie on that sphere, the choice among them may depend on the method.
    pub fn support(&self, place: usize) -> &[u32] {
        self.spheres.support(self.face_spheres[self.order[place].face()])
    }

    /// A face's dimension, and its index in that level.
    #[inline]
    pub(super) fn level_of(&self, place: usize) -> (usize, usize) {
        let number = self.order[place].face();
        let dim = self.starts.partition_point(|&start| start <= number) - 1;
        (dim, number - self.starts[dim])
    }
}
