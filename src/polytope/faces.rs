//! The true faces of a polytope: what is left of the simple one when its infinitesimals vanish.
//!
//! Vertices joined by an edge of exactly zero length are one. A label is a facet unless its vertices all lie
//! on another facet as well.

use std::collections::BTreeSet;

use super::{Frame, Label, Polytope, VertexId};

/// Disjoint sets of numbers, each named by its least member.
struct Partition(Vec<u32>);

impl Partition {
    fn new(len: usize) -> Self {
        Self((0..len as u32).collect())
    }

    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

/// The true vertices and facets of a polytope.
pub(crate) struct Skeleton {
    /// One symbolic vertex for each true one.
    pub vertices: Vec<VertexId>,
    /// Each facet with its vertices, as ascending indices into `vertices`.
    pub facets: Vec<(Label, Vec<usize>)>,
}

impl<const D: usize, const K: usize> Polytope<D, K> {
    /// Whether a label that some vertex has may still fail to be a facet.
    pub fn is_degenerate(&self) -> bool {
        self.degenerate
    }

    /// The edges of exactly zero length.
    pub fn collapsed_edges(&mut self, frame: &dyn Frame) -> Vec<(VertexId, VertexId)> {
        if !self.degenerate {
            return Vec::new();
        }
        let from = |vertex| self.graph.neighbors(vertex).iter().map(move |&other| (vertex, other));
        let mut edges: Vec<_> = self.vertices().flat_map(from).filter(|(a, b)| a < b).collect();
        edges.retain(|&(a, b)| self.coincide(a, b, frame));
        edges
    }

    pub fn skeleton(&mut self, frame: &dyn Frame) -> Skeleton {
        let mut merged = Partition::new(self.graph.places());
        self.collapsed_edges(frame).into_iter().for_each(|(a, b)| merged.join(a.index(), b.index()));
        let (mut vertices, mut number) = (Vec::new(), vec![0; self.graph.places()]);
        let mut members = vec![Vec::new(); self.labels()];
        for vertex in self.vertices() {
            let first = merged.find(vertex.index());
            if first == vertex.index() {
                number[first] = vertices.len();
                vertices.push(vertex);
            }
            self.graph.labels(vertex).iter().for_each(|label| members[label.index()].push(number[first]));
        }
        for set in &mut members {
            set.sort_unstable();
            set.dedup();
        }
        let mut facets: Vec<_> = (0..).map(Label).zip(members).filter(|(_, set)| !set.is_empty()).collect();
        if self.degenerate {
            facets = maximal(facets);
        }
        Skeleton { vertices, facets }
    }
}

/// The sets, each ascending and not empty, that lie in no other. Of equal sets the first is kept.
fn maximal<T>(mut sets: Vec<(T, Vec<usize>)>) -> Vec<(T, Vec<usize>)> {
    sets.sort_by_key(|(_, set)| std::cmp::Reverse(set.len()));
    let mut kept: Vec<(T, Vec<usize>)> = Vec::new();
    for (name, set) in sets {
        if !kept.iter().any(|(_, larger)| set.iter().all(|member| larger.binary_search(member).is_ok())) {
            kept.push((name, set));
        }
    }
    kept
}

/// The faces `depth` dimensions below the facets of a convex polytope, from the ascending vertices of those.
///
/// The facets of a face are its largest proper intersections with its fellow facets of any one larger face.
pub(crate) fn faces_below(facets: &[Vec<usize>], depth: usize) -> BTreeSet<Vec<usize>> {
    fn descend(facets: &[Vec<usize>], depth: usize, found: &mut [BTreeSet<Vec<usize>>]) {
        for (at, face) in facets.iter().enumerate() {
            if found[depth].insert(face.clone()) && depth > 0 {
                let shared = |other: &Vec<usize>| {
                    face.iter().copied().filter(|v| other.binary_search(v).is_ok()).collect()
                };
                let others = facets[..at].iter().chain(&facets[at + 1..]);
                let sides =
                    others.map(|other| ((), shared(other))).filter(|(_, set): &(_, Vec<_>)| !set.is_empty());
                let sides: Vec<_> = maximal(sides.collect()).into_iter().map(|(_, set)| set).collect();
                descend(&sides, depth - 1, found);
            }
        }
    }
    let mut found = vec![BTreeSet::new(); depth + 1];
    descend(facets, depth, &mut found);
    found.swap_remove(0)
}
