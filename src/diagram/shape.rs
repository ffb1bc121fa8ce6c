//! The true vertices and faces of a cell, merged exactly across its pieces.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use num_rational::BigRational;

use super::Neighbor;
use super::piece::Outline;
use crate::exact::{Point, to_rational};
use crate::polytope::faces_below;

/// A vertex of a cell or of a diagram, with the record of what meets in it.
#[derive(Clone, Debug)]
pub struct Vertex {
    position: Vec<f64>,
    point: Point,
    sites: Vec<usize>,
    walls: Vec<usize>,
    corners: Vec<usize>,
}

impl Vertex {
    pub(super) fn new(point: Point, sites: Vec<usize>) -> Self {
        Self { position: point.nearest(), point, sites, walls: Vec::new(), corners: Vec::new() }
    }

    /// The doubles nearest to the exact coordinates, so every cell that has the vertex gives the same bits.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The exact coordinates.
    pub fn exact(&self) -> Vec<BigRational> {
        self.point
            .numerators
            .iter()
            .map(|numerator| to_rational(&numerator.over(&self.point.denominator)))
            .collect()
    }

    pub(crate) fn point(&self) -> &Point {
        &self.point
    }

    /// The sites that meet here, ascending. In a [`Shape`], they are the owner and its neighbors across the facets through
    /// the vertex. In a [`Complex`](crate::Complex), they are all the sites whose cells have it.
    pub fn sites(&self) -> &[usize] {
        &self.sites
    }

    /// The walls of the domain that have a facet through the vertex, ascending.
    pub fn walls(&self) -> &[usize] {
        &self.walls
    }

    /// On a mesh, the mesh's vertices that span the least face on which this vertex lies, ascending: the paper's S(v).
    pub fn corners(&self) -> &[usize] {
        &self.corners
    }
}

/// Vertices, of which those at exactly the same point are one.
#[derive(Default)]
pub(crate) struct Merger {
    vertices: Vec<Vertex>,
    by_position: HashMap<Vec<u64>, Vec<usize>>,
}

impl Merger {
    /// Adds a vertex, or its record to an equal one, and returns its index.
    pub fn add(&mut self, vertex: Vertex) -> usize {
        let alike = self
            .by_position
            .entry(vertex.position.iter().map(|value| value.to_bits()).collect())
            .or_default();
        let equal = alike.iter().copied().find(|&at| self.vertices[at].point == vertex.point);
        let at = equal.unwrap_or(self.vertices.len());
        match self.vertices.get_mut(at) {
            Some(known) => {
                known.sites.extend(vertex.sites);
                known.walls.extend(vertex.walls);
                known.corners.extend(vertex.corners);
            }
            None => {
                alike.push(at);
                self.vertices.push(vertex);
            }
        }
        at
    }

    /// The vertices in order of their positions, and the new index of each.
    pub fn finish(self) -> (Vec<Vertex>, Vec<usize>) {
        let mut numbered: Vec<_> = self.vertices.into_iter().enumerate().collect();
        numbered.sort_by(|a, b| a.1.position.partial_cmp(&b.1.position).expect("a position is finite"));
        let mut renamed = vec![0; numbered.len()];
        for (new, (old, vertex)) in numbered.iter_mut().enumerate() {
            renamed[*old] = new;
            [&mut vertex.sites, &mut vertex.walls, &mut vertex.corners].into_iter().for_each(make_set);
        }
        (numbered.into_iter().map(|(_, vertex)| vertex).collect(), renamed)
    }
}

pub(super) fn make_set<T: Ord>(members: &mut Vec<T>) {
    members.sort_unstable();
    members.dedup();
}

/// The vertices and faces of a [`Cell`](crate::Cell). A face is the ascending indices of its vertices.
///
/// This is the true cell: vertices that coincide are one, and every face has positive measure in its own dimension.
/// On a mesh, the faces are those of all the convex pieces.
///
/// ```
/// use powercell::{Diagram, Domain, Sites};
///
/// let diagram = Diagram::new(&Sites::new(4, [0.5; 4])?, &Domain::unit_cube(4)?)?;
/// let tesseract = diagram.cell(0, |cell| cell.shape())?;
/// assert_eq!([0, 1, 2, 3].map(|dim| tesseract.faces(dim).len()), [16, 32, 24, 8]);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shape {
    rank: usize,
    vertices: Vec<Vertex>,
    facets: Vec<(Neighbor, Vec<usize>)>,
    pieces: Vec<Piece>,
}

/// A convex part of a [`Shape`]: all of it in a convex domain, and on a mesh its part in one simplex.
#[derive(Clone, Debug)]
pub struct Piece {
    rank: usize,
    simplex: Option<usize>,
    vertices: Vec<usize>,
    facets: Vec<Vec<usize>>,
}

impl Shape {
    pub(super) fn new(site: usize, rank: usize, outlines: Vec<Outline>) -> Self {
        let (mut merger, mut facets, mut pieces) = (Merger::default(), Vec::new(), Vec::new());
        for outline in outlines {
            let add = |(point, corners)| merger.add(Vertex { corners, ..Vertex::new(point, vec![site]) });
            let vertices: Vec<usize> = outline.vertices.into_iter().map(add).collect();
            let mut sides = Vec::new();
            for (others, members) in outline.facets {
                let members: Vec<usize> = members.iter().map(|&member| vertices[member]).collect();
                facets.extend(others.into_iter().map(|other| (Neighbor::new(other), members.clone())));
                sides.push(members);
            }
            pieces.push(Piece { rank, simplex: outline.simplex, vertices, facets: sides });
        }
        for (neighbor, members) in &facets {
            members.iter().for_each(|&member| match *neighbor {
                Neighbor::Site(site) => merger.vertices[member].sites.push(site),
                Neighbor::Wall(wall) => merger.vertices[member].walls.push(wall),
            });
        }

        let (vertices, renamed) = merger.finish();
        let in_pieces =
            pieces.iter_mut().flat_map(|piece| piece.facets.iter_mut().chain([&mut piece.vertices]));
        for face in in_pieces.chain(facets.iter_mut().map(|facet| &mut facet.1)) {
            face.iter_mut().for_each(|member| *member = renamed[*member]);
            face.sort_unstable();
        }
        facets.sort_unstable();
        pieces.sort_by_key(|piece| piece.simplex);
        pieces.iter_mut().for_each(|piece| piece.facets.sort_unstable());
        Self { rank, vertices, facets, pieces }
    }

    /// The vertices, in the order of their coordinates.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The edges, in order.
    pub fn edges(&self) -> Vec<[usize; 2]> {
        self.faces(1).into_iter().map(|edge| [edge[0], edge[1]]).collect()
    }

    /// The facets on the cell's boundary, each with what lies across it. On a mesh, one neighbor may have several.
    pub fn facets(&self) -> &[(Neighbor, Vec<usize>)] {
        &self.facets
    }

    /// The faces of one dimension, in order.
    pub fn faces(&self, dim: usize) -> Vec<Vec<usize>> {
        let faces: BTreeSet<_> = self.pieces.iter().flat_map(|piece| piece.faces(dim)).collect();
        faces.into_iter().collect()
    }

    /// The dimension of the cell.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The convex pieces, in the order of their simplices.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub(crate) fn into_vertices(self) -> Vec<Vertex> {
        self.vertices
    }
}

impl Piece {
    /// The simplex of the mesh that the piece lies in.
    pub fn simplex(&self) -> Option<usize> {
        self.simplex
    }

    /// The indices of its vertices among the shape's, ascending.
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// Its faces of one dimension, in order, whether or not they lie on the cell's boundary.
    pub fn faces(&self, dim: usize) -> Vec<Vec<usize>> {
        match self.rank.checked_sub(dim) {
            None => Vec::new(),
            Some(0) => vec![self.vertices.clone()],
            Some(_) if dim == 0 => self.vertices.iter().map(|&vertex| vec![vertex]).collect(),
            Some(depth) => faces_below(&self.facets, depth - 1).into_iter().collect(),
        }
    }
}
