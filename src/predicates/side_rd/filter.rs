//! The float filter: rounded planes and positions that carry proven bounds on their errors.
//!
//! `docs/exactness.md` derives every constant here. All tests are written so that a NaN or an infinite bound
//! decides nothing. No operation here is fused, so every machine computes the same bits.

use super::constraint::{Corners, Frame};
use super::row::Row;
use crate::Sign;
use crate::exact::{Point, power_of_two};
use crate::predicates::rounding::{ROUNDOFF, SLACK, TINY};
use crate::support::{ANY, Dim};

/// Positions beyond this size get no radius, so that no dot product with a bounded normal overflows.
const FAR: f64 = power_of_two(500);
/// The least bound on a length, and the root of `TINY`. What underflow takes from a normal is far below u times it.
const SHORT: f64 = power_of_two(-500);
/// The least radius: more than an underflow times `FAR`.
pub(crate) const FLOOR: f64 = power_of_two(-560);
/// An edge is interpolated only if the errors at its ends are below this share of the gap between them.
pub(super) const CLEAR: f64 = power_of_two(-10);
/// The share of a bound on sliding that counts as drift. The bound is loose, and a slide mostly moves measure from
/// one pyramid to the next. One that grazes a mesh of lower dimension does not, and its piece allows for that.
pub(super) const SLIDE: f64 = power_of_two(-6);

/// The share of |a||x| that rounding can add to a·x − b, counting the rounding of a.
#[inline(always)]
pub(crate) fn margin<const D: usize>(dim: Dim<D>) -> f64 {
    (dim.get() + 4) as f64 * ROUNDOFF
}

/// An upper bound on a length, from its square as computed.
#[inline(always)]
pub(crate) fn length_bound(square: f64) -> f64 {
    (square + TINY).sqrt() * (1.0 + SLACK)
}

/// An upper bound on a vector's length. In few dimensions the 1-norm is near enough, and needs no root.
#[inline(always)]
fn norm_bound<const D: usize>(dim: Dim<D>, vector: &[f64; D]) -> f64 {
    if dim.get() <= 3 {
        dim.size(vector) * (1.0 + SLACK) + SHORT
    } else {
        length_bound(dim.dot(vector, vector))
    }
}

/// The constraint a·x ≤ b, rounded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane<const D: usize> {
    /// Within 2u·`norm` of a.
    pub normal: [f64; D],
    pub offset: f64,
    /// At least the length of a and of `normal`, and at least `SHORT`.
    pub norm: f64,
    /// At least |b − offset| + u·|offset| + `TINY`.
    pub error: f64,
}

/// Where a vertex is, as far as floats know.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate<const D: usize> {
    pub position: [f64; D],
    /// At least the distance to the true vertex, plus `margin` times the length of `position`.
    pub radius: f64,
    /// About how far `position` can be from the planes of its vertex, plus `SLIDE` times how far rounding can
    /// slide it between planes that are nearly parallel. Measures are off by about this much. It decides no sign.
    pub drift: f64,
}

/// A computed a·x − b, within `error` of its value at the true vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub value: f64,
    pub error: f64,
}

impl Side {
    #[inline(always)]
    pub fn sign(self) -> Option<Sign> {
        (self.value.abs() > self.error).then_some(if self.value > 0.0 {
            Sign::Positive
        } else {
            Sign::Negative
        })
    }
}

impl<const D: usize> Plane<D> {
    /// A constraint of which floats know nothing, so that the exact stage takes every question.
    pub const UNKNOWN: Self = Self { normal: [0.0; D], offset: 0.0, norm: 1.0, error: f64::INFINITY };

    /// The points no farther in power from a site than from its rival.
    ///
    /// `toward` is the rival's position minus the site's, `site` the site's position in the frame of x, and
    /// `advantage` the site's weight minus the rival's. Each may have been rounded twice.
    #[inline(always)]
    pub fn bisector(dim: Dim<D>, toward: [f64; D], site: &[f64; D], advantage: f64) -> Self {
        let square = dim.dot(&toward, &toward);
        let norm = norm_bound(dim, &toward);
        let offset = 0.5 * (square + advantage) + dim.dot(&toward, site);
        let terms = 0.5 * (square + advantage.abs()) + norm * dim.size(site);
        Self { normal: toward, offset, norm, error: (margin(dim) + 4.0 * ROUNDOFF) * terms + 2.0 * TINY }
    }

    /// An exact constraint, rounded, for positions in units of 2^`unit`.
    pub fn rounded(dim: Dim<D>, row: &Row, unit: i32) -> Self {
        let size = row.log_size();
        let normal = dim.vector(|axis| row.normal[axis].rounded().scaled(-size).to_f64());
        let offset = row.offset.rounded().scaled(-size - unit).to_f64();
        let error = 4.0 * ROUNDOFF * offset.abs() + 2.0 * TINY;
        Self { normal, offset, norm: length_bound(dim.dot(&normal, &normal)), error }
    }

    /// The same constraint, for positions measured from another point.
    #[inline(always)]
    pub fn seen_from(&self, dim: Dim<D>, point: &[f64; D]) -> Self {
        let offset = self.offset - dim.dot(&self.normal, point);
        let moved = self.error_at(margin(dim) * dim.size(point) + FLOOR);
        Self { offset, error: moved + 4.0 * ROUNDOFF * offset.abs(), ..*self }
    }

    /// The constraint on λ at the point `first` + Σ λₘ(`others`ₘ − `first`). Its normal is made of differences of sides, and its
    /// norm is inflated to cover their errors.
    pub(super) fn pulled_back(&self, dim: Dim<D>, first: &Estimate<D>, others: &[Estimate<D>]) -> Self {
        let (start, mut normal, mut doubt) = (self.side(dim, first), [0.0; D], 0.0);
        for (entry, side) in normal.iter_mut().zip(others.iter().map(|other| self.side(dim, other))) {
            (*entry, doubt) = (side.value - start.value, doubt + (side.error + start.error));
        }
        let norm = (dim.size(&normal) + doubt * (0.5 / ROUNDOFF)) * (1.0 + SLACK) + SHORT;
        Self {
            normal,
            offset: -start.value,
            norm,
            error: start.error + 2.0 * ROUNDOFF * start.value.abs() + TINY,
        }
    }

    #[inline(always)]
    pub fn side(&self, dim: Dim<D>, vertex: &Estimate<D>) -> Side {
        Side {
            value: dim.dot(&self.normal, &vertex.position) - self.offset,
            error: self.error_at(vertex.radius),
        }
    }

    /// The error of the side of a vertex with this radius.
    #[inline(always)]
    pub fn error_at(&self, radius: f64) -> f64 {
        self.norm * radius + self.error
    }
}

impl<const D: usize> Estimate<D> {
    /// A vertex of which floats know nothing.
    pub const UNKNOWN: Self = Self { position: [0.0; D], radius: f64::INFINITY, drift: f64::INFINITY };

    /// A vertex whose coordinates have been rounded once.
    #[inline(always)]
    pub fn rounded_once(dim: Dim<D>, position: [f64; D]) -> Self {
        Self::new(dim, position, ROUNDOFF * dim.size(&position))
    }

    /// A vertex that is at most `distance` from `position`.
    #[inline(always)]
    pub fn new(dim: Dim<D>, position: [f64; D], distance: f64) -> Self {
        let size = dim.size(&position);
        let radius =
            if size <= FAR { (distance + margin(dim) * size) * (1.0 + SLACK) + FLOOR } else { f64::INFINITY };
        Self { position, radius, drift: distance }
    }

    /// An exact point, rounded.
    pub fn rounded(dim: Dim<D>, point: &Point) -> Self {
        let mut position = [0.0; D];
        position.iter_mut().zip(point.rounded()).for_each(|(to, from)| *to = from.to_f64());
        Self::new(dim, position, 4.0 * ROUNDOFF * dim.size(&position))
    }

    /// Where a plane crosses the edge between two vertices, with an infinite radius if floats cannot place that well.
    ///
    /// Each end comes with its side. That of the inside one must not be positive, nor the other negative. The drift leaves
    /// out the shift of the plane itself.
    #[inline(always)]
    pub fn crossing(
        dim: Dim<D>,
        plane: &Plane<D>,
        (inside, below): (&Self, f64),
        (outside, above): (&Self, f64),
    ) -> Self {
        let gap = above - below;
        let per_gap = 1.0 / gap;
        // The second weight is not 1 − t, which could lose all its digits.
        let (t, rest) = (-below * per_gap, above * per_gap);
        let blend = |at_inside: f64, at_outside: f64| rest * at_inside + t * at_outside;

        let (edge, radii) =
            (dim.difference(&outside.position, &inside.position), inside.radius + outside.radius);
        // How far an error in the side slides the crossing along the edge.
        let slide = (norm_bound(dim, &edge) + radii) * per_gap;
        let position = dim.vector(|axis| blend(inside.position[axis], outside.position[axis]));
        let rounding = 6.0 * ROUNDOFF * blend(dim.size(&inside.position), dim.size(&outside.position));
        let inherited = blend(inside.radius, outside.radius);
        let radius = (inherited + rounding + plane.error_at(inherited) * slide) * (1.0 + 2.0 * CLEAR) + FLOOR;
        let drift =
            blend(inside.drift, outside.drift) + rounding + plane.error_at(rounding) * (SLIDE * slide);
        let is_clear = plane.error_at(radii) + plane.error < CLEAR * gap && gap < FAR * FAR;
        Self { position, radius: if is_clear { radius } else { f64::INFINITY }, drift }
    }

    /// The point where some planes meet the span of one more corners, or `None` if floats cannot prove where that is.
    pub fn on_face(dim: Dim<D>, corners: Corners, planes: &[Plane<D>], frame: &dyn Frame) -> Option<Self> {
        let corner =
            |corner| frame.corner(corner).map(|at| Self::rounded_once(dim, dim.vector(|axis| at[axis])));
        let (mut corners, mut others) = (corners.iter().map(corner), [Self::UNKNOWN; D]);
        let (first, others) = (corners.next()??, &mut others[..planes.len()]);
        others.iter_mut().try_for_each(|other| corners.next()?.map(|corner| *other = corner))?;

        // A constant dimension has more unknowns than there are planes, and those are held at zero.
        let size = if D == ANY { Dim::new(planes.len()) } else { dim };
        let mut equations = [Plane { error: TINY, ..Plane::UNKNOWN }; D];
        for k in size.range() {
            match planes.get(k) {
                Some(plane) => equations[k] = plane.pulled_back(dim, &first, others),
                None => equations[k].normal[k] = 1.0,
            }
        }
        let shares = Self::solve(size, &equations)?;
        let (mut position, mut distance) = (first.position, first.radius);
        for (other, share) in others.iter().zip(shares.position) {
            let (edge, radii) =
                (dim.difference(&other.position, &first.position), first.radius + other.radius);
            position = dim.vector(|axis| position[axis] + share * edge[axis]);
            distance += shares.radius * (dim.size(&edge) + radii) + share.abs() * radii;
        }
        Some(Self::new(dim, position, distance)).filter(|estimate| estimate.radius < FAR)
    }

    /// The point where `dim` planes meet, or `None` if floats cannot prove where that is.
    pub fn solve(dim: Dim<D>, planes: &[Plane<D>; D]) -> Option<Self> {
        let inverse = inverse(dim, planes);
        let times_inverse = |vector: &[f64; D]| dim.vector(|axis| dim.dot(&inverse[axis], vector));
        let excess = |x: &[f64; D]| dim.vector(|k| dim.dot(&planes[k].normal, x) - planes[k].offset);
        let rough = times_inverse(&dim.vector(|k| planes[k].offset));
        let position = dim.difference(&rough, &times_inverse(&excess(&rough)));

        // With B the computed inverse and A the true normals, `defect` bounds ‖I − BA‖ and `step` ‖B(Ax − b)‖.
        let (excess, rounding) = (excess(&position), margin(dim) * dim.size(&position));
        let residual = dim.vector(|k| excess[k].abs() + planes[k].error_at(rounding));
        let column = dim.vector(|k| dim.sum(|axis| inverse[axis][k].abs()));
        let entry = |i: usize, j: usize| dim.sum(|k| inverse[i][k] * planes[k].normal[j]) - f64::from(i == j);
        let defect = dim.sum(|i| dim.sum(|j| entry(i, j).abs()))
            + margin(dim) * dim.sum(|k| column[k] * planes[k].norm);
        let step = dim.dot(&column, &residual);
        let drift = dim.range().map(|k| residual[k] / planes[k].norm).fold(SLIDE * step, f64::max);
        (defect < CLEAR && step < FAR)
            .then(|| Self { drift, ..Self::new(dim, position, step * (1.0 + 2.0 * CLEAR)) })
    }
}

/// An approximate inverse of the matrix of normals, by Gauss–Jordan elimination. Nothing is assumed of it.
fn inverse<const D: usize>(dim: Dim<D>, planes: &[Plane<D>; D]) -> [[f64; D]; D] {
    let (mut matrix, mut inverse) = ([[0.0; D]; D], [[0.0; D]; D]);
    for k in dim.range() {
        inverse[k][k] = 1.0 / planes[k].norm;
        matrix[k] = dim.vector(|axis| planes[k].normal[axis] * inverse[k][k]);
    }
    for k in dim.range() {
        let larger =
            |best: usize, row: usize| if matrix[row][k].abs() > matrix[best][k].abs() { row } else { best };
        let best = (k + 1..dim.get()).fold(k, larger);
        matrix.swap(k, best);
        inverse.swap(k, best);
        let scale = 1.0 / matrix[k][k];
        let (left, right) = (dim.vector(|j| matrix[k][j] * scale), dim.vector(|j| inverse[k][j] * scale));
        for row in dim.range() {
            let factor = matrix[row][k];
            matrix[row] = dim.vector(|j| matrix[row][j] - factor * left[j]);
            inverse[row] = dim.vector(|j| inverse[row][j] - factor * right[j]);
        }
        (matrix[k], inverse[k]) = (left, right);
    }
    inverse
}
