//! The symbolic vertices of a simple polytope, and how a cut rewires them. There is no geometry here.
//!
//! In a simple polytope of rank k, exactly k constraints meet in each vertex, and dropping one of them leads
//! along an edge to exactly one other vertex.

use std::collections::TryReserveError;
use std::hint::select_unpredictable;
use std::ops::{Index, IndexMut};

use super::Dim;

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

/// One end of a new edge, waiting for the other.
#[derive(Clone, Copy, Default)]
struct End {
    round: u32,
    key: u32,
    vertex: VertexId,
    slot: u32,
}

/// The vertices and edges of a simple polytope.
pub(crate) struct Graph<const K: usize> {
    rank: Dim<K>,
    vertices: Vec<SymbolicVertex<K>>,
    free: Vec<VertexId>,
    /// The crossings of the last cut are the first `crossed` of these.
    crossings: Vec<Crossing>,
    crossed: usize,
    /// A hash table, in which entries of earlier rounds count as vacant.
    ends: Vec<End>,
    round: u32,
}

impl<const K: usize> Graph<K> {
    pub fn new(rank: Dim<K>) -> Self {
        Self { rank, vertices: vec![], free: vec![], crossings: vec![], crossed: 0, ends: vec![], round: 0 }
    }

    /// Starts again from these vertices.
    #[inline]
    pub fn reset(&mut self, vertices: &[SymbolicVertex<K>]) {
        self.vertices.clear();
        self.vertices.extend_from_slice(vertices);
        self.free.clear();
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

    /// Whether no cut that removes this many vertices can allocate more than a few megabytes.
    #[inline(always)]
    pub fn has_room(&self, removed: usize) -> bool {
        let most = removed * self.rank.get();
        self.len() + most <= self.vertices.capacity() && self.table_size(most) <= self.ends.len().max(1 << 16)
    }

    /// The memory in use during a cut that removes and makes so many vertices.
    pub fn bytes_to_cut(&self, removed: usize, made: usize) -> usize {
        let parts = [
            (self.places().max(self.len() + made), size_of::<SymbolicVertex<K>>()),
            (self.free.capacity().max(removed), size_of::<VertexId>()),
            (self.crossings.len().max(removed * self.rank.get()), size_of::<Crossing>()),
            (self.ends.len().max(self.table_size(made)), size_of::<End>()),
        ];
        parts.into_iter().fold(0, |sum, (count, size)| count.saturating_mul(size).saturating_add(sum))
    }

    /// Allocates for such a cut beforehand, so that a lack of memory is an error and not an abort.
    pub fn try_reserve(&mut self, removed: usize, made: usize) -> Result<(), TryReserveError> {
        if self.len() + made > self.vertices.capacity() {
            self.vertices.try_reserve_exact(made.max(self.places() / 4))?;
        }
        self.crossings.try_reserve_exact((removed * self.rank.get()).saturating_sub(self.crossings.len()))?;
        self.ends.try_reserve_exact(self.table_size(made).saturating_sub(self.ends.len()))
    }

    /// What is in every place, and which places are free.
    pub fn into_places(self) -> (Vec<SymbolicVertex<K>>, Vec<VertexId>) {
        (self.vertices, self.free)
    }

    /// The size of the hash table that links this many new vertices.
    #[inline(always)]
    fn table_size(&self, made: usize) -> usize {
        (4 * made * (self.rank.get() - 1)).next_power_of_two().max(256)
    }

    /// Replaces the vertices beyond a hyperplane by a facet with this label, in time linear in the change.
    ///
    /// No new vertex takes the place of one in `removed`, so whatever is stored beside those stays valid
    /// until the next cut.
    #[inline(always)]
    pub fn cut(&mut self, removed: &[VertexId], is_removed: impl Fn(VertexId) -> bool, label: Label) {
        self.find_crossings(removed, is_removed);
        for at in 0..self.crossed {
            let Crossing { outside, inside, slot, .. } = self.crossings[at];
            let mut vertex = self[outside];
            for (k, old) in vertex.labels[self.rank.range()].iter_mut().enumerate() {
                *old = select_unpredictable(k == slot as usize, label, *old);
            }
            let new = self.place(vertex);
            for neighbor in &mut self.vertices[inside.index()].neighbors[self.rank.range()] {
                *neighbor = select_unpredictable(*neighbor == outside, new, *neighbor);
            }
            self.crossings[at].new = new;
        }
        let linked = (1..=64).any(|seed| self.link(seed));
        assert!(linked, "the removed vertices were not those beyond a hyperplane");
        self.free.extend_from_slice(removed);
    }

    #[inline(always)]
    fn find_crossings(&mut self, removed: &[VertexId], is_removed: impl Fn(VertexId) -> bool) {
        let most = removed.len() * self.rank.get();
        if self.crossings.len() < most {
            self.crossings.resize(most, Crossing::default());
        }
        let (crossings, mut crossed) = (self.crossings.as_mut_slice(), 0);
        for &outside in removed {
            let neighbors = self.vertices[outside.index()].neighbors;
            for slot in self.rank.range() {
                // Every edge is written, and kept by counting: a branch here would be a coin toss.
                let inside = neighbors[slot];
                crossings[crossed] = Crossing { outside, inside, new: outside, slot: slot as u32 };
                crossed += usize::from(!is_removed(inside));
            }
        }
        self.crossed = crossed;
    }

    #[inline(always)]
    fn place(&mut self, vertex: SymbolicVertex<K>) -> VertexId {
        if let Some(id) = self.free.pop() {
            self[id] = vertex;
            return id;
        }
        self.vertices.push(vertex);
        VertexId(self.vertices.len() as u32 - 1)
    }

    /// Joins the new vertices to each other, and tells whether that worked.
    ///
    /// The two ends of a new edge, and no others, lie on the same old 2-face, so they meet under a hash of
    /// its labels. Should two faces hash alike, fewer than half of the ends are the first under their key.
    /// That is certain to show, and the caller tries another seed.
    #[inline(always)]
    fn link(&mut self, seed: u32) -> bool {
        let rank = self.rank.get();
        if let (2, &[first, second]) = (rank, self.crossings()) {
            self[first.new].neighbors[1 - first.slot as usize] = second.new;
            self[second.new].neighbors[1 - second.slot as usize] = first.new;
            return true;
        }
        let ends = self.crossed * (rank - 1);
        let size = self.table_size(self.crossed);
        self.round = self.round.wrapping_add(1);
        if self.ends.len() < size || self.round == 0 {
            self.ends.clear();
            self.ends.resize(size, End::default());
            self.round = 1;
        }
        let (table, vertices) = (&mut self.ends[..size], self.vertices.as_mut_slice());
        let (round, shift, mut firsts) = (self.round, 64 - size.ilog2(), 0);
        for &Crossing { outside, new, slot: cut_slot, .. } in &self.crossings[..self.crossed] {
            let (mut hashes, mut all) = ([0; K], 0_u64);
            for slot in self.rank.range() {
                hashes[slot] = vertices[outside.index()].labels[slot].scrambled(seed);
                all = all.wrapping_add(hashes[slot]);
            }
            let edge = all.wrapping_sub(hashes[cut_slot as usize]);
            for other in 0..rank as u32 - 1 {
                let slot = other + u32::from(other >= cut_slot);
                let face = edge.wrapping_sub(hashes[slot as usize]);
                let (key, mut at) = (face as u32, (face >> shift) as usize);
                while select_unpredictable(table[at].round == round, table[at].key, key) != key {
                    at = (at + 1) & (size - 1);
                }
                // The first end to arrive is joined to itself, until the second one comes.
                let met = std::mem::replace(&mut table[at], End { round, key, vertex: new, slot });
                let first = met.round != round;
                let partner = select_unpredictable(first, new, met.vertex);
                vertices[partner.index()].neighbors[select_unpredictable(first, slot, met.slot) as usize] =
                    new;
                vertices[new.index()].neighbors[slot as usize] = partner;
                firsts += usize::from(first);
            }
        }
        2 * firsts == ends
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
