//! Adaptive quadrature over a pool of simplices.
//!
//! Each round splits the simplices whose error is above the mean, until the total is small or the allowance of
//! splits is spent. So the work is bounded for every density, smooth or not.

use super::creases::Affine;
use super::density::Density;
use super::kernel::Workspace;
use super::pool::Pool;
use super::rule::Rule;
use super::{ERROR, FIRST, MASS};
use crate::polytope::{Dim, Simd, with_dim};
use crate::{Domain, Result};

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
        self.cut_at_creases(pool);
        if effort.pieces > 1 {
            split_evenly(pool, effort.pieces);
        }
        work.pending.clear();
        work.pending.extend(pool.all());
        let (width, limit) = (FIRST + pool.dim(), pool.len() + effort.splits);
        loop {
            moments.resize(pool.len() * width, 0.0);
            with_dim!(pool.dim(), D => self.apply(Dim::<D>::new(pool.dim()), pool, work, moments))?;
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
            let level = wall + period * (((lowest - wall) / period).floor() + 1.0);
            pool.cut(&Affine::coordinate(axis).normal, |_, _| -level);
        }
    }

    fn cut_at_creases(&self, pool: &mut Pool) {
        for Affine { normal, offset } in self.density.creases() {
            // Each simplex lies within one period, and sees the origin moved as its own middle is.
            let origin = |pool: &Pool, simplex: usize, axis: usize| {
                let origin = self.origin(pool, axis);
                if !self.domain.is_periodic(axis) {
                    return origin;
                }
                let beyond = origin + pool.middle(simplex, axis) - self.domain.low()[axis];
                origin - self.period(axis) * (beyond / self.period(axis)).floor()
            };
            pool.cut(normal, |pool, simplex| {
                offset + (0..pool.dim()).map(|axis| normal[axis] * origin(pool, simplex, axis)).sum::<f64>()
            });
        }
    }

    fn period(&self, axis: usize) -> f64 {
        self.domain.high()[axis] - self.domain.low()[axis]
    }

    pub fn origin(&self, pool: &Pool, axis: usize) -> f64 {
        super::wrapped(self.domain, axis, pool.origin[axis])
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
