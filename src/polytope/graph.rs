//! The symbolic vertices of a simple polytope that one thread has to itself.

use std::hint::select_unpredictable;
use std::ops::Index;

use super::rewire::Rewirer;
use super::symbolic_vertex::{Crossing, Record, RecordStore, VertexId};
use crate::predicates::side_rd::{Corners, Label, Subject};
use crate::support::Dim;

/// The vertices and edges of a simple polytope.
pub(crate) struct Graph<const K: usize> {
    rank: Dim<K>,
    vertices: Vec<Record<K>>,
    rewirer: Rewirer<K>,
}

/// A graph's records while it is cut.
struct OwnRecords<'a, const K: usize> {
    rank: Dim<K>,
    vertices: &'a mut [Record<K>],
}

impl<const K: usize> Graph<K> {
    pub fn new(rank: Dim<K>) -> Self {
        Self { rank, vertices: vec![], rewirer: Rewirer::new(rank) }
    }

    /// Starts again from so many vertices, whose [records](Self::records) the caller writes.
    #[inline(always)]
    pub fn restart(&mut self, count: usize) {
        self.vertices.resize(count, Record::BLANK);
        self.rewirer.free.clear();
    }

    #[inline(always)]
    pub fn records(&mut self) -> &mut [Record<K>] {
        &mut self.vertices
    }

    /// The vertices of a simplex with the labels `0..=rank`. Vertex k is corner k, and lacks label k.
    pub fn simplex(rank: Dim<K>) -> Vec<Record<K>> {
        let vertex = |corner: usize| {
            let others: [u32; K] = std::array::from_fn(|slot| (slot + usize::from(slot >= corner)) as u32);
            Record {
                labels: others.map(Label),
                corners: Corners(1_u32 << corner),
                neighbors: others.map(VertexId),
            }
        };
        (0..=rank.get()).map(vertex).collect()
    }

    #[inline(always)]
    pub fn rank(&self) -> Dim<K> {
        self.rank
    }

    /// The number of vertices.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.vertices.len() - self.rewirer.free.len()
    }

    /// The number of places, free ones included. Every [`VertexId`] is below it.
    #[inline(always)]
    pub fn places(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub fn labels(&self, vertex: VertexId) -> &[Label] {
        &self[vertex].labels[self.rank.range()]
    }

    #[inline(always)]
    pub fn neighbors(&self, vertex: VertexId) -> &[VertexId] {
        &self[vertex].neighbors[self.rank.range()]
    }

    /// A vertex as `side_rd` takes it.
    #[inline]
    pub fn subject(&self, vertex: VertexId) -> Subject<'_> {
        Subject { place: vertex.index(), labels: self.labels(vertex), corners: self[vertex].corners }
    }

    /// The edges that the last cut crossed.
    #[inline(always)]
    pub fn crossings(&self) -> &[Crossing] {
        self.rewirer.crossings()
    }

    /// Replaces the vertices beyond a hyperplane by a facet with this label.
    #[inline(always)]
    pub fn cut(&mut self, removed: &[VertexId], is_removed: impl Fn(VertexId) -> bool, label: Label) {
        let Self { rank, vertices, rewirer } = self;
        rewirer.find_crossings(&OwnRecords { rank: *rank, vertices }, removed, is_removed);
        if let lack @ 1.. = rewirer.lack() {
            let places = vertices.len()..vertices.len() + lack;
            vertices.resize(places.end, Record::BLANK);
            rewirer.free.extend(places.map(|place| VertexId(place as u32)));
        }
        rewirer.rewire(OwnRecords { rank: *rank, vertices }, removed, label);
    }
}

impl<const K: usize> Index<VertexId> for Graph<K> {
    type Output = Record<K>;

    #[inline(always)]
    fn index(&self, vertex: VertexId) -> &Record<K> {
        &self.vertices[vertex.index()]
    }
}

impl<const K: usize> RecordStore for OwnRecords<'_, K> {
    const IS_ORIENTED: bool = false;

    #[inline(always)]
    fn label(&self, vertex: VertexId, slot: usize) -> Label {
        self.vertices[vertex.index()].labels[slot]
    }

    #[inline(always)]
    fn neighbor(&self, vertex: VertexId, slot: usize) -> VertexId {
        self.vertices[vertex.index()].neighbors[slot]
    }

    #[inline(always)]
    fn set_neighbor(&mut self, vertex: VertexId, slot: usize, neighbor: VertexId) {
        self.vertices[vertex.index()].neighbors[slot] = neighbor;
    }

    #[inline(always)]
    fn make(&mut self, Crossing { outside, inside, new, slot }: Crossing, label: Label) {
        let vertices = &mut *self.vertices;
        let corners = Corners(vertices[outside.index()].corners.0 | vertices[inside.index()].corners.0);
        let (mut labels, slot) = (vertices[outside.index()].labels, slot as usize);
        for at in self.rank.range() {
            labels[at] = select_unpredictable(at == slot, label, labels[at]);
        }
        (vertices[new.index()].labels, vertices[new.index()].corners) = (labels, corners);
        for neighbor in &mut vertices[inside.index()].neighbors[self.rank.range()] {
            *neighbor = select_unpredictable(*neighbor == outside, new, *neighbor);
        }
    }
}
