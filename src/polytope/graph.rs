//! The symbolic vertices of a simple polytope, and how a cut rewires them. There is no geometry here.
//!
//! In a simple polytope of rank k, exactly k constraints meet in each vertex, and dropping one of them leads
//! along an edge to exactly one other vertex.

use std::collections::TryReserveError;
use std::hint::select_unpredictable;
use std::ops::{Index, IndexMut};

use super::Dim;
use super::link::Linker;

/// The name of a constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub u32);

/// The place of a vertex in its [`Graph`]. A cut frees places, and later cuts fill them again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VertexId(pub u32);

impl Label {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Bits that look random, so that their sum over a set of labels tells it from other sets.
    #[inline(always)]
    pub fn scrambled(self, seed: u32) -> u64 {
        let bits = (u64::from(seed) << 32 | u64::from(self.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    }
}

impl VertexId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A vertex as the record of the constraints that meet in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SymbolicVertex<const K: usize> {
    pub labels: [Label; K],
    /// `neighbors[k]` has all the labels of this vertex but `labels[k]`.
    pub neighbors: [VertexId; K],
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

/// The vertices and edges of a simple polytope.
pub(crate) struct Graph<const K: usize> {
    rank: Dim<K>,
    vertices: Vec<SymbolicVertex<K>>,
    free: Vec<VertexId>,
    /// The crossings of the last cut are the first `crossed` of these.
    crossings: Vec<Crossing>,
    crossed: usize,
    linker: Linker,
}

impl<const K: usize> Graph<K> {
    pub fn new(rank: Dim<K>) -> Self {
        Self {
            rank,
            vertices: vec![],
            free: vec![],
            crossings: vec![],
            crossed: 0,
            linker: Linker::default(),
        }
    }

    /// Starts again from these vertices.
    #[inline]
    pub fn reset(&mut self, vertices: &[SymbolicVertex<K>]) {
        self.vertices.clear();
        self.vertices.extend_from_slice(vertices);
        self.free.clear();
        self.linker
            .expect(self.rank, vertices.iter().flat_map(|vertex| &vertex.labels[self.rank.range()]).copied());
    }

    /// The vertices of a simplex with the labels `0..=rank`. Vertex k is the one without label k.
    pub fn simplex(rank: Dim<K>) -> Vec<SymbolicVertex<K>> {
        let vertex = |corner| {
            let others: [u32; K] = std::array::from_fn(|slot| (slot + usize::from(slot >= corner)) as u32);
            SymbolicVertex { labels: others.map(Label), neighbors: others.map(VertexId) }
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
        self.vertices.len() - self.free.len()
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

    /// The edges that the last cut crossed.
    #[inline(always)]
    pub fn crossings(&self) -> &[Crossing] {
        &self.crossings[..self.crossed]
    }

    /// Allocates the lists for a cut that removes this many vertices, so that a lack of memory is an error and
    /// not an abort.
    #[inline(always)]
    pub fn try_reserve_lists(&mut self, removed: usize) -> Result<(), TryReserveError> {
        self.free.try_reserve(removed * self.rank.get())?;
        self.crossings.try_reserve((removed * self.rank.get()).saturating_sub(self.crossings.len()))
    }

    /// Whether [`rewire`](Self::rewire) will allocate a megabyte or two at most.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.len() + self.crossed <= self.vertices.capacity() && self.crossed <= 1 << 11
    }

    /// The memory in use by a cut that makes so many vertices.
    pub fn bytes_to_make(&self, made: usize) -> usize {
        let vertices = self.places().max(self.len() + made).saturating_mul(size_of::<SymbolicVertex<K>>());
        let lists = size_of_val(self.free.as_slice()) + size_of_val(self.crossings.as_slice());
        vertices.saturating_add(lists).saturating_add(self.linker.bytes(made * self.rank.get()))
    }

    /// Allocates the rest of what [`rewire`](Self::rewire) needs.
    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        if self.len() + self.crossed > self.vertices.capacity() {
            self.vertices.try_reserve_exact(self.crossed.max(self.places() / 4))?;
        }
        self.linker.try_reserve(self.crossed * self.rank.get())
    }

    /// What is in every place, and which places are free.
    pub fn into_places(self) -> (Vec<SymbolicVertex<K>>, Vec<VertexId>) {
        (self.vertices, self.free)
    }

    /// Replaces the vertices beyond a hyperplane by a facet with this label, in time linear in the change.
    ///
    /// No new vertex takes the place of one in `removed`, so whatever is stored beside those stays valid
    /// until the next cut.
    #[inline(always)]
    pub fn cut(&mut self, removed: &[VertexId], is_removed: impl Fn(VertexId) -> bool, label: Label) {
        self.find_crossings(removed, is_removed);
        self.rewire(removed, label);
    }

    /// The second half of a [`cut`](Self::cut), which makes a vertex on each crossing.
    #[inline(always)]
    pub fn rewire(&mut self, removed: &[VertexId], label: Label) {
        if self.free.len() < self.crossed {
            self.grow();
        }
        let (vertices, crossings) = (self.vertices.as_mut_slice(), &mut self.crossings[..self.crossed]);
        let unused = self.free.len() - crossings.len();
        for (crossing, &new) in crossings.iter_mut().zip(&self.free[unused..]) {
            let Crossing { outside, inside, slot, .. } = *crossing;
            vertices[new.index()] = vertices[outside.index()];
            vertices[new.index()].labels[slot as usize] = label;
            for neighbor in &mut vertices[inside.index()].neighbors[self.rank.range()] {
                *neighbor = select_unpredictable(*neighbor == outside, new, *neighbor);
            }
            crossing.new = new;
        }
        self.linker.link(self.rank, vertices, crossings, label);
        self.free.truncate(unused);
        self.free.extend_from_slice(removed);
    }

    /// The first half of a [`cut`](Self::cut), which changes no vertex.
    #[inline(always)]
    pub fn find_crossings(&mut self, removed: &[VertexId], is_removed: impl Fn(VertexId) -> bool) {
        let most = removed.len() * self.rank.get();
        if self.crossings.len() < most {
            self.crossings.resize(most, Crossing::default());
        }
        let (vertices, crossings, mut crossed) = (self.vertices.as_slice(), self.crossings.as_mut_slice(), 0);
        for &outside in removed {
            let (neighbors, room) =
                (vertices[outside.index()].neighbors, &mut crossings[crossed..][..self.rank.get()]);
            let mut kept = 0;
            for slot in self.rank.range() {
                // Every edge is written, and kept by counting: a branch here would be a coin toss.
                let inside = neighbors[slot];
                room[kept] = Crossing { outside, inside, slot: slot as u32, ..room[kept] };
                kept += usize::from(!is_removed(inside));
            }
            crossed += kept;
        }
        self.crossed = crossed;
    }

    /// Adds free places until there is one for each crossing.
    #[inline(always)]
    fn grow(&mut self) {
        let places = self.places()..self.len() + self.crossed;
        self.vertices
            .resize(places.end, SymbolicVertex { labels: [Label(0); K], neighbors: [VertexId(0); K] });
        self.free.extend(places.map(|place| VertexId(place as u32)));
    }
}

impl<const K: usize> Index<VertexId> for Graph<K> {
    type Output = SymbolicVertex<K>;

    #[inline(always)]
    fn index(&self, vertex: VertexId) -> &SymbolicVertex<K> {
        &self.vertices[vertex.index()]
    }
}

impl<const K: usize> IndexMut<VertexId> for Graph<K> {
    #[inline(always)]
    fn index_mut(&mut self, vertex: VertexId) -> &mut SymbolicVertex<K> {
        &mut self.vertices[vertex.index()]
    }
}
