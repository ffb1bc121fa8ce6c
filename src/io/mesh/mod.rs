//! Mesh files. Each parser lists a file's elements, and [`Elements`] turns them into simplices.

mod elements;
mod gmsh;
mod medit;
mod obj;
mod off;
mod polygon;

use super::loaded::LineMap;
use super::text::{Lines, decode};
use super::{Encoding, Error, Input, Result, Rows};
use elements::Elements;

/// Simplices of one dimension, as a file lists them.
///
/// The coordinates are finite and the indices are in range. Simplices may be flat, and of either orientation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The coordinates of each vertex, in file order. The width is the dimension of space.
    pub vertices: Rows<f64>,
    /// The corners of each simplex, as indices of vertices from 0. The width is k + 1 for k-simplices.
    pub simplices: Rows<usize>,
}

impl Mesh {
    /// Makes a 3-D mesh 2-D if every z is zero and it has no tetrahedra, and says whether it did.
    /// Most formats store a planar mesh that way.
    pub fn drop_zero_z(&mut self) -> bool {
        let is_planar = self.vertices.width == 3
            && self.simplices.width <= 3
            && self.vertices.rows().all(|vertex| vertex[2] == 0.0);
        if is_planar {
            self.vertices = Rows {
                width: 2,
                values: self.vertices.rows().flat_map(|vertex| [vertex[0], vertex[1]]).collect(),
            };
        }
        is_planar
    }
}

pub(super) fn read(
    input: &Input<'_>,
    encoding: Option<Encoding>,
    notes: &mut Vec<String>,
) -> Result<(Mesh, LineMap)> {
    let (bytes, extension) = (input.open()?.into_bytes()?, input.extension());
    let elements = if bytes.starts_with(b"$MeshFormat") && gmsh::is_binary(&bytes) {
        gmsh::parse(&bytes)?
    } else if ["meshb", "ply", "stl", "vtk", "vtu", "npy"].contains(&extension.as_str()) {
        return Err(unknown_format());
    } else {
        let text = decode(bytes, encoding, notes)?;
        match (Lines::new(&text).next().and_then(|line| line.peek()), extension.as_str()) {
            (None, _) => return Err(Error::new("the file is empty")),
            (Some(word), _) if word.starts_with('$') => gmsh::parse(text.as_bytes())?,
            (Some("MeshVersionFormatted"), _) | (_, "mesh") => medit::parse(&text, notes)?,
            (Some(word), _) if word.ends_with("OFF") => off::parse(&text)?,
            (Some("v" | "o" | "g" | "mtllib"), _) | (_, "obj") => obj::parse(&text)?,
            (_, "off") => off::parse(&text)?,
            _ => return Err(unknown_format()),
        }
    };
    elements.into_mesh(notes)
}

fn unknown_format() -> Error {
    Error::new("this is not a Gmsh file, nor an OFF, OBJ or Medit file in text")
        .mended_by("--simplices", "to give the simplices, if this is a table of vertices")
}

pub(super) fn from_tables(
    vertices: Rows<f64>,
    simplices: Rows<usize>,
    lines: &LineMap,
    notes: &mut Vec<String>,
) -> Result<Mesh> {
    let (dim, corners, count) = (vertices.width, simplices.width, vertices.rows().len());
    if !(2..=dim + 1).contains(&corners) {
        return Err(
            lines.error(0, format!("a simplex in {dim}-D has 2 to {} corners, not {corners}", dim + 1))
        );
    }
    if let Some(at) = simplices.values.iter().position(|&index| index >= count) {
        return Err(lines.error(at / corners, elements::no_such_vertex(simplices.values[at], count, 0)));
    }
    if !simplices.values.contains(&0) {
        notes.push("no simplex uses vertex 0; indices are counted from 0".into());
    }
    Ok(Mesh { vertices, simplices })
}
