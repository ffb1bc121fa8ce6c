//! Gathers a file's elements, and keeps those of the highest dimension as simplices.
//!
//! Whatever is left out is counted in a note. An element that would leave a hole in the domain is an error.

use hashbrown::HashSet;

use super::{Mesh, polygon};
use crate::MAX_DIM;
use crate::io::error::counted;
use crate::io::loaded::LineMap;
use crate::io::{Error, Result, Rows};

/// The highest dimension of an element in any of the formats.
const MAX_ELEMENT_DIM: usize = 4;

pub struct Elements {
    pub vertices: Rows<f64>,
    /// The index by which the file calls its first vertex.
    first_index: usize,
    by_dim: [Group; MAX_ELEMENT_DIM + 1],
}

/// The elements of one dimension: simplices, or in two dimensions any polygons.
#[derive(Default)]
struct Group {
    corners: Vec<usize>,
    /// Where each element's corners end.
    ends: Vec<usize>,
    lines: LineMap,
    unusable: usize,
    first_unusable: Option<Error>,
}

impl Group {
    fn len(&self) -> usize {
        self.ends.len() + self.unusable
    }

    fn elements(&self) -> impl Iterator<Item = &[usize]> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.corners[start..end])
    }
}

impl Elements {
    pub fn new(dim: usize, first_index: usize) -> Self {
        Self { vertices: Rows { width: dim, values: Vec::new() }, first_index, by_dim: Default::default() }
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.rows().len()
    }

    /// Adds an element, with its corners counted as the file counts them.
    pub fn add(&mut self, dim: usize, corners: &[usize], line: Option<usize>) {
        let group = &mut self.by_dim[dim];
        group.corners.extend(corners);
        group.ends.push(group.corners.len());
        line.inspect(|&line| group.lines.push(line));
    }

    /// Adds a point, a segment or a polygon, by its number of corners.
    pub fn add_face(&mut self, corners: &[usize], line: usize) -> Result<()> {
        let dim = corners.len().checked_sub(1).ok_or_else(|| Error::at(line, "the face has no corners"))?;
        self.add(dim.min(2), corners, Some(line));
        Ok(())
    }

    /// Counts elements that are not straight simplices. They do no harm on the boundary of a mesh that is.
    pub fn add_unusable(&mut self, dim: usize, count: usize, name: &str, line: Option<usize>) {
        let group = &mut self.by_dim[dim];
        group.unusable = group.unusable.saturating_add(count).min(u32::MAX as usize);
        if count > 0 && group.first_unusable.is_none() {
            let cause = format!("elements of type {name} cannot be used; mesh with first-order simplices");
            group.first_unusable = Some(Error::at(line, cause));
        }
    }

    pub fn into_mesh(mut self, notes: &mut Vec<String>) -> Result<(Mesh, LineMap)> {
        let space = self.vertices.width;
        let Some(dim @ 1..) = self.by_dim.iter().rposition(|group| group.len() > 0) else {
            return Err(Error::new("there are no segments, faces or cells to make a mesh of"));
        };
        if let Some(error) = self.by_dim[dim].first_unusable.take() {
            return Err(error);
        } else if !(dim..=MAX_DIM).contains(&space) {
            return Err(Error::new(format!(
                "the vertices have {space} dimensions, and must have {dim} to {MAX_DIM}"
            )));
        }
        self.check_indices()?;
        let lower: usize = self.by_dim[..dim].iter().map(Group::len).sum();
        if lower > 0 {
            notes.push(format!(
                "used the elements of dimension {dim}, and left out {lower} of lower dimension"
            ));
        }
        let (simplices, lines) = self.simplices(dim, notes)?;
        Ok((Mesh { vertices: self.vertices, simplices }, lines))
    }

    /// Checks every corner, and counts it from 0.
    fn check_indices(&mut self) -> Result<()> {
        let (count, first) = (self.vertex_count(), self.first_index);
        for group in &mut self.by_dim {
            if let Some(at) = group.corners.iter().position(|index| !(first..first + count).contains(index)) {
                let element = group.ends.partition_point(|&end| end <= at);
                return Err(group.lines.error(element, no_such_vertex(group.corners[at], count, first)));
            }
            group.corners.iter_mut().for_each(|index| *index -= first);
        }
        Ok(())
    }

    fn simplices(&self, dim: usize, notes: &mut Vec<String>) -> Result<(Rows<usize>, LineMap)> {
        let group = &self.by_dim[dim];
        let (mut values, mut lines) = (Vec::with_capacity(group.corners.len()), LineMap::default());
        // Gmsh 2 lists an element once for each physical group, and some models list both sides of a face.
        let mut sorted = group.corners.clone();
        let mut unsorted = &mut sorted[..];
        let (mut seen, mut repeats, mut polygons) = (HashSet::with_capacity(group.len()), 0, 0);
        for (element, corners) in group.elements().enumerate() {
            let key;
            (key, unsorted) = unsorted.split_at_mut(corners.len());
            key.sort_unstable();
            if !seen.insert(&*key) {
                repeats += 1;
                continue;
            }
            let before = values.len();
            if corners.len() == dim + 1 {
                values.extend(corners);
            } else {
                polygon::triangulate(&self.vertices, corners, &mut values)
                    .map_err(|cause| group.lines.error(element, cause))?;
                polygons += 1;
            }
            if let Some(line) = group.lines.get(element) {
                (before..values.len()).step_by(dim + 1).for_each(|_| lines.push(line));
            }
        }
        if polygons > 0 {
            notes.push(format!("split {} into triangles", counted(polygons, "polygon")));
        }
        if repeats > 0 {
            notes.push(format!(
                "left out {} with the same corners as an earlier one",
                counted(repeats, "element")
            ));
        }
        Ok((Rows { width: dim + 1, values }, lines))
    }
}

pub fn no_such_vertex(index: usize, count: usize, first: usize) -> String {
    format!("there is no vertex {index}: there are {count}, counted from {first}")
}
