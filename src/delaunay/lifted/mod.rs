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

pub(super) use expansion::{Expansion, Number, UNROLLED};

use crate::exact::{Dyadic, determinant};
use crate::polytope::ANY;
use crate::{Sign, Sites, Statistics};

/// A simplex of sites as seen from a weighted query point.
pub(crate) struct Lifted<'a> {
    matrix: Matrix<'a>,
    /// The signs of the minors without each row, if they turned up on the way to the determinant.
    minors: Option<[Sign; UNROLLED]>,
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
    pub fn new(
        sites: &'a Sites,
        axes: &'a [usize],
        corners: &'a [u32],
        query: &'a [f64],
        weight: f64,
    ) -> Self {
        debug_assert_eq!(corners.len(), axes.len() + 1);
        let matrix = Matrix { sites, axes, corners, query, weight };
        Self { matrix, minors: None, statistics: Statistics::default() }
    }

    /// The sign of the determinant.
    pub fn in_sphere(&mut self) -> Sign {
        let sign;
        (sign, self.minors) = self.matrix.signs(&mut self.statistics);
        alternate(sign, self.matrix.axes.len())
    }

    /// The sign of one cofactor. The corner at `slot` is not looked at, and need not be a site.
    pub fn cofactor(&mut self, slot: usize) -> Sign {
        if let Some(minors) = self.minors {
            return alternate(minors[slot], slot);
        }
        let (corners, mut others) = (self.matrix.corners, [0; ANY]);
        let others = &mut others[..corners.len() - 1];
        others.iter_mut().enumerate().for_each(|(at, to)| *to = corners[at + usize::from(at >= slot)]);
        alternate(Matrix { corners: others, ..self.matrix }.signs(&mut self.statistics).0, slot)
    }

    /// The sign of the determinant under the tie rule, where the query is the site `query`.
    ///
    /// Raising the weight of each site i by εⁱ⁺¹ adds ε(query)·ΣCⱼ − Σ ε(corner j)·Cⱼ, and ΣCⱼ is the
    /// simplex's `orientation`. The lowest site whose coefficient is not zero gives the sign.
    pub fn in_perturbed_sphere(&mut self, query: u32, orientation: Sign) -> Sign {
        let (mut sign, mut least) = (self.in_sphere(), 0);
        while sign == Sign::Zero {
            let rest = self.matrix.corners.iter().zip(0..).filter(|&(&site, _)| site >= least);
            match rest.min() {
                Some((&site, slot)) if site < query || orientation == Sign::Zero => {
                    (sign, least) = (-self.cofactor(slot), site + 1);
                }
                _ => return orientation,
            }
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
        if let Some(sign) = elimination::sign(self) {
            statistics.filtered += 1;
            return (sign, None);
        }
        let (sign, minors) = if let Some((sign, minors)) = digits::signs(self) {
            statistics.adaptive += 1;
            (sign, Some(minors))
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
