//! The lifted diagram: one polytope, clipped by each site in turn, whose vertices are the Delaunay simplices.
//!
//! A label is a site's place in the order of insertion, and the one past the last is infinity. A vertex with
//! that label is a facet of the hull. The labels of every vertex are in positive order, with infinity
//! standing for any point beyond the facet; a cut keeps that, as it replaces one label in place.

use super::NONE;
use super::filter::{Filter, Verdicts};
use super::lifted::UNROLLED;
use super::span::Span;
use crate::memory::Budget;
use crate::polytope::{Dim, Graph, LANES, Label, VertexId};
use crate::{Error, Result, Sign, Statistics};

/// The marks of a vertex while a site is inserted, as bits.
const SEEN: u8 = 1;
const REMOVED: u8 = 2;

/// The graph's room grows by less than a factor of two, so every place in it has a `u32` index.
const MAX_VERTICES: usize = 1 << 31;

pub(super) struct Polytope<'a, const K: usize> {
    span: &'a Span,
    /// The site of each label.
    order: &'a [u32],
    /// Absent where the rank is too high for it.
    filter: Option<Filter<K>>,
    pub graph: Graph<K>,
    pub statistics: Statistics,
    /// Zero between insertions.
    marks: Vec<u8>,
    seen: List,
    removed: List,
    /// Where the next walk starts.
    last: VertexId,
}

/// What a walk finds out at a vertex.
enum Step {
    /// The site cuts it off.
    Removed,
    /// The site is beyond the facet opposite this slot.
    Across(usize),
    /// The site is within the simplex and above it, so it cuts off nothing at all.
    Hidden,
}

impl<'a, const K: usize> Polytope<'a, K> {
    /// The polytope of the span's corners, which must come first in `order`.
    pub fn new(span: &'a Span, order: &'a [u32]) -> Self {
        let rank = Dim::new(span.corners.len());
        let mut vertices = Graph::simplex(rank);
        for (corner, vertex) in vertices[rank.range()].iter_mut().enumerate() {
            vertex.labels[rank.get() - 1] = Label(order.len() as u32);
            // Infinity has to move to the missing corner's slot, and lies on the other side from it.
            if (rank.get() - corner) % 2 == 1 {
                vertex.labels.swap(0, 1);
                vertex.neighbors.swap(0, 1);
            }
        }
        let mut graph = Graph::new(rank);
        graph.reset(&vertices);
        Self {
            span,
            order,
            filter: if const { K <= UNROLLED } { Some(Filter::new(span, order)) } else { None },
            graph,
            statistics: Statistics::default(),
            marks: vec![0; vertices.len()],
            seen: List::default(),
            removed: List::default(),
            last: VertexId(0),
        }
    }

    /// Finds the vertices that a site cuts off, and counts them. Unless there are none, `cut` must follow.
    pub fn find_removed(&mut self, label: Label) -> usize {
        if let Some(filter) = &mut self.filter {
            filter.aim(label);
        }
        // The simplices of a regular triangulation hide each other in no cycle, so this walk ends.
        loop {
            match self.step(self.last, label) {
                Step::Across(slot) => self.last = self.graph[self.last].neighbors[slot],
                Step::Hidden => return 0,
                Step::Removed => return self.flood(self.last, label),
            }
        }
    }

    /// Allocates what the coming cut needs, if that leaves `fixed` bytes of the budget, and `per_vertex` more
    /// for each vertex.
    #[cold]
    pub fn make_room(&mut self, budget: Budget, fixed: usize, per_vertex: usize) -> Result<()> {
        let edges = self.removed.as_slice().iter().flat_map(|&vertex| self.graph.neighbors(vertex));
        let crossed = edges.filter(|inside| self.marks[inside.index()] & REMOVED == 0).count();
        let places = self.graph.places().max(self.graph.len() + crossed);
        if places >= MAX_VERTICES {
            return Err(Error::TooMany { what: "simplices", limit: MAX_VERTICES });
        }
        let graph = self.graph.bytes_to_cut(self.removed.len, crossed);
        budget.check(
            graph.saturating_add(fixed + self.own_bytes()).saturating_add(places.saturating_mul(per_vertex)),
        )?;
        self.graph.try_reserve(self.removed.len, crossed).map_err(|_| budget.exceeded())
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.own_bytes() + self.graph.bytes_to_cut(0, 0)
    }

    fn own_bytes(&self) -> usize {
        self.marks.len() + (self.seen.items.len() + self.removed.items.len()) * size_of::<VertexId>()
    }

    pub fn into_graph(self) -> Graph<K> {
        self.graph
    }

    pub fn cut(&mut self, label: Label) {
        let marks = self.marks.as_mut_slice();
        self.graph.cut(self.removed.as_slice(), |vertex| marks[vertex.index()] & REMOVED != 0, label);
        self.seen.as_slice().iter().for_each(|vertex| marks[vertex.index()] = 0);
        self.marks.resize(self.graph.places(), 0);
        self.last = self.graph.crossings()[0].new;
    }

    #[inline(always)]
    fn filter(&self) -> Option<&Filter<K>> {
        if const { K <= UNROLLED } { self.filter.as_ref() } else { None }
    }

    #[inline(always)]
    fn slot_of_infinity(&self, vertex: VertexId) -> Option<usize> {
        self.graph.labels(vertex).iter().position(|label| label.index() == self.order.len())
    }

    #[inline(always)]
    fn step(&mut self, vertex: VertexId, label: Label) -> Step {
        let Some(filter) = self.filter() else { return self.exact_step(vertex, label) };
        let expansion = filter.expand(&self.graph[vertex].labels);
        self.statistics.filtered += 1;
        if expansion.determinant > expansion.error {
            return Step::Removed;
        }
        let lower = |least: (usize, f64), other: (usize, f64)| if other.1 < least.1 { other } else { least };
        let (slot, least) = expansion.cofactors.into_iter().enumerate().fold((0, f64::INFINITY), lower);
        // At a hull facet, every cofactor but that of infinity is zero.
        if least < -expansion.cofactor_error {
            Step::Across(slot)
        } else if least > expansion.cofactor_error && expansion.determinant < -expansion.error {
            Step::Hidden
        } else {
            self.statistics.filtered -= 1;
            self.exact_step(vertex, label)
        }
    }

    #[inline(never)]
    fn exact_step(&mut self, vertex: VertexId, label: Label) -> Step {
        if self.is_removed(vertex, label) {
            return Step::Removed;
        }
        let sites = self.sites(vertex);
        let mut lifted =
            self.span.seen_from_site(&sites[self.graph.rank().range()], self.order[label.index()]);
        let beyond = || self.graph.rank().range().find(|&slot| lifted.cofactor(slot) == Sign::Negative);
        let exit = self.slot_of_infinity(vertex).or_else(beyond);
        self.statistics += lifted.statistics;
        exit.map_or(Step::Hidden, Step::Across)
    }

    /// Spreads from one removed vertex to all of them, a layer at a time so that batches are full.
    #[inline(always)]
    fn flood(&mut self, first: VertexId, label: Label) -> usize {
        self.seen.restart(first);
        self.removed.restart(first);
        self.marks[first.index()] = SEEN | REMOVED;
        let mut spread = 0;
        while spread < self.removed.len {
            let (layer, judged) = (&self.removed.as_slice()[spread..], self.seen.len);
            self.seen.make_room(layer.len() * self.graph.rank().get());
            for &vertex in layer {
                for &neighbor in self.graph.neighbors(vertex) {
                    let mark = &mut self.marks[neighbor.index()];
                    self.seen.push_if(*mark == 0, neighbor);
                    *mark |= SEEN;
                }
            }
            spread = self.removed.len;
            self.removed.make_room(self.seen.len - judged);
            for start in (judged..self.seen.len).step_by(LANES) {
                self.judge(start..self.seen.len.min(start + LANES), label);
            }
        }
        self.removed.len
    }

    /// Adds to the removed vertices those in this stretch of the seen ones that the site cuts off.
    #[inline(always)]
    fn judge(&mut self, batch: std::ops::Range<usize>, label: Label) {
        let Verdicts { mut removed, kept } = match self.filter() {
            Some(filter) => filter.judge(&self.graph, &self.seen.items[batch.clone()]),
            None => Verdicts::default(),
        };
        let mut open = !(removed | kept) & u8::MAX >> (LANES - batch.len());
        self.statistics.filtered += batch.len() as u64;
        while open != 0 {
            let lane = open.trailing_zeros() as usize;
            removed |= u8::from(self.is_removed(self.seen.items[batch.start + lane], label)) << lane;
            self.statistics.filtered -= 1;
            open &= open - 1;
        }
        for (lane, &vertex) in self.seen.items[batch].iter().enumerate() {
            let is_removed = removed >> lane & 1;
            self.removed.push_if(is_removed == 1, vertex);
            self.marks[vertex.index()] = SEEN | (is_removed * REMOVED);
        }
    }

    /// Whether the site cuts off the vertex, exactly and under the tie rule.
    #[inline(never)]
    fn is_removed(&mut self, vertex: VertexId, label: Label) -> bool {
        let (sites, site) = (self.sites(vertex), self.order[label.index()]);
        let mut lifted = self.span.seen_from_site(&sites[self.graph.rank().range()], site);
        let infinity = self.slot_of_infinity(vertex);
        let sign = match infinity {
            Some(slot) => lifted.cofactor(slot),
            None => lifted.in_perturbed_sphere(site, Sign::Positive),
        };
        self.statistics += lifted.statistics;
        match (sign, infinity) {
            // Within the plane of a hull facet, its sphere is that of the simplex behind it.
            (Sign::Zero, Some(slot)) => self.is_removed(self.graph[vertex].neighbors[slot], label),
            _ => sign == Sign::Positive,
        }
    }

    /// The site of each label of a vertex, with `NONE` for infinity.
    #[inline(always)]
    fn sites(&self, vertex: VertexId) -> [u32; K] {
        self.graph[vertex].labels.map(|label| self.order.get(label.index()).copied().unwrap_or(NONE))
    }
}

/// Vertices, added without a branch: whether one belongs is a coin toss to the processor.
#[derive(Default)]
struct List {
    items: Vec<VertexId>,
    len: usize,
}

impl List {
    #[inline(always)]
    fn restart(&mut self, first: VertexId) {
        self.len = 0;
        self.make_room(1);
        self.push_if(true, first);
    }

    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        if self.items.len() < self.len + more {
            self.items.resize(self.len + more, VertexId(0));
        }
    }

    #[inline(always)]
    fn push_if(&mut self, belongs: bool, vertex: VertexId) {
        self.items[self.len] = vertex;
        self.len += usize::from(belongs);
    }

    #[inline(always)]
    fn as_slice(&self) -> &[VertexId] {
        &self.items[..self.len]
    }
}
