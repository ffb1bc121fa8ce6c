//! A polytope as pyramids: each face is the cone from one of its vertices over its facets that lack it.
//!
//! Every face is listed once, after its bases, so one pass in order integrates over all of them. There is no
//! geometry here, and a pyramid may be flat.

mod exact;
mod floats;
mod sieve;

use std::hint::select_unpredictable;
use std::ops::Range;

pub(crate) use exact::{ExactMoments, Moments, Scalar};
pub(crate) use floats::{FaceIntegrals, FloatMoments};
use hashbrown::HashTable;
use sieve::Sieve;

use crate::polytope::{Graph, Polytope, VertexId};
use crate::predicates::side_rd::Label;
use crate::support::{ANY, scrambled};
use crate::{Error, Result};

/// A face, as the union of pyramids with a common apex.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub apex: VertexId,
    pub dim: usize,
    /// Its range of `bases`; for a polygon, its range of `rings`.
    pub parts: Range<usize>,
}

/// A facet of a face: the part on which one more label holds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Base {
    pub label: Label,
    /// Some vertex of it.
    pub vertex: VertexId,
    /// Its index in `faces`.
    pub face: u32,
}

/// The mark of a label that holds on the face being listed.
const PINNED: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct Pyramids {
    pub faces: Vec<Face>,
    pub bases: Vec<Base>,
    /// The vertices of each polygon but its apex, in order around it.
    pub rings: Vec<VertexId>,
    /// The index of the whole polytope in `faces`.
    pub whole: usize,
    /// Whether faces of dimension 2 are polygons, which are quicker than pyramids over edges.
    polygons: bool,
    /// For a run-time rank, each vertex's height. Taking the lowest vertex as the apex lets far more faces
    /// share their bases, which decides whether a 16-cube has 2¹⁶ of them or 3¹⁶.
    heights: Vec<f64>,
    sieve: Option<Sieve>,
    /// The faces listed so far, by a 128-bit hash of their labels.
    listed: HashTable<(u128, u32)>,
    label_marks: Vec<u32>,
    vertex_marks: Vec<u32>,
    mark: u32,
    queue: Vec<VertexId>,
    pending: Vec<Base>,
    /// The bytes that the faces may take, here and in whatever measures them.
    memory: usize,
}

impl Pyramids {
    pub fn new(memory: usize) -> Self {
        Self { memory, ..Self::default() }
    }

    pub fn is_polygon(&self, face: &Face) -> bool {
        self.polygons && face.dim == 2
    }

    /// Lists the faces that a polytope needs.
    pub fn build<const D: usize, const K: usize>(
        &mut self,
        polytope: &Polytope<D, K>,
        polygons: bool,
    ) -> Result<()> {
        let (graph, labels) = (polytope.graph(), polytope.labels());
        let vertex = polytope.vertices().next().expect("a piece has vertices");
        if K == ANY {
            let height = |place: u32| polytope.estimate(VertexId(place)).position.iter().sum::<f64>();
            self.heights = (0..graph.places() as u32).map(height).collect();
            self.sieve = Sieve::new(polytope, &self.heights);
        }
        self.faces.clear();
        self.bases.clear();
        self.rings.clear();
        self.pending.clear();
        self.listed.clear();
        self.label_marks.clear();
        self.label_marks.resize(labels, 0);
        (self.polygons, self.mark) = (polygons, 0);
        self.vertex_marks.clear();
        self.whole = self.face(graph, vertex, graph.rank().get(), 0)? as usize;
        Ok(())
    }

    /// Lists every facet, and appends them to `facets`.
    pub fn facets<const K: usize>(&mut self, graph: &Graph<K>, facets: &mut Vec<Base>) -> Result<()> {
        let whole = self.faces[self.whole].clone();
        if self.is_polygon(&whole) {
            self.flood(graph, whole.apex);
        } else {
            facets.extend_from_slice(&self.bases[whole.parts]);
            let through_apex = graph.labels(whole.apex).iter();
            self.pending.extend(through_apex.map(|&label| Base { label, vertex: whole.apex, face: 0 }));
        }
        while let Some(base) = self.pending.pop() {
            facets.push(Base { face: self.base(graph, base, whole.dim - 1, 0)?, ..base });
        }
        Ok(())
    }

    /// The index of the face through `vertex` on which the pinned labels hold. `key` is their hash.
    fn face<const K: usize>(
        &mut self,
        graph: &Graph<K>,
        vertex: VertexId,
        dim: usize,
        key: u128,
    ) -> Result<u32> {
        let face = if self.polygons && dim == 2 {
            self.polygon(graph, vertex)
        } else if self.polygons && dim == 1 {
            self.edge(graph, vertex)
        } else {
            if self.faces.len() * (K * K * 16 + 256) > self.memory {
                return Err(Error::MemoryLimit { limit: self.memory });
            }
            let start = self.pending.len();
            let apex = match &self.sieve {
                Some(sieve) => {
                    sieve.bases(|label, vertex| self.pending.push(Base { label, vertex, face: 0 }))
                }
                None => self.flood(graph, vertex),
            };
            self.drop_bases_through(graph.labels(apex), start);
            for at in start..self.pending.len() {
                self.pending[at].face = self.base(graph, self.pending[at], dim - 1, key)?;
            }
            let first = self.bases.len();
            self.bases.extend(self.pending.drain(start..));
            Face { apex, dim, parts: first..self.bases.len() }
        };
        self.faces.push(face);
        Ok(self.faces.len() as u32 - 1)
    }

    #[inline(always)]
    fn base<const K: usize>(&mut self, graph: &Graph<K>, base: Base, dim: usize, key: u128) -> Result<u32> {
        let key = key.wrapping_add(
            u128::from(scrambled(base.label.0, 1)) << 64 | u128::from(scrambled(base.label.0, 2)),
        );
        let (hash, shared) = ((key >> 64) as u64, dim + 1 < graph.rank().get());
        if shared && let Some(&(_, face)) = self.listed.find(hash, |entry| entry.0 == key) {
            return Ok(face);
        }
        self.label_marks[base.label.index()] = PINNED;
        let left = self.sieve.as_mut().map(|sieve| sieve.enter(base.label));
        let face = self.face(graph, base.vertex, dim, key)?;
        self.sieve.iter_mut().zip(left).for_each(|(sieve, left)| sieve.leave(left));
        self.label_marks[base.label.index()] = 0;
        if shared {
            self.listed.insert_unique(hash, (key, face), |entry| (entry.0 >> 64) as u64);
        }
        Ok(face)
    }

    /// Visits the face through `start`, and returns its apex. Appends its facets to `pending`.
    fn flood<const K: usize>(&mut self, graph: &Graph<K>, start: VertexId) -> VertexId {
        if self.vertex_marks.is_empty() {
            self.vertex_marks.resize(graph.places(), 0);
            self.queue.resize(graph.places() + 1, start);
        }
        self.mark += 1;
        let (mark, first) = (self.mark, self.pending.len());
        self.pending.resize(first + self.label_marks.len() + 1, Base::default());
        let (labels, vertices) = (self.label_marks.as_mut_slice(), self.vertex_marks.as_mut_slice());
        let (queue, found) = (self.queue.as_mut_slice(), &mut self.pending[first..]);
        let (mut visited, mut queued, mut count) = (0, 1, 0);
        (queue[0], vertices[start.index()]) = (start, mark);
        while visited < queued {
            let (vertex, record) = (queue[visited], &graph[queue[visited]]);
            visited += 1;
            // Each entry is written, and kept by counting, since no branch here could be predicted.
            for slot in graph.rank().range() {
                let (label, neighbor) = (record.labels[slot], record.neighbors[slot]);
                let seen = labels[label.index()];
                labels[label.index()] = seen.max(mark);
                found[count] = Base { label, vertex, face: 0 };
                count += usize::from(seen < mark);
                let next = select_unpredictable(seen == PINNED, vertex, neighbor);
                queue[queued] = next;
                queued += usize::from(std::mem::replace(&mut vertices[next.index()], mark) != mark);
            }
        }
        self.pending.truncate(first + count);
        let height = |vertex: &&VertexId| self.heights[vertex.index()];
        let lowest = || self.queue[..queued].iter().min_by(|a, b| height(a).total_cmp(&height(b)));
        if self.heights.is_empty() { start } else { *lowest().unwrap_or(&start) }
    }

    /// Drops the entries of `pending` from `first` on that have one of these labels.
    #[inline(always)]
    fn drop_bases_through(&mut self, labels: &[Label], first: usize) {
        let mut kept = first;
        for at in first..self.pending.len() {
            let base = self.pending[at];
            self.pending[kept] = base;
            kept += usize::from(labels.iter().fold(true, |lacks, &label| lacks & (label != base.label)));
        }
        self.pending.truncate(kept);
    }

    /// The edge through `apex`, as the pyramid over its other end.
    #[inline(always)]
    fn edge<const K: usize>(&mut self, graph: &Graph<K>, apex: VertexId) -> Face {
        let free_slot = |vertex: VertexId| {
            let is_free = |slot: usize| self.label_marks[graph[vertex].labels[slot].index()] != PINNED;
            graph.rank().range().map(|slot| slot * usize::from(is_free(slot))).sum::<usize>()
        };
        let end = graph[apex].neighbors[free_slot(apex)];
        let base =
            Base { label: graph[end].labels[free_slot(end)], vertex: end, face: self.faces.len() as u32 };
        self.bases.push(base);
        self.faces.push(Face { apex: end, dim: 0, parts: 0..0 });
        Face { apex, dim: 1, parts: self.bases.len() - 1..self.bases.len() }
    }

    /// Walks round the 2-face through `apex`.
    #[inline(always)]
    fn polygon<const K: usize>(&mut self, graph: &Graph<K>, apex: VertexId) -> Face {
        let marks = self.label_marks.as_slice();
        let along = |vertex: VertexId| {
            let record = &graph[vertex];
            let free = move |slot: usize| marks[record.labels[slot].index()] != PINNED;
            graph
                .rank()
                .range()
                .map(move |slot| select_unpredictable(free(slot), record.neighbors[slot].0, 0))
        };
        let first = self.rings.len();
        let (mut previous, mut current) = (apex, VertexId(along(apex).fold(0, u32::max)));
        while current != apex {
            self.rings.push(current);
            (previous, current) =
                (current, VertexId(along(current).fold(previous.0, |next, end| next ^ end)));
        }
        Face { apex, dim: 2, parts: first..self.rings.len() }
    }

    /// Calls `visit` with the corners of each simplex of a face and its share of the face's measure. `share`
    /// gives that of a part within its own face; of a polygon, for the triangle that ends at a ring entry.
    pub fn simplices(
        &self,
        face: usize,
        share: &impl Fn(usize, usize) -> f64,
        (corners, scale): (&mut Vec<VertexId>, f64),
        visit: &mut impl FnMut(&[VertexId], f64) -> Result<()>,
    ) -> Result<()> {
        let Face { apex, dim, ref parts } = self.faces[face];
        let depth = corners.len();
        corners.push(apex);
        let shares = |skipped| {
            parts.clone().skip(skipped).map(|part| (part, share(face, part))).filter(|part| part.1 > 0.0)
        };
        if dim == 0 {
            visit(corners, scale)?;
        } else if self.is_polygon(&self.faces[face]) {
            for (part, portion) in shares(1) {
                corners.extend_from_slice(&self.rings[part - 1..=part]);
                visit(corners, scale * portion)?;
                corners.truncate(depth + 1);
            }
        } else {
            for (part, portion) in shares(0) {
                self.simplices(self.bases[part].face as usize, share, (corners, scale * portion), visit)?;
            }
        }
        corners.truncate(depth);
        Ok(())
    }
}
