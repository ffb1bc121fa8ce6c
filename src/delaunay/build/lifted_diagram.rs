//! The lifted diagram: one polytope, clipped by each site in turn, whose vertices are the Delaunay simplices.
//!
//! A label is a site's place in the order of insertion, and the one past the last is infinity. A vertex with
//! that label is a facet of the hull. The labels of every vertex are in positive order, with infinity
//! standing for any point beyond the facet; a cut keeps that, as it replaces one label in place.
//!
//! Threads share the records. Their words are atomic only so that Rust allows that: `claims.rs` says who may touch which.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use crate::delaunay::tables::{BYTES_PER_PLACE, Tables};
use crate::polytope::{Crossing, Graph, MAX_PLACES, RecordStore, VertexId};
use crate::predicates::in_sphere::{Span, SphereFilter, Unrounded};
use crate::predicates::side_rd::Label;
use crate::support::{Budget, Dim};
use crate::{Error, Result, Sites};

/// The marks of a place, as the bits above its first neighbor. Between insertions a vertex has none, and a free place has both.
pub(super) const SEEN: u32 = MAX_PLACES as u32;
pub(super) const REMOVED: u32 = 2 * SEEN;
const MARKS: u32 = SEEN | REMOVED;

/// The room grows by less than a factor of two between checks.
const MAX_VERTICES: usize = MAX_PLACES / 2;

/// The labels of a vertex, and then its neighbors.
type SharedRecord<const K: usize> = [[AtomicU32; K]; 2];

pub(super) struct LiftedDiagram<'a, const K: usize> {
    pub span: &'a Span,
    /// The site of each label.
    pub order: &'a [u32],
    pub unrounded: Option<&'a Unrounded<'a>>,
    pub budget: Budget,
    pub filter: SphereFilter<K>,
    pub rank: Dim<K>,
    records: Vec<SharedRecord<K>>,
    /// The places from here on have not been given out.
    given: AtomicUsize,
}

/// The records while they stay where they are.
#[derive(Clone, Copy)]
pub(super) struct SharedRecords<'a, const K: usize> {
    pub rank: Dim<K>,
    records: &'a [SharedRecord<K>],
}

/// What the order of insertion, the claims and the filter's copy of the sites take.
pub(super) fn bytes_for_sites(sites: &Sites) -> usize {
    sites.len().saturating_mul((sites.dim() + 2) * size_of::<f64>() + size_of::<u16>())
}

impl<'a, const K: usize> LiftedDiagram<'a, K> {
    /// The polytope of the span's corners, which must come first in `order`.
    pub fn new(
        span: &'a Span,
        order: &'a [u32],
        unrounded: Option<&'a Unrounded<'a>>,
        budget: Budget,
    ) -> Result<Self> {
        let (rank, mut records) = (Dim::<K>::new(span.corners.len()), vec![]);
        for (corner, mut vertex) in Graph::simplex(rank).into_iter().enumerate() {
            if corner < rank.get() {
                vertex.labels[rank.get() - 1] = Label(order.len() as u32);
                // Infinity has to move to the missing corner's slot, and lies on the other side from it.
                if (rank.get() - corner) % 2 == 1 {
                    vertex.labels.swap(0, 1);
                    vertex.neighbors.swap(0, 1);
                }
            }
            records.push([vertex.labels.map(|label| label.0.into()), vertex.neighbors.map(|id| id.0.into())]);
        }
        let (filter, given) = (SphereFilter::new(span, order, unrounded, budget)?, records.len().into());
        Ok(Self { span, order, unrounded, budget, filter, rank, records, given })
    }

    #[inline(always)]
    pub fn records(&self) -> SharedRecords<'_, K> {
        SharedRecords { rank: self.rank, records: &self.records }
    }

    /// The vertices from some place on, and then those before it. No thread may be inserting.
    pub fn vertices_from(&self, first: VertexId) -> impl Iterator<Item = VertexId> {
        let places = (first.0..self.given.load(Relaxed) as u32).chain(0..first.0).map(VertexId);
        places.filter(|&place| self.records().mark(place) == 0)
    }

    /// So many fresh places, or more so that threads seldom come back. `None` if the diagram has to grow first.
    pub fn take(&self, least: usize) -> Option<Range<u32>> {
        let count = least.max((self.records.len() / 128).min(512));
        let take = |given: usize| Some(given + count).filter(|&end| end <= self.records.len());
        let first = self.given.fetch_update(Relaxed, Relaxed, take).ok()?;
        Some(first as u32..(first + count) as u32)
    }

    /// Makes room for so many more vertices. What it adds to spare takes less than the tables will.
    pub fn grow(&mut self, lack: usize, threads: usize) -> Result<()> {
        let places = self.given.load(Relaxed) + lack;
        if places >= MAX_VERTICES {
            return Err(Error::TooMany { what: "simplices", limit: MAX_VERTICES });
        }
        // Several threads wait while one clears a huge page, unless a step has pages for all.
        let share =
            if threads == 1 { 16 } else { size_of::<SharedRecord<K>>().div_ceil(BYTES_PER_PLACE).max(4) };
        self.budget.extend(&mut self.records, places + places / share + 32, |_| {
            from_fn(|_| from_fn(|_| MARKS.into()))
        })
    }

    /// The memory that it would take to make so many more vertices, and then the tables.
    pub fn bytes_to_finish(&self, lack: usize) -> usize {
        let places = self.given.load(Relaxed) + lack;
        let own = bytes_for_sites(&self.span.sites);
        places.saturating_mul(size_of::<SharedRecord<K>>() + BYTES_PER_PLACE).saturating_add(own)
    }

    pub fn into_tables(self, listed: Option<&[bool]>) -> Result<Tables> {
        let Self { order, budget, rank, filter, mut records, given, .. } = self;
        drop(filter);
        records.truncate(given.into_inner());
        // Collecting reuses the allocation, and moves nothing.
        let words = records.into_flattened().into_flattened().into_iter();
        let mut records = Vec::from_iter(words.map(AtomicU32::into_inner));
        records.shrink_to_fit();
        Tables::new(rank, records, |[_, neighbors]| neighbors[0] & MARKS == 0, order, listed, budget)
    }
}

impl<const K: usize> SharedRecords<'_, K> {
    #[inline(always)]
    pub fn labels(&self, vertex: VertexId) -> [Label; K] {
        let mut labels = [Label(0); K];
        for slot in self.rank.range() {
            labels[slot] = self.label(vertex, slot);
        }
        labels
    }

    /// The label in each slot of a vertex, which is read when it is asked for.
    #[inline(always)]
    pub fn reader(&self, vertex: VertexId) -> impl Fn(usize) -> Label + Copy {
        let [labels, _] = &self.records[vertex.index()];
        #[inline(always)]
        move |slot| Label(labels[slot].load(Relaxed))
    }

    /// The slot of a vertex that leads to one of its neighbors.
    #[inline(always)]
    pub fn slot_facing(&self, vertex: VertexId, neighbor: VertexId) -> usize {
        let mut slot = 0;
        for at in 1..self.rank.get() {
            slot = select_unpredictable(self.neighbor(vertex, at) == neighbor, at, slot);
        }
        slot
    }

    #[inline(always)]
    pub fn mark(&self, vertex: VertexId) -> u32 {
        self.records[vertex.index()][1][0].load(Relaxed) & MARKS
    }

    /// Adds a mark, and returns those that were there.
    #[inline(always)]
    pub fn add_mark(&self, vertex: VertexId, mark: u32) -> u32 {
        let word = &self.records[vertex.index()][1][0];
        let before = word.load(Relaxed);
        word.store(before | mark, Relaxed);
        before & MARKS
    }

    #[inline(always)]
    pub fn unmark(&mut self, vertex: VertexId) {
        self.set_neighbor(vertex, 0, self.neighbor(vertex, 0));
    }
}

impl<const K: usize> RecordStore for SharedRecords<'_, K> {
    const IS_ORIENTED: bool = true;

    #[inline(always)]
    fn label(&self, vertex: VertexId, slot: usize) -> Label {
        Label(self.records[vertex.index()][0][slot].load(Relaxed))
    }

    #[inline(always)]
    fn neighbor(&self, vertex: VertexId, slot: usize) -> VertexId {
        VertexId(
            self.records[vertex.index()][1][slot].load(Relaxed)
                & if slot == 0 || K == 3 { !MARKS } else { !0 },
        )
    }

    #[inline(always)]
    fn set_neighbor(&mut self, vertex: VertexId, slot: usize, neighbor: VertexId) {
        self.records[vertex.index()][1][slot].store(neighbor.0, Relaxed);
    }

    #[inline(always)]
    fn make(&mut self, Crossing { outside, inside, new, slot }: Crossing, label: Label) {
        let (labels, back) = (self.labels(outside), self.slot_facing(inside, outside));
        let [to, _] = &self.records[new.index()];
        self.rank.range().for_each(|at| to[at].store(labels[at].0, Relaxed));
        to[slot as usize].store(label.0, Relaxed);
        self.unmark(inside);
        self.set_neighbor(inside, back, new);
    }
}
