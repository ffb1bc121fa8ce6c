//! The signs of the determinant and its cofactors, each from the first stage that can tell, and the tie rule.

use std::hint::select_unpredictable;

use super::elimination::by_elimination;
use super::expansion::{Expansion, UNROLLED, expand};
use super::grid::on_grid;
use super::matrix::Matrix;
use super::ruler::Ruler;
use super::unrounded::Unrounded;
use crate::Sign;
use crate::predicates::decision::Statistics;
use crate::predicates::site_view::SiteView;
use crate::support::{ANY, Isa, Single};

/// A simplex of sites as seen from a weighted query point.
pub(crate) struct Lifted<'a> {
    matrix: Matrix<'a>,
    /// The signs that are known so far.
    determinant: Option<Sign>,
    cofactors: [Option<Sign>; ANY],
    pub statistics: Statistics,
}

impl<'a> Lifted<'a> {
    /// There is one more corner than there are axes.
    #[inline(always)]
    pub fn new(
        sites: SiteView<'a>,
        axes: &'a [usize],
        corners: &'a [u32],
        query: &'a [f64],
        weight: f64,
    ) -> Self {
        debug_assert_eq!(corners.len(), axes.len() + 1);
        let matrix = Matrix { sites, axes, corners, query, weight, unrounded: None };
        Self { matrix, determinant: None, cofactors: [None; ANY], statistics: Statistics::default() }
    }

    /// Takes the true positions of the corners and of the site `query`.
    pub fn unround(&mut self, unrounded: &'a Unrounded<'a>, query: u32) {
        let matters =
            self.matrix.corners.iter().chain([&query]).any(|&site| unrounded.is_rounded[site as usize]);
        self.matrix.unrounded = matters.then_some((unrounded, query));
    }

    /// The same, with the signs known that an expansion in floats proves. The ruler must hold for the query.
    #[inline(always)]
    pub fn estimated(mut self, ruler: Ruler) -> Self {
        match self.matrix.corners.len() {
            2 => self.expand::<2>(ruler),
            3 => self.expand::<3>(ruler),
            4 => self.expand::<4>(ruler),
            5 => self.expand::<5>(ruler),
            6 => self.expand::<6>(ruler),
            7 => self.expand::<7>(ruler),
            _ => {}
        }
        self
    }

    fn expand<const K: usize>(&mut self, ruler: Ruler) {
        self.learn(&self.expansion::<K>(ruler), ruler);
    }

    /// The expansion in floats, for a simplex with `K` corners.
    #[inline(always)]
    pub fn expansion<const K: usize>(&self, Ruler { scale, .. }: Ruler) -> Expansion<f64, K> {
        let Matrix { sites, axes, corners, query, weight: own_weight, .. } = self.matrix;
        let (mut rows, mut squares) = ([[Single.splat(0.0); K]; K], [Single.splat(0.0); K]);
        let is_plain = query.len() == K - 1 && axes[..K - 1].is_sorted();
        for (slot, &site) in corners[..K].iter().enumerate() {
            let position = sites.position(site as usize);
            let toward = |axis: usize| (position[axis] - query[axis]) * scale;
            rows[slot][K - 1] = Single.splat((sites.weight(site as usize) - own_weight) * scale * scale);
            if is_plain {
                (0..K - 1).for_each(|axis| rows[slot][axis] = Single.splat(toward(axis)));
            } else {
                (0..K - 1).for_each(|column| rows[slot][column] = Single.splat(toward(axes[column])));
                let others = (0..query.len()).filter(|axis| !axes.contains(axis));
                squares[slot] = Single.splat(others.map(|axis| toward(axis) * toward(axis)).sum());
            }
        }
        if K <= 4 {
            Expansion::new(Single, &rows, &squares, 0.0).lane(0)
        } else {
            expand(&rows, &squares, 0.0)
        }
    }

    /// Notes the signs that an expansion proves, which was measured with this ruler.
    #[inline(always)]
    pub fn learn<const K: usize>(&mut self, expansion: &Expansion<f64, K>, ruler: Ruler) {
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
            self.cofactors[slot] = Some(minor.exchanged(slot));
        }
        sign.exchanged(self.matrix.axes.len())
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
        Matrix { corners: others, ..self.matrix }.signs(&mut self.statistics).0.exchanged(slot)
    }

    /// Counts a sign that took no more work. A zero was proved with integers.
    #[inline]
    fn count_known(&mut self, sign: Sign) -> Sign {
        let is_zero = u64::from(sign == Sign::Zero);
        self.statistics += Statistics { filtered: 1 - is_zero, adaptive: is_zero, exact: 0, ties: is_zero };
        sign
    }

    /// The sign, under the tie rule, of a determinant that is exactly zero. The query is the site `query`.
    ///
    /// Raising the weight of each site i by εⁱ⁺¹ adds ε(query)·ΣCⱼ − Σ ε(corner j)·Cⱼ, and ΣCⱼ is the
    /// simplex's `orientation`. The lowest site whose coefficient is not zero gives the sign.
    #[inline]
    pub fn break_tie(&mut self, query: u32, orientation: Sign) -> Sign {
        let (mut sign, mut least) = (Sign::Zero, 0);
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

impl Matrix<'_> {
    /// The sign of the determinant from the first stage that knows it, and perhaps those of the minors.
    fn signs(&self, statistics: &mut Statistics) -> (Sign, Option<[Sign; UNROLLED]>) {
        let doubles = Some(self).filter(|matrix| matrix.unrounded.is_none());
        let (sign, minors) = if let Some((sign, minors)) = doubles.and_then(on_grid) {
            statistics.adaptive += 1;
            (sign, Some(minors))
        } else if let Some(sign) = doubles.and_then(by_elimination) {
            statistics.filtered += 1;
            (sign, None)
        } else {
            statistics.exact += 1;
            (self.exact().sign(), None)
        };
        statistics.ties += u64::from(sign == Sign::Zero);
        (sign, minors)
    }
}
