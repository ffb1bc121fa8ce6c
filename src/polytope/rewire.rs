//! How a cut replaces vertices, in time linear in the change. There is no geometry here.

use std::collections::TryReserveError;

use super::link::Linker;
use super::sides::Sides;
use super::symbolic_vertex::{Crossing, RecordStore, VertexId};
use crate::predicates::side_rd::Label;
use crate::support::Dim;

/// The free places of a polytope, and the work space of its cuts.
pub(crate) struct Rewirer<const K: usize> {
    rank: Dim<K>,
    pub free: Vec<VertexId>,
    /// The crossings of the last cut are the first `crossed` of these.
    crossings: Vec<Crossing>,
    crossed: usize,
    linker: Linker,
}

impl<const K: usize> Rewirer<K> {
    pub fn new(rank: Dim<K>) -> Self {
        Self { rank, free: vec![], crossings: vec![], crossed: 0, linker: Linker::default() }
    }

    /// One for [oriented](RecordStore::IS_ORIENTED) records, with so many labels.
    pub fn oriented(rank: Dim<K>, labels: usize) -> Result<Self, TryReserveError> {
        let mut rewirer = Self::new(rank);
        if rank.get() == 4 {
            rewirer.linker.sides = Some(Sides::new(labels)?);
        }
        Ok(rewirer)
    }

    /// The edges that the last cut crossed.
    #[inline(always)]
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings[..self.crossed]
    }

    /// The first half of a cut, which changes no vertex.
    #[inline(always)]
    pub fn find_crossings(
        &mut self,
        records: &impl RecordStore,
        removed: &[VertexId],
        is_removed: impl Fn(VertexId) -> bool,
    ) {
        let most = removed.len() * self.rank.get();
        if self.crossings.len() < most {
            self.crossings.resize(most, Crossing::default());
        }
        let (crossings, mut crossed) = (self.crossings.as_mut_slice(), 0);
        for &outside in removed {
            let (room, mut kept) = (&mut crossings[crossed..][..self.rank.get()], 0);
            let neighbors = self.rank.array(|slot| records.neighbor(outside, slot));
            let are_kept = self.rank.array(|slot| !is_removed(neighbors[slot]));
            for slot in self.rank.range() {
                // Every edge is written, and kept by counting: a branch here would be a coin toss.
                let edge = &mut room[kept];
                (edge.outside, edge.inside, edge.slot) = (outside, neighbors[slot], slot as u32);
                kept += usize::from(are_kept[slot]);
            }
            crossed += kept;
        }
        self.crossed = crossed;
    }

    /// The same for a caller that finds the crossings itself. This is the one after so many others.
    #[inline(always)]
    pub fn set_last_crossing(&mut self, others: usize, crossing: Crossing) {
        match self.crossings.get_mut(others) {
            Some(place) => *place = crossing,
            None => self.crossings.push(crossing),
        }
        self.crossed = others + 1;
    }

    /// How many more places must be free before [`rewire`](Self::rewire).
    #[inline(always)]
    pub fn lack(&self) -> usize {
        self.crossed.saturating_sub(self.free.len())
    }

    /// The second half of a cut, which makes a vertex with this label on each crossing.
    ///
    /// No new vertex takes the place of one in `removed`, so whatever is stored beside those stays valid until the next cut.
    #[inline(always)]
    pub fn rewire(&mut self, mut records: impl RecordStore, removed: &[VertexId], label: Label) {
        let (crossings, unused) = (&mut self.crossings[..self.crossed], self.free.len() - self.crossed);
        for (crossing, &new) in crossings.iter_mut().zip(&self.free[unused..]) {
            crossing.new = new;
            records.make(*crossing, label);
        }
        self.linker.link(self.rank, &mut records, crossings, label);
        self.free.truncate(unused);
        self.free.extend_from_slice(removed);
    }

    /// Allocates the lists for a cut that removes this many vertices, so that a lack of memory is an error and not an abort.
    #[inline(always)]
    pub fn try_reserve_lists(&mut self, removed: usize) -> Result<(), TryReserveError> {
        self.free.try_reserve(removed * self.rank.get())?;
        self.crossings.try_reserve((removed * self.rank.get()).saturating_sub(self.crossings.len()))
    }

    /// Allocates the rest of what [`rewire`](Self::rewire) needs.
    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.linker.try_reserve(self.crossed * self.rank.get())
    }

    /// The memory in use during the cut whose crossings were found last.
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(self.free.as_slice()) + size_of_val(self.crossings.as_slice());
        lists.saturating_add(self.linker.bytes(self.crossed * self.rank.get()))
    }
}
