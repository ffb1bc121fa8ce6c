//! A vertex as a record, with no position.
//!
//! In a simple polytope of rank k, exactly k constraints meet in each vertex, and dropping one of them leads along an edge to
//! exactly one other vertex. A cut of the edge (u, v) by the constraint b makes the vertex with the labels F(u) ∩ F(v) ∪ {b} and the
//! corners S(u) ∪ S(v).

use crate::predicates::side_rd::{Corners, Label};

/// The place of a vertex in its graph. A cut frees places, and later cuts fill them again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexId(pub u32);

impl VertexId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A symbolic vertex: the record of the constraints that meet in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<const K: usize> {
    /// The paper's F(v).
    pub labels: [Label; K],
    /// The paper's S(v).
    pub corners: Corners,
    /// `neighbors[k]` has all the labels of this vertex but `labels[k]`.
    pub neighbors: [VertexId; K],
}

impl<const K: usize> Record<K> {
    pub const BLANK: Self = Self { labels: [Label(0); K], corners: Corners(0), neighbors: [VertexId(0); K] };
}

/// An edge that a cut crossed, and the vertex made on it.
///
/// The new vertex has the labels of `outside` in the same order, with the cut's own at `slot`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Crossing {
    pub outside: VertexId,
    pub inside: VertexId,
    pub new: VertexId,
    pub slot: u32,
}

/// The records of a polytope, as a cut sees them: a cell has them to itself, and threads share a triangulation's.
pub(crate) trait RecordStore {
    /// Whether all labels are in positive order, and at rank 3 the crossings of a cut come in order round its facet.
    const IS_ORIENTED: bool;

    fn label(&self, vertex: VertexId, slot: usize) -> Label;
    fn neighbor(&self, vertex: VertexId, slot: usize) -> VertexId;
    fn set_neighbor(&mut self, vertex: VertexId, slot: usize, neighbor: VertexId);

    /// Makes the new vertex of a crossing, and ends the edge from inside there. Its other edges are left to be linked.
    fn make(&mut self, crossing: Crossing, label: Label);
}
