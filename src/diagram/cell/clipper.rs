//! Clipping one cell after another, whatever the dimension.

use super::frame::CellFrame;
use super::piece::{Clipped, Precision, Sums};
use super::worker::{Setting, Whereabouts, Worker};
use crate::support::{ANY, with_dim};
use crate::{Result, Statistics};

/// A thread's work space for cells.
pub(super) trait Clipper {
    /// Clips the cell of the site in a slot, and returns the number of its convex pieces. Unless it is wanted `by_simplex`, a cell in
    /// the interior of a mesh is one piece.
    fn clip(&mut self, slot: usize, by_simplex: bool) -> Result<usize>;

    /// Whether the cell last clipped has pieces that each lie in a simplex.
    fn is_by_simplex(&self) -> bool;

    /// Whether it can be measured at [`Precision::Early`].
    fn has_early_moments(&self) -> bool;

    /// A piece of the cell last clipped.
    fn piece(&mut self, index: usize) -> Result<&mut dyn Clipped>;

    /// Adds the moments of its pieces, of which there are some, at a precision short of exact.
    fn add_floats(&mut self, precision: Precision, sums: &mut Sums) -> Result<()>;

    /// The frame of the cell last clipped.
    fn frame(&self) -> &CellFrame<'_>;

    fn statistics(&self) -> Statistics;

    /// The most rivals that one of its pieces was offered after the first shell.
    fn offered(&self) -> usize;
}

pub(super) fn clipper(setting: Setting<'_>) -> Box<dyn Clipper + '_> {
    match (setting.diagram.domain().dim(), setting.diagram.domain().rank()) {
        (3, 2) => Box::new(Worker::<3, 2>::new(setting)),
        (dim, rank) if dim == rank => {
            with_dim!(dim, D => Box::new(Worker::<D, D>::new(setting)) as Box<dyn Clipper>)
        }
        _ => Box::new(Worker::<ANY, ANY>::new(setting)),
    }
}

impl<const D: usize, const K: usize> Clipper for Worker<'_, D, K> {
    fn clip(&mut self, slot: usize, by_simplex: bool) -> Result<usize> {
        self.turn_to(slot);
        let domain = self.setting.diagram.domain();
        if let Some(convex) = domain.convex().filter(|_| !by_simplex || domain.mesh().is_none()) {
            let cover = match self.clip_convex(convex)? && (self.waiting.is_empty() || self.vet_waiting()?) {
                true => domain.mesh().map_or(Some(1), |mesh| self.cover(mesh)),
                false => Some(0),
            };
            if let Some(pieces @ ..=1) = cover {
                return Ok(pieces);
            }
        }
        domain.mesh().map(|mesh| self.clip_simplices(mesh)).transpose()?;
        Ok(self.simplices.len())
    }

    fn is_by_simplex(&self) -> bool {
        !self.simplices.is_empty()
    }

    fn has_early_moments(&self) -> bool {
        self.whereabouts != Whereabouts::General || self.early.is_some()
    }

    fn piece(&mut self, index: usize) -> Result<&mut dyn Clipped> {
        self.settle()?;
        let mesh = self.setting.diagram.domain().mesh().filter(|_| self.is_by_simplex());
        let at = mesh.map_or(Ok(0), |mesh| self.recall(mesh, index))?;
        Ok(&mut self.pieces[at])
    }

    fn add_floats(&mut self, precision: Precision, sums: &mut Sums) -> Result<()> {
        if precision == Precision::Early {
            match &self.early {
                Some(early) => sums.add_part(early),
                None => self.add_small(sums),
            }
            return Ok(());
        }
        self.settle()?;
        match self.setting.diagram.domain().mesh().filter(|_| self.is_by_simplex()) {
            Some(mesh) => self.add_pieces(mesh, precision, sums),
            None => self.pieces[0].add_floats(precision, sums),
        }
    }

    fn frame(&self) -> &CellFrame<'_> {
        &self.pieces[0].frame
    }

    fn offered(&self) -> usize {
        self.offered
    }

    fn statistics(&self) -> Statistics {
        self.statistics()
    }
}
