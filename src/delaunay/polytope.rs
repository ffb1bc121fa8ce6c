//! The lifted diagram: one polytope, clipped by each site in turn, whose vertices are the Delaunay simplices.
//!
//! A label is a site's place in the order of insertion, and the one past the last is infinity. A vertex with
//! that label is a facet of the hull. The labels of every vertex are in positive order, with infinity
//! standing for any point beyond the facet; a cut keeps that, as it replaces one label in place.

use std::ops::Range;

use super::filter::{Filter, Verdicts};
use super::lifted::{Expansion, Lifted, Number};
use super::span::Span;
use super::tables;
use crate::memory::Budget;
use crate::polytope::{Dim, Graph, Label, MAX_PLACES, VertexId};
use crate::{Error, Result, Sign, Sites, Statistics};

/// The marks of a vertex while a site is inserted, as bits.
const SEEN: u8 = 1;
const REMOVED: u8 = 2;

/// The graph's room grows by less than a factor of two between checks.
const MAX_VERTICES: usize = MAX_PLACES / 2;

pub(super) struct Polytope<'a, const K: usize> {
    span: &'a Span,
    /// The site of each label.
    order: &'a [u32],
    budget: Budget,
    filter: Filter<K>,
    pub graph: Graph<K>,
    pub statistics: Statistics,
    /// Zero between insertions.
    marks: Vec<u8>,
    seen: List,
    removed: List,
    /// Where the next walk starts.
    last: VertexId,
}

/// What the order of insertion and the filter's copy of the sites take.
pub(super) fn bytes_for_sites(sites: &Sites) -> usize {
    sites.len().saturating_mul((sites.dim() + 2) * size_of::<f64>())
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
    pub fn new(span: &'a Span, order: &'a [u32], budget: Budget) -> Self {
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
            budget,
            filter: Filter::new(span, order),
            graph,
            statistics: Statistics::default(),
            marks: vec![0; vertices.len()],
            seen: List::new(),
            removed: List::new(),
            last: VertexId(0),
        }
    }

    /// Finds the vertices that a site cuts off, and counts them. Unless there are none, `cut` must follow.
    /// `zero` is of the kind of number to filter with.
    #[inline(always)]
    pub fn find_removed<const N: usize>(&mut self, zero: impl Number<N>, label: Label) -> Result<usize> {
        self.filter.aim(label);
        // The simplices of a regular triangulation hide each other in no cycle, so this walk ends.
        loop {
            match self.step(self.last, label) {
                Step::Across(slot) => self.last = self.graph[self.last].neighbors[slot],
                Step::Hidden => return Ok(0),
                Step::Removed => return self.flood(zero, self.last, label),
            }
        }
    }

    /// Replaces the vertices that were found by those with this label.
    #[inline(always)]
    pub fn cut(&mut self, label: Label) -> Result<()> {
        self.graph.try_reserve_lists(self.removed.len).map_err(|_| self.budget.exceeded())?;
        let marks = self.marks.as_slice();
        self.graph.find_crossings(self.removed.as_slice(), |vertex| marks[vertex.index()] & REMOVED != 0);
        if !self.graph.has_room() {
            self.make_room()?;
        }
        self.graph.rewire(self.removed.as_slice(), label);
        let marks = self.marks.as_mut_slice();
        self.seen.as_slice().iter().for_each(|vertex| marks[vertex.index()] = 0);
        self.last = self.graph.crossings()[0].new;
        self.budget.lengthen(&mut self.marks, self.graph.places())
    }

    #[cold]
    fn make_room(&mut self) -> Result<()> {
        let made = self.graph.crossings().len();
        if self.graph.len() + made >= MAX_VERTICES {
            return Err(Error::TooMany { what: "simplices", limit: MAX_VERTICES });
        }
        self.budget.check(self.bytes_to_finish(made))?;
        self.graph.try_reserve().map_err(|_| self.budget.exceeded())
    }

    /// The memory that it would take to make so many more vertices, and then the tables.
    pub fn bytes_to_finish(&self, made: usize) -> usize {
        let places = self.graph.places().max(self.graph.len() + made);
        let tables = places.saturating_mul(tables::BYTES_PER_PLACE);
        let lists =
            self.marks.len() + (self.seen.items.len() + self.removed.items.len()) * size_of::<VertexId>();
        let own = bytes_for_sites(&self.span.sites) + lists;
        self.graph.bytes_to_make(made).saturating_add(tables).saturating_add(own)
    }

    pub fn into_graph(self) -> Graph<K> {
        self.graph
    }

    #[inline(always)]
    fn slot_of_infinity(&self, vertex: VertexId) -> Option<usize> {
        self.graph.labels(vertex).iter().position(|label| label.index() == self.order.len())
    }

    #[inline(always)]
    fn step(&mut self, vertex: VertexId, label: Label) -> Step {
        let Some(expansion) = self.filter.expand(&self.graph[vertex].labels) else {
            return self.exact_step(vertex, label, None);
        };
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
            self.exact_step(vertex, label, Some(&expansion))
        }
    }

    #[inline(never)]
    fn exact_step(&mut self, vertex: VertexId, label: Label, expansion: Option<&Expansion<f64, K>>) -> Step {
        if self.is_removed(vertex, label, expansion) {
            return Step::Removed;
        }
        let sites = self.sites(vertex, label);
        let mut lifted = self.lifted(&sites, label, expansion);
        let beyond = || self.graph.rank().range().find(|&slot| lifted.cofactor(slot) == Sign::Negative);
        let exit = self.slot_of_infinity(vertex).or_else(beyond);
        self.statistics += lifted.statistics;
        exit.map_or(Step::Hidden, Step::Across)
    }

    /// Spreads from one removed vertex to all of them, a layer at a time so that batches are full.
    #[inline(always)]
    fn flood<const N: usize>(
        &mut self,
        zero: impl Number<N>,
        first: VertexId,
        label: Label,
    ) -> Result<usize> {
        self.seen.restart(first);
        self.removed.restart(first);
        self.marks[first.index()] = SEEN | REMOVED;
        let mut spread = 0;
        while spread < self.removed.len {
            let judged = self.seen.len;
            self.see_neighbors(spread)?;
            spread = self.removed.len;
            self.removed.make_room(self.seen.len - judged + N, self.budget)?;
            for start in (judged..self.seen.len).step_by(N) {
                self.judge(zero, start..self.seen.len.min(start + N), label);
            }
        }
        Ok(self.removed.len)
    }

    /// Adds to the seen vertices the neighbors of the removed ones from `start` on.
    #[inline(always)]
    fn see_neighbors(&mut self, start: usize) -> Result<()> {
        let (layer, before) = (&self.removed.as_slice()[start..], self.seen.len);
        self.seen.make_room(layer.len() * self.graph.rank().get(), self.budget)?;
        let (seen, marks, mut len) = (self.seen.items.as_mut_slice(), self.marks.as_mut_slice(), before);
        for &vertex in layer {
            for &neighbor in self.graph.neighbors(vertex) {
                let mark = &mut marks[neighbor.index()];
                seen[len] = neighbor;
                len += usize::from(*mark == 0);
                *mark |= SEEN;
            }
        }
        self.seen.len = len;
        // Reading both ends of each record in one short loop lets their cache misses overlap.
        let mut read = 0;
        for &vertex in &seen[before..len] {
            read ^=
                self.graph[vertex].labels[0].0 ^ self.graph[vertex].neighbors[self.graph.rank().get() - 1].0;
        }
        std::hint::black_box(read);
        Ok(())
    }

    /// Adds to the removed vertices those in this stretch of the seen ones that the site cuts off.
    #[inline(always)]
    fn judge<const N: usize>(&mut self, zero: impl Number<N>, batch: Range<usize>, label: Label) {
        // A short batch is filled up with its last vertex.
        let mut vertices = [VertexId(0); N];
        let mut simplices = [&self.graph[self.last].labels; N];
        for lane in 0..N {
            vertices[lane] = self.seen.items[(batch.start + lane).min(batch.end - 1)];
            simplices[lane] = &self.graph[vertices[lane]].labels;
        }
        let Verdicts { mut removed, kept, expansion } = self.filter.judge(zero, simplices);
        let lanes = (1 << batch.len()) - 1;
        let mut open = !(removed | kept) & lanes;
        self.statistics.filtered += batch.len() as u64;
        while open != 0 {
            let lane = open.trailing_zeros() as usize;
            let expansion = expansion.as_ref().map(
                #[inline(always)]
                |expansion| expansion.lane(lane),
            );
            removed |= u8::from(self.is_removed(vertices[lane], label, expansion.as_ref())) << lane;
            self.statistics.filtered -= 1;
            open &= open - 1;
        }
        for (lane, vertex) in vertices.into_iter().enumerate() {
            let is_removed = (removed & lanes) >> lane & 1;
            self.removed.push_if(is_removed == 1, vertex);
            self.marks[vertex.index()] |= is_removed * REMOVED;
        }
    }

    /// Whether the site cuts off the vertex, exactly and under the tie rule.
    #[inline(never)]
    fn is_removed(&mut self, vertex: VertexId, label: Label, expansion: Option<&Expansion<f64, K>>) -> bool {
        let (sites, site) = (self.sites(vertex, label), self.order[label.index()]);
        let mut lifted = self.lifted(&sites, label, expansion);
        let infinity = self.slot_of_infinity(vertex);
        let sign = match infinity {
            Some(slot) => lifted.cofactor(slot),
            None => lifted.in_perturbed_sphere(site, Sign::Positive),
        };
        self.statistics += lifted.statistics;
        match (sign, infinity) {
            // Within the plane of a hull facet, its sphere is that of the simplex behind it.
            (Sign::Zero, Some(slot)) => {
                let behind = self.graph[vertex].neighbors[slot];
                self.is_removed(behind, label, self.filter.expand(&self.graph[behind].labels).as_ref())
            }
            _ => sign == Sign::Positive,
        }
    }

    /// The site of each label of a vertex, with the query's in place of infinity.
    #[inline(always)]
    fn sites(&self, vertex: VertexId, query: Label) -> [u32; K] {
        let (query, mut sites) = (&self.order[query.index()], [0; K]);
        for (site, label) in sites.iter_mut().zip(self.graph.labels(vertex)) {
            *site = *self.order.get(label.index()).unwrap_or(query);
        }
        sites
    }

    #[inline(always)]
    fn lifted<'b>(
        &self,
        sites: &'b [u32; K],
        query: Label,
        expansion: Option<&Expansion<f64, K>>,
    ) -> Lifted<'b>
    where
        'a: 'b,
    {
        let mut lifted = self.span.unfiltered(&sites[self.graph.rank().range()], self.order[query.index()]);
        expansion.inspect(|expansion| lifted.learn(expansion, self.span.ruler));
        lifted
    }
}

/// Vertices, added without a branch: whether one belongs is a coin toss to the processor.
struct List {
    items: Vec<VertexId>,
    len: usize,
}

impl List {
    fn new() -> Self {
        Self { items: vec![VertexId(0)], len: 0 }
    }

    #[inline(always)]
    fn restart(&mut self, first: VertexId) {
        (self.items[0], self.len) = (first, 1);
    }

    #[inline(always)]
    fn make_room(&mut self, more: usize, budget: Budget) -> Result<()> {
        budget.lengthen(&mut self.items, self.len + more)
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
