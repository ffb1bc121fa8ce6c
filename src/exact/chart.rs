//! Coordinates within a simplex, in which a piece of a cell has as many unknowns as dimensions.
//!
//! Bisectors pulled back to a chart depend on the mesh's own corners alone. With the simplex's walls
//! substituted, a vertex v is then a system of size |S(v)|: Lévy's `side_rd`.

use super::{Dyadic, Point, Row, Sign, Wide, determinant};

/// The map λ ↦ corner + Σ λₘ edgeₘ from the standard simplex into space.
pub(crate) struct Chart {
    pub corner: Vec<Dyadic>,
    pub edges: Vec<Vec<Dyadic>>,
}

impl Chart {
    /// The chart of the simplex with these corners, seen from `origin`.
    pub fn new<'a>(mut corners: impl Iterator<Item = &'a [f64]>, origin: &[f64]) -> Self {
        let first = corners.next().expect("a simplex has corners");
        let edges = corners.map(|corner| Dyadic::differences(corner, first)).collect();
        Self { corner: Dyadic::differences(first, origin), edges }
    }

    /// The wall opposite a corner: λₘ ≥ 0, or Σ λ ≤ 1 for corner 0.
    pub fn wall(&self, corner: usize) -> Row {
        let rank = self.edges.len();
        match corner.checked_sub(1) {
            None => Row { normal: vec![Dyadic::ONE; rank], offset: Dyadic::ONE },
            Some(axis) => Row::upright(rank, axis, Sign::Negative, Dyadic::ZERO),
        }
    }

    /// A constraint of space, as a constraint on λ.
    pub fn pull_back(&self, row: Row) -> Row {
        let normal = self.edges.iter().map(|edge| Dyadic::dot(&row.normal, edge)).collect();
        Row { normal, offset: row.seen_from(&self.corner).offset }
    }

    /// The point of space with these chart coordinates.
    pub fn embed(&self, point: &Point) -> Point {
        point.moved(&self.corner, |axis| {
            Dyadic::dot(&point.numerators, self.edges.iter().map(|edge| &edge[axis]))
        })
    }

    /// The square of the factor that turns a Leray measure into a true one: the determinant of the edges'
    /// Gram matrix, bordered by the normals of the constraints that hold on the face.
    pub fn stretch_squared(&self, face: &[&Row]) -> Dyadic {
        let rank = self.edges.len();
        let entry = |i: usize, j: usize| match (i.min(j), i.max(j).checked_sub(rank)) {
            (_, None) => Dyadic::dot(&self.edges[i], &self.edges[j]),
            (axis, Some(row)) => face[row].normal.get(axis).cloned().unwrap_or_default(),
        };
        let n = rank + face.len();
        determinant(n, (0..n * n).map(|at| entry(at / n, at % n)).collect()).abs()
    }

    /// The signed volume that the edges span if they span all of space, and else 1.
    pub fn determinant(&self) -> Dyadic {
        let dim = self.corner.len();
        if self.edges.len() == dim { determinant(dim, self.edges.concat()) } else { Dyadic::ONE }
    }
}

impl Dyadic {
    /// `a − b` for two vectors, exactly.
    pub fn differences(a: &[f64], b: &[f64]) -> Vec<Self> {
        a.iter().zip(b).map(|(&a, &b)| Self::difference(a, b)).collect()
    }

    /// A vector of doubles, exactly.
    pub fn vector(values: &[f64]) -> Vec<Self> {
        values.iter().map(|&value| value.into()).collect()
    }
}

impl Row {
    /// The constraint ±x ≤ `offset` on one axis.
    pub fn upright(dim: usize, axis: usize, sign: Sign, offset: Dyadic) -> Self {
        let mut normal = vec![Dyadic::ZERO; dim];
        normal[axis] = f64::from(sign as i8).into();
        Self { normal, offset }
    }
}

impl Point {
    /// The point with these numerators over this one's denominator, moved by `step`.
    fn moved(&self, step: &[Dyadic], numerator: impl Fn(usize) -> Dyadic) -> Self {
        let numerators =
            step.iter().enumerate().map(|(axis, step)| step * &self.denominator + &numerator(axis));
        Self { numerators: numerators.collect(), denominator: self.denominator.clone() }
    }

    /// The point plus `step`.
    pub fn translated(&self, step: &[Dyadic]) -> Self {
        self.moved(step, |axis| self.numerators[axis].clone())
    }

    /// The point times 2^`power`.
    pub fn scaled(self, power: i32) -> Self {
        Self { denominator: self.denominator.scaled(-power), ..self }
    }

    /// The doubles nearest to the coordinates, ties to even, so that equal points give equal bits.
    pub fn nearest(&self) -> Vec<f64> {
        let nearest = |(numerator, rough): (&Dyadic, Wide)| {
            let mut best = rough.to_f64().clamp(f64::MIN, f64::MAX);
            loop {
                let error = numerator - &(&Dyadic::from(best) * &self.denominator);
                let next = if error.sign() == Sign::Positive { best.next_up() } else { best.next_down() };
                if error.is_zero() || next.is_infinite() {
                    return best + 0.0;
                }
                let half_step = &Dyadic::from((next - best).abs()).scaled(-1) * &self.denominator;
                match (error.abs() - &half_step).sign() {
                    Sign::Negative => return best + 0.0,
                    Sign::Zero if best.to_bits().is_multiple_of(2) => return best + 0.0,
                    _ => best = next,
                }
            }
        };
        self.numerators.iter().zip(self.rounded()).map(nearest).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_double, seeded};

    proptest! {
        #![proptest_config(seeded(1000))]

        /// The hardware rounds quotients and sums correctly, and sums often land halfway.
        #[test]
        fn points_round_as_the_hardware_does(a in any_double(), b in any_double(), common in 1.0..2.0) {
            prop_assume!(b != 0.0 && (a / b).is_finite() && (a + b).is_finite());
            let (x, y, common) = (Dyadic::from(a), Dyadic::from(b.abs()), Dyadic::from(common));
            let quotient = Point { numerators: vec![&x * &common], denominator: &y * &common };
            prop_assert_eq!(quotient.nearest(), [a / b.abs()]);
            let sum = Point { numerators: vec![&(x + &b.into()) * &common], denominator: common };
            prop_assert_eq!(sum.nearest(), [a + b]);
        }
    }
}
