//! The site whose cell holds a point.
//!
//! A point is a polytope of one vertex. The search that finds the rivals of a cell finds those that reach the point, and
//! the point passes from site to site until none beats its owner.

use super::Diagram;
use super::search::{Owner, Search, WILD};
use crate::exact::{Dyadic, Point};
use crate::polytope::Extent;
use crate::predicates::side_rd::Estimate;
use crate::sites::{check_equal, check_rows};
use crate::support::{Dim, Isa, LANES, Portable, with_dim};
use crate::{Result, Sign, Statistics};

impl Diagram {
    /// The site with the least power at a point, decided exactly; of several, the one with the lowest index.
    ///
    /// The point need not lie in the domain, and wraps along periods.
    pub fn locate(&self, point: &[f64]) -> Result<usize> {
        check_equal("the point's dimension", self.sites().dim(), point.len())?;
        check_rows("point", point.len(), point)?;
        Ok(with_dim!(point.len(), D => {
            let (dim, mut search) = (Dim::<D>::new(point.len()), Search::new(self.simd));
            let mut slot = self.slot_near(dim, point);
            while let Some(better) = self.better_slot(&Owner::new(&self.tree, &self.placement, dim, slot), point, &mut search) {
                slot = better;
            }
            self.tree.sites[slot] as usize
        }))
    }

    /// The nearest site in the leaf that a greedy descent comes to.
    fn slot_near<const D: usize>(&self, dim: Dim<D>, point: &[f64]) -> usize {
        let position = dim.vector(|axis| (point[axis] * self.tree.scale).clamp(-WILD, WILD));
        let probe = Owner { position, ..Owner::new(&self.tree, &self.placement, dim, 0) };
        let nearest = |squares: [f64; LANES]| {
            (1..LANES).fold(0, |best, lane| if squares[lane] < squares[best] { lane } else { best })
        };
        let mut node = self.tree.boxes.root();
        while node.level > 0 {
            node = node.child(nearest(probe.gaps(Portable, node, 0).pack().0));
        }
        let offsets = self
            .tree
            .leaf(dim, node.index as usize)
            .iter()
            .zip(position)
            .map(|(pack, at)| Portable.load(pack) - at);
        node.index as usize * LANES
            + nearest(offsets.fold(Portable.splat(0.0), |sum, offset| sum + offset * offset).pack().0)
    }

    /// The slot of a site that beats the owner at a point, if there is one.
    fn better_slot<const D: usize>(
        &self,
        owner: &Owner<D>,
        point: &[f64],
        search: &mut Search<D>,
    ) -> Option<usize> {
        let (dim, domain) = (owner.dim, self.domain());
        let numerators = Dyadic::differences(point, self.sites().position(owner.site() as usize));
        let exact = domain.shortest(Point { numerators, denominator: Dyadic::ONE });
        let estimate = Estimate::rounded(dim, &exact.clone().scaled(-domain.unit()));

        let mut shell = Search::<D>::UNSTARTED;
        while search.advance(&mut shell, owner, || Extent::around(dim, &estimate), std::iter::empty()) {
            let winners = search.keys.iter().map(|&key| search.rival(key)).filter_map(|(slot, image)| {
                let (bisector, is_easy) = owner.bisector(slot, image);
                let side = is_easy.then(|| owner.plane(slot).side(dim, &estimate));
                let exactly = || {
                    self.placement.bisector(owner.site(), bisector).side(&exact, &mut Statistics::default())
                };
                let wins = match side.and_then(|side| side.sign()).unwrap_or_else(exactly) {
                    Sign::Zero => bisector.rival < owner.site(),
                    sign => sign == Sign::Positive,
                };
                wins.then_some((side.map_or(0.0, |side| side.value), !bisector.rival, slot))
            });
            if let Some((.., slot)) = winners.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))) {
                return Some(slot);
            }
        }
        None
    }
}
