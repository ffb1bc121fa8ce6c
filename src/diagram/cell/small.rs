//! A cell in a [small polytope](crate::polytope::SmallPolytope): the same shells of rivals, in the same order, until it can take no more.

use super::piece::Sums;
use super::worker::{Whereabouts, Worker};
use crate::diagram::search::{Rival, Shell};
use crate::polytope::Extent;
use crate::support::vectorize;

impl<const D: usize, const K: usize> Worker<'_, D, K> {
    const MAY_BE_SMALL: bool = D == K && D <= 3;

    /// Clips the domain, seen from a point, from the first shell on. `None` if it cannot begin. Otherwise the cell is finished, or has
    /// been handed over after so many rivals of the last shell.
    #[inline(always)]
    pub fn clip_small(&mut self, from: &[f64; D], shell: &mut Shell) -> Option<usize> {
        if const { !Self::MAY_BE_SMALL } {
            return None;
        }
        let (mut done, mut is_placed) = self.cut_small(Some(from))?;
        while is_placed && done == self.search.keys.len() {
            let small = self.small.as_deref()?;
            let vertices = small.places().map(|place| *small.estimate(place));
            if !self.search.advance(
                shell,
                &self.owner,
                || Extent::of(small.dim, vertices.clone()),
                vertices.clone(),
            ) {
                self.whereabouts = Whereabouts::Small;
                return Some(done);
            }
            self.thin(shell);
            self.offered += self.search.keys.len();
            (done, is_placed) = self.cut_small(None).unwrap_or((0, true));
        }
        self.copy_small();
        Some(done)
    }

    /// Cuts by the last shell, perhaps starting again. It returns how many rivals it took, and whether every vertex has a position.
    #[inline(never)]
    fn cut_small(&mut self, from: Option<&[f64; D]>) -> Option<(usize, bool)> {
        let (small, owner) = (self.small.as_deref_mut()?, self.owner);
        let signs = &mut self.pieces[0].polytope.side_rd.statistics.filtered;
        vectorize!(narrow self.setting.diagram.simd, |isa| {
            let (slots, largest) = self.search.slots(&owner)?;
            if let Some(from) = from {
                small.reset(isa, from, &largest).then_some(())?;
            }
            let wait = |slot| self.may_wait.then(|| self.waiting.push(Rival::plain(&owner, slot))).is_some();
            let done = small.cut(isa, (slots, &largest), #[inline(always)] |slot| owner.plane(slot), wait, signs);
            Some((done, small.place()))
        })
    }

    /// Makes the first piece the cell, if only the small polytope has it.
    #[inline(always)]
    pub fn hand_over(&mut self) {
        if Self::MAY_BE_SMALL && self.whereabouts == Whereabouts::Small {
            self.copy_small();
            self.whereabouts = Whereabouts::Both;
        }
    }

    #[inline(never)]
    fn copy_small(&mut self) {
        if let Self { small: Some(small), convex: Some(start), owner, pieces, .. } = self {
            let (polytope, frame) = pieces[0].anew();
            let rival = |slot: usize| {
                let Rival { constraint, plane, .. } = Rival::plain(owner, slot);
                (constraint, plane)
            };
            small.hand_over(start, rival, (polytope, frame));
        }
    }

    pub fn small_extent(&self) -> Option<Extent<D>> {
        let small = self.small.as_deref().filter(|_| self.whereabouts != Whereabouts::General)?;
        Some(Extent::of(small.dim, small.places().map(|place| *small.estimate(place))))
    }

    #[inline(always)]
    pub fn add_small(&mut self, sums: &mut Sums) {
        if const { Self::MAY_BE_SMALL }
            && let Some(small) = &self.small
        {
            sums.add(&vectorize!(narrow self.setting.diagram.simd, |_isa| self.fans.integrate(small)));
        }
    }
}
