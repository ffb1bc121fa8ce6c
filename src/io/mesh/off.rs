//! Parses the faces of an OFF file.

use super::Elements;
use crate::io::Result;
use crate::io::table::off::Off;

pub fn parse(text: &str) -> Result<Elements> {
    let mut off = Off::read(text)?;
    let (mut elements, mut corners) = (Elements::new(off.dim, 0), Vec::new());
    off.for_each_face(|mut line| {
        corners.clear();
        // A color may follow the corners.
        for _ in 0..line.whole("the number of corners")? {
            corners.push(line.whole("a vertex index")?);
        }
        elements.add_face(&corners, line.number)
    })?;
    elements.vertices.values = off.coordinates;
    Ok(elements)
}
