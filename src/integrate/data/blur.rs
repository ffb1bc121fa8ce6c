//! Blurred masses under a grid: each cell takes the grid's mean in a cube of its volume about its centroid.

use rayon::prelude::*;

use super::grid::VoxelGrid;
use crate::integrate::{Integrals, Tabulation};
use crate::support::TASK;
use crate::{Domain, MAX_DIM};

impl VoxelGrid {
    /// Turns the uniform density's integrals over all cells into blurred ones of this grid. A facet takes the mean of its two cells.
    pub fn weigh(&self, domain: &Domain, (table, contacts): &mut Tabulation) {
        let rows = table.par_chunks_exact_mut(Integrals::width(domain.dim())).with_min_len(TASK);
        let means: Vec<_> = rows
            .map(|row| Integrals::weigh(row, |volume, centroid| self.mean_about(domain, centroid, volume)))
            .collect();
        for contact in contacts {
            let [first, second] = contact.sites.map(|site| means[site as usize]);
            contact.mass *= first.midpoint(second);
        }
    }

    /// The cube is moved, where it would stick out of the grid.
    fn mean_about(&self, domain: &Domain, center: &[f64], volume: f64) -> f64 {
        let (side, mut ranges) = (root(volume, center.len()), [[0.0; 2]; MAX_DIM]);
        for (axis, (&at, &size)) in center.iter().zip(&self.shape).enumerate() {
            let length = self.in_voxels(domain, axis, side).max(1.0).min(size as f64);
            let middle = self.in_voxels(domain, axis, domain.wrapped(axis, at) - domain.low()[axis]);
            let start = (middle - length / 2.0).max(0.0).min(size as f64 - length);
            ranges[axis] = [start, start + length];
        }
        self.mean(&ranges[..center.len()], 0, 0)
    }

    /// Over ranges of voxels on this axis and the later ones, from a place among the values.
    fn mean(&self, ranges: &[[f64; 2]], axis: usize, place: usize) -> f64 {
        let [start, end] = ranges[axis];
        let term = |layer: usize| {
            let place = place + layer * self.strides[axis];
            let value =
                if axis + 1 < ranges.len() { self.mean(ranges, axis + 1, place) } else { self.values[place] };
            value * (end.min(layer as f64 + 1.0) - start.max(layer as f64))
        };
        (start as usize..=(end as usize).min(self.shape[axis] - 1)).map(term).sum::<f64>() / (end - start)
    }
}

/// A root to a few digits, with the same bits on every machine.
fn root(value: f64, degree: usize) -> f64 {
    let (one, order) = (1_f64.to_bits(), degree as u64);
    let guess = f64::from_bits(value.to_bits() / order + (one - one / order));
    let better = |root: f64| root + ((1..degree).fold(value, |rest, _| rest / root) - root) / degree as f64;
    better(better(guess))
}
