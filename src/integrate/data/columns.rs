//! A grid's integrals over a solid, from its boundary alone, by the divergence theorem.
//!
//! A *column* is a line of voxels along the axis `up`. Each part of the boundary counts what lies between itself and a base in its
//! column, with the sign of its shadow. Any base will do, since the shadows in a column cancel. The first point met there is taken, so
//! that no voxel outside a convex cell is read and little cancels.

use super::fan::Fan;
use super::linear::means;
use super::voxels::Voxels;
use crate::integrate::row::{FIRST, MASS, SECOND};

/// The columns of a pool's block that have a base.
#[derive(Default)]
pub(super) struct Feet(Vec<Option<Foot>>);

#[derive(Clone, Copy)]
struct Foot {
    /// The base's layer and height.
    base: (i64, f64),
    /// The layer that was asked for last, the height at which one enters it from the base, and ∫ρ, ∫ρz and ∫ρz² on the way there.
    reached: (i64, f64, [f64; 3]),
}

/// The sums over the parts of a boundary so far.
pub(super) struct Columns<'a, const D: usize> {
    voxels: &'a Voxels<'a, D>,
    feet: &'a mut [Option<Foot>],
    strides: [i64; D],
    mass: f64,
    /// The sum of the sizes of the mass's terms.
    size: f64,
    firsts: [f64; D],
    second: f64,
}

impl<'a, const D: usize> Columns<'a, D> {
    pub fn new(voxels: &'a Voxels<D>, Feet(feet): &'a mut Feet) -> Self {
        let (mut strides, mut count, [first, last]) = ([0; D], 1, voxels.block);
        for axis in voxels.dim.range().filter(|&axis| axis != voxels.grid.up) {
            (strides[axis], count) = (count, count * (last[axis] - first[axis] + 1));
        }
        feet.clear();
        feet.resize(count as usize, None);
        Self { voxels, feet, strides, mass: 0.0, size: 0.0, firsts: [0.0; D], second: 0.0 }
    }

    /// Adds parts of the boundary whose shadows are `slope` times their measures, and returns their voxel's value and their measure.
    #[inline(always)]
    pub fn add(&mut self, fan: Fan<D>, index: &[i64; D], slope: f64) -> (f64, f64) {
        let (voxels, dim) = (self.voxels, self.voxels.dim);
        // Only a picture has another axis than the last.
        let up = if D == 2 { voxels.grid.up } else { dim.get() - 1 };
        let column: i64 =
            dim.range().map(|axis| (index[axis] - voxels.block[0][axis]) * self.strides[axis]).sum();
        let (base, place) = ((index[up], fan.corners[0][up]), voxels.place(index));
        let foot =
            self.feet[column as usize].get_or_insert(Foot { base, reached: (base.0, base.1, [0.0; 3]) });
        let ((floor, below), value) = (foot.reach(voxels, index[up], place), voxels.grid.values[place]);
        // So a fan whose measure is lost in rounding still counts towards a mean.
        let mut total = f64::MIN_POSITIVE;
        for simplex in 0..fan.len {
            let measure = fan.measure(simplex);
            total += measure;
            let (shadow, corner) = (slope * measure, |corner: usize| fan.corner(simplex, corner));
            let rises = dim.vector(|at| value * (corner(at)[up] - floor));
            let [rise, by_z, by_square] = means(dim.range().map(|at| (rises[at], corner(at)[up])));
            self.mass += shadow * (below[0] + rise);
            self.size += shadow.abs() * (below[0].abs() + rise.abs());
            for axis in dim.range() {
                let [_, first, square] = match axis == up {
                    true => [
                        0.0,
                        below[1] + 0.5 * (by_z + rise * floor),
                        below[2] + (by_square + (by_z + rise * floor) * floor) * (1.0 / 3.0),
                    ],
                    false => means(dim.range().map(|at| (below[0] + rises[at], corner(at)[axis]))),
                };
                self.firsts[axis] += shadow * first;
                self.second += shadow * square;
            }
        }
        (value, total)
    }

    pub fn finish(self, row: &mut [f64]) {
        // Less than this is what rounding leaves where all cancels, and would have its centroid anywhere.
        if self.mass > 16.0 * f64::EPSILON * self.size || !self.size.is_finite() {
            (row[MASS], row[SECOND]) = (self.mass, self.second.max(0.0));
            row[FIRST..].copy_from_slice(&self.firsts[self.voxels.dim.range()]);
        }
    }
}

impl Foot {
    /// What [`reached`](Self::reached) has for a layer, whose voxel in this column is at `place`.
    #[inline(always)]
    fn reach<const D: usize>(&mut self, voxels: &Voxels<D>, layer: i64, place: usize) -> (f64, [f64; 3]) {
        let (up, (mut at, mut from)) = (voxels.grid.up, self.base);
        if layer == at {
            return (from, [0.0; 3]);
        } else if layer != self.reached.0 {
            let (column, is_rising, mut sums) = (place - voxels.offset(up, layer), layer > at, [0.0; 3]);
            while at != layer {
                let to = voxels.plane(up, at + i64::from(is_rising));
                let mass = voxels.grid.values[column + voxels.offset(up, at)] * (to - from);
                sums[0] += mass;
                sums[1] += mass * 0.5 * (to + from);
                sums[2] += mass * (1.0 / 3.0) * (to * (to + from) + from * from);
                (at, from) = (at + if is_rising { 1 } else { -1 }, to);
            }
            self.reached = (layer, from, sums);
        }
        (self.reached.1, self.reached.2)
    }
}
