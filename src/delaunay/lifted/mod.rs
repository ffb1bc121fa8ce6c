//! The one determinant behind every question about a simplex and a query, and its exact sign.
//!
//! Seen from the query, corner j is at aⱼ and is lifted to the height hⱼ = |aⱼ|² − wⱼ + w. The determinant with
//! the rows (hⱼ, aⱼ) is Σ hⱼCⱼ, where the cofactor Cⱼ is the orientation of the simplex with the query in the
//! place of corner j. For a positive simplex the Cⱼ are thus proportional to the query's barycentric
//! coordinates, and the determinant is positive when the query is inside the simplex's sphere.
//!
//! Sites in a flat keep only the coordinates of its independent axes in aⱼ, and all of them in hⱼ.

mod digits;
mod elimination;
mod expansion;
mod number;
mod reflection;
mod ruler;

use std::hint::select_unpredictable;

pub(super) use expansion::{Expansion, UNROLLED, expand};
pub(super) use number::Number;
#[cfg(target_arch = "x86_64")]
pub(super) use number::x86::Quad;
pub(super) use reflection::reflected;
pub(crate) use ruler::Ruler;

use crate::exact::{Dyadic, determinant};
use crate::polytope::ANY;
use crate::{Sign, Sites, Statistics};

/// A simplex of sites as seen from a weighted query point.
pub(crate) struct Lifted<'a> {
    matrix: Matrix<'a>,
    /// The signs that are known so far.
    determinant: Option<Sign>,
    cofactors: [Option<Sign>; ANY],
    pub statistics: Statistics,
}

/// A square matrix with the row (aⱼ, hⱼ) for each corner, or aⱼ alone if there are only as many as axes.
#[derive(Clone, Copy)]
struct Matrix<'a> {
    sites: &'a Sites,
    axes: &'a [usize],
    corners: &'a [u32],
    query: &'a [f64],
    weight: f64,
}

impl<'a> Lifted<'a> {
    /// There is one more corner than there are axes.
    #[inline(always)]
    pub fn new(
        sites: &'a Sites,
        axes: &'a [usize],
        corners: &'a [u32],
        query: &'a [f64],
        weight: f64,
    ) -> Self {
        debug_assert_eq!(corners.len(), axes.len() + 1);
        let matrix = Matrix { sites, axes, corners, query, weight };
        Self { matrix, determinant: None, cofactors: [None; ANY], statistics: Statistics::default() }
    }

    /// The same, with the signs known that an expansion in floats proves. The ruler must hold for the query.
    #[inline(always)]
    pub fn estimated(mut self, ruler: Ruler) -> Self {
        match self.matrix.corners.len() {
            2 => self.estimate::<2>(ruler),
            3 => self.estimate::<3>(ruler),
            4 => self.estimate::<4>(ruler),
            5 => self.estimate::<5>(ruler),
            6 => self.estimate::<6>(ruler),
            7 => self.estimate::<7>(ruler),
            _ => {}
        }
        self
    }

    fn estimate<const K: usize>(&mut self, ruler @ Ruler { scale, .. }: Ruler) {
        let Matrix { axes, query, weight: own_weight, .. } = self.matrix;
        let (mut rows, mut squares) = ([[0.0; K]; K], [0.0; K]);
        for (slot, (position, weight)) in (0..K).zip(self.matrix.rows()) {
            let toward = |axis: usize| (position[axis] - query[axis]) * scale;
            rows[slot][K - 1] = (weight - own_weight) * scale * scale;
            (0..K - 1).for_each(|column| rows[slot][column] = toward(axes[column]));
            if query.len() >= K {
                let others = (0..query.len()).filter(|axis| !axes.contains(axis));
                squares[slot] = others.map(|axis| toward(axis) * toward(axis)).sum();
            }
        }
        self.learn(&expand(&rows, &squares), ruler);
    }

    /// Notes the signs that an expansion proves, which was measured with this ruler.
    #[inline(always)]
    pub(super) fn learn<const K: usize>(&mut self, expansion: &Expansion<f64, K>, ruler: Ruler) {
        let sign = |value: f64, error: f64| {
            let sign = (value > error).cmp(&(value < -error)).into();
            let is_proved = (value.abs() > error) | (ruler.is_whole & (error < 0.5));
            select_unpredictable(is_proved, Some(sign), None)
        };
        self.determinant = sign(expansion.determinant, expansion.error);
        for slot in 0..K {
            self.cofactors[slot] = sign(expansion.cofactors[slot], expansion.cofactor_error);
        }
    }

    /// The sign of the determinant.
    #[inline]
    pub fn in_sphere(&mut self) -> Sign {
        if let Some(sign) = self.determinant {
            return self.count_known(sign);
        }
        let (sign, minors) = self.matrix.signs(&mut self.statistics);
        for (slot, minor) in minors.into_iter().flatten().enumerate() {
            self.cofactors[slot] = Some(alternate(minor, slot));
        }
        alternate(sign, self.matrix.axes.len())
    }

    /// The sign of one cofactor, which does not depend on the corner at `slot`.
    #[inline]
    pub fn cofactor(&mut self, slot: usize) -> Sign {
        if let Some(sign) = self.cofactors[slot] {
            return self.count_known(sign);
        }
        let (corners, mut others) = (self.matrix.corners, [0; ANY]);
        let others = &mut others[..corners.len() - 1];
        others.iter_mut().enumerate().for_each(|(at, to)| *to = corners[at + usize::from(at >= slot)]);
        alternate(Matrix { corners: others, ..self.matrix }.signs(&mut self.statistics).0, slot)
    }

    /// Counts a sign that took no more work. A zero was proved with integers.
    #[inline]
    fn count_known(&mut self, sign: Sign) -> Sign {
        let is_zero = u64::from(sign == Sign::Zero);
        self.statistics += Statistics { filtered: 1 - is_zero, adaptive: is_zero, exact: 0, ties: is_zero };
        sign
    }

    /// The sign of the determinant under the tie rule, where the query is the site `query`.
    ///
    /// Raising the weight of each site i by εⁱ⁺¹ adds ε(query)·ΣCⱼ − Σ ε(corner j)·Cⱼ, and ΣCⱼ is the
    /// simplex's `orientation`. The lowest site whose coefficient is not zero gives the sign.
    #[inline]
    pub fn in_perturbed_sphere(&mut self, query: u32, orientation: Sign) -> Sign {
        let (mut sign, mut least) = (self.in_sphere(), 0);
        while sign == Sign::Zero {
            // Sites below `least` wrap round to the top, since no index has its highest bit set.
            let keys = self
                .matrix
                .corners
                .iter()
                .zip(0..)
                .map(|(&site, slot)| u64::from(site.wrapping_sub(least)) << 8 | slot);
            let slot = keys.min().map_or(0, |key| usize::from(key as u8));
            let site = self.matrix.corners[slot];
            if site < least || (site > query && orientation != Sign::Zero) {
                return orientation;
            }
            (sign, least) = (-self.cofactor(slot), site + 1);
        }
        sign
    }
}

/// `sign` after this many exchanges of rows.
pub(super) fn alternate(sign: Sign, exchanges: usize) -> Sign {
    if exchanges.is_multiple_of(2) { sign } else { -sign }
}

impl Matrix<'_> {
    fn has_heights(&self) -> bool {
        self.corners.len() > self.axes.len()
    }

    /// Each corner's position and weight.
    fn rows(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.corners
            .iter()
            .map(|&site| (self.sites.position(site as usize), self.sites.weight(site as usize)))
    }

    /// The sign of the determinant from the first stage that knows it, and perhaps those of the minors.
    fn signs(&self, statistics: &mut Statistics) -> (Sign, Option<[Sign; UNROLLED]>) {
        let (sign, minors) = if let Some((sign, minors)) = digits::signs(self) {
            statistics.adaptive += 1;
            (sign, Some(minors))
        } else if let Some(sign) = elimination::sign(self) {
            statistics.filtered += 1;
            (sign, None)
        } else {
            statistics.exact += 1;
            (self.exact().sign(), None)
        };
        statistics.ties += u64::from(sign == Sign::Zero);
        (sign, minors)
    }

    fn exact(&self) -> Dyadic {
        let mut entries = Vec::with_capacity(self.corners.len().pow(2));
        let mut toward = Vec::with_capacity(self.query.len());
        for (position, weight) in self.rows() {
            toward.clear();
            toward.extend(position.iter().zip(self.query).map(|(&to, &from)| Dyadic::difference(to, from)));
            entries.extend(self.axes.iter().map(|&axis| toward[axis].clone()));
            if self.has_heights() {
                entries.push(Dyadic::dot(&toward, &toward) - &Dyadic::difference(weight, self.weight));
            }
        }
        determinant(self.corners.len(), entries)
    }
}

#[cfg(test)]
mod tests;
