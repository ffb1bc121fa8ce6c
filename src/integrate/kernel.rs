//! One application of a rule, eight simplices at a time: place its points, ask the density, and sum.

use std::array::from_fn;

use super::density::Batch;
use super::pool::Pool;
use super::quadrature::Quadrature;
use super::{ERROR, FIRST, MASS, SECOND};
use crate::Result;
use crate::polytope::{Dim, Isa, LANES, Lanes, Pack, ones, vectorize};

/// The packs of coordinates in one batch: enough to hide the cost of a call, and few enough to stay in cache.
const BATCH: usize = 384;

/// One thread's memory.
#[derive(Default)]
pub(super) struct Workspace {
    batch: Batch,
    /// The batch's points, relative to the pool's origin.
    offsets: Vec<Pack>,
    /// For eight simplices, each axis of each corner.
    corners: Vec<Pack>,
    /// The simplices that have no row of moments yet, or a stale one.
    pub pending: Vec<usize>,
}

impl Quadrature<'_> {
    /// Writes the rows of moments of the pending simplices.
    pub fn apply<const D: usize>(
        &self,
        dim: Dim<D>,
        pool: &Pool,
        work: &mut Workspace,
        moments: &mut [f64],
    ) -> Result<()> {
        let Workspace { batch, offsets, corners, pending } = work;
        let (points, packs) = (self.rule.len(), self.rule.len() * dim.get());
        let origin = dim.vector(|axis| self.origin(pool, axis));
        corners.resize((pool.rank + 1) * dim.get(), Pack::default());
        for simplices in pending.chunks(LANES * BATCH.div_ceil(packs)) {
            offsets.resize(simplices.len().div_ceil(LANES) * packs, Pack::default());
            batch.points.resize(offsets.len(), Pack::default());
            vectorize!(self.simd, |isa| {
                for (index, block) in simplices.chunks(LANES).enumerate() {
                    gather(dim, pool, block, corners);
                    self.place(isa, dim, corners, &mut offsets[index * packs..][..packs]);
                }
                let pairs = batch.points.chunks_exact_mut(dim.get()).zip(offsets.chunks_exact(dim.get()));
                for (point, offset) in pairs {
                    for axis in dim.range() {
                        point[axis] = (isa.load(&offset[axis]) + origin[axis]).pack();
                    }
                }
            });
            self.wrap(&mut batch.points);
            batch.evaluate(self.simd, &self.density, self.domain)?;
            vectorize!(self.simd, |isa| {
                for (index, block) in simplices.chunks(LANES).enumerate() {
                    let samples =
                        (&batch.values[index * points..][..points], &offsets[index * packs..][..packs]);
                    self.reduce(isa, dim, (pool, block), samples, moments);
                }
            });
        }
        Ok(())
    }

    /// The rule's points in eight simplices.
    #[inline(always)]
    fn place<I: Isa, const D: usize>(&self, isa: I, dim: Dim<D>, corners: &[Pack], offsets: &mut [Pack]) {
        let mut half_sum = [isa.splat(0.0); D];
        for corner in corners.chunks_exact(dim.get()) {
            for axis in dim.range() {
                half_sum[axis] = half_sum[axis] + isa.load(&corner[axis]) * 0.5;
            }
        }
        for (offset, (factor, repeats)) in offsets.chunks_exact_mut(dim.get()).zip(self.rule.points()) {
            for axis in dim.range() {
                let mut sum = half_sum[axis];
                for &corner in repeats {
                    sum = sum + isa.load(&corners[corner * dim.get() + axis]);
                }
                offset[axis] = (sum * (2.0 * factor)).pack();
            }
        }
    }

    fn wrap(&self, points: &mut [Pack]) {
        for axis in ones(self.domain.periodic_axes().into()) {
            for pack in points.iter_mut().skip(axis).step_by(self.domain.dim()) {
                pack.0 = pack.0.map(|x| super::wrapped(self.domain, axis, x));
            }
        }
    }

    /// Turns the density's values in eight simplices into their rows of moments.
    #[inline(always)]
    fn reduce<I: Isa, const D: usize>(
        &self,
        isa: I,
        dim: Dim<D>,
        (pool, block): (&Pool, &[usize]),
        (values, offsets): (&[Pack], &[Pack]),
        moments: &mut [f64],
    ) {
        let zero = isa.splat(0.0);
        let (mut mass, mut first, mut second) = (zero, [zero; D], zero);
        for ((value, offset), &weight) in
            values.iter().zip(offsets.chunks_exact(dim.get())).zip(&self.rule.weights)
        {
            let (weighted, mut square) = (isa.load(value) * weight, zero);
            for axis in dim.range() {
                let offset = isa.load(&offset[axis]);
                (first[axis], square) = (first[axis] + weighted * offset, square + offset * offset);
            }
            (mass, second) = (mass + weighted, second + weighted * square);
        }
        let error = if self.exact { zero } else { weighted_sum(isa, values, &self.rule.differences).abs() };
        // Where the rule has not one digit right, its negative weights can give nonsense: a negative mass, or a
        // centroid outside the simplex. Equal weights cannot.
        let unresolved = error.above(mass) | zero.above(second);
        let (mass, error, second, mut firsts) = (mass.pack(), error.pack(), second.pack(), [zero.pack(); D]);
        for axis in dim.range() {
            firsts[axis] = first[axis].pack();
        }
        for (lane, &simplex) in (0..LANES).zip(block) {
            let (measure, width) = (pool.tiling.measures[simplex], FIRST + dim.get());
            let row = &mut moments[simplex * width..][..width];
            (row[MASS], row[ERROR], row[SECOND]) =
                (mass.0[lane] * measure, error.0[lane] * measure, second.0[lane] * measure);
            for axis in dim.range() {
                row[FIRST + axis] = firsts[axis].0[lane] * measure;
            }
            if unresolved >> lane & 1 == 1 {
                average(measure, lane, values, offsets, row);
            }
        }
    }
}

/// Puts one simplex in each lane. Spare lanes repeat the last, so that the density sees only points of the cell.
#[inline(always)]
fn gather<const D: usize>(dim: Dim<D>, pool: &Pool, block: &[usize], corners: &mut [Pack]) {
    let simplices: [&[u32]; LANES] = from_fn(|lane| pool.corners(block[lane.min(block.len() - 1)]));
    for (corner, packs) in corners.chunks_exact_mut(dim.get()).enumerate() {
        for (lane, vertices) in simplices.iter().enumerate() {
            let vertex = &pool.tiling.vertices[vertices[corner] as usize * dim.get()..][..dim.get()];
            for axis in dim.range() {
                packs[axis].0[lane] = vertex[axis];
            }
        }
    }
}

#[inline(always)]
fn weighted_sum<I: Isa>(isa: I, packs: &[Pack], weights: &[f64]) -> Lanes<I> {
    let mut sum = isa.splat(0.0);
    for (pack, &weight) in packs.iter().zip(weights) {
        sum = sum + isa.load(pack) * weight;
    }
    sum
}

/// Replaces one simplex's moments by those from equal weights, and keeps its error.
#[cold]
fn average(measure: f64, lane: usize, values: &[Pack], offsets: &[Pack], row: &mut [f64]) {
    let error = row[ERROR];
    row.fill(0.0);
    row[ERROR] = error;
    for (value, offset) in values.iter().zip(offsets.chunks_exact(row.len() - FIRST)) {
        let mass = value.0[lane] * measure / values.len() as f64;
        row[MASS] += mass;
        for (axis, offset) in offset.iter().enumerate() {
            row[FIRST + axis] += mass * offset.0[lane];
            row[SECOND] += mass * offset.0[lane] * offset.0[lane];
        }
    }
}
