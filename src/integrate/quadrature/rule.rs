//! Quadrature rules on a simplex of any dimension, from Grundmann and Möller's formula.
//!
//! The rule of degree 2s + 1 holds every point of the rule of degree 2s − 1, so one set of values gives both an
//! integral and an estimate of its error. All points are strictly inside. From degree 3 on, some weights are
//! negative.

use std::sync::Arc;

use crate::integrate::density::MAX_DEGREE;
use crate::{Error, Result};

const MAX_POINTS: usize = 1 << 16;
/// A probe is placed as a point that repeats its corner so many times.
pub(super) const PROBE_REPEATS: f64 = 500.0;

/// Points and weights for the mean of a function over a simplex.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub degree: usize,
    /// The way to each point but the first, which is the center.
    pub strides: Vec<Stride>,
    pub weights: Vec<f64>,
    /// The weights, less those of the next rule down. Below degree 1 is the rule that always gives 0.
    pub differences: Vec<f64>,
    /// No point is near a corner, so a jump can cut one off unseen. A *probe* is one more point there, without weight. Each has the
    /// points on the way to it from the center, with the factors that predict its value from theirs.
    pub probes: Vec<Vec<(usize, f64)>>,
}

/// A point, as a mixture of an earlier point and a corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    pub from: usize,
    pub corner: usize,
    pub shares: [f64; 2],
}

impl Rule {
    /// A higher degree is cheaper than subdivision for as long as the rule stays small.
    pub fn usual_degree(rank: usize) -> usize {
        [9, 7].into_iter().find(|&degree| Self::size(rank, degree) <= 35).unwrap_or(5)
    }

    /// The smallest rule that is exact up to `degree` on simplices of dimension `rank`.
    pub fn new(rank: usize, degree: usize) -> Result<Self> {
        if Self::size(rank, degree) > MAX_POINTS {
            return Err(Error::TooMany { what: "points in the quadrature rule", limit: MAX_POINTS });
        }
        let index = degree / 2;
        let mut rule = Self {
            degree,
            strides: Vec::new(),
            weights: Vec::new(),
            differences: Vec::new(),
            probes: Vec::new(),
        };
        // A point is the mean of all corners and twice those of a list. Each ascending list comes from the one without its last.
        let mut lasts = vec![(0, 0)];
        for level in 0..=index {
            let high = weight(rank, index, level);
            let low = if level < index { weight(rank, index - 1, level) } else { 0.0 };
            if level > 0 {
                let denominator = (rank + 1 + 2 * level) as f64;
                let shares = [(denominator - 2.0) / denominator, 2.0 / denominator];
                let first = rule.strides.len();
                for &(from, last) in &lasts {
                    rule.strides.extend((last..=rank).map(|corner| Stride { from, corner, shares }));
                }
                lasts = (first..rule.strides.len()).map(|at| (at + 1, rule.strides[at].corner)).collect();
            }
            rule.weights.resize(rule.strides.len() + 1, high);
            rule.differences.resize(rule.strides.len() + 1, high - low);
        }
        Ok(rule)
    }

    /// The rule of some degree, and the next few that are not too large.
    pub fn rising(rank: usize, degree: usize, has_probes: bool) -> Result<Arc<[Self]>> {
        let higher =
            (degree + 2..=MAX_DEGREE).step_by(2).take_while(|&degree| Self::size(rank, degree) <= 1000);
        let rule =
            |degree| Self::new(rank, degree).map(|rule| if has_probes { rule.probed(rank) } else { rule });
        [degree].into_iter().chain(higher.take(3)).map(rule).collect()
    }

    fn probed(self, rank: usize) -> Self {
        let share = |repeats: f64| (1.0 + 2.0 * repeats) / ((rank + 1) as f64 + 2.0 * repeats);
        let lagrange = |level: usize| -> f64 {
            let others =
                (0..=self.degree / 2).filter(|&other| other != level).map(|other| share(other as f64));
            others.map(|other| (share(PROBE_REPEATS) - other) / (share(level as f64) - other)).product()
        };
        let probe = |corner: usize| {
            let next = |&point: &usize| {
                Some(
                    1 + self
                        .strides
                        .iter()
                        .position(|stride| (stride.from, stride.corner) == (point, corner))?,
                )
            };
            std::iter::successors(Some(0), next)
                .zip(0..)
                .map(|(point, level)| (point, lagrange(level)))
                .collect()
        };
        Self { probes: (0..=rank).map(probe).collect(), ..self }
    }

    /// The number of points in a rule.
    fn size(rank: usize, degree: usize) -> usize {
        (1..=degree / 2).fold(1, |size, level| size * (rank + 1 + level) / level)
    }

    /// The number of points, with the probes after them.
    pub fn len(&self) -> usize {
        self.weights.len() + self.probes.len()
    }
}

/// The weight, in the rule of degree 2·`index` + 1, of the points whose denominator is `rank` + 1 + 2·`level`.
fn weight(rank: usize, index: usize, level: usize) -> f64 {
    let product = |from: usize, to: usize| (from..=to).map(|factor| factor as f64).product::<f64>();
    let power = |base: usize, exponent: usize| (0..exponent).map(|_| base as f64).product::<f64>();
    let sign = if (index - level).is_multiple_of(2) { 1.0 } else { -1.0 };
    sign * power(rank + 1 + 2 * level, 2 * index + 1)
        / (power(4, index) * product(1, index - level) * product(rank + 1, rank + 1 + index + level))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Visits each way to extend `start` to `length` numbers by adding some that sum to `total`.
    fn partitions(total: usize, length: usize, start: &mut Vec<usize>, visit: &mut impl FnMut(&[usize])) {
        if start.len() == length {
            return visit(start);
        }
        let least = if start.len() + 1 == length { total } else { 0 };
        for part in least..=total {
            start.push(part);
            partitions(total - part, length, start, visit);
            start.pop();
        }
    }

    fn factorial(n: usize) -> f64 {
        (1..=n).map(|factor| factor as f64).product()
    }

    /// The relative error on a monomial in the barycentric coordinates, whose mean Dirichlet's integral gives.
    fn error(rule: &Rule, weights: impl Iterator<Item = f64>, powers: &[usize]) -> f64 {
        let rank = powers.len() - 1;
        let exact = factorial(rank) * powers.iter().map(|&power| factorial(power)).product::<f64>()
            / factorial(rank + powers.iter().sum::<usize>());
        let mut points = vec![vec![1.0 / powers.len() as f64; powers.len()]];
        for &Stride { from, corner, shares } in &rule.strides {
            let mut point = Vec::from_iter(points[from].iter().map(|share| share * shares[0]));
            point[corner] += shares[1];
            points.push(point);
        }
        let monomial = |point: &[f64]| {
            point.iter().zip(powers).map(|(share, &power)| share.powi(power as i32)).product::<f64>()
        };
        let mean: f64 = points.iter().zip(weights).map(|(point, weight)| weight * monomial(point)).sum();
        (mean / exact - 1.0).abs()
    }

    #[test]
    fn every_monomial_up_to_the_degree_is_exact() {
        let highest =
            [(0, 5), (1, MAX_DEGREE), (2, MAX_DEGREE), (3, 11), (4, 7), (5, 5), (6, 5), (9, 5), (16, 3)];
        for (rank, degree) in highest.into_iter().flat_map(|(rank, top)| (1..=top).map(move |d| (rank, d))) {
            let rule = Rule::new(rank, degree).unwrap();
            assert_eq!(rule.len(), Rule::size(rank, degree));
            // The coordinates sum to 1, so the monomials of one degree span those of all lower degrees.
            partitions(degree, rank + 1, &mut Vec::new(), &mut |powers| {
                assert!(error(&rule, rule.weights.iter().copied(), powers) < 1e-11, "{powers:?}");
            });
        }
    }

    #[test]
    fn the_embedded_rule_is_exact_to_two_degrees_less_and_no_further() {
        let rule = Rule::new(3, 5).unwrap();
        let lower = || rule.weights.iter().zip(&rule.differences).map(|(high, difference)| high - difference);
        partitions(3, 4, &mut Vec::new(), &mut |powers| assert!(error(&rule, lower(), powers) < 1e-13));
        assert!(error(&rule, lower(), &[4, 0, 0, 0]) > 1e-3);
    }

    #[test]
    fn a_rule_too_large_to_apply_is_refused() {
        assert!(matches!(Rule::new(16, MAX_DEGREE), Err(Error::TooMany { .. })));
    }
}
