//! One thread's insertions into the lifted diagram: a walk to a vertex that the site cuts off, a flood to the rest, and the cut.

use std::ops::Range;

use super::claims::{Claims, Holders};
use super::insertion::{Insertion, Move};
use super::lifted_diagram::{LiftedDiagram, REMOVED, SEEN};
use crate::polytope::{Crossing, RecordStore, Rewirer, VertexId, turned};
use crate::predicates::in_sphere::Verdicts;
use crate::support::{Budget, Dim, Isa, Lanes};
use crate::{Result, Statistics};

/// A cut with no more crossings than this takes a megabyte or two at most.
const SMALL_CUT: usize = 1 << 11;

/// What a thread keeps from one insertion to the next.
pub(super) struct Inserter<const K: usize> {
    pub statistics: Statistics,
    /// Where the next walk starts. The thread holds its labels.
    last: VertexId,
    claims: Claims,
    seen: List,
    removed: List,
    /// In the plane, the edges that are still to be followed: a removed vertex, and a slot.
    pending: Vec<(VertexId, u32)>,
    rewirer: Rewirer<K>,
    fresh: Range<u32>,
    /// The most crossings that the memory limit is known to allow.
    allowed: usize,
}

impl<const K: usize> Inserter<K> {
    pub fn new(thread: usize, rank: Dim<K>) -> Self {
        Self {
            statistics: Statistics::default(),
            last: VertexId(0),
            claims: Claims::new(thread),
            seen: List::new(),
            removed: List::new(),
            pending: vec![],
            rewirer: Rewirer::new(rank),
            fresh: 0..0,
            allowed: SMALL_CUT,
        }
    }

    /// Finds a vertex to start from, unless others hold a label of each. No thread may be inserting.
    pub fn enter(&mut self, diagram: &LiftedDiagram<K>, holders: &Holders) -> bool {
        let first = diagram.vertices_from(self.last).find(|&vertex| {
            self.leave(holders);
            self.claims.claim(holders, &diagram.records().labels(vertex)[diagram.rank.range()])
        });
        first.map(|first| self.last = first).ok_or_else(|| self.leave(holders)).is_ok()
    }

    pub fn leave(&mut self, holders: &Holders) {
        self.claims.release(holders, &[]);
    }

    /// Finds the vertices that a site cuts off, and counts them. Unless there are none, [`cut`](Self::cut) must follow. `None` if
    /// another thread is in the way.
    #[inline(always)]
    pub fn find_removed<const N: usize>(
        &mut self,
        isa: impl Isa<N>,
        site: &Insertion<K>,
    ) -> Result<Option<usize>> {
        let Insertion { records, diagram, .. } = site;
        // The simplices of a regular triangulation hide each other in no cycle, so this walk ends.
        loop {
            if self.claims.are_many() {
                self.keep_only_last(site);
            }
            match site.step(self.last, &mut self.statistics) {
                Move::Across(slot) if self.claim(site, &[records.neighbor(self.last, slot)]) => {
                    self.last = records.neighbor(self.last, slot);
                }
                Move::Hidden => return Ok(Some(0)),
                Move::Removed if K == 3 && self.go_round(site)? => break,
                Move::Removed if K != 3 && self.flood(isa, site)? => break,
                _ => {
                    self.keep_only_last(site);
                    return Ok(None);
                }
            }
        }
        self.rewirer.try_reserve_lists(self.removed.len).map_err(|_| diagram.budget.exceeded())?;
        if K != 3 {
            let records = *records;
            self.rewirer.find_crossings(&records, self.removed.as_slice(), |vertex| {
                records.mark(vertex) & REMOVED != 0
            });
        }
        Ok(Some(self.removed.len))
    }

    /// Replaces the vertices that were found by those with the site's label. It fails, and can be tried again, if it needs memory.
    #[inline(always)]
    pub fn cut(&mut self, site: &Insertion<K>) -> bool {
        if self.rewirer.crossings().len() > self.allowed {
            return false;
        }
        while let lack @ 1.. = self.rewirer.lack() {
            if self.fresh.is_empty() {
                let Some(fresh) = site.diagram.take(lack) else { return false };
                self.fresh = fresh;
            }
            self.rewirer.free.extend(self.fresh.by_ref().take(lack).map(VertexId));
        }
        self.claims.claim(site.holders, &[site.filter.query]);
        self.rewirer.rewire(site.records, self.removed.as_slice(), site.filter.query);
        self.last = self.rewirer.crossings()[0].new;
        true
    }

    /// How many signs it has decided, which measures its work.
    #[inline(always)]
    pub fn signs(&self) -> u64 {
        self.statistics.filtered + self.statistics.adaptive + self.statistics.exact
    }

    /// How many places a cut that failed is short of.
    pub fn lack(&self) -> usize {
        self.rewirer.lack()
    }

    /// The memory of the work space, with what a cut that failed needs.
    pub fn bytes(&self) -> usize {
        self.rewirer.bytes() + (self.seen.items.len() + self.removed.items.len()) * size_of::<VertexId>()
    }

    /// Allocates that.
    pub fn make_room(&mut self, budget: Budget) -> Result<()> {
        self.allowed = self.allowed.max(self.rewirer.crossings().len());
        self.rewirer.try_reserve().map_err(|_| budget.exceeded())
    }

    #[inline(always)]
    fn claim(&mut self, site: &Insertion<K>, vertices: &[VertexId]) -> bool {
        site.claim(&mut self.claims, vertices)
    }

    #[inline(never)]
    fn keep_only_last(&mut self, Insertion { records, holders, .. }: &Insertion<K>) {
        self.claims.release(holders, &records.labels(self.last)[records.rank.range()]);
    }

    /// The flood of the plane, where a cut is too small to fill batches. It goes depth first, so it meets the crossings in their order.
    #[inline(always)]
    fn go_round(&mut self, site: &Insertion<K>) -> Result<bool> {
        let (mut records, mut crossed, mut edge) = (site.records, 0, (self.last, 0));
        self.removed.restart(self.last);
        records.add_mark(self.last, SEEN | REMOVED);
        self.pending.clear();
        self.pending.extend([(self.last, 2), (self.last, 1)]);
        loop {
            let (outside, slot) = edge;
            let inside = records.neighbor(outside, slot as usize);
            if records.mark(inside) != 0 {
                // The removed vertices surround a site that becomes hidden.
            } else if !site.cuts_off(inside, &mut self.statistics) {
                self.rewirer.set_last_crossing(crossed, Crossing { outside, inside, slot, new: inside });
                crossed += 1;
            } else if self.claim(site, &[inside]) {
                self.removed.make_room(1, site.diagram.budget)?;
                self.removed.push_if(true, inside);
                let back = records.slot_facing(inside, outside) as u32;
                records.add_mark(inside, SEEN | REMOVED);
                self.pending.push((inside, turned(back, 2)));
                edge = (inside, turned(back, 1));
                continue;
            } else {
                self.removed.as_slice().iter().for_each(|&vertex| records.unmark(vertex));
                return Ok(false);
            }
            let Some(next) = self.pending.pop() else { return Ok(true) };
            edge = next;
        }
    }

    /// Spreads from the last vertex to all removed ones, a layer at a time so that batches are full, and tells whether it could.
    #[inline(always)]
    fn flood<const N: usize>(&mut self, isa: impl Isa<N>, site: &Insertion<K>) -> Result<bool> {
        self.seen.restart(self.last);
        self.removed.restart(self.last);
        site.records.add_mark(self.last, SEEN | REMOVED);
        let (mut spread, mut rows) = (0, [[isa.splat(0.0); K]; K]);
        while spread < self.removed.len {
            if !site.claim(&mut self.claims, &self.removed.as_slice()[spread..]) {
                let mut records = site.records;
                self.seen.as_slice().iter().for_each(|&vertex| records.unmark(vertex));
                return Ok(false);
            }
            let judged = self.seen.len;
            self.see_neighbors(site, spread)?;
            spread = self.removed.len;
            self.removed.make_room(self.seen.len - judged + N, site.diagram.budget)?;
            for start in (judged..self.seen.len).step_by(N) {
                self.judge(isa, site, start..self.seen.len.min(start + N), &mut rows);
            }
        }
        Ok(true)
    }

    /// Adds to the seen vertices the neighbors of the removed ones from `start` on.
    #[inline(always)]
    fn see_neighbors(&mut self, site: &Insertion<K>, start: usize) -> Result<()> {
        let (records, layer) = (site.records, &self.removed.as_slice()[start..]);
        self.seen.make_room(layer.len() * records.rank.get(), site.diagram.budget)?;
        // Marks are written as they are read, which makes each cache miss wait for the last. Reading alone lets them overlap.
        let mut read = 0;
        for &vertex in layer {
            for slot in records.rank.range() {
                let neighbor = records.neighbor(vertex, slot);
                read ^= records.mark(neighbor) ^ records.label(neighbor, 0).0;
            }
        }
        std::hint::black_box(read);
        let (seen, mut len) = (self.seen.items.as_mut_slice(), self.seen.len);
        for &vertex in layer {
            for slot in records.rank.range() {
                let neighbor = records.neighbor(vertex, slot);
                seen[len] = neighbor;
                len += usize::from(records.add_mark(neighbor, SEEN) == 0);
            }
        }
        self.seen.len = len;
        Ok(())
    }

    /// Adds to the removed vertices those in this stretch of the seen ones that the site cuts off.
    #[inline(always)]
    fn judge<I: Isa<N>, const N: usize>(
        &mut self,
        isa: I,
        site: &Insertion<K>,
        batch: Range<usize>,
        rows: &mut [[Lanes<I, N>; K]; K],
    ) {
        // A short batch is filled up with its last vertex.
        let (mut vertices, mut simplices) = ([self.last; N], [site.records.reader(self.last); N]);
        for lane in 0..N {
            vertices[lane] = self.seen.items[(batch.start + lane).min(batch.end - 1)];
            simplices[lane] = site.records.reader(vertices[lane]);
        }
        let Verdicts { mut removed, kept, expansion } = site.filter.judge(isa, simplices, rows);
        let lanes = (1 << batch.len()) - 1;
        let mut open = !(removed | kept) & lanes;
        self.statistics.filtered += batch.len() as u64;
        while open != 0 {
            let lane = open.trailing_zeros() as usize;
            let expansion = expansion.as_ref().map(
                #[inline(always)]
                |expansion| expansion.lane(lane),
            );
            removed |=
                u8::from(site.is_removed(vertices[lane], expansion.as_ref(), &mut self.statistics)) << lane;
            self.statistics.filtered -= 1;
            open &= open - 1;
        }
        for (lane, vertex) in vertices.into_iter().enumerate() {
            let is_removed = (removed & lanes) >> lane & 1;
            self.removed.push_if(is_removed == 1, vertex);
            site.records.add_mark(vertex, u32::from(is_removed) * REMOVED);
        }
    }
}

/// Vertices, added without a branch: whether one belongs is a coin toss to the processor.
struct List {
    items: Vec<VertexId>,
    len: usize,
}

impl List {
    fn new() -> Self {
        Self { items: vec![VertexId(0)], len: 0 }
    }

    #[inline(always)]
    fn restart(&mut self, first: VertexId) {
        (self.items[0], self.len) = (first, 1);
    }

    #[inline(always)]
    fn make_room(&mut self, more: usize, budget: Budget) -> Result<()> {
        budget.lengthen(&mut self.items, self.len + more)
    }

    #[inline(always)]
    fn push_if(&mut self, belongs: bool, vertex: VertexId) {
        self.items[self.len] = vertex;
        self.len += usize::from(belongs);
    }

    #[inline(always)]
    fn as_slice(&self) -> &[VertexId] {
        &self.items[..self.len]
    }
}
