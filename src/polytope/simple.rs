//! A simple polytope: its records, an estimate of each vertex, and the predicate that knows the rest.
//!
//! Every live vertex satisfies every constraint so far, exactly, and its estimate holds its true position.

use super::extent::Extent;
use super::graph::Graph;
use super::positions::Positions;
use super::symbolic_vertex::{Record, VertexId};
use super::vertex_set::VertexSet;
use crate::Sign;
use crate::exact::{Dyadic, Point};
use crate::predicates::side_rd::{Constraint, Corners, Estimate, Frame, Label, Plane, SideRd, Ties};
use crate::support::{Dim, Simd};

/// The symbolic part of a polytope to start from. Label k is wall `walls[k]`.
pub(crate) struct Start<const K: usize> {
    pub vertices: Vec<Record<K>>,
    pub walls: Vec<u32>,
    /// Whether some vertices coincide.
    pub degenerate: bool,
}

impl<const K: usize> Start<K> {
    /// A simplex whose walls are numbered from `first`, each opposite its corner.
    pub fn simplex(rank: Dim<K>, first: u32) -> Self {
        Self {
            vertices: Graph::simplex(rank),
            walls: (first..=first + rank.get() as u32).collect(),
            degenerate: false,
        }
    }
}

/// A simple polytope of rank `K` in `D` dimensions. It keeps its buffers from one use to the next.
pub(crate) struct Polytope<const D: usize, const K: usize> {
    pub(super) dim: Dim<D>,
    pub(super) graph: Graph<K>,
    pub(super) live: VertexSet,
    pub(super) positions: Positions<D>,
    pub side_rd: SideRd<D>,
    /// Pairs of a facet and a constraint that holds with equality on all of it.
    pub(super) touches: Vec<(Label, Label)>,
    /// Whether some vertices may coincide.
    pub(super) degenerate: bool,
    pub(super) ties: Ties,
    pub(super) removed: Vec<VertexId>,
    /// The vertices on the plane last classified.
    pub(super) tied: VertexSet,
    pub simd: Simd,
    /// The bytes that the vertices may take.
    pub(super) memory: usize,
}

impl<const D: usize, const K: usize> Polytope<D, K> {
    pub fn new(dim: Dim<D>, rank: Dim<K>, ties: Ties, simd: Simd, memory: usize) -> Self {
        Self {
            dim,
            graph: Graph::new(rank),
            live: VertexSet::default(),
            positions: Positions::new(dim),
            side_rd: SideRd::new(dim),
            touches: Vec::new(),
            degenerate: false,
            ties,
            removed: Vec::new(),
            tied: VertexSet::default(),
            simd,
            memory,
        }
    }

    /// Starts again, with an estimate for each vertex of `start`.
    #[inline]
    pub fn reset(&mut self, start: &Start<K>, estimate: impl Fn(usize) -> Estimate<D>) {
        let count = start.vertices.len();
        self.restart(count, start);
        self.graph.records().copy_from_slice(&start.vertices);
        for vertex in 0..count {
            self.positions.set(VertexId(vertex as u32), &estimate(vertex));
        }
    }

    /// Starts again from the walls of `start`, and so many vertices. The caller gives those their records and their estimates.
    #[inline(always)]
    pub(super) fn restart(&mut self, count: usize, start: &Start<K>) {
        self.graph.restart(count);
        self.live.fill(count);
        self.positions.make_room(count);
        self.side_rd.reset(&start.walls);
        self.touches.clear();
        self.degenerate = start.degenerate;
    }

    /// A polytope that has only walls, as one to start from. Its vertices keep their order.
    pub fn to_start(&self) -> Start<K> {
        let vertices: Vec<_> = self.vertices().collect();
        let mut labels: Vec<_> = vertices.iter().flat_map(|&at| self.graph.labels(at)).copied().collect();
        labels.sort_unstable();
        labels.dedup();
        let renumbered = |&vertex: &VertexId| Record {
            corners: Corners::default(),
            labels: self.graph[vertex].labels.map(|old| Label(labels.partition_point(|&at| at < old) as u32)),
            neighbors: self.graph[vertex]
                .neighbors
                .map(|old| VertexId(vertices.partition_point(|&at| at < old) as u32)),
        };
        let walls = labels.iter().filter_map(|&label| self.constraint(label).wall()).collect();
        Start { vertices: vertices.iter().map(renumbered).collect(), walls, degenerate: self.degenerate }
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
    pub fn estimates(&self) -> impl Iterator<Item = Estimate<D>> + Clone {
        self.live.iter().map(|vertex| self.estimate(vertex))
    }

    #[inline(always)]
    pub fn extent(&self) -> Extent<D> {
        Extent::of(self.dim, self.estimates())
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
        self.side_rd.constraints.len()
    }

    #[inline(always)]
    pub fn constraint(&self, label: Label) -> Constraint {
        self.side_rd.constraints.get(label)
    }

    /// The exact position of a vertex, in the coordinates of the frame's rows.
    pub fn point(&mut self, vertex: VertexId, frame: &dyn Frame) -> &Point {
        self.side_rd.point(self.graph.subject(vertex), frame)
    }

    /// The equations of a vertex, as [`Point::solve`] takes them.
    pub fn system(&mut self, vertex: VertexId, frame: &dyn Frame) -> Vec<Dyadic> {
        self.side_rd.constraints.system(self.graph.labels(vertex), frame)
    }

    /// Estimates every vertex afresh from its record, to about the last digit.
    pub fn refine_all(&mut self, frame: &dyn Frame) {
        for vertex in self.live.iter() {
            let estimate =
                self.side_rd.refined(self.graph.subject(vertex), self.positions.get(vertex), frame);
            self.positions.set(vertex, &estimate);
        }
    }

    /// Replaces every estimate by the exact position, rounded.
    pub fn round_all(&mut self, frame: &dyn Frame) {
        for vertex in self.live.iter() {
            self.positions.set(vertex, &self.side_rd.rounded(self.graph.subject(vertex), frame));
        }
    }

    /// Whether any constraint has held a whole facet that is not its own.
    pub fn is_touched(&self) -> bool {
        !self.touches.is_empty()
    }

    /// The constraints, other than its own, that hold with equality on all of a facet.
    pub fn touching(&self, facet: Label) -> impl Iterator<Item = Label> {
        self.touches.iter().filter(move |touch| touch.0 == facet).map(|touch| touch.1)
    }

    /// About how far a float position can be from the planes that it was worked out from.
    pub fn drift(&self) -> f64 {
        self.estimates().map(|vertex| vertex.drift).fold(0.0, larger)
    }

    /// The farthest that a float position can be from its true vertex.
    pub fn radius(&self) -> f64 {
        self.estimates().map(|vertex| vertex.radius).fold(0.0, larger)
    }

    /// About how far rounding has moved the planes of the cuts.
    pub fn shift(&self) -> f64 {
        self.side_rd.constraints.planes().map(|plane| plane.error / plane.norm).fold(0.0, larger)
    }
}

/// The maximum, which is NaN if `value` is.
fn larger(most: f64, value: f64) -> f64 {
    if value <= most { most } else { value }
}
