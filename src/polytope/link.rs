//! Joins the vertices that a cut made to each other.
//!
//! The two ends of a new edge, and no others, have the same labels but for the one that each drops. Every end
//! adds its vertex to the bucket that those labels hash to. Where a bucket holds just two, each finds its
//! partner by subtraction; the others try again with another hash. Nothing is probed or compared, so nothing
//! is mispredicted, and no collision can make a wrong edge. Up to rank 3 the ends share one label or none, and need no hash.

use std::collections::TryReserveError;
use std::hint::select_unpredictable;

use super::{Crossing, Dim, Label, SymbolicVertex, VertexId};

/// Every [`VertexId`] is below this. It is added with each, so that two ends fit a `u32` and four overflow.
pub(crate) const MAX_PLACES: usize = 1 << 30;

/// A table has at least this many buckets for each end, which leaves under one in eight to try again.
const ROOM: usize = 4;

/// One end of a new edge.
#[derive(Clone, Copy, Default)]
struct End {
    vertex: VertexId,
    slot: u32,
}

/// The work space for joining vertices.
#[derive(Default)]
pub(super) struct Linker {
    sums: Vec<u32>,
    /// The bucket of each end.
    buckets: Vec<u32>,
    waiting: Vec<End>,
    /// For rank 3, the last two vertices that were made with each label.
    by_label: Vec<[VertexId; 2]>,
}

impl Linker {
    /// Sets the neighbors of each crossing's new vertex, but for the one that it has inside.
    #[inline(always)]
    pub fn link<const K: usize>(
        &mut self,
        rank: Dim<K>,
        vertices: &mut [SymbolicVertex<K>],
        crossings: &[Crossing],
        label: Label,
    ) {
        match (rank.get(), crossings) {
            (2, [first, second]) => {
                vertices[first.new.index()].neighbors[1 - first.slot as usize] = second.new;
                vertices[second.new.index()].neighbors[1 - second.slot as usize] = first.new;
            }
            (3, _) => {
                self.expect(rank, [label]);
                self.link_by_label(vertices, crossings);
            }
            _ => self.link_by_hash(rank, vertices, crossings),
        }
    }

    /// Makes room for vertices with these labels.
    #[inline(always)]
    pub fn expect<const K: usize>(&mut self, rank: Dim<K>, labels: impl IntoIterator<Item = Label>) {
        if rank.get() == 3
            && let Some(most) = labels.into_iter().max()
            && self.by_label.len() <= most.index()
        {
            self.by_label.resize(most.index() + 1, Default::default());
        }
    }

    /// The new facet is a polygon, so each old label on it belongs to just two of its vertices.
    #[inline(always)]
    fn link_by_label<const K: usize>(&mut self, vertices: &mut [SymbolicVertex<K>], crossings: &[Crossing]) {
        let others = |slot: u32| [usize::from(slot == 0), 2 - usize::from(slot == 2)];
        let by_label = self.by_label.as_mut_slice();
        for &Crossing { outside, new, slot, .. } in crossings {
            for label in others(slot).map(|kept| vertices[outside.index()].labels[kept]) {
                let last = &mut by_label[label.index()];
                *last = [last[1], new];
            }
        }
        for &Crossing { new, slot, .. } in crossings {
            let (vertex, [a, b]) = (&mut vertices[new.index()], others(slot));
            for (dropped, kept) in [(a, b), (b, a)] {
                let [first, second] = by_label[vertex.labels[kept].index()];
                vertex.neighbors[dropped] = VertexId(first.0 ^ second.0 ^ new.0);
            }
        }
    }

    #[inline(always)]
    fn link_by_hash<const K: usize>(
        &mut self,
        rank: Dim<K>,
        vertices: &mut [SymbolicVertex<K>],
        crossings: &[Crossing],
    ) {
        let ends = crossings.len() * rank.get();
        if self.buckets.len() < ends {
            self.buckets.resize(ends, 0);
            self.waiting.resize(ends, End::default());
        }
        let mut waiting = self.link_most(rank, vertices, crossings);
        for seed in 1.. {
            if waiting == 0 {
                return;
            }
            assert!(seed < 1000, "the removed vertices were not those beyond a hyperplane");
            waiting = self.link_waiting(rank, vertices, waiting, seed);
        }
    }

    /// The first round, a vertex at a time. It returns how many ends are left waiting.
    #[inline(always)]
    fn link_most<const K: usize>(
        &mut self,
        rank: Dim<K>,
        vertices: &mut [SymbolicVertex<K>],
        crossings: &[Crossing],
    ) -> usize {
        let (shift, spare) = self.clear(crossings.len() * (rank.get() - 1));
        let (sums, waiting) = (self.sums.as_mut_slice(), self.waiting.as_mut_slice());
        for (crossing, buckets) in crossings.iter().zip(self.buckets.chunks_exact_mut(rank.get())) {
            let hashes = hashes(rank, &vertices[crossing.outside.index()], 0);
            let edge = hashes.iter().fold(0_u32, |sum, &hash| sum.wrapping_add(hash));
            let edge = edge.wrapping_sub(hashes[crossing.slot as usize]);
            for slot in rank.range() {
                let bucket = edge.wrapping_sub(hashes[slot]) >> shift;
                buckets[slot] = select_unpredictable(slot == crossing.slot as usize, spare, bucket);
                add(&mut sums[buckets[slot] as usize], crossing.new);
            }
        }
        // The slots that lead inside went to a spare bucket, which now passes for a pair.
        sums[spare as usize] = 2 * MAX_PLACES as u32;
        let mut left = 0;
        for (crossing, buckets) in crossings.iter().zip(self.buckets.chunks_exact(rank.get())) {
            let neighbors = &mut vertices[crossing.new.index()].neighbors;
            for slot in rank.range() {
                let is_pair;
                (neighbors[slot], is_pair) = partner(sums[buckets[slot] as usize], crossing.new);
                waiting[left] = End { vertex: crossing.new, slot: slot as u32 };
                left += usize::from(!is_pair);
            }
            neighbors[crossing.slot as usize] = crossing.inside;
        }
        left
    }

    /// A later round, for the first `count` waiting ends. It returns how many are still left.
    #[inline(always)]
    fn link_waiting<const K: usize>(
        &mut self,
        rank: Dim<K>,
        vertices: &mut [SymbolicVertex<K>],
        count: usize,
        seed: u32,
    ) -> usize {
        let (shift, _) = self.clear(2 * count);
        for (end, bucket) in self.waiting[..count].iter().zip(&mut self.buckets) {
            let hashes = hashes(rank, &vertices[end.vertex.index()], seed);
            let all = hashes.iter().fold(0_u32, |sum, &hash| sum.wrapping_add(hash));
            *bucket = all.wrapping_sub(hashes[end.slot as usize]) >> shift;
            add(&mut self.sums[*bucket as usize], end.vertex);
        }
        let mut left = 0;
        for at in 0..count {
            let end = self.waiting[at];
            let (partner, is_pair) = partner(self.sums[self.buckets[at] as usize], end.vertex);
            vertices[end.vertex.index()].neighbors[end.slot as usize] = partner;
            self.waiting[left] = end;
            left += usize::from(!is_pair);
        }
        left
    }

    /// Empties a table for so many ends. It returns the shift from a hash to a bucket, and a spare bucket.
    #[inline(always)]
    fn clear(&mut self, ends: usize) -> (u32, u32) {
        let size = table_size(ends);
        self.sums.clear();
        self.sums.resize(size + 1, 0);
        (u32::BITS - size.ilog2(), size as u32)
    }

    /// The memory in use while this many ends are linked.
    pub fn bytes(&self, ends: usize) -> usize {
        let table = self.sums.capacity().max(table_size(ends)).saturating_mul(size_of::<u32>());
        let lists = self.buckets.len().max(ends).saturating_mul(size_of::<u32>() + size_of::<End>());
        table.saturating_add(lists).saturating_add(size_of_val(self.by_label.as_slice()))
    }

    pub fn try_reserve(&mut self, ends: usize) -> Result<(), TryReserveError> {
        self.sums.clear();
        self.sums.try_reserve_exact(table_size(ends) + 1)?;
        self.buckets.try_reserve_exact(ends.saturating_sub(self.buckets.len()))?;
        self.waiting.try_reserve_exact(ends.saturating_sub(self.waiting.len()))
    }
}

#[inline(always)]
fn table_size(ends: usize) -> usize {
    (ROOM * ends).clamp(128, MAX_PLACES).next_power_of_two()
}

/// Bits that look random for each label, and zero for the slots that are not in use.
#[inline(always)]
fn hashes<const K: usize>(rank: Dim<K>, vertex: &SymbolicVertex<K>, seed: u32) -> [u32; K] {
    let (mut hashes, salt) = ([0; K], seed.wrapping_mul(0x85eb_ca6b));
    for slot in rank.range() {
        let bits = (vertex.labels[slot].0 ^ salt).wrapping_mul(0x9e37_79b1);
        hashes[slot] = (bits ^ bits >> 15).wrapping_mul(0xc2b2_ae35);
    }
    hashes
}

#[inline(always)]
fn add(sum: &mut u32, vertex: VertexId) {
    *sum = sum.saturating_add(MAX_PLACES as u32 + vertex.0);
}

/// The other vertex in a bucket, and whether the bucket does hold just two.
#[inline(always)]
fn partner(sum: u32, vertex: VertexId) -> (VertexId, bool) {
    let pair = 2 * MAX_PLACES as u32;
    (VertexId(sum.wrapping_sub(pair + vertex.0)), (pair..u32::MAX).contains(&sum))
}
