//! Joins the vertices that a cut made to each other.
//!
//! The two ends of a new edge, and no others, have the same labels but for the one that each drops. Every end
//! adds its vertex to the bucket that those labels hash to. Where a bucket holds just two, each finds its
//! partner by subtraction; the others try again with another hash. Nothing is probed or compared, so nothing
//! is mispredicted, and no collision can make a wrong edge. Up to rank 3 the ends share one label or none, and need no hash.
//!
//! Each step reads all that it needs before it writes, since a read may have to wait for the address of every write before it.

use std::collections::TryReserveError;

use super::sides::Sides;
use super::symbolic_vertex::{Crossing, RecordStore, VertexId};
use crate::Result;
use crate::predicates::side_rd::Label;
use crate::support::Dim;

/// Every [`VertexId`] is below this. It is added with each, so that two ends fit a `u32` and four overflow.
pub(crate) const MAX_PLACES: usize = 1 << 30;

/// A table has at least this many buckets for each end, which leaves under one in eight to try again.
const ROOM: usize = 4;

/// One end of a new edge: its slot above its vertex.
#[derive(Clone, Copy, Default)]
struct End(u64);

impl End {
    #[inline(always)]
    fn vertex(self) -> VertexId {
        VertexId(self.0 as u32)
    }

    #[inline(always)]
    fn slot(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// The work space for joining vertices.
#[derive(Default)]
pub(super) struct Linker {
    sums: Vec<u32>,
    /// The bucket of each end.
    buckets: Vec<u32>,
    waiting: Vec<End>,
    /// At rank 3, the last two vertices that were made with each label.
    last_two: Vec<[VertexId; 2]>,
    /// For oriented records of rank 4.
    pub sides: Option<Box<Sides>>,
}

impl Linker {
    /// Sets the neighbors of each crossing's new vertex, which has the `newest` label.
    #[inline(always)]
    pub fn link<const K: usize, R: RecordStore>(
        &mut self,
        rank: Dim<K>,
        records: &mut R,
        crossings: &[Crossing],
        newest: Label,
    ) {
        if R::IS_ORIENTED
            && K == 4
            && let Some(sides) = self.sides.as_mut().filter(|_| crossings.len() <= Sides::MOST_CROSSINGS)
        {
            return sides.link(records, crossings);
        }
        match (rank.get(), crossings) {
            (2, [first, second]) => {
                for (from, to) in [(first, second), (second, first)] {
                    records.set_neighbor(from.new, from.slot as usize, from.inside);
                    records.set_neighbor(from.new, 1 - from.slot as usize, to.new);
                }
            }
            (3, _) if R::IS_ORIENTED => link_in_order(records, crossings),
            (3, _) => self.link_by_label(records, crossings, newest),
            _ => self.link_by_hash(rank, records, crossings),
        }
    }

    /// At rank 3 the new facet is a polygon, so each old label on it belongs to just two of its vertices.
    #[inline(always)]
    fn link_by_label(&mut self, records: &mut impl RecordStore, crossings: &[Crossing], newest: Label) {
        if self.last_two.len() < newest.index() {
            self.last_two.resize(newest.index(), Default::default());
        }
        let last_two = self.last_two.as_mut_slice();
        let others = |slot: u32| [usize::from(slot == 0), 2 - usize::from(slot == 2)];
        for &Crossing { outside, new, slot, .. } in crossings {
            for label in others(slot).map(|kept| records.label(outside, kept).index()) {
                last_two[label] = [last_two[label][1], new];
            }
        }
        for &Crossing { inside, new, slot, .. } in crossings {
            let [a, b] = others(slot);
            records.set_neighbor(new, slot as usize, inside);
            for (dropped, kept) in [(a, b), (b, a)] {
                let [first, second] = last_two[records.label(new, kept).index()];
                records.set_neighbor(new, dropped, VertexId(first.0 ^ second.0 ^ new.0));
            }
        }
    }

    #[inline(always)]
    fn link_by_hash<const K: usize>(
        &mut self,
        rank: Dim<K>,
        records: &mut impl RecordStore,
        crossings: &[Crossing],
    ) {
        let ends = crossings.len() * rank.get();
        if self.buckets.len() < ends {
            self.buckets.resize(ends, 0);
            self.waiting.resize(ends, End::default());
        }
        let mut waiting = self.link_most(rank, records, crossings);
        for seed in 1.. {
            if waiting == 0 {
                return;
            }
            assert!(seed < 1000, "the removed vertices were not those beyond a hyperplane");
            waiting = self.link_waiting(rank, records, waiting, seed);
        }
    }

    /// The first round, a vertex at a time. It returns how many ends are left waiting.
    #[inline(always)]
    fn link_most<const K: usize>(
        &mut self,
        rank: Dim<K>,
        records: &mut impl RecordStore,
        crossings: &[Crossing],
    ) -> usize {
        let (shift, spare) = self.clear(crossings.len() * (rank.get() - 1));
        let (sums, waiting) = (self.sums.as_mut_slice(), self.waiting.as_mut_slice());
        for (&Crossing { outside, slot: own, .. }, buckets) in
            crossings.iter().zip(self.buckets.chunks_exact_mut(rank.get()))
        {
            let hashes = hashes(rank, records, outside, 0);
            let edge = hashes.iter().fold(0_u32, |sum, &hash| sum.wrapping_add(hash));
            let edge = edge.wrapping_sub(hashes[own as usize]);
            for slot in rank.range() {
                buckets[slot] = edge.wrapping_sub(hashes[slot]) >> shift;
            }
            buckets[own as usize] = spare;
        }
        for (&Crossing { new, .. }, buckets) in crossings.iter().zip(self.buckets.chunks_exact(rank.get())) {
            let buckets: [u32; K] = rank.array(|slot| buckets[slot]);
            buckets[rank.range()].iter().for_each(|&bucket| add(&mut sums[bucket as usize], new));
        }
        // The slots that lead inside went to a spare bucket, which now passes for a pair.
        sums[spare as usize] = 2 * MAX_PLACES as u32;
        let mut left = 0;
        for (&Crossing { inside, new, slot: own, .. }, buckets) in
            crossings.iter().zip(self.buckets.chunks_exact(rank.get()))
        {
            let (room, mut unpaired) = (&mut waiting[left..][..rank.get()], 0);
            let sums: [u32; K] = rank.array(|slot| sums[buckets[slot] as usize]);
            for slot in rank.range() {
                let (partner, is_pair) = partner(sums[slot], new);
                records.set_neighbor(new, slot, partner);
                room[unpaired] = End(u64::from(new.0) | (slot as u64) << 32);
                unpaired += usize::from(!is_pair);
            }
            records.set_neighbor(new, own as usize, inside);
            left += unpaired;
        }
        left
    }

    /// A later round, for the first `count` waiting ends. It returns how many are still left.
    #[inline(always)]
    fn link_waiting<const K: usize>(
        &mut self,
        rank: Dim<K>,
        records: &mut impl RecordStore,
        count: usize,
        seed: u32,
    ) -> usize {
        let (shift, _) = self.clear(2 * count);
        for (&end, bucket) in self.waiting[..count].iter().zip(&mut self.buckets) {
            let hashes = hashes(rank, records, end.vertex(), seed);
            let all = hashes.iter().fold(0_u32, |sum, &hash| sum.wrapping_add(hash));
            *bucket = all.wrapping_sub(hashes[end.slot()]) >> shift;
            add(&mut self.sums[*bucket as usize], end.vertex());
        }
        let mut left = 0;
        for at in 0..count {
            let end = self.waiting[at];
            let (partner, is_pair) = partner(self.sums[self.buckets[at] as usize], end.vertex());
            records.set_neighbor(end.vertex(), end.slot(), partner);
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
        table.saturating_add(lists).saturating_add(self.sides.as_ref().map_or(0, |sides| sides.bytes()))
    }

    pub fn try_reserve(&mut self, ends: usize) -> Result<(), TryReserveError> {
        self.sums.clear();
        self.sums.try_reserve_exact(table_size(ends) + 1)?;
        self.buckets.try_reserve_exact(ends.saturating_sub(self.buckets.len()))?;
        self.waiting.try_reserve_exact(ends.saturating_sub(self.waiting.len()))
    }
}

/// Joins the vertices of a polygon that come in order.
#[inline(always)]
fn link_in_order(records: &mut impl RecordStore, crossings: &[Crossing]) {
    let Some(mut before) = crossings.last() else { return };
    for crossing @ &Crossing { inside, new, slot, .. } in crossings {
        records.set_neighbor(new, slot as usize, inside);
        records.set_neighbor(new, turned(slot, 2) as usize, before.new);
        records.set_neighbor(before.new, turned(before.slot, 1) as usize, new);
        before = crossing;
    }
}

/// One of three slots, so many steps further round.
#[inline(always)]
pub(crate) fn turned(slot: u32, steps: u32) -> u32 {
    // The digits are 0, 1, 2, 0, 1, from the lowest up.
    0x10210 >> (4 * (slot + steps)) & 3
}

#[inline(always)]
fn table_size(ends: usize) -> usize {
    (ROOM * ends).clamp(128, MAX_PLACES).next_power_of_two()
}

/// Bits that look random for each label, and zero for the slots that are not in use.
#[inline(always)]
fn hashes<const K: usize>(rank: Dim<K>, records: &impl RecordStore, vertex: VertexId, seed: u32) -> [u32; K] {
    let (mut hashes, salt) = ([0; K], seed.wrapping_mul(0x85eb_ca6b));
    for slot in rank.range() {
        let label = records.label(vertex, slot).0;
        let bits = (label ^ salt).wrapping_mul(0x9e37_79b1);
        // Sums of squares seldom agree, which is enough for the first round.
        hashes[slot] =
            if seed == 0 { bits.wrapping_mul(label) } else { (bits ^ bits >> 15).wrapping_mul(0xc2b2_ae35) };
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
