//! A polytope, and the fast path of cutting it: scan the vertices, rewire the graph, interpolate.
//!
//! Every live vertex satisfies every constraint so far, exactly, and its estimate holds its true position.
//! Whatever floats cannot settle goes to `settle.rs`.

use super::bits::VertexSet;
use super::positions::{Extent, Positions};
use super::settle::Known;
use super::{Constraint, Dim, Estimate, Frame, Graph, Isa, Label, Plane, Simd};
use super::{SymbolicVertex, VertexId, vectorize};
use crate::exact::{Sign, Statistics};
use crate::{Error, Result};

/// What becomes of a vertex that lies exactly on a plane. Either way the polytope stays simple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ties {
    /// It stays. This gives the cell as a point set with the fewest vertices, and no cell without volume.
    Keep,
    /// The tie rule decides, so that the vertices of all cells fit together.
    Break,
}

/// What a plane did to a polytope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Missed,
    /// It removed nothing, and holds a whole facet.
    Touched,
    Made,
    /// Nothing is left, and the polytope must be reset before its next use.
    Emptied,
}

/// The symbolic part of a polytope to start from. Label k is wall `walls[k]`.
pub(crate) struct Start<const K: usize> {
    pub vertices: Vec<SymbolicVertex<K>>,
    pub walls: Vec<u32>,
    /// Whether some vertices coincide.
    pub degenerate: bool,
}

/// A simple polytope of rank `K` in `D` dimensions. It keeps its buffers from one use to the next.
pub(crate) struct Polytope<const D: usize, const K: usize> {
    pub(super) dim: Dim<D>,
    pub(super) graph: Graph<K>,
    pub(super) live: VertexSet,
    pub(super) positions: Positions<D>,
    /// The first labels are these walls, and the others these cuts.
    pub(super) walls: Vec<u32>,
    pub(super) cuts: Vec<(Constraint, Plane<D>)>,
    /// Pairs of a facet and a constraint that holds with equality on all of it.
    pub(super) touches: Vec<(Label, Label)>,
    /// Whether some vertices may coincide.
    pub(super) degenerate: bool,
    pub(super) ties: Ties,
    pub(super) known: Known<D>,
    pub(super) removed: Vec<VertexId>,
    pub statistics: Statistics,
    pub(super) simd: Simd,
    /// The bytes that the vertices may take.
    memory: usize,
}

impl<const D: usize, const K: usize> Polytope<D, K> {
    /// The bytes of one vertex, with its share of the buffers that a cut needs, and of their slack.
    const VERTEX_BYTES: usize = 2 * (8 * D + 8 * K + 32) + 80 * K;

    pub fn new(dim: Dim<D>, rank: Dim<K>, ties: Ties, simd: Simd, memory: usize) -> Self {
        Self {
            dim,
            graph: Graph::new(rank),
            live: VertexSet::default(),
            positions: Positions::new(dim),
            walls: Vec::new(),
            cuts: Vec::new(),
            touches: Vec::new(),
            degenerate: false,
            ties,
            known: Known::default(),
            removed: Vec::new(),
            statistics: Statistics::default(),
            simd,
            memory,
        }
    }

    /// Starts again, with an estimate for each vertex of `start`.
    #[inline]
    pub fn reset(&mut self, start: &Start<K>, estimate: impl Fn(usize) -> Estimate<D>) {
        let count = start.vertices.len();
        self.graph.reset(&start.vertices);
        self.live.fill(count);
        self.positions.make_room(count);
        for vertex in 0..count {
            self.positions.set(VertexId(vertex as u32), &estimate(vertex));
        }
        self.walls.clone_from(&start.walls);
        self.cuts.clear();
        self.touches.clear();
        self.degenerate = start.degenerate;
        self.known.clear();
    }

    /// A polytope that has only walls, as one to start from. Its vertices keep their order.
    pub fn to_start(&self) -> Start<K> {
        let vertices: Vec<_> = self.vertices().collect();
        let mut labels: Vec<_> = vertices.iter().flat_map(|&at| self.graph.labels(at)).copied().collect();
        labels.sort_unstable();
        labels.dedup();
        let renumbered = |&vertex: &VertexId| SymbolicVertex {
            labels: self.graph[vertex].labels.map(|old| Label(labels.partition_point(|&at| at < old) as u32)),
            neighbors: self.graph[vertex]
                .neighbors
                .map(|old| VertexId(vertices.partition_point(|&at| at < old) as u32)),
        };
        let walls = labels.iter().filter_map(|&label| self.constraint(label).wall()).collect();
        Start { vertices: vertices.iter().map(renumbered).collect(), walls, degenerate: self.degenerate }
    }

    /// Keeps the part that satisfies a constraint, of which `plane` is the rounded form.
    pub fn cut(&mut self, constraint: Constraint, plane: &Plane<D>, frame: &dyn Frame) -> Result<Cut> {
        vectorize!(self.simd, |isa| self.cut_with(isa, constraint, plane, frame))
    }

    /// [`cut`](Self::cut), for a loop that has already chosen its instruction set.
    #[inline(always)]
    pub fn cut_with<I: Isa>(
        &mut self,
        isa: I,
        constraint: Constraint,
        plane: &Plane<D>,
        frame: &dyn Frame,
    ) -> Result<Cut> {
        self.removed.clear();
        self.statistics.filtered += self.graph.len() as u64;
        let decided =
            self.positions.scan(isa, plane, (&mut self.live, self.graph.places()), &mut self.removed);
        if self.removed.is_empty() {
            return Ok(Cut::Missed);
        }
        let label = Label(self.labels() as u32);
        self.cuts.push((constraint, *plane));
        if !decided {
            self.live.insert_all(self.removed.iter().copied());
            match self.settle(label, frame) {
                Cut::Made => self.live.remove_all(self.removed.iter().copied()),
                other => return Ok(other),
            }
        } else if self.removed.len() == self.graph.len() {
            return Ok(Cut::Emptied);
        }
        if (self.graph.places() + self.removed.len()) * Self::VERTEX_BYTES > self.memory {
            return Err(Error::MemoryLimit { limit: self.memory });
        }

        let is_live = self.live.test();
        self.graph.cut(&self.removed, move |vertex| !is_live(vertex), label);
        let (places, crossings) = (self.graph.places(), self.graph.crossings());
        self.live.make_room(places);
        self.live.insert_all(crossings.iter().map(|crossing| crossing.new));
        self.positions.make_room(places);
        if !self.positions.interpolate(crossings, plane) || self.known.in_use() {
            self.mend(decided, frame);
        }
        Ok(Cut::Made)
    }

    #[inline(always)]
    pub fn dim(&self) -> Dim<D> {
        self.dim
    }

    #[inline(always)]
    pub fn graph(&self) -> &Graph<K> {
        &self.graph
    }

    #[inline(always)]
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        self.live.iter()
    }

    #[inline(always)]
    pub fn estimate(&self, vertex: VertexId) -> Estimate<D> {
        self.positions.get(vertex)
    }

    #[inline(always)]
    pub fn extent(&self) -> Extent<D> {
        self.positions.extent(&self.live)
    }

    /// Whether floats show that one of the planes leaves nothing of the polytope.
    #[inline]
    pub fn is_beyond<'a>(&self, mut planes: impl Iterator<Item = &'a Plane<D>>) -> bool {
        let beyond = |plane: &Plane<D>, vertex| {
            plane.side(self.dim, &self.estimate(vertex)).sign() == Some(Sign::Positive)
        };
        planes.any(|plane| self.vertices().all(|vertex| beyond(plane, vertex)))
    }

    /// The number of labels given out, whether or not a vertex still has them.
    #[inline(always)]
    pub fn labels(&self) -> usize {
        self.walls.len() + self.cuts.len()
    }

    #[inline(always)]
    pub fn constraint(&self, label: Label) -> Constraint {
        match label.index().checked_sub(self.walls.len()) {
            None => Constraint::Wall(self.walls[label.index()]),
            Some(cut) => self.cuts[cut].0,
        }
    }

    /// The rounded form of a constraint. The walls of a simplex have none, since they exist only in its chart.
    #[inline(always)]
    pub(super) fn plane(&mut self, label: Label, frame: &dyn Frame) -> Plane<D> {
        match label.index().checked_sub(self.walls.len()) {
            None => self.wall_plane(label, frame),
            Some(cut) => self.cuts[cut].1,
        }
    }

    fn wall_plane(&mut self, label: Label, frame: &dyn Frame) -> Plane<D> {
        match frame.chart() {
            Some(_) => Plane::UNKNOWN,
            None => Plane::rounded(self.dim, self.row(label, frame), frame.unit()),
        }
    }

    /// The constraints, other than its own, that hold with equality on all of a facet.
    pub fn touching(&self, facet: Label) -> impl Iterator<Item = Label> {
        self.touches.iter().filter(move |touch| touch.0 == facet).map(|touch| touch.1)
    }

    /// About how far a float position can be from the planes that it was worked out from.
    pub fn drift(&self) -> f64 {
        self.vertices().map(|vertex| self.estimate(vertex).drift).fold(0.0, larger)
    }

    /// About how far rounding has moved the planes of the cuts.
    pub fn shift(&self) -> f64 {
        self.cuts.iter().map(|(_, plane)| plane.error / plane.norm).fold(0.0, larger)
    }
}

/// The maximum, which is NaN if `value` is.
fn larger(most: f64, value: f64) -> f64 {
    if value <= most { most } else { value }
}
