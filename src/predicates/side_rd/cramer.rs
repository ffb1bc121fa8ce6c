//! The float filter in 2-D and 3-D, by Cramer's rule: a vertex comes straight from its planes, and one bound serves every side.
//!
//! A constraint a·x ≤ b is the row (a, −b). The cofactors of a vertex's rows are its *homogeneous coordinates* (Δx, Δ), and their
//! product with another row is Δ times the side. The rows must be in the order that makes Δ positive. `docs/exactness.md` derives the bounds.

use std::array::from_fn;

use super::filter::{CLEAR, Estimate, Plane, SLIDE};
use crate::exact::power_of_two;
use crate::predicates::rounding::ROUNDOFF;
use crate::support::{Dim, Isa};

/// The share of a product of entries that it can be off by, through their rounding and its own.
const SHARE: f64 = 24.0 * ROUNDOFF;
/// Lengths and offsets within this factor of 1 keep all products clear of overflow, and the bounds far above underflow.
const RANGE: f64 = power_of_two(60);

/// (Δx, Δ), and in the plane a spare entry.
pub(crate) type Homogeneous = [f64; 4];

/// Bounds on the norms, the offsets and the errors of some planes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    norm: f64,
    offset: f64,
    error: f64,
}

impl Sizes {
    /// Makes them hold for one more plane, and tells whether they are in range.
    #[inline(always)]
    pub fn admit<const D: usize>(&mut self, plane: &Plane<D>) -> bool {
        self.norm = larger(self.norm, plane.norm);
        self.offset = larger(self.offset, plane.offset);
        self.error = larger(self.error, plane.error);
        (1.0 / RANGE..RANGE).contains(&self.norm) && (RANGE.powi(-2)..RANGE.powi(2)).contains(&self.offset)
    }

    /// The same constraint, multiplied so that it fits. A wall may be far away, and would otherwise blunt the bound.
    #[inline(always)]
    pub fn fit<const D: usize>(&mut self, wall: &Plane<D>) -> Plane<D> {
        let scale = self.norm * self.offset / larger(wall.norm * self.offset, wall.offset * self.norm);
        let [offset, norm, error] = [wall.offset * scale, wall.norm * scale, wall.error * scale];
        self.error = larger(self.error, error);
        Plane { normal: from_fn(|axis| wall.normal[axis] * scale), offset, norm, error }
    }

    /// How far off the product of any vertex of these planes with any other of them can be.
    #[inline(always)]
    pub fn error<const D: usize>(&self) -> f64 {
        (2..D + 2)
            .fold(2.0 * self.error + SHARE * self.offset, |bound, terms| bound * self.norm * terms as f64)
    }
}

#[inline(always)]
fn larger(size: f64, value: f64) -> f64 {
    if size > value.abs() { size } else { value.abs() }
}

/// A plane, laid out so that the four cofactors take the same steps.
#[derive(Clone, Copy, Default)]
#[repr(align(128))]
pub(crate) struct Turns {
    /// The row, rotated by one, two and three places.
    rows: [[f64; 4]; 3],
    norm: f64,
    /// What the offset adds to the error of a product, over the other factors.
    doubt: f64,
}

impl Turns {
    #[inline(always)]
    pub fn set<const N: usize, const D: usize>(&mut self, isa: impl Isa<N>, plane: &Plane<D>) {
        let entry = |at: usize| plane.normal.get(at % (D + 1)).copied().unwrap_or(-plane.offset);
        for by in 0..D {
            for at in (0..4).step_by(N) {
                isa.collect(|lane| entry(by + 1 + at + lane)).write(&mut self.rows[by][at..]);
            }
        }
        (self.norm, self.doubt) = (plane.norm, plane.error + SHARE * plane.offset.abs());
    }

    /// The vertex where some planes meet.
    #[inline(always)]
    pub fn meet<const N: usize, const D: usize>(isa: impl Isa<N>, planes: [&Self; D]) -> Homogeneous {
        let mut vertex = Homogeneous::default();
        for at in (0..vertex.len()).step_by(N) {
            let mut rows = [[isa.splat(0.0); 3]; 3];
            for (row, plane) in rows[3 - D..].iter_mut().zip(planes) {
                for (lanes, turned) in row[..D].iter_mut().zip(&plane.rows) {
                    *lanes = isa.read(&turned[at..]);
                }
            }
            let [a, b, c] = rows;
            let mut cofactors = b[0] * c[1] - b[1] * c[0];
            if D == 3 {
                cofactors = a[2] * cofactors
                    + (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]));
                cofactors = cofactors * isa.read(&[-1.0, 1.0, -1.0, 1.0][at..]);
            }
            cofactors.write(&mut vertex[at..]);
        }
        vertex
    }

    /// Where the vertex of some planes is, with an infinite radius if floats cannot place it well.
    #[inline(always)]
    pub fn estimate<const D: usize>(dim: Dim<D>, planes: [&Self; D], vertex: &Homogeneous) -> Estimate<D> {
        let (mut norms, mut doubts) = (planes[0].norm, planes[0].doubt);
        for (plane, terms) in planes[1..].iter().zip([2.0, 3.0]) {
            (norms, doubts) =
                (norms * plane.norm * terms, (doubts * plane.norm + norms * plane.doubt) * terms);
        }
        let (determinant, inverse) = (vertex[D], 1.0 / vertex[D]);
        let position = dim.vector(|axis| vertex[axis] * inverse);
        let distance = (doubts + SHARE * norms * dim.size(&position)) * inverse * (1.0 + 2.0 * CLEAR);
        let is_clear = SHARE * norms + RANGE.powi(-6) < CLEAR * determinant;
        match is_clear {
            true => Estimate { drift: SLIDE * distance, ..Estimate::new(dim, position, distance) },
            false => Estimate::UNKNOWN,
        }
    }
}
