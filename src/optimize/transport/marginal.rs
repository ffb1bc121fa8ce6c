//! Weights that solve the transport along each axis alone, for some spread of the mass along it.

use rayon::slice::ParallelSliceMut;

use super::problem::{Problem, State};
use crate::{Domain, Result, Sites};

/// Ascending coordinates on an axis, each with the part of the mass that lies before it. Between them the mass is spread evenly.
pub(super) struct Marginal(Vec<(f64, f64)>);

impl Marginal {
    pub fn even([low, high]: [f64; 2]) -> Self {
        Self(vec![(low, 0.0), (high, 1.0)])
    }

    /// The density's own, as far as the cells of a state show it. Each has its mass evenly over an interval with its variance.
    pub fn of(domain: &Domain, state: &State, axis: usize) -> Self {
        let (low, high) = (domain.low()[axis], domain.high()[axis]);
        let bends = |(part, center, variance): (f64, f64, f64)| {
            let (center, reach) =
                (domain.wrapped(axis, center), (3.0 * variance).sqrt().max(1e-6 * (high - low)));
            let (start, end) = ((center - reach).max(low), (center + reach).min(high));
            [(start, part / (end - start)), (end, -part / (end - start))]
        };
        let mut knots = Vec::from_iter(lumps(domain, state, axis).flat_map(bends));
        knots.par_sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut last, mut slope, mut before) = (low, 0.0_f64, 0.0);
        for (at, bend) in &mut knots {
            before += slope.max(0.0) * (*at - last);
            (last, slope, *bend) = (*at, slope + *bend, before);
        }
        Self([&[(low, 0.0)], &knots[..], &[(high, 1.0)]].concat())
    }

    /// Even over the density's core, which reaches so many standard deviations from its mean.
    pub fn core(domain: &Domain, state: &State, axis: usize, deviations: f64) -> Self {
        let (low, high) = (domain.low()[axis], domain.high()[axis]);
        if domain.is_periodic(axis) {
            return Self::even([low, high]);
        }
        let mean: f64 = lumps(domain, state, axis).map(|(part, center, _)| part * center).sum();
        let variance = |(part, center, own): (f64, f64, f64)| part * ((center - mean).powi(2) + own);
        let reach = deviations * lumps(domain, state, axis).map(variance).sum::<f64>().sqrt();
        Self::even([(mean - reach).max(low), (mean + reach).min(high)])
    }

    /// The coordinates that part the mass into so many equal intervals, from the start of the first to that of the last.
    fn quantiles(&self, count: usize) -> Vec<f64> {
        let mut knots = self.0.as_slice();
        let quantile = |rank: usize| {
            let part = rank as f64 / count as f64;
            while knots.len() > 2 && knots[1].1 <= part {
                knots = &knots[1..];
            }
            let (from, to) = (knots[0], knots[1]);
            from.0 + (to.0 - from.0) * ((part - from.1) / (to.1 - from.1))
        };
        (0..count).map(quantile).collect()
    }
}

/// For each cell with mass, its part of the whole, and its mean and variance along an axis. The variance is taken to be the same on all axes.
fn lumps(domain: &Domain, state: &State, axis: usize) -> impl Iterator<Item = (f64, f64, f64)> {
    let State { sites, integrals, mass, .. } = state;
    (0..sites.len()).filter_map(move |site| {
        let (held, centroid) = (integrals.masses()[site], integrals.centroid(site)?);
        let own =
            integrals.second_moments()[site] / held - domain.squared_distance(sites.position(site), centroid);
        Some((held / mass, centroid[axis], own.max(0.0) / sites.dim() as f64))
    })
}

/// The state in which every cell has a part of the box that these marginals span, unless its weights overflow.
pub(super) fn spread_over(
    problem: &Problem<'_>,
    marginal: impl Fn(usize) -> Marginal,
) -> Result<Option<State>> {
    let (sites, mut weights) = (problem.sites, vec![0.0; problem.sites.len()]);
    (0..sites.dim())
        .for_each(|axis| spread(sites, problem.diagrams.domain, (axis, &marginal(axis)), &mut weights));
    weights.iter().all(|weight| weight.is_finite()).then(|| problem.evaluate(weights)).transpose()
}

/// Adds the weights that share out a marginal equally among the sites' coordinates on its axis.
///
/// With those of all axes, each cell holds the product of its intervals. Only the order of the sites places the
/// intervals, so far ones do not squeeze the rest.
fn spread(sites: &Sites, domain: &Domain, (axis, marginal): (usize, &Marginal), weights: &mut [f64]) {
    let (count, room) = (sites.len(), domain.high()[axis] - domain.low()[axis]);
    let starts = marginal.quantiles(count);
    let mut sorted: Vec<_> = sites.positions().map(|y| domain.wrapped(axis, y[axis])).zip(0..count).collect();
    sorted.par_sort_by(|a, b| a.0.total_cmp(&b.0));
    // How far a site lies beyond the one before it, and their midpoint beyond the start of its interval.
    let step = |rank: usize| {
        let (before, at) =
            (if rank == 0 { sorted[count - 1].0 - room } else { sorted[rank - 1].0 }, sorted[rank].0);
        (at - before, before.midpoint(at) - starts[rank])
    };
    // Round a period the intervals turn, so that the weights come back to where they began.
    let turn: f64 = match domain.is_periodic(axis) {
        true => (0..count).map(step).map(|(gap, lead)| gap / room * lead).sum(),
        false => 0.0,
    };
    let rise = |rank: usize| 2.0 * step(rank).0 * (step(rank).1 - turn);
    // The sums start at the median, so that the large weights of far sites cost the others no digits.
    let (mut above, mut below) = (0.0, 0.0);
    for rank in count / 2 + 1..count {
        above += rise(rank);
        weights[sorted[rank].1] += above;
    }
    for rank in (0..count / 2).rev() {
        below -= rise(rank + 1);
        weights[sorted[rank].1] += below;
    }
}
