//! Cuts simplices of less than the full dimension into parts that each lie in one voxel.
//!
//! Voxels are counted from the one that holds the pool's origin, and lengths are measured from that origin, so that small cells keep
//! their digits.

use std::array::from_fn;

use super::fan::{Fan, shadows};
use super::grid::VoxelGrid;
use crate::Domain;
use crate::integrate::pool::Pool;
use crate::support::Dim;

/// A larger block is not searched for a second value. It may have far more voxels than a thin cell in it meets.
const MOST_COMPARED: i64 = 1 << 13;

/// A simplex, with a measure that its parts share out.
#[derive(Clone, Copy)]
pub(super) struct Part<const D: usize> {
    pub corners: [[f64; D]; D],
    pub measure: f64,
}

/// The first and the last index on each axis.
pub(super) type IndexBox<const D: usize> = [[i64; D]; 2];

/// A grid as one pool sees it.
pub(super) struct Voxels<'a, const D: usize> {
    pub dim: Dim<D>,
    pub grid: &'a VoxelGrid,
    /// The voxels that the pool may reach, or the first alone if all have its value.
    pub block: IndexBox<D>,
    /// How many corners a part has.
    corners: usize,
    sides: [f64; D],
    per_length: [f64; D],
    /// The voxel that holds the origin, and how far into it that is.
    anchor: [i64; D],
    origin: [f64; D],
}

impl<'a, const D: usize> Voxels<'a, D> {
    pub fn new(dim: Dim<D>, grid: &'a VoxelGrid, domain: &Domain, pool: &Pool) -> Self {
        let origin = dim.vector(|axis| {
            grid.in_voxels(domain, axis, domain.wrapped(axis, pool.origin[axis]) - domain.low()[axis])
        });
        let mut voxels = Self {
            dim,
            grid,
            block: [[0; D]; 2],
            corners: (pool.rank + 1).min(dim.get()),
            sides: dim.vector(|axis| grid.side(domain, axis)),
            per_length: dim.vector(|axis| grid.in_voxels(domain, axis, 1.0)),
            anchor: origin.map(|at| at.floor() as i64),
            origin: origin.map(|at| at - at.floor()),
        };
        for axis in dim.range() {
            // No cell is further off than this, unless rounding has made nonsense of its vertices.
            let (size, anchor) = (grid.shape[axis] as i64, voxels.anchor[axis]);
            let bounds =
                if domain.is_periodic(axis) { [-2 * size, 2 * size] } else { [-anchor, size - 1 - anchor] };
            let coordinates = pool.tiling.vertices.iter().skip(axis).step_by(dim.get()).copied();
            [voxels.block[0][axis], voxels.block[1][axis]] = voxels.span(axis, coordinates, bounds);
        }
        let [first, last] = voxels.block;
        let count = dim.range().fold(1_i64, |count, axis| count.saturating_mul(last[axis] - first[axis] + 1));
        if count <= MOST_COMPARED && voxels.is_all(grid.values[voxels.place(&first)], 0, 0) {
            voxels.block[1] = first;
        }
        voxels
    }

    /// Whether the block has only this value, along this axis and the later ones from a place.
    fn is_all(&self, value: f64, axis: usize, place: usize) -> bool {
        let mut places =
            (self.block[0][axis]..self.block[1][axis] + 1).map(|index| place + self.offset(axis, index));
        match axis + 1 < self.dim.get() {
            true => places.all(|place| self.is_all(value, axis + 1, place)),
            false => places.all(|place| self.grid.values[place] == value),
        }
    }

    pub fn part(&self, pool: &Pool, vertices: &[u32], measure: f64) -> Part<D> {
        let corner = |&vertex: &u32| self.dim.vector(|axis| pool.vertex(vertex)[axis]);
        Part { corners: from_fn(|at| vertices.get(at).map_or([0.0; D], corner)), measure }
    }

    /// Where the layer of voxels with this index begins.
    #[inline(always)]
    pub fn plane(&self, axis: usize, index: i64) -> f64 {
        (index as f64 - self.origin[axis]) * self.sides[axis]
    }

    /// Where a voxel's value is.
    #[inline(always)]
    pub fn place(&self, index: &[i64; D]) -> usize {
        let mut place = 0;
        for axis in self.dim.range() {
            place += self.offset(axis, index[axis]);
        }
        place
    }

    /// One axis's term of that.
    #[inline(always)]
    pub fn offset(&self, axis: usize, index: i64) -> usize {
        let (index, size) = (self.anchor[axis] + index, self.grid.shape[axis] as i64);
        (if (0..size).contains(&index) { index } else { index.rem_euclid(size) }) as usize
            * self.grid.strides[axis]
    }

    /// Shows `visit` parts that fill a simplex, each with its voxel.
    #[inline(always)]
    pub fn cut(&self, whole: &Part<D>, mut visit: impl FnMut(Fan<D>, &[i64; D])) {
        if const { D == 3 } && self.corners == 3 {
            // The parts share the measure as their shadows do, unless those are lost in rounding.
            let (shadows, along) = shadows(&whole.corners);
            let size = |to: usize| self.dim.size(&self.dim.difference(&whole.corners[to], &whole.corners[0]));
            if shadows[along].abs() > 1e-6 * size(1) * size(2) {
                return self.cut_polygon(
                    &whole.corners,
                    (along, whole.measure / shadows[along].abs()),
                    visit,
                );
            }
        }
        self.cut_from(0, whole, self.block, &mut visit)
    }

    /// The same for a simplex in a block that is one voxel thick on the axes before `first`.
    fn cut_from(
        &self,
        first: usize,
        part: &Part<D>,
        mut block: IndexBox<D>,
        visit: &mut impl FnMut(Fan<D>, &[i64; D]),
    ) {
        for axis in first..self.dim.get() {
            if block[0][axis] < block[1][axis] {
                let coordinates = part.corners[..self.corners].iter().map(|corner| corner[axis]);
                [block[0][axis], block[1][axis]] =
                    self.span(axis, coordinates, [block[0][axis], block[1][axis]]);
                if block[0][axis] < block[1][axis] {
                    let middle = block[0][axis] + (block[1][axis] - block[0][axis] + 1) / 2;
                    return self.split(axis, middle, *part, &block, visit);
                }
            }
        }
        visit(
            Fan { corners: &part.corners[..self.corners], len: 1, scale: part.measure, along: None },
            &block[0],
        );
    }

    /// Splits edges until no part has corners on both sides of one plane, and cuts each part further.
    fn split(
        &self,
        axis: usize,
        index: i64,
        mut part: Part<D>,
        block: &IndexBox<D>,
        visit: &mut impl FnMut(Fan<D>, &[i64; D]),
    ) {
        let plane = self.plane(axis, index);
        loop {
            let heights = || part.corners[..self.corners].iter().map(|corner| corner[axis]);
            match (heights().position(|height| height < plane), heights().position(|height| height > plane)) {
                (Some(a), Some(b)) => {
                    let (from, to, mut other) = (part.corners[a], part.corners[b], part);
                    let fraction = (plane - from[axis]) / (to[axis] - from[axis]);
                    let point = self
                        .dim
                        .vector(|k| if k == axis { plane } else { from[k] + fraction * (to[k] - from[k]) });
                    (other.corners[b], other.measure) = (point, part.measure * fraction);
                    (part.corners[a], part.measure) = (point, part.measure * (1.0 - fraction));
                    self.split(axis, index, other, block, visit);
                }
                (below, _) => {
                    let mut half = *block;
                    if below.is_some() {
                        half[1][axis] = index - 1
                    } else {
                        half[0][axis] = index
                    }
                    return self.cut_from(axis, &part, half, visit);
                }
            }
        }
    }

    /// The first and the last layer that some coordinates reach, within bounds.
    #[inline(always)]
    pub fn span(
        &self,
        axis: usize,
        coordinates: impl Iterator<Item = f64>,
        [first, last]: [i64; 2],
    ) -> [i64; 2] {
        let mut ends = [f64::MAX, f64::MIN];
        for at in coordinates {
            ends = [if at < ends[0] { at } else { ends[0] }, if at > ends[1] { at } else { ends[1] }];
        }
        let layer = |at: f64| {
            let index = at * self.per_length[axis] + self.origin[axis];
            ((index as i64).clamp(first - 1, last + 1) - i64::from(index < 0.0)).clamp(first, last)
        };
        // Rounding may have put an end on the wrong side of a plane, by which a tiny cell would lose all its digits.
        let (mut low, mut high) = (layer(ends[0]), layer(ends[1]));
        low -= i64::from(low > first && ends[0] < self.plane(axis, low));
        high += i64::from(high < last && ends[1] > self.plane(axis, high + 1));
        [low, high]
    }
}
