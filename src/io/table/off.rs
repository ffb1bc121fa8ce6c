//! Parses the header and the vertices of an OFF file, in any dimension.

use super::Table;
use crate::io::error::counted;
use crate::io::loaded::LineMap;
use crate::io::text::{Line, Lines};
use crate::io::{Error, Result};

/// An OFF file, read up to its faces.
pub struct Off<'a> {
    pub dim: usize,
    pub coordinates: Vec<f64>,
    vertex_lines: LineMap,
    face_count: usize,
    count_line: usize,
    rest: Lines<'a>,
}

/// What the first word, `[ST][C][N][4][n]OFF`, says about each vertex.
#[derive(Default)]
struct Keyword {
    /// Texture coordinates, a color or a normal follow the position.
    has_extras: bool,
    has_fourth: bool,
    has_dimension: bool,
}

impl Keyword {
    fn parse(word: &str) -> Option<Self> {
        let mut rest = word.strip_suffix("OFF")?;
        let mut eat = |prefix| rest.strip_prefix(prefix).map(|after| rest = after).is_some();
        let keyword = Self {
            has_extras: eat("ST") | eat("C") | eat("N"),
            has_fourth: eat("4"),
            has_dimension: eat("n"),
        };
        rest.is_empty().then_some(keyword)
    }
}

pub fn detect(text: &str) -> bool {
    Lines::new(text).next().and_then(|line| Keyword::parse(line.peek()?)).is_some()
}

/// The vertices, as a table.
pub fn parse(text: &str) -> Result<Table> {
    let mut off = Off::read(text)?;
    // Surplus lines would be points that the header does not count.
    off.for_each_face(|_| Ok(()))?;
    Ok(Table::of_coordinates(off.dim, off.coordinates, off.vertex_lines))
}

impl<'a> Off<'a> {
    pub fn read(text: &'a str) -> Result<Self> {
        let mut rest = Lines::new(text);
        let mut line = rest.expect("the OFF header")?;
        let keyword =
            line.peek().and_then(Keyword::parse).inspect(|_| _ = line.words.next()).unwrap_or_default();
        if line.peek() == Some("BINARY") {
            return Err(line.error("binary OFF cannot be read; save it as text"));
        } else if keyword.has_fourth {
            return Err(
                line.error("4OFF has homogeneous coordinates, which cannot be read; use nOFF for 4-D points")
            );
        }
        let mut header_number = |what| {
            if line.peek().is_none() {
                line = rest.expect(what)?;
            }
            line.whole(what)
        };
        let dim = if keyword.has_dimension { header_number("the dimension")? } else { 3 };
        let (vertex_count, face_count) =
            (header_number("the number of vertices")?, header_number("the number of faces")?);
        if dim == 0 {
            return Err(line.error("the dimension is 0"));
        }

        let (mut coordinates, mut vertex_lines) = (Vec::new(), LineMap::default());
        for found in 0..vertex_count {
            let mut vertex =
                rest.next().ok_or_else(|| miscount(line.number, "vertices", vertex_count, found))?;
            let values = vertex.words_left();
            if values < dim || (values > dim && !keyword.has_extras) {
                let values = counted(values, "value");
                return Err(vertex.error(format!(
                    "the header announces {vertex_count} vertices in {dim}-D, but this one has {values}"
                )));
            }
            for _ in 0..dim {
                coordinates.push(vertex.coordinate()?);
            }
            vertex_lines.push(vertex.number);
        }
        Ok(Self { dim, coordinates, vertex_lines, face_count, count_line: line.number, rest })
    }

    /// Visits the line of each face, and checks that the file ends after the last.
    pub fn for_each_face(&mut self, mut visit: impl FnMut(Line<'a>) -> Result<()>) -> Result<()> {
        for found in 0..self.face_count {
            visit(
                self.rest.next().ok_or_else(|| miscount(self.count_line, "faces", self.face_count, found))?,
            )?;
        }
        match self.rest.next() {
            Some(line) => {
                Err(line.error("the file goes on after the vertices and faces that its header announces"))
            }
            None => Ok(()),
        }
    }
}

fn miscount(line: usize, what: &str, announced: usize, found: usize) -> Error {
    Error::at(line, format!("the header announces {announced} {what}, but the file ends after {found}"))
}
