//! Adaptive quadrature over a pool of simplices, eight simplices at a time.
//!
//! Each round splits the simplices whose error is above the mean, until the total is small or the allowance of
//! splits is spent. So the work is bounded for every density, smooth or not.

use super::density::{Batch, Density};
use super::pool::Pool;
use super::rule::Rule;
use super::{ERROR, FIRST, MASS, SECOND};
use crate::polytope::{Isa, LANES, Lanes, Pack, Simd, vectorize};
use crate::{Domain, Result};

/// The packs of coordinates in one batch: enough to hide the cost of a call, and few enough to stay in cache.
const BATCH: usize = 384;

/// How far a pool may be subdivided.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort {
    /// It is first split into about this many simplices of similar size, lest a feature fall between the points.
    pub pieces: usize,
    /// The splits allowed after that.
    pub splits: usize,
    /// The estimated error, relative to the mass, at which splitting ends.
    pub tolerance: f64,
}

/// A density on a domain, and a rule for it.
#[derive(Clone)]
pub(super) struct Quadrature<'a> {
    pub density: Density,
    pub domain: &'a Domain,
    pub rule: Rule,
    /// Whether the rule is exact for the density.
    pub exact: bool,
    pub simd: Simd,
}

/// One thread's memory.
#[derive(Default)]
pub(super) struct Workspace {
    batch: Batch,
    /// The batch's points, relative to the pool's origin.
    offsets: Vec<Pack>,
    /// For eight simplices, each axis of each corner.
    corners: Vec<Pack>,
    /// The simplices that have no row of moments yet, or a stale one.
    pending: Vec<usize>,
}

impl Quadrature<'_> {
    /// Refines the pool, and fills `moments` with a row for each of its simplices.
    pub fn integrate(
        &self,
        pool: &mut Pool,
        effort: Effort,
        work: &mut Workspace,
        moments: &mut Vec<f64>,
    ) -> Result<()> {
        moments.clear();
        if pool.len() == 0 {
            return Ok(());
        }
        if let Some(picture) = self.density.as_picture().filter(|_| pool.rank > 0) {
            picture.over(self.domain).integrate(pool, moments);
            return Ok(());
        }
        let effort = if self.exact { Effort::default() } else { effort };
        self.cut_at_seams(pool);
        if effort.pieces > 1 {
            split_evenly(pool, effort.pieces);
        }
        work.pending.clear();
        work.pending.extend(pool.all());
        let (width, limit) = (FIRST + pool.dim(), pool.len() + effort.splits);
        loop {
            moments.resize(pool.len() * width, 0.0);
            self.apply(pool, work, moments)?;
            let error = |simplex: usize| moments[simplex * width + ERROR];
            let rows = moments.chunks_exact(width);
            let (mass, total) = rows.fold((0.0, 0.0), |sum, row| (sum.0 + row[MASS], sum.1 + row[ERROR]));
            let (old, allowed) = (pool.len(), limit - pool.len());
            work.pending.clear();
            if allowed > 0 && total > effort.tolerance * mass {
                // The margin takes in all of them when the errors are equal.
                work.pending.extend(pool.all().filter(|&simplex| error(simplex) > 0.9 * total / old as f64));
            }
            if work.pending.is_empty() {
                return Ok(());
            }
            if work.pending.len() > allowed {
                work.pending
                    .select_nth_unstable_by(allowed, |&a, &b| error(b).total_cmp(&error(a)).then(a.cmp(&b)));
                work.pending.truncate(allowed);
                work.pending.sort_unstable();
            }
            work.pending.iter().for_each(|&simplex| pool.bisect(simplex));
            work.pending.extend(old..pool.len());
        }
    }

    /// Wrapping makes a density jump at the walls of a periodic box, so no simplex may cross one.
    fn cut_at_seams(&self, pool: &mut Pool) {
        for axis in (0..pool.dim()).filter(|&axis| self.domain.is_periodic(axis)) {
            let (wall, period) = (self.domain.low()[axis] - self.origin(pool, axis), self.period(axis));
            let lowest = pool
                .tiling
                .vertices
                .iter()
                .skip(axis)
                .step_by(pool.dim())
                .copied()
                .fold(f64::INFINITY, f64::min);
            // A cell is at most one period wide, so only the first wall above its lowest vertex can cross it.
            pool.cut(axis, wall + period * (((lowest - wall) / period).floor() + 1.0));
        }
    }

    fn period(&self, axis: usize) -> f64 {
        self.domain.high()[axis] - self.domain.low()[axis]
    }

    fn origin(&self, pool: &Pool, axis: usize) -> f64 {
        super::wrapped(self.domain, axis, pool.origin[axis])
    }

    /// Applies the rule to the pending simplices.
    fn apply(&self, pool: &Pool, work: &mut Workspace, moments: &mut [f64]) -> Result<()> {
        let Workspace { batch, offsets, corners, pending } = work;
        let (dim, points) = (pool.dim(), self.rule.len());
        corners.resize((pool.rank + 1) * dim, Pack::default());
        for simplices in pending.chunks(LANES * BATCH.div_ceil(points * dim)) {
            offsets.resize(simplices.len().div_ceil(LANES) * points * dim, Pack::default());
            batch.points.resize(offsets.len(), Pack::default());
            vectorize!(self.simd, |isa| {
                for (block, offsets) in simplices.chunks(LANES).zip(offsets.chunks_exact_mut(points * dim)) {
                    gather(pool, block, corners);
                    self.place(isa, dim, corners, offsets);
                }
                self.translate(isa, pool, offsets, &mut batch.points);
            });
            batch.evaluate(self.simd, &self.density, self.domain)?;
            vectorize!(self.simd, |isa| {
                let samples = batch.values.chunks_exact(points).zip(offsets.chunks_exact(points * dim));
                for (block, (values, offsets)) in simplices.chunks(LANES).zip(samples) {
                    self.reduce(isa, pool, block, values, offsets, moments);
                }
            });
        }
        Ok(())
    }

    /// The rule's points in eight simplices.
    #[inline(always)]
    fn place<I: Isa>(&self, isa: I, dim: usize, corners: &[Pack], offsets: &mut [Pack]) {
        let count = corners.len() / dim;
        for (offset, barycentric) in offsets.chunks_exact_mut(dim).zip(self.rule.points.chunks_exact(count)) {
            for (axis, offset) in offset.iter_mut().enumerate() {
                let mut sum = isa.splat(0.0);
                for (corner, &share) in barycentric.iter().enumerate() {
                    sum = sum + isa.load(&corners[corner * dim + axis]) * share;
                }
                *offset = sum.pack();
            }
        }
    }

    /// Where the offsets are in the domain.
    #[inline(always)]
    fn translate<I: Isa>(&self, isa: I, pool: &Pool, offsets: &[Pack], points: &mut [Pack]) {
        for axis in 0..pool.dim() {
            let (origin, periodic) = (self.origin(pool, axis), self.domain.is_periodic(axis));
            for (point, offset) in points.chunks_exact_mut(pool.dim()).zip(offsets.chunks_exact(pool.dim())) {
                point[axis] = (isa.load(&offset[axis]) + origin).pack();
                if periodic {
                    point[axis].0 = point[axis].0.map(|x| super::wrapped(self.domain, axis, x));
                }
            }
        }
    }

    /// Turns the density's values in eight simplices into their rows of moments.
    #[inline(always)]
    fn reduce<I: Isa>(
        &self,
        isa: I,
        pool: &Pool,
        block: &[usize],
        values: &[Pack],
        offsets: &[Pack],
        moments: &mut [f64],
    ) {
        let (dim, zero) = (pool.dim(), isa.splat(0.0));
        let mass = weighted_sum(isa, values, &self.rule.weights);
        let error = if self.exact { zero } else { weighted_sum(isa, values, &self.rule.differences).abs() };
        let mut store = |column: usize, sums: Pack| {
            for (&simplex, sum) in block.iter().zip(sums.0) {
                moments[simplex * (FIRST + dim) + column] = sum * pool.tiling.measures[simplex];
            }
        };
        let mut second = zero;
        for axis in 0..dim {
            let mut first = zero;
            for ((value, offset), &weight) in
                values.iter().zip(offsets.chunks_exact(dim)).zip(&self.rule.weights)
            {
                let offset = isa.load(&offset[axis]);
                let term = isa.load(value) * weight * offset;
                (first, second) = (first + term, second + term * offset);
            }
            store(FIRST + axis, first.pack());
        }
        store(MASS, mass.pack());
        store(SECOND, second.pack());
        store(ERROR, error.pack());
        // Where the rule has not one digit right, its negative weights can give nonsense: a negative mass, or a
        // centroid outside the simplex. Equal weights cannot.
        let unresolved = error.above(mass) | zero.above(second);
        for (lane, &simplex) in block.iter().enumerate().filter(|(lane, _)| unresolved >> lane & 1 == 1) {
            let row = &mut moments[simplex * (FIRST + dim)..][..FIRST + dim];
            average(pool.tiling.measures[simplex], lane, values, offsets, row);
        }
    }
}

/// Splits until no simplex has more than twice the measure that `pieces` equal ones would have.
fn split_evenly(pool: &mut Pool, pieces: usize) {
    let largest = (2.0 * pool.tiling.measures.iter().sum::<f64>() / pieces as f64).max(f64::MIN_POSITIVE);
    let mut simplex = 0;
    while simplex < pool.len() {
        if pool.tiling.measures[simplex] > largest { pool.bisect(simplex) } else { simplex += 1 }
    }
}

/// Puts one simplex in each lane. Spare lanes repeat the last, so that the density sees only points of the cell.
#[inline(always)]
fn gather(pool: &Pool, block: &[usize], corners: &mut [Pack]) {
    for lane in 0..LANES {
        let vertices = pool.corners(block[lane.min(block.len() - 1)]);
        for (packs, &vertex) in corners.chunks_exact_mut(pool.dim()).zip(vertices) {
            packs
                .iter_mut()
                .zip(pool.vertex(vertex))
                .for_each(|(pack, &coordinate)| pack.0[lane] = coordinate);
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
