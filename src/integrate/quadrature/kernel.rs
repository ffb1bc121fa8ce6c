//! One application of a rule, eight simplices at a time: place its points, ask the density, and sum.

use std::sync::Arc;

use super::rule::{PROBE_REPEATS, Rule, Stride};
use crate::integrate::density::{Batch, Density, Formula};
use crate::integrate::pool::Pool;
use crate::integrate::row::{ERROR, FIRST, MASS, SECOND};
use crate::support::{Dim, Isa, LANES, Lanes, Pack, Simd, ones, vectorize};
use crate::{Domain, MAX_DIM, Result};

/// The packs of coordinates in one batch: few enough to stay in the nearest cache, or for a closure enough to hide the cost of a call.
const BATCH: [usize; 2] = [64, 384];

/// One thread's memory.
#[derive(Default)]
pub(super) struct Samples {
    batch: Batch,
    /// The batch's points, relative to the pool's origin.
    offsets: Vec<Pack>,
    /// For eight simplices, each axis of each corner.
    corners: Vec<Pack>,
}

/// A density on a domain, and rules for it.
#[derive(Clone)]
pub(crate) struct Quadrature<'a> {
    pub density: Density,
    pub domain: &'a Domain,
    /// What bounds the density, if anything does.
    pub formula: Option<Arc<Formula>>,
    /// The rule to use, and then higher ones.
    pub rules: Arc<[Rule]>,
    /// Whether the rule is exact for the density.
    pub exact: bool,
    pub simd: Simd,
}

impl Quadrature<'_> {
    /// The pool's origin, wrapped.
    pub fn origin(&self, pool: &Pool) -> [f64; MAX_DIM] {
        let mut origin = [0.0; MAX_DIM];
        origin[..pool.dim()].copy_from_slice(&pool.origin);
        self.domain.wrap(&mut origin[..pool.dim()]);
        origin
    }

    /// Writes the rows of moments of some simplices.
    pub(super) fn apply<const D: usize>(
        &self,
        dim: Dim<D>,
        rule: &Rule,
        (pool, pending): (&Pool, &[usize]),
        work: &mut Samples,
        moments: &mut [f64],
    ) -> Result<()> {
        let Samples { batch, offsets, corners } = work;
        let (points, packs) = (rule.len(), rule.len() * dim.get());
        let origin = self.origin(pool);
        corners.resize((pool.rank + 1) * dim.get(), Pack::default());
        for simplices in
            pending.chunks(LANES * BATCH[usize::from(self.density.is_function())].div_ceil(packs))
        {
            offsets.resize(simplices.len().div_ceil(LANES) * packs, Pack::default());
            batch.points.resize(offsets.len(), Pack::default());
            vectorize!(wide self.simd, |isa| {
                for (index, block) in simplices.chunks(LANES).enumerate() {
                    gather(isa, dim, pool, block, corners);
                    Self::place(isa, dim, rule, corners, &mut offsets[index * packs..][..packs]);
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
            vectorize!(wide self.simd, |isa| {
                for (index, block) in simplices.chunks(LANES).enumerate() {
                    let samples =
                        (&batch.values[index * points..][..points], &offsets[index * packs..][..packs]);
                    self.reduce(isa, dim, rule, (pool, block), samples, moments);
                }
            });
        }
        Ok(())
    }

    /// The rule's points in eight simplices.
    #[inline(always)]
    fn place<I: Isa, const D: usize>(
        isa: I,
        dim: Dim<D>,
        rule: &Rule,
        corners: &[Pack],
        offsets: &mut [Pack],
    ) {
        let mut half_sum = [isa.splat(0.0); D];
        for corner in corners.chunks_exact(dim.get()) {
            for axis in dim.range() {
                half_sum[axis] = half_sum[axis] + isa.load(&corner[axis]) * 0.5;
            }
        }
        for axis in dim.range() {
            offsets[axis] = (half_sum[axis] * (2.0 / (corners.len() / dim.get()) as f64)).pack();
        }
        for (point, &Stride { from, corner, shares }) in (1..).zip(&rule.strides) {
            let (earlier, later) = offsets.split_at_mut(point * dim.get());
            let (from, corner) =
                (&earlier[from * dim.get()..][..dim.get()], &corners[corner * dim.get()..][..dim.get()]);
            for (axis, offset) in later[..dim.get()].iter_mut().enumerate() {
                *offset = (isa.load(&from[axis]) * shares[0] + isa.load(&corner[axis]) * shares[1]).pack();
            }
        }
        let factor = 2.0 / (rule.probes.len() as f64 + 2.0 * PROBE_REPEATS);
        for (at, (offset, corner)) in
            offsets[rule.weights.len() * dim.get()..].iter_mut().zip(corners).enumerate()
        {
            *offset = ((half_sum[at % dim.get()] + isa.load(corner) * PROBE_REPEATS) * factor).pack();
        }
    }

    fn wrap(&self, points: &mut [Pack]) {
        let Some(lattice) = self.domain.lattice() else {
            for axis in ones(self.domain.periodic_axes().into()) {
                for pack in points.iter_mut().skip(axis).step_by(self.domain.dim()) {
                    pack.0 = pack.0.map(|x| self.domain.wrapped(axis, x));
                }
            }
            return;
        };
        let point = &mut [0.0; MAX_DIM][..lattice.dim()];
        for packs in points.chunks_exact_mut(point.len()) {
            for lane in 0..LANES {
                point.iter_mut().zip(&*packs).for_each(|(at, pack)| *at = pack.0[lane]);
                lattice.wrap_near(point);
                point.iter().zip(&mut *packs).for_each(|(&at, pack)| pack.0[lane] = at);
            }
        }
    }

    /// Turns the density's values in eight simplices into their rows of moments.
    #[inline(always)]
    fn reduce<I: Isa, const D: usize>(
        &self,
        isa: I,
        dim: Dim<D>,
        rule: &Rule,
        (pool, block): (&Pool, &[usize]),
        (values, offsets): (&[Pack], &[Pack]),
        moments: &mut [f64],
    ) {
        let zero = isa.splat(0.0);
        let (mut mass, mut first, mut second) = (zero, [zero; D], zero);
        for ((value, offset), &weight) in
            values.iter().zip(offsets.chunks_exact(dim.get())).zip(&rule.weights)
        {
            let (weighted, mut square) = (isa.load(value) * weight, zero);
            for axis in dim.range() {
                let offset = isa.load(&offset[axis]);
                (first[axis], square) = (first[axis] + weighted * offset, square + offset * offset);
            }
            (mass, second) = (mass + weighted, second + weighted * square);
        }
        let error = if self.exact { zero } else { weighted_sum(isa, values, &rule.differences).abs() };
        // Where the rule has not one digit right, its negative weights can give nonsense: a negative mass, or a
        // centroid outside the simplex. Equal weights cannot.
        let unresolved = error.above(mass) | zero.above(second);
        let measures = isa.collect(|lane| pool.tiling.measures[block[lane.min(block.len() - 1)]]);
        let (error, mut firsts) = (error.pack(), [zero.pack(); D]);
        let scalars =
            [(mass * measures).pack(), (isa.load(&error) * measures).pack(), (second * measures).pack()];
        for axis in dim.range() {
            firsts[axis] = (first[axis] * measures).pack();
        }
        let width = FIRST + dim.get();
        for (lane, &simplex) in (0..LANES).zip(block) {
            let row = &mut moments[simplex * width..][..width];
            (row[MASS], row[ERROR], row[SECOND]) =
                (scalars[0].0[lane], scalars[1].0[lane], scalars[2].0[lane]);
            for axis in dim.range() {
                row[FIRST + axis] = firsts[axis].0[lane];
            }
        }
        if unresolved == 0 && rule.probes.is_empty() {
            return;
        }
        for (lane, &simplex) in (0..LANES).zip(block) {
            let (measure, row) = (pool.tiling.measures[simplex], &mut moments[simplex * width..][..width]);
            let (points, mut is_unresolved) = (&values[..rule.weights.len()], unresolved >> lane & 1 == 1);
            if !rule.probes.is_empty() {
                let (spread, surprise) = probe(rule, lane, values);
                // Across a jump, the large weights of a high rule do worse than equal ones.
                if rule.degree > 3 && spread > 0.0 && error.0[lane] > spread / 4.0 {
                    (is_unresolved, row[ERROR]) = (true, measure * spread / 4.0);
                }
                row[ERROR] += measure * surprise;
            }
            if is_unresolved {
                average(measure, lane, (points, &rule.weights), offsets, row);
            }
        }
    }
}

/// Puts one simplex in each lane. Spare lanes repeat the last, so that the density sees only points of the cell.
#[inline(always)]
fn gather<I: Isa, const D: usize>(isa: I, dim: Dim<D>, pool: &Pool, block: &[usize], corners: &mut [Pack]) {
    let (mut simplices, mut vertices) = ([&[][..]; LANES], [&[][..]; LANES]);
    for (lane, simplex) in simplices.iter_mut().enumerate() {
        *simplex = pool.corners(block[lane.min(block.len() - 1)]);
    }
    for (corner, packs) in corners.chunks_exact_mut(dim.get()).enumerate() {
        for (vertex, simplex) in vertices.iter_mut().zip(simplices) {
            *vertex = &pool.tiling.vertices[simplex[corner] as usize * dim.get()..][..dim.get()];
        }
        for axis in dim.range() {
            packs[axis] = isa.collect(|lane| vertices[lane][axis]).pack();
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

/// The spread of one simplex's values, and how far its probes are from what those predict, where that is more than a smooth density
/// would give. The latter is scaled by about the share of the simplex that lies beyond the points at one corner.
fn probe(rule: &Rule, lane: usize, values: &[Pack]) -> (f64, f64) {
    let (points, probes) = values.split_at(rule.weights.len());
    let ends = |(low, high): (f64, f64), pack: &Pack| (low.min(pack.0[lane]), high.max(pack.0[lane]));
    let (low, high) = points.iter().fold((f64::MAX, 0.0), ends);
    let miss = |(line, probe): (&Vec<(usize, f64)>, &Pack)| {
        (line.iter().map(|&(point, factor)| factor * (points[point].0[lane] - low)).sum::<f64>() + low
            - probe.0[lane])
            .abs()
    };
    let misses = rule.probes.iter().zip(probes).map(miss).filter(|&miss| miss > 0.5 * (high - low));
    (high - low, misses.sum::<f64>() / (rule.degree + rule.probes.len()) as f64)
}

/// Replaces one simplex's moments by those from equal weights, for all but its least value, and keeps its error.
#[cold]
fn average(
    measure: f64,
    lane: usize,
    (values, weights): (&[Pack], &[f64]),
    offsets: &[Pack],
    row: &mut [f64],
) {
    let error = row[ERROR];
    row.fill(0.0);
    row[ERROR] = error;
    let least = values.iter().map(|value| value.0[lane]).fold(f64::MAX, f64::min);
    for ((value, weight), offset) in values.iter().zip(weights).zip(offsets.chunks_exact(row.len() - FIRST)) {
        let mass = measure * (least * weight + (value.0[lane] - least) / values.len() as f64);
        row[MASS] += mass;
        for (axis, offset) in offset.iter().enumerate() {
            row[FIRST + axis] += mass * offset.0[lane];
            row[SECOND] += mass * offset.0[lane] * offset.0[lane];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagram::Tiles;
    use crate::{Diagram, Sites};

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let (domain, mut pool) = (Domain::unit_cube(4).unwrap(), Pool::default());
        let sites = Sites::from_rows([[0.2, 0.3, 0.9, 0.4], [0.7, 0.6, 0.1, 0.5]]).unwrap();
        Diagram::new(&sites, &domain)
            .unwrap()
            .cell(0, |cell| pool.tile(cell, Tiles::Pulled, &domain))
            .unwrap();
        for density in
            [Density::gaussian(), Density::cone(), Density::bowl(), "exp(x0 * x3)".parse().unwrap()]
        {
            let moments = |simd: Simd| {
                let (density, rules) = (density.clone(), Rule::rising(4, 5, true).unwrap());
                let quadrature =
                    Quadrature { density, domain: &domain, formula: None, rules, exact: false, simd };
                let (all, mut moments) = (Vec::from_iter(pool.all()), vec![0.0; pool.len() * (FIRST + 4)]);
                let (dim, work) = (Dim::<4>::new(4), &mut Samples::default());
                quadrature.apply(dim, &quadrature.rules[0], (&pool, &all), work, &mut moments).unwrap();
                moments
            };
            let portable = moments(Simd::Portable);
            assert!(portable[MASS] > 0.0 && Simd::available().all(|simd| moments(simd) == portable));
        }
    }
}
