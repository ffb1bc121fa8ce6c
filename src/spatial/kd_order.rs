//! The order of the leaves of a k-d tree, in which every aligned run of 8ᵏ points is compact.

use crate::support::{Dim, LANES, with_dim};

/// Runs shorter than this are not worth another task.
const SERIAL: usize = 1 << 12;

/// The items in spatial order. It depends on their coordinates and their given order alone.
pub(crate) fn spatial_order(
    dim: usize,
    items: impl Iterator<Item = u32>,
    coordinate: impl Fn(usize, usize) -> f64,
) -> Vec<u32> {
    with_dim!(dim, D => {
        let dim = Dim::<D>::new(dim);
        let mut points = Vec::with_capacity(items.size_hint().1.unwrap_or(0));
        points.extend(items.map(|item| (dim.vector(|axis| coordinate(item as usize, axis)).map(|at| ordered(at.to_bits() as i64)), item)));
        split(dim, &mut points);
        points.iter().map(|point| point.1).collect()
    })
}

/// Turns the bits of a double into an integer that compares as it does, and back.
#[inline(always)]
fn ordered(bits: i64) -> i64 {
    bits ^ (bits >> 63 & i64::MAX)
}

fn split<const D: usize>(dim: Dim<D>, points: &mut [([i64; D], u32)]) {
    let count = points.len();
    if count <= LANES {
        return;
    }
    let run = LANES.pow((count - 1).ilog(LANES));
    let middle = count.div_ceil(run).div_ceil(2) * run;
    let axis = widest_axis(dim, points);
    points.select_nth_unstable_by_key(middle, move |point| point.0[axis.min(D - 1)]);
    let (left, right) = points.split_at_mut(middle);
    if count < SERIAL {
        split(dim, left);
        split(dim, right);
    } else {
        rayon::join(|| split(dim, left), || split(dim, right));
    }
}

/// The axis along which a sample of the points spreads most. A lone outlier then seldom picks it.
fn widest_axis<const D: usize>(dim: Dim<D>, points: &[([i64; D], u32)]) -> usize {
    let (mut low, mut high) = (points[0].0, points[0].0);
    for (point, _) in points.iter().step_by((points.len() / 32) | 1) {
        for axis in dim.range() {
            (low[axis], high[axis]) = (low[axis].min(point[axis]), high[axis].max(point[axis]));
        }
    }
    let value = |key: i64| f64::from_bits(ordered(key) as u64);
    let width = dim.vector(|axis| value(high[axis]) - value(low[axis]));
    dim.range().fold(0, |widest, axis| if width[axis] > width[widest] { axis } else { widest })
}
