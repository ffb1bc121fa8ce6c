//! The order of points along a Hilbert curve, which keeps walks short.

use std::array::from_fn;

use rayon::prelude::*;

use crate::MAX_DIM;
use crate::support::{Budget, Piles, Simd, TASK, vectorize};

/// So few points are near enough in any order.
const FEW: usize = 8;
/// Keys are computed for this many points at a time, which the compiler vectorizes.
const BLOCK: usize = 32;
/// Many keys are dealt into 2 to this power piles. Their grid has more cells than that.
const PILE_BITS: u32 = 10;

/// Sorts the indices of points along a Hilbert curve. Points that crowd into one cell of its grid get a
/// curve of their own, so clusters and outliers do no harm.
pub(crate) fn along_curve(dim: usize, coordinates: &[f64], points: &mut [u32]) {
    let position = |point: u32| &coordinates[point as usize * dim..][..dim];
    let (mut crowds, mut keyed, simd) = (vec![points], vec![], Simd::widest());
    while let Some(mut crowd) = crowds.pop() {
        let Some(grid) = Grid::around(dim, crowd, position) else { continue };
        keyed.resize(crowd.len(), 0);
        keyed.par_chunks_mut(TASK).zip(crowd.par_chunks(TASK)).for_each(|(keyed, points)| {
            vectorize!(
                simd,
                |_isa| for (keyed, block) in keyed.chunks_mut(BLOCK).zip(points.chunks(BLOCK)) {
                    let keys = grid.keys(block.iter().map(|&point| position(point)));
                    for ((keyed, &point), key) in keyed.iter_mut().zip(block).zip(keys) {
                        *keyed = u64::from(key) << 32 | u64::from(point);
                    }
                }
            );
        });
        sort(&mut keyed, 32 + grid.levels * dim as u32);
        crowd.iter_mut().zip(&keyed).for_each(|(point, &keyed)| *point = keyed as u32);
        for cell in keyed.chunk_by(|a, b| a >> 32 == b >> 32) {
            crowds.extend(crowd.split_off_mut(..cell.len()).filter(|points| points.len() > FEW));
        }
    }
}

/// Sorts keys of so many bits.
fn sort(keys: &mut Vec<u64>, bits: u32) {
    let deal = || {
        Piles::deal(keys.len(), 1 << PILE_BITS, Budget::default(), |stretch| {
            keys[stretch].iter().map(|&key| ((key >> (bits - PILE_BITS)) as usize, key))
        })
    };
    match (keys.len() >= TASK).then(deal) {
        Some(Ok(mut piles)) => {
            piles.for_each(<[u64]>::sort_unstable);
            *keys = piles.keys;
        }
        _ => keys.sort_unstable(),
    }
}

/// A cube cut into 2^`levels` slices along each axis. Lengths are halved, so that no difference overflows.
struct Grid {
    dim: usize,
    low: [f64; MAX_DIM],
    extent: f64,
    levels: u32,
}

impl Grid {
    /// A grid with a few cells for each point, or `None` if it would not separate any.
    fn around<'a>(dim: usize, points: &[u32], position: impl Fn(u32) -> &'a [f64] + Sync) -> Option<Self> {
        let levels = (points.len().checked_ilog2()? + 3).div_ceil(dim as u32).min(u32::BITS / dim as u32);
        let widen = |[low, high]: [f64; 2], value: f64| {
            [if value < low { value } else { low }, if value > high { value } else { high }]
        };
        let around = |points: &[u32]| {
            let (mut low, mut high) = ([f64::MAX; MAX_DIM], [f64::MIN; MAX_DIM]);
            for axis in 0..dim {
                let values = points.iter().map(|&point| position(point)[axis]);
                [low[axis], high[axis]] = values.fold([f64::MAX, f64::MIN], widen);
            }
            [low, high]
        };
        let join = |[a, b]: [[f64; MAX_DIM]; 2], [c, d]: [[f64; MAX_DIM]; 2]| {
            [from_fn(|axis| a[axis].min(c[axis])), from_fn(|axis| b[axis].max(d[axis]))]
        };
        let [low, high] =
            points.par_chunks(TASK).map(around).reduce_with(join)?.map(|end| end.map(|at| 0.5 * at));
        let extent = (0..dim).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        (extent > 0.0).then_some(Self { dim, low, extent, levels })
    }

    /// How far along the curve each point's cell is, by Skilling's method.
    #[inline(always)]
    fn keys<'a>(&self, points: impl Iterator<Item = &'a [f64]>) -> [u32; BLOCK] {
        let (mut cells, mut keys) = ([[0_u32; BLOCK]; MAX_DIM], [0_u32; BLOCK]);
        let slices = (1_u64 << self.levels) as f64 - 0.001;
        for (at, point) in points.enumerate() {
            for ((cells, low), value) in cells.iter_mut().zip(self.low).zip(point) {
                cells[at] = ((0.5 * value - low) / self.extent * slices) as u32;
            }
        }
        let mut first = cells[0];
        for level in (0..self.levels).rev() {
            let finer = (1 << level) - 1;
            cells[0] = first;
            for cells in &mut cells[..self.dim] {
                // Within the upper half the first axis is reflected; within the lower it trades with this one.
                for at in 0..BLOCK {
                    let upper = cells[at] >> level & 1;
                    let traded = (first[at] ^ cells[at]) & finer & upper.wrapping_sub(1);
                    first[at] ^= traded | finer & upper.wrapping_neg();
                    cells[at] ^= traded;
                    keys[at] = keys[at] << 1 | (keys[at] & 1 ^ upper);
                }
            }
        }
        keys
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_steps_from_each_lattice_point_to_a_neighbor_despite_an_outlier() {
        for dim in 1..=4 {
            let count = 8_u32.pow(dim as u32);
            let lattice =
                (0..count).flat_map(|point| (0..dim).map(move |axis| f64::from(point >> (3 * axis) & 7)));
            let coordinates: Vec<_> = lattice.chain(vec![f64::MAX; dim]).collect();
            let mut points: Vec<_> = (0..=count).rev().collect();
            along_curve(dim, &coordinates, &mut points);
            points.retain(|&point| point < count);
            for pair in points.windows(2).filter(|_| count as usize > FEW) {
                let [from, to] = [0, 1].map(|end| &coordinates[pair[end] as usize * dim..][..dim]);
                assert_eq!(from.iter().zip(to).map(|(a, b)| (a - b).abs()).sum::<f64>(), 1.0);
            }
        }
    }
}
