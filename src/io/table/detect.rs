//! Tells a table's format from its content, and from its extension where the content is silent.

use super::{Table, Width, delimited, json, npy, off, qhull};
use crate::io::text::decode;
use crate::io::{Error, Format, Input, Reader, Result};

/// Reads a text table, a JSON array or a `.npy` array.
pub fn read(input: &Input<'_>, reader: &Reader, width: Width, notes: &mut Vec<String>) -> Result<Table> {
    let stream = input.open()?;
    if stream.start.starts_with(npy::SIGNATURE) {
        return npy::parse(stream);
    }
    let text = decode(stream.into_bytes()?, reader.encoding, notes)?;
    if json::detect(&text, &input.extension()) {
        json::parse(&text)
    } else {
        delimited::parse(&text, reader, width, notes)
    }
}

/// Reads a table in any of the formats that hold points.
pub fn read_points(input: &Input<'_>, reader: &Reader, notes: &mut Vec<String>) -> Result<Table> {
    let stream = input.open()?;
    if stream.start.starts_with(npy::SIGNATURE) || reader.format == Some(Format::Npy) {
        return npy::parse(stream);
    }
    let text = decode(stream.into_bytes()?, reader.encoding, notes)?;
    let width = match (reader.columns.len(), reader.dim, &reader.weighting) {
        (0, None, None) => Width::Unknown,
        (0, Some(1), None) => Width::One,
        _ => Width::Several,
    };
    match reader.format.map_or_else(|| format_of(&text, &input.extension()), Ok)? {
        Format::Json => json::parse(&text),
        Format::Off => off::parse(&text),
        Format::Qhull => qhull::parse(&text),
        Format::Table | Format::Voro | Format::Npy => delimited::parse(&text, reader, width, notes),
    }
}

fn format_of(text: &str, extension: &str) -> Result<Format> {
    // Read as a table, a mesh's faces could pass for more points.
    let is_mesh = ["obj", "msh", "mesh", "ply", "stl", "vtk", "vtu"].contains(&extension)
        || ["$MeshFormat", "MeshVersionFormatted", "ply\n", "ply\r"]
            .iter()
            .any(|start| text.starts_with(start));
    if off::detect(text) || extension == "off" {
        Ok(Format::Off)
    } else if json::detect(text, extension) {
        Ok(Format::Json)
    } else if is_mesh {
        Err(Error::new("this is a mesh, not a file of points")
            .mended_by("--format", "table to read it as a table"))
    } else if qhull::detect(text)? {
        Ok(Format::Qhull)
    } else {
        Ok(Format::Table)
    }
}
