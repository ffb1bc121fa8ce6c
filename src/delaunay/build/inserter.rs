//! One thread's insertions into the lifted diagram: a walk to a vertex that the site cuts off, a flood to the rest, and the cut.

use std::ops::Range;

use super::claims::{Claims, Holders};
use super::insertion::{Insertion, Move};
use super::lifted_diagram::{LiftedDiagram, REMOVED, SEEN};
use crate::polytope::{Crossing, RecordStore, Rewirer, VertexId, turned};
use crate::support::{Budget, Isa, LANES};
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
    /// In the plane, the edges that are still to be followed: each from a removed vertex, and whether its far end is removed too.
    pending: Vec<(Crossing, bool)>,
    rewirer: Rewirer<K>,
    fresh: Range<u32>,
    /// The most crossings that the memory limit is known to allow.
    allowed: usize,
}

impl<const K: usize> Inserter<K> {
    pub fn new(thread: usize, diagram: &LiftedDiagram<K>) -> Result<Self> {
        let rewirer = Rewirer::oriented(diagram.rank, diagram.order.len() + 1);
        Ok(Self {
            statistics: Statistics::default(),
            last: VertexId(0),
            claims: Claims::new(thread),
            seen: List::new(),
            removed: List::new(),
            pending: vec![],
            rewirer: rewirer.map_err(|_| diagram.budget.exceeded())?,
            fresh: 0..0,
            allowed: SMALL_CUT,
        })
    }

    /// Finds a vertex to start from, unless others hold a label of each. No thread may be inserting. From here on it may keep
    /// so many `spare` claims.
    pub fn enter(&mut self, diagram: &LiftedDiagram<K>, holders: &Holders, spare: usize) -> bool {
        self.claims.allow(spare);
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

    /// The flood of the plane, where a cut is too small to fill batches. It goes depth first, so it meets the crossings in their order. The
    /// neighbors of a vertex are judged together, so that a wrong guess at a branch seldom has to wait for a determinant.
    #[inline(always)]
    fn go_round(&mut self, site: &Insertion<K>) -> Result<bool> {
        let (mut records, mut crossed) = (site.records, 0);
        self.removed.restart(self.last);
        records.add_mark(self.last, SEEN | REMOVED);
        self.pending.clear();
        for slot in [2, 1, 0] {
            self.pending.push(site.follow(self.last, slot, &mut self.statistics));
        }
        'edges: while let Some(mut edge) = self.pending.pop() {
            while let (Crossing { outside, inside, .. }, true) = edge {
                if records.mark(inside) != 0 {
                    // The removed vertices surround a site that becomes hidden.
                    continue 'edges;
                } else if !self.claim(site, &[inside]) {
                    self.removed.as_slice().iter().for_each(|&vertex| records.unmark(vertex));
                    return Ok(false);
                }
                let back = records.slot_facing(inside, outside) as u32;
                edge = site.follow(inside, turned(back, 1), &mut self.statistics);
                self.pending.push(site.follow(inside, turned(back, 2), &mut self.statistics));
                records.add_mark(inside, SEEN | REMOVED);
                self.removed.make_room(1, site.diagram.budget)?;
                self.removed.push_some([inside], 1);
            }
            self.rewirer.set_last_crossing(crossed, edge.0);
            crossed += 1;
        }
        Ok(true)
    }

    /// Spreads from the last vertex to all removed ones, a layer at a time so that batches are full, and tells whether it could.
    #[inline(always)]
    fn flood<const N: usize>(&mut self, isa: impl Isa<N>, site: &Insertion<K>) -> Result<bool> {
        self.seen.restart(self.last);
        self.removed.restart(self.last);
        site.records.add_mark(self.last, SEEN);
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
            // A short batch is filled up with its last vertex.
            let last = self.seen.items[self.seen.len - 1];
            self.seen.items[self.seen.len..][..N].fill(last);
            for start in (judged..self.seen.len).step_by(N) {
                let vertices = *self.seen.items[start..].first_chunk().expect("the list is filled up");
                let batch = (vertices, N.min(self.seen.len - start));
                self.removed.push_some(vertices, site.judge(isa, batch, &mut rows, &mut self.statistics));
            }
        }
        Ok(true)
    }

    /// Marks the removed vertices from `start` on, and adds their neighbors to the seen ones.
    #[inline(always)]
    fn see_neighbors(&mut self, site: &Insertion<K>, start: usize) -> Result<()> {
        let (records, layer) = (site.records, &self.removed.as_slice()[start..]);
        self.seen.make_room(layer.len() * records.rank.get() + LANES, site.diagram.budget)?;
        let (seen, mut len) = (self.seen.items.as_mut_slice(), self.seen.len);
        // Marks are written as they are read, which makes each cache miss wait for the last. Reading alone lets them overlap, which pays
        // where a cut is too large for the cache.
        let mut read = 0;
        for &vertex in if K > 4 { layer } else { &[] } {
            for slot in records.rank.range() {
                let neighbor = records.neighbor(vertex, slot);
                read ^= records.mark(neighbor) ^ records.label(neighbor, 0).0;
            }
        }
        std::hint::black_box(read);
        for &vertex in layer {
            let neighbors = records.rank.array(|slot| records.neighbor(vertex, slot));
            records.add_mark(vertex, REMOVED);
            let are_new = records.rank.array(|slot| records.add_mark(neighbors[slot], SEEN) == 0);
            for slot in records.rank.range() {
                seen[len] = neighbors[slot];
                len += usize::from(are_new[slot]);
            }
        }
        self.seen.len = len;
        Ok(())
    }
}

/// Vertices, with room past the end. They can then be added without a branch, which would be a coin toss to the processor.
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

    /// Adds the vertices whose bits are set.
    #[inline(always)]
    fn push_some<const N: usize>(&mut self, vertices: [VertexId; N], bits: u8) {
        let (room, mut count) = (&mut self.items[self.len..][..N], 0);
        for (lane, vertex) in vertices.into_iter().enumerate() {
            room[count] = vertex;
            count += usize::from(bits >> lane & 1);
        }
        self.len += count;
    }

    #[inline(always)]
    fn as_slice(&self) -> &[VertexId] {
        &self.items[..self.len]
    }
}
