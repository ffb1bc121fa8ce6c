//! The simplices of a simple polytope of two to four dimensions, without a list of its faces.
//!
//! Call a face's last vertex its *top*. A chain of faces, from a vertex through an edge and so on up to the whole, gives the simplex of their
//! tops if those all differ. These simplices are the *pulling triangulation*. A face between an edge and the whole lies on one or two facets,
//! so a table holds all the tops.

use super::tiling::Tiling;
use crate::polytope::{Polytope, VertexId};
use crate::support::Dim;

/// The table has an entry for each pair of labels.
const MAX_LABELS: usize = 512;

#[derive(Default)]
pub(super) struct Pulling {
    /// Each vertex after the first bits of its squared distance from their mean, farthest first.
    order: Vec<u64>,
    tops: Vec<u32>,
    /// Each edge, as its first vertex and the slot of the label that it leaves.
    edges: Vec<(VertexId, usize)>,
}

impl Pulling {
    /// Puts the vertices in order. Those nearest to the middle come last, since simplices with them for tops are the shortest.
    pub fn arrange<const D: usize, const K: usize>(&mut self, polytope: &Polytope<D, K>) {
        let (dim, count) = (polytope.dim(), polytope.graph().len() as f64);
        let add =
            |sum: [f64; D], vertex| dim.vector(|axis| sum[axis] + polytope.estimate(vertex).position[axis]);
        let mean = polytope.vertices().fold([0.0; D], add).map(|sum| sum / count);
        self.order.clear();
        self.order.extend(polytope.vertices().map(|vertex| {
            let offset = dim.difference(&polytope.estimate(vertex).position, &mean);
            // Between distances that are equal but for rounding, the order must not flicker as the weights change. The factor
            // keeps simple fractions away from where the bits that are kept change.
            !(1.0123 * dim.dot(&offset, &offset)).to_bits() >> 44 << 32 | u64::from(vertex.0)
        }));
        self.order.sort_unstable();
    }

    pub fn vertices(&self) -> impl Iterator<Item = VertexId> {
        self.order.iter().map(|&key| VertexId(key as u32))
    }

    /// Gives a tiling that has those vertices alone its simplices, unless the polytope does not suit.
    pub fn tile<const D: usize, const K: usize>(&mut self, polytope: &Polytope<D, K>, tiling: &mut Tiling) {
        let (graph, labels) = (polytope.graph(), polytope.labels());
        if labels > MAX_LABELS {
            return;
        }
        self.tops.resize(self.tops.len().max(labels * labels), 0);
        self.edges.resize(graph.len() * D / 2 + 1, (VertexId(0), 0));
        let (tops, edges) = (self.tops.as_mut_slice(), self.edges.as_mut_slice());
        let entry = |vertex: VertexId, a: usize, b: usize| {
            graph[vertex].labels[a].index() * labels + graph[vertex].labels[b].index()
        };
        // Each edge and each simplex is written, and kept by counting, since no branch here could be predicted.
        let (mut count, mut top) = (0, 0);
        for vertex in self.order.iter().map(|&key| VertexId(key as u32)) {
            top = tiling.numbers[vertex.index()];
            for a in 0..D {
                for b in if D == 4 { 0..D } else { a..a + 1 } {
                    tops[entry(vertex, a, b)] = top;
                }
                edges[count] = (vertex, a);
                count += usize::from(tiling.numbers[graph[vertex].neighbors[a].index()] > top);
            }
        }
        let (edges, mut count) = (&edges[..count], 0);
        tiling.corners.resize(edges.len() * (1..D).product::<usize>() * (D + 1), 0);
        let corners = tiling.corners.as_mut_slice();
        for &(vertex, slot) in edges {
            let (start, end) =
                (tiling.numbers[vertex.index()], tiling.numbers[graph[vertex].neighbors[slot].index()]);
            // Tops ascend along a chain, so they differ if no step is zero.
            let mut add = |chain: &[u32], least_step: u32| {
                corners[count..][..=D].copy_from_slice(chain);
                count += (D + 1) * least_step.min(1) as usize;
            };
            let top_of = |a: usize, b: usize| tops[entry(vertex, (slot + a) % D, (slot + b) % D)];
            if D == 4 {
                for (a, b) in [(1, 2), (1, 3), (2, 3)] {
                    let ridge = top_of(a, b);
                    for facet in [top_of(a, a), top_of(b, b)] {
                        add(
                            &[start, end, ridge, facet, top],
                            (ridge - end).min(facet - ridge).min(top - facet),
                        );
                    }
                }
            } else if D == 3 {
                for facet in [top_of(1, 1), top_of(2, 2)] {
                    add(&[start, end, facet, top], (facet - end).min(top - facet));
                }
            } else {
                add(&[start, end, top], top - end);
            }
        }
        tiling.corners.truncate(count);
        measure(polytope.dim(), tiling);
    }
}

/// Gives each simplex its measure, and drops those that have none.
fn measure<const D: usize>(dim: Dim<D>, Tiling { vertices, corners, measures, .. }: &mut Tiling) {
    let (vertices, factorial) = (vertices.as_chunks::<D>().0, (1..=D).product::<usize>() as f64);
    for first in (0..corners.len()).step_by(D + 1) {
        let (simplex, mut rows) = (&corners[first..][..=D], [[0.0; D]; D]);
        for at in 0..D {
            rows[at] = dim.difference(&vertices[simplex[at] as usize], &vertices[simplex[D] as usize]);
        }
        let determinant = determinant(&rows);
        if determinant != 0.0 {
            if first > measures.len() * (D + 1) {
                corners.copy_within(first..=first + D, measures.len() * (D + 1));
            }
            measures.push(determinant.abs() * (1.0 / factorial));
        }
    }
    corners.truncate(measures.len() * (D + 1));
}

#[inline(always)]
fn determinant<const D: usize>(rows: &[[f64; D]; D]) -> f64 {
    let minor =
        |row: usize, i: usize, j: usize| rows[row][i] * rows[row + 1][j] - rows[row][j] * rows[row + 1][i];
    let mut sum = -0.0;
    for [i, j, k] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        sum += match D {
            2 => return minor(0, 0, 1),
            3 => rows[2][i] * minor(0, j, k),
            _ => minor(0, i, 3) * minor(2, j, k) + minor(0, j, k) * minor(2, i, 3),
        };
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Density, Diagram, Domain, Sites};

    /// Simplices that fail this are replaced, so no other test would notice.
    #[test]
    fn the_simplices_fill_random_and_degenerate_cells() {
        for dim in 2..=4 {
            let cube = Domain::unit_cube(dim).unwrap();
            let random = Density::uniform().sample(&cube, 40, 0).unwrap();
            let snapped = Vec::from_iter(random.coordinates().iter().map(|x| (4.0 * x).round() / 4.0));
            for sites in [Sites::new(dim, snapped).unwrap(), random] {
                let gaps = Diagram::new(&sites, &cube).unwrap().map(|cell| {
                    let mut tiling = Tiling::default();
                    cell.each_piece(|piece| {
                        piece.pull(&mut tiling);
                        Ok(())
                    })?;
                    Ok(tiling.measures.iter().sum::<f64>() - cell.volume()?)
                });
                assert!(gaps.unwrap().iter().all(|gap| gap.abs() < 1e-14), "{dim}-D");
            }
        }
    }
}
