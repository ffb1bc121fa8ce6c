//! A cell on a mesh: a piece in each simplex that it meets, or one in all if it lies in the interior.

use rayon::prelude::*;

use super::piece::{Clipped, Precision, Sums};
use super::worker::{Offer, Whereabouts, Worker};
use crate::Result;
use crate::diagram::search::{Rival, Search, Shell};
use crate::domain::SimplexMesh;
use crate::polytope::Extent;
use crate::predicates::side_rd::{Estimate, FLOOR, margin};
use crate::predicates::{ROUNDOFF, TINY};
use crate::spatial::Node;
use crate::support::{Isa, LANES, vectorize};

/// How many pieces of a cell are kept. Any more are clipped again whenever they are wanted.
const KEPT: usize = 64;

/// Up to so many sites, threads share a large cell. A thread takes a node of this level at a time, or as many pieces.
const FEW_SITES: usize = 64;
const TASK_LEVEL: u32 = 4;
const TASK_SIZE: usize = LANES.pow(TASK_LEVEL);

impl<const D: usize, const K: usize> Worker<'_, D, K> {
    /// How often the mesh covers the first piece, if no [seam](SimplexMesh::cover) comes near that.
    pub fn cover(&mut self, mesh: &SimplexMesh) -> Option<usize> {
        let Extent { low, high, .. } =
            self.small_extent().unwrap_or_else(|| self.pieces[0].polytope.extent());
        let (dim, origin) = (self.owner.dim, self.origin());
        let [low, high] = [(low, -1.0), (high, 1.0)].map(|(ends, outward)| {
            let room = |axis: usize| 4.0 * ROUNDOFF * (origin[axis].abs() + ends[axis].abs()) + TINY;
            dim.vector(|axis| origin[axis] + ends[axis] + outward * room(axis))
        });
        mesh.cover([&low[dim.range()], &high[dim.range()]], &mut self.walk)
    }

    /// Finds the simplices that the cell has a piece in.
    pub fn clip_simplices(&mut self, mesh: &SimplexMesh) -> Result<()> {
        self.whereabouts = Whereabouts::General;
        let Some(shell) = self.start_on_mesh(mesh.boxes.root()) else { return Ok(()) };
        if !self.is_shared(mesh) {
            return self.walk_on(mesh, shell);
        }
        let tasks = Vec::from_iter(std::iter::from_fn(|| self.next_node(mesh, TASK_LEVEL)));
        let found = self.share(tasks, |other, node| {
            other.start_on_mesh(node).map(|shell| other.walk_on(mesh, shell)).transpose()?;
            Ok((other.simplices.clone(), other.known.clone()))
        })?;
        found.iter().for_each(|(simplices, known)| self.adopt(simplices, known));
        Ok(())
    }

    /// The place of a piece, which is clipped again unless it was kept.
    pub fn recall(&mut self, mesh: &SimplexMesh, index: usize) -> Result<usize> {
        let kept = self.kept(mesh);
        if index >= kept {
            self.cut_simplex(kept, mesh, self.simplices[index])?;
        }
        Ok(index.min(kept))
    }

    /// Adds the moments of the pieces in all simplices.
    pub fn add_pieces(&mut self, mesh: &SimplexMesh, precision: Precision, sums: &mut Sums) -> Result<()> {
        let add = |worker: &mut Self, sums: &mut Sums| {
            (0..worker.simplices.len()).try_for_each(|index| {
                let at = worker.recall(mesh, index)?;
                worker.pieces[at].add_floats(precision, sums)
            })
        };
        if !self.is_shared(mesh) {
            return add(self, sums);
        }
        let known = &self.known;
        let parts = self.share(self.simplices.chunks(TASK_SIZE).collect(), |other, simplices| {
            let mut part = Sums::default();
            other.adopt(simplices, known);
            add(other, &mut part).map(|()| part)
        })?;
        parts.iter().for_each(|part| sums.add_part(part));
        Ok(())
    }

    /// This does not depend on the threads, since it changes the order of sums.
    fn is_shared(&self, mesh: &SimplexMesh) -> bool {
        let sites = self.owner.tree.sites.len();
        sites <= FEW_SITES && mesh.len() > sites * TASK_SIZE
    }

    fn kept(&self, mesh: &SimplexMesh) -> usize {
        if self.is_shared(mesh) { 0 } else { KEPT }
    }

    /// Has a fresh worker for the same cell do each task, on all threads.
    fn share<T: Send, R: Send>(
        &self,
        tasks: Vec<T>,
        work: impl Fn(&mut Self, T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let (setting, slot) = (self.setting, self.owner.slot);
        let results = tasks.into_par_iter().with_max_len(1).map(|task| {
            let mut other = Self::new(setting);
            other.turn_to(slot);
            work(&mut other, task).inspect(|_| setting.diagram.count(other.statistics()))
        });
        results.collect()
    }

    /// Starts a walk at a node, with the first shell as the known rivals.
    fn start_on_mesh(&mut self, node: Node) -> Option<Shell> {
        let shell = self.first_shell()?;
        self.offer();
        self.known.clone_from(&self.shell);
        self.known.sort_by_key(|rival| rival.key);
        self.walk.start_at(node);
        Some(shell)
    }

    /// Walks the mesh outward from the site. Each simplex is cut by the rivals known so far, and then by whatever
    /// else reaches what is left of it, so the planes that keep the walk near the cell come by themselves.
    fn walk_on(&mut self, mesh: &SimplexMesh, shell: Shell) -> Result<()> {
        // In a simplex of lower dimension, the cell across a facet may meet this one in less than a facet of space. It is then not
        // listed, but some other rival touches.
        let may_lack_rivals = self.setting.listed.is_some() && mesh.rank() < self.owner.dim.get();
        while let Some(Node { index: simplex, .. }) = self.next_node(mesh, 0) {
            let at = self.simplices.len().min(self.kept(mesh));
            if self.cut_simplex(at, mesh, simplex)? {
                let starts_anew = may_lack_rivals && self.pieces[at].polytope.is_touched();
                if self.finish(at, if starts_anew { Search::<D>::UNSTARTED } else { shell })? {
                    self.simplices.push(simplex);
                }
            }
        }
        Ok(())
    }

    /// The next node of a level that the cell may meet.
    fn next_node(&mut self, mesh: &SimplexMesh, level: u32) -> Option<Node> {
        loop {
            let (_, node) = self.walk.pop()?;
            if node.level <= level {
                return Some(node);
            }
            vectorize!(self.setting.diagram.simd, |isa| self.enter(isa, mesh, node));
        }
    }

    /// Enters the children of a node of the mesh that are not wholly beyond a known plane.
    #[inline(always)]
    fn enter<I: Isa>(&mut self, isa: I, mesh: &SimplexMesh, node: Node) {
        let (dim, zero, origin) = (self.owner.dim, isa.splat(0.0), self.origin());
        let (mut sides, mut gaps, mut size) = ([[zero; 2]; D], zero, zero);
        for (axis, [low, high]) in dim.range().zip(mesh.boxes.children(node)) {
            let (low, high) = (isa.load(low) - origin[axis], isa.load(high) - origin[axis]);
            let gap = low.max(zero - high).max(zero);
            (sides[axis], gaps, size) = ([low, high], gaps + gap * gap, size + high.max(zero - low));
        }
        let (mut lanes, radius) = (!gaps.above(isa.splat(f64::MAX)), size * (2.0 * margin(dim)) + FLOOR);
        for Rival { plane, .. } in &self.known {
            let mut least = zero;
            for axis in dim.range() {
                least = least + sides[axis][usize::from(plane.normal[axis] < 0.0)] * plane.normal[axis];
            }
            lanes &= !(least - plane.offset).above(radius * plane.norm + plane.error);
            if lanes == 0 {
                return;
            }
        }
        self.walk.descend(node, lanes, &gaps.pack());
    }

    /// The origin of the cell, in units.
    #[inline(always)]
    fn origin(&self) -> [f64; D] {
        self.owner.dim.vector(|axis| self.pieces[0].frame.origin[axis] * self.owner.tree.scale)
    }

    /// Makes a piece the part of a simplex that the known rivals leave, and tells whether there is any.
    pub fn cut_simplex(&mut self, at: usize, mesh: &SimplexMesh, simplex: u32) -> Result<bool> {
        let (dim, origin, scale) = (self.owner.dim, self.origin(), self.owner.tree.scale);
        let corner = |corner: usize| {
            let point = mesh.vertex(mesh.corners(simplex)[corner]);
            Estimate::rounded_once(dim, dim.vector(|axis| point[axis] * scale - origin[axis]))
        };
        if at == self.pieces.len() {
            self.add_piece();
        }
        let piece = &mut self.pieces[at];
        piece.frame.move_to(self.owner.site(), &self.owner.given()[dim.range()], Some(simplex));
        piece.anew().0.reset(&self.simplex, corner);
        Ok(!piece.polytope.is_beyond(self.known.iter().map(|rival| &rival.plane))
            && self.cut(at, Offer::Known)?)
    }
}
