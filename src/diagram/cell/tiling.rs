//! A cell or its facets as simplices, for quadrature.

use std::ops::Range;

use crate::moments::{Face, Pyramids};
use crate::polytope::VertexId;
use crate::support::{Dim, default_limit};
use crate::{Error, Result};

/// What to tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tiles {
    Cell,
    /// The same, by a [quicker way](super::pulling) if the measures of its simplices add up to the volume.
    Pulled,
    /// The facets of a 3-D solid's pieces as [polygons](Tiling::polygons), or the cell's simplices if it is too thin for floats.
    Polygons,
    /// The facets with later sites, with each measure over twice the separation of the sites, as in the Hessian.
    Contacts,
}

/// Simplices of one dimension over a table of vertices. It keeps its buffers from one use to the next.
#[derive(Default)]
pub(crate) struct Tiling {
    /// The coordinates of each vertex in turn, measured from the cell's origin.
    pub vertices: Vec<f64>,
    /// The vertices of each simplex in turn.
    pub corners: Vec<u32>,
    pub measures: Vec<f64>,
    /// For each simplex of a facet, the site across it.
    pub rivals: Vec<u32>,
    /// In place of simplices, the corners of each polygon, counterclockwise from outside.
    pub polygons: Vec<Range<usize>>,
    /// For each patch with a later site across it: its polygon, that site, and its measure over twice their separation.
    pub contacts: Vec<(usize, u32, f64)>,
    /// Whether on a mesh each piece must lie in one simplex. Then this has that simplex, and the vertices of the piece.
    pub by_simplex: bool,
    pub pieces: Vec<(u32, Range<u32>)>,
    /// The index of each vertex of the piece being tiled.
    pub(crate) numbers: Vec<u32>,
    stack: Vec<VertexId>,
}

impl Tiling {
    pub(crate) fn clear(&mut self) {
        self.stack.clear();
        self.vertices.clear();
        self.corners.clear();
        self.measures.clear();
        self.rivals.clear();
        self.pieces.clear();
        self.polygons.clear();
        self.contacts.clear();
    }

    /// Adds a 2-face of a solid, turned so that it faces away from a point within.
    pub(crate) fn add_polygon(&mut self, pyramids: &Pyramids, face: usize, within: &[f64; 3]) {
        let (Face { apex, parts, .. }, first) = (&pyramids.faces[face], self.corners.len());
        let ring = [apex].into_iter().chain(&pyramids.rings[parts.clone()]);
        self.corners.extend(ring.map(|corner| self.numbers[corner.index()]));
        let (dim, vertices, ring) =
            (Dim::<3>::new(3), self.vertices.as_chunks().0, &mut self.corners[first..]);
        let spoke = |corner: u32| dim.difference(&vertices[corner as usize], &vertices[ring[0] as usize]);
        let outward = dim.difference(&vertices[ring[0] as usize], within);
        let cone = |ends: &[u32]| {
            let (a, b) = (spoke(ends[0]), spoke(ends[1]));
            dim.sum(|k| outward[k] * (a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]))
        };
        if ring[1..].windows(2).map(cone).sum::<f64>() < 0.0 {
            ring.reverse();
        }
        self.polygons.push(first..self.corners.len());
    }

    /// Adds the simplices of a face that has this measure.
    pub(crate) fn add(
        &mut self,
        pyramids: &Pyramids,
        face: usize,
        measure: f64,
        share: &impl Fn(usize, usize) -> f64,
    ) -> Result<()> {
        // Whoever integrates copies the simplices and splits some, on every thread.
        let limit = default_limit() / rayon::current_num_threads() / 8;
        pyramids.simplices(face, share, (&mut self.stack, measure), &mut |corners, measure| {
            self.corners.extend(corners.iter().map(|corner| self.numbers[corner.index()]));
            self.measures.push(measure);
            if 4 * self.corners.len() + 20 * self.measures.len() > limit {
                Err(Error::MemoryLimit { limit })
            } else {
                Ok(())
            }
        })
    }
}
