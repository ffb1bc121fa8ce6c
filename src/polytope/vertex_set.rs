//! Sets of vertices as bit masks, in the layout that the SIMD scan produces.

use super::symbolic_vertex::VertexId;
use crate::support::ones;

/// A set of vertices, one bit to a place.
#[derive(Clone, Default)]
pub(super) struct VertexSet {
    pub words: Vec<u64>,
}

impl VertexSet {
    /// Becomes the set of the first `count` places.
    #[inline]
    pub fn fill(&mut self, count: usize) {
        self.words.clear();
        self.words.resize(count / 64, u64::MAX);
        self.words.push((1 << (count % 64)) - 1);
    }

    /// Becomes empty, with room for `places`.
    pub fn clear(&mut self, places: usize) {
        self.words.clear();
        self.make_room(places);
    }

    #[inline(always)]
    pub fn make_room(&mut self, places: usize) {
        if self.words.len() <= places / 64 {
            self.words.resize(places / 64 + 1, 0);
        }
    }

    /// Whether a vertex is a member. A loop that holds the closure need not look up the words each time.
    #[inline(always)]
    pub fn test(&self) -> impl Fn(VertexId) -> bool {
        let words = self.words.as_slice();
        move |vertex| words[vertex.index() / 64] >> (vertex.0 % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert_all(&mut self, vertices: impl IntoIterator<Item = VertexId>) {
        let words = self.words.as_mut_slice();
        vertices.into_iter().for_each(|vertex| words[vertex.index() / 64] |= 1 << (vertex.0 % 64));
    }

    #[inline(always)]
    pub fn remove_all(&mut self, vertices: impl IntoIterator<Item = VertexId>) {
        let words = self.words.as_mut_slice();
        vertices.into_iter().for_each(|vertex| words[vertex.index() / 64] &= !(1 << (vertex.0 % 64)));
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = VertexId> + Clone {
        let members =
            |(at, &word): (usize, &u64)| ones(word).map(move |bit| VertexId((at * 64 + bit) as u32));
        self.words.iter().enumerate().flat_map(members)
    }
}
