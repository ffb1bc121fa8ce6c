//! Where a polytope lies, for the search.

use crate::predicates::SLACK;
use crate::predicates::side_rd::{Estimate, length_bound};
use crate::support::Dim;

/// A box and a ball that each hold all the true vertices of a polytope.
#[derive(Clone, Copy)]
pub(crate) struct Extent<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
    pub center: [f64; D],
    pub radius: f64,
    /// The radius of another such ball, around the origin.
    pub reach: f64,
}

impl<const D: usize> Extent<D> {
    #[inline(always)]
    pub fn around(dim: Dim<D>, &Estimate { position, radius, .. }: &Estimate<D>) -> Self {
        let [low, high] = [-radius, radius].map(|step| dim.vector(|axis| position[axis] + step));
        Self { low, high, center: position, radius, reach: (dim.size(&position) + radius) * (1.0 + SLACK) }
    }

    #[inline(always)]
    pub fn of(dim: Dim<D>, vertices: impl Iterator<Item = Estimate<D>> + Clone) -> Self {
        let (mut low, mut high) = ([f64::MAX; D], [f64::MIN; D]);
        vertices.clone().for_each(|Estimate { position, .. }| {
            low = dim.vector(|axis| if position[axis] < low[axis] { position[axis] } else { low[axis] });
            high = dim.vector(|axis| if position[axis] > high[axis] { position[axis] } else { high[axis] });
        });
        let center = dim.vector(|axis| 0.5 * (low[axis] + high[axis]));
        let (mut square, mut farthest, mut radii) = (0.0, 0.0, 0.0);
        vertices.for_each(|Estimate { position, radius, .. }| {
            let offset = dim.difference(&position, &center);
            let distance = dim.dot(&offset, &offset);
            square = if distance > square { distance } else { square };
            let distance = dim.dot(&position, &position);
            farthest = if distance > farthest { distance } else { farthest };
            radii += radius;
        });
        Self {
            low: dim.vector(|axis| low[axis] - radii),
            high: dim.vector(|axis| high[axis] + radii),
            center,
            radius: (length_bound(square) + radii) * (1.0 + SLACK),
            reach: (length_bound(farthest) + radii) * (1.0 + SLACK),
        }
    }
}
