//! Rivals whose planes only graze a cell, as most do in a lattice that has been rounded.
//!
//! Their signs are the dearest, and move no measure. So once floats prove that the cell outlasts them, they wait until more than its
//! moments is wanted. `docs/exactness.md` derives the bound.

use super::piece::{Clipped, ClippedPolytope, Precision, Sums};
use super::worker::{Offer, Whereabouts, Worker};
use crate::Result;
use crate::exact::power_of_two;
use crate::predicates::side_rd::{Estimate, Plane};
use crate::support::Dim;

/// A rival waits if its plane spares a copy of the polytope that is smaller by this share.
const SHRINKAGE: f64 = power_of_two(-40);

/// Whether a plane has the true `center` strictly inside, and every true vertex once that is drawn in by `SHRINKAGE`.
fn spares<const D: usize>(
    dim: Dim<D>,
    plane: &Plane<D>,
    center: &Estimate<D>,
    vertices: &[Estimate<D>],
) -> bool {
    let most = |point: &Estimate<D>| {
        let side = plane.side(dim, point);
        side.value + side.error
    };
    let depth = -SHRINKAGE * most(center);
    depth > 0.0 && vertices.iter().all(|vertex| most(vertex) <= depth)
}

/// The mean of some vertices, which is in the interior of their polytope.
fn mean<const D: usize>(dim: Dim<D>, vertices: &[Estimate<D>]) -> Estimate<D> {
    let sum = |axis: usize| vertices.iter().map(|vertex| vertex.position[axis]).sum::<f64>();
    let radii: f64 = vertices.iter().map(|vertex| vertex.radius).sum();
    Estimate::new(dim, dim.vector(|axis| sum(axis) / vertices.len() as f64), radii)
}

impl<const D: usize, const K: usize> Worker<'_, D, K> {
    /// Cuts by the waiting rivals that may take more than a sliver, and tells whether anything is left.
    #[cold]
    pub fn vet_waiting(&mut self) -> Result<bool> {
        while self.take_unspared() {
            self.hand_over();
            self.whereabouts = Whereabouts::General;
            // The radii that clipping leaves may be to blame.
            let ClippedPolytope { polytope, frame, .. } = &mut self.pieces[0];
            polytope.refine_all(frame);
            self.waiting.append(&mut self.known);
            if !self.take_unspared() {
                break;
            } else if !self.cut(0, Offer::Known)? {
                return Ok(false);
            }
        }
        // A later cut must not change the bits of the moments.
        if self.whereabouts == Whereabouts::General && !self.waiting.is_empty() {
            self.pieces[0].add_floats(Precision::Planes, self.early.insert(Sums::default()))?;
        }
        Ok(true)
    }

    /// Makes those rivals the known ones, and tells whether there are any.
    fn take_unspared(&mut self) -> bool {
        let vertices = match self.small.as_deref().filter(|_| self.whereabouts == Whereabouts::Small) {
            Some(small) => Vec::from_iter(small.places().map(|place| *small.estimate(place))),
            None => Vec::from_iter(self.pieces[0].polytope.estimates()),
        };
        let (dim, center) = (self.owner.dim, mean(self.owner.dim, &vertices));
        self.known.clear();
        self.known
            .extend(self.waiting.extract_if(.., |rival| !spares(dim, &rival.plane, &center, &vertices)));
        !self.known.is_empty()
    }

    /// Makes the first piece the cell, with all its cuts.
    #[inline(always)]
    pub fn settle(&mut self) -> Result<()> {
        self.hand_over();
        if !self.waiting.is_empty() {
            self.known.clear();
            self.known.append(&mut self.waiting);
            let survives = self.cut(0, Offer::Known)?;
            debug_assert!(survives, "each of these planes spares the center");
        }
        Ok(())
    }
}
