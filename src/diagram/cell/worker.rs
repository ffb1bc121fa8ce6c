//! One thread's clipping: a polytope is cut by shell after shell of rivals, until no other can reach it.

use super::frame::CellFrame;
use super::piece::{ClippedPolytope, Sums};
use crate::diagram::Diagram;
use crate::diagram::search::{Owner, Rival, Search, Shell};
use crate::domain::Convex;
use crate::moments::{Fans, MAX_ORTHOSCHEME_DIM};
use crate::polytope::{Cut, SmallPolytope, Start};
use crate::predicates::side_rd::{Plane, Ties};
use crate::spatial::Walk;
use crate::support::{Dim, default_limit, vectorize};
use crate::{Result, SiteLists, Statistics};

/// The rivals that a piece is cut by.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Offer {
    Known,
    /// Those of the last shell, but for the first so many.
    Shell(usize),
}

/// Where the records of a cell are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Whereabouts {
    General,
    /// In the small polytope, which took every cut.
    Small,
    /// There, and in the first piece too.
    Both,
}

/// What all cells of a run have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub diagram: &'a Diagram,
    pub ties: Ties,
    /// The rivals of each slot, if they are not sought in the tree. A site with an empty list has no cell.
    pub listed: Option<&'a SiteLists>,
}

pub(super) struct Worker<'a, const D: usize, const K: usize> {
    pub setting: Setting<'a>,
    /// The convex domain, or the box round a mesh; and a simplex.
    pub convex: Option<Start<K>>,
    pub simplex: Start<K>,
    /// What takes the cuts of most cells in 2-D and 3-D.
    pub small: Option<Box<SmallPolytope<D>>>,
    pub fans: Fans,
    pub whereabouts: Whereabouts,
    /// Whether [grazing](super::grazing) rivals may wait, those that do, and the moments without them unless the polytope is small.
    pub may_wait: bool,
    pub waiting: Vec<Rival<D>>,
    pub early: Option<Sums>,
    pub owner: Owner<'a, D>,
    pub search: Search<D>,
    pub pieces: Vec<ClippedPolytope<'a, D, K>>,
    /// The rivals of the last shell, and on a mesh the indices of those that did not miss.
    pub shell: Vec<Rival<D>>,
    hits: Vec<usize>,
    /// The most rivals that a piece of the cell was offered after the first shell.
    pub offered: usize,
    /// On a mesh, the simplex of each piece.
    pub simplices: Vec<u32>,
    /// On a mesh, the rivals met so far, nearest first. Elsewhere, those that can wait no longer.
    pub known: Vec<Rival<D>>,
    pub walk: Walk,
}

impl<'a, const D: usize, const K: usize> Worker<'a, D, K> {
    pub fn new(setting @ Setting { diagram, ties, .. }: Setting<'a>) -> Self {
        let (dim, rank) = (Dim::new(diagram.domain().dim()), Dim::new(diagram.domain().rank()));
        let convex = diagram.domain().convex().map(|convex| (convex.start(rank), &convex.rows));
        let small = convex.as_ref().and_then(|(start, rows)| {
            let plane = |&wall: &u32| Plane::rounded(dim, &rows[wall as usize], diagram.domain().unit());
            SmallPolytope::new(dim, start, start.walls.iter().map(plane).collect())
        });
        let mut worker = Self {
            setting,
            convex: convex.map(|(start, _)| start),
            small,
            fans: Fans::EMPTY,
            whereabouts: Whereabouts::General,
            may_wait: ties == Ties::Keep
                && diagram.domain().mesh().is_none()
                && dim.get() <= MAX_ORTHOSCHEME_DIM,
            waiting: Vec::new(),
            early: None,
            simplex: Start::simplex(rank, 0),
            owner: Owner::new(&diagram.tree, &diagram.placement, dim, 0),
            search: Search::new(diagram.simd),
            pieces: Vec::new(),
            shell: Vec::new(),
            hits: Vec::new(),
            offered: 0,
            simplices: Vec::new(),
            known: Vec::new(),
            walk: Walk::default(),
        };
        worker.add_piece();
        worker
    }

    pub fn add_piece(&mut self) {
        let Setting { diagram, ties, .. } = self.setting;
        let (frame, rank) = (CellFrame::new(&diagram.placement), Dim::new(diagram.domain().rank()));
        // A polytope and the list of its faces may each take half of the thread's share.
        let memory = default_limit() / rayon::current_num_threads() / 2;
        self.pieces.push(ClippedPolytope::new(frame, (self.owner.dim, rank), ties, diagram.simd, memory));
    }

    /// Makes the site in a slot the owner.
    #[inline(always)]
    pub fn turn_to(&mut self, slot: usize) {
        let Owner { tree, placement, dim, .. } = self.owner;
        let (owner, frame) = (Owner::new(tree, placement, dim, slot), &mut self.pieces[0].frame);
        frame.move_to(owner.site(), &owner.given()[dim.range()], None);
        (self.owner, self.offered, self.whereabouts) =
            (owner.seen_from(&frame.origin), 0, Whereabouts::General);
        self.simplices.clear();
        self.waiting.clear();
        self.early = None;
    }

    pub fn statistics(&self) -> Statistics {
        let mut sum = Statistics::default();
        self.pieces.iter().for_each(|piece| sum += piece.polytope.side_rd.statistics);
        sum
    }

    /// Makes the first piece the cell in the domain's convex polytope, and tells whether there is any.
    #[inline(always)]
    pub fn clip_convex(&mut self, convex: &Convex) -> Result<bool> {
        let Some(mut shell) = self.first_shell() else { return Ok(false) };
        self.thin(&shell);
        let dim = self.owner.dim;
        let from = dim.vector(|axis| self.pieces[0].frame.anchor(axis) * self.owner.tree.scale);
        let done = self.clip_small(&from, &mut shell);
        if self.whereabouts == Whereabouts::Small {
            return Ok(true);
        } else if let (None, Some(start)) = (done, &self.convex) {
            self.pieces[0].anew().0.reset(start, |vertex| convex.estimate(dim, vertex, &from));
        }
        Ok(self.cut(0, Offer::Shell(done.unwrap_or(0)))? && self.finish(0, shell)?)
    }

    /// Gathers the first shell, unless the owner is known to have no cell.
    #[inline(always)]
    pub fn first_shell(&mut self) -> Option<Shell> {
        match self.setting.listed.map(|lists| &lists[self.owner.slot]) {
            Some([]) => None,
            Some(slots) => Some(self.search.list(&self.owner, slots)),
            None => Some(self.search.start(&self.owner)),
        }
    }

    #[inline(always)]
    pub fn thin(&mut self, shell: &Shell) {
        if self.setting.ties == Ties::Keep {
            self.search.thin(&self.owner, shell);
        }
    }

    /// Cuts a piece by the rivals beyond a shell, and tells whether anything is left.
    pub fn finish(&mut self, at: usize, mut shell: Shell) -> Result<bool> {
        let (on_mesh, mut offered) = (self.pieces[at].frame.simplex.is_some(), 0);
        loop {
            let polytope = &self.pieces[at].polytope;
            if !self.search.advance(&mut shell, &self.owner, || polytope.extent(), polytope.estimates()) {
                return Ok(true);
            }
            if on_mesh {
                self.search
                    .keys
                    .retain(|key| self.known.binary_search_by_key(key, |rival| rival.key).is_err());
            } else {
                self.thin(&shell);
            }
            offered += self.search.keys.len();
            self.offered = self.offered.max(offered);
            let survives = self.search.keys.is_empty() || self.cut(at, Offer::Shell(0))?;
            if on_mesh && !self.search.keys.is_empty() {
                self.learn();
            }
            if !survives {
                return Ok(false);
            }
        }
    }

    /// Takes over the pieces and the rivals that another worker found for the same cell.
    pub fn adopt(&mut self, simplices: &[u32], known: &[Rival<D>]) {
        self.simplices.extend(simplices);
        self.known.extend(known);
        self.known.sort_by_key(|rival| rival.key);
        self.known.dedup_by_key(|rival| rival.key);
    }

    /// Adds the last hits to the known rivals.
    fn learn(&mut self) {
        for rival in self.hits.iter().map(|&hit| self.shell[hit]) {
            self.known.insert(self.known.partition_point(|known| known.key < rival.key), rival);
        }
    }

    /// Works out the planes of the last shell. A loop of its own lets their long chains of arithmetic overlap.
    #[inline(always)]
    pub fn offer(&mut self) {
        let frame = &self.pieces[0].frame;
        self.search.rivals(&self.owner, &|bisector| frame.bisector(bisector), &mut self.shell);
    }

    /// Cuts a piece, and tells whether anything is left.
    #[inline(never)]
    pub fn cut(&mut self, at: usize, offer: Offer) -> Result<bool> {
        vectorize!(self.setting.diagram.simd, |isa| {
            if offer != Offer::Known {
                self.offer();
            }
            let ClippedPolytope { polytope, frame, .. } = &mut self.pieces[at];
            let rivals = if let Offer::Shell(done) = offer { &self.shell[done..] } else { &self.known };
            let may_wait = self.may_wait && offer != Offer::Known;
            self.hits.clear();
            for (index, rival) in rivals.iter().enumerate() {
                let cut = polytope.cut_with(isa, rival.constraint, &rival.plane, frame, may_wait)?;
                if cut == Cut::Grazed {
                    self.waiting.push(*rival);
                } else if cut != Cut::Missed && frame.simplex.is_some() {
                    self.hits.push(index);
                }
                if cut == Cut::Emptied {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}
