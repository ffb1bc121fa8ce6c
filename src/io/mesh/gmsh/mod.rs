//! Parses the nodes and elements of a Gmsh file of version 2 or 4.1, in text or binary.

mod kind;
mod source;

use hashbrown::HashMap;

use super::Elements;
use crate::io::error::quoted;
use crate::io::{Error, Result};
use kind::Kind;
use source::Source;

/// Whether the header, `$MeshFormat version file-type data-size`, announces binary data.
pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).nth(2) == Some(b"1")
}

pub fn parse(bytes: &[u8]) -> Result<Elements> {
    let source = Source::new(bytes);
    let mut file =
        Parser { source, elements: Elements::new(3, 0), nodes: HashMap::new(), corners: Vec::new() };
    let mut in_blocks = None;
    while let Some(word) = file.source.word() {
        let Some(section) = word.strip_prefix('$') else {
            return Err(file
                .source
                .error(format!("expected a section such as `$Nodes`, not {}", quoted(&word))));
        };
        match (section, in_blocks) {
            ("MeshFormat", None) => in_blocks = Some(file.header()?),
            ("Nodes", Some(false)) => file.node_list()?,
            ("Nodes", Some(true)) => file.blocks("nodes", Parser::node_block)?,
            ("Elements", Some(false)) => file.element_list()?,
            ("Elements", Some(true)) => file.blocks("elements", Parser::element_block)?,
            ("MeshFormat", Some(_)) => return Err(file.source.error("there is a second `$MeshFormat`")),
            ("Nodes" | "Elements" | "NOD", None) => {
                return Err(file
                    .source
                    .error("there is no `$MeshFormat`; save the mesh in version 2.2 or 4.1"));
            }
            _ => file.source.skip_section(section)?,
        }
        file.source.end_section(section)?;
    }
    Ok(file.elements)
}

struct Parser<'a> {
    source: Source<'a>,
    elements: Elements,
    /// The index of the vertex that has each tag.
    nodes: HashMap<usize, usize>,
    corners: Vec<usize>,
}

impl Parser<'_> {
    /// Reads the header, and says whether nodes and elements come in blocks, as they do from version 4.
    fn header(&mut self) -> Result<bool> {
        let version = self.source.word().unwrap_or_default();
        if !["2", "2.0", "2.1", "2.2", "4.1"].contains(&&*version) {
            let cause =
                format!("version {} cannot be read; save the mesh in version 2.2 or 4.1", quoted(&version));
            return Err(self.source.error(cause));
        }
        let (file_type, size) =
            (self.source.text_count("the file type")?, self.source.text_count("the data size")?);
        if file_type != 0 {
            self.source.start_binary(size)?;
        }
        Ok(version == "4.1")
    }

    fn node_list(&mut self) -> Result<()> {
        let count = self.source.text_count("the number of nodes")?;
        self.source.start_data();
        for _ in 0..count {
            let tag = self.source.int("a node's tag")?;
            self.add_tag(tag as usize)?;
            self.position(0)?;
        }
        Ok(())
    }

    fn element_list(&mut self) -> Result<()> {
        let mut left = self.source.text_count("the number of elements")?;
        self.source.start_data();
        while left > 0 {
            // Text gives each element its type. Binary gives it once for a run of elements.
            let in_runs = self.source.is_binary();
            if !in_runs {
                self.source.int("an element's tag")?;
            }
            let kind = self.kind()?;
            let run = if in_runs { self.source.int("a number of elements")? as usize } else { 1 };
            let tags = self.source.int("a number of tags")? as usize;
            left = left
                .checked_sub(run)
                .ok_or_else(|| self.source.error("there are more elements than announced"))?;
            for _ in 0..run {
                for _ in 0..tags.saturating_add(usize::from(in_runs)) {
                    self.source.int("an element's tag")?;
                }
                self.element(&kind, |source| source.int("a node's tag").map(|tag| tag as usize))?;
            }
        }
        Ok(())
    }

    /// Reads a section of blocks. `block` reads one, from after its entity, and returns its length.
    fn blocks(&mut self, what: &str, block: fn(&mut Self, i64) -> Result<usize>) -> Result<()> {
        self.source.start_data();
        let (blocks, count) = (self.source.size("the number of blocks")?, self.source.size("a count")?);
        let line = self.source.line();
        self.source.size("the least tag")?;
        self.source.size("the greatest tag")?;
        let mut found = 0;
        for _ in 0..blocks {
            let dim = self.source.int("an entity's dimension")?;
            self.source.int("an entity's tag")?;
            found += block(self, dim)?;
        }
        if found != count {
            return Err(Error::at(
                line,
                format!("the section announces {count} {what}, but its blocks hold {found}"),
            ));
        }
        Ok(())
    }

    fn node_block(&mut self, dim: i64) -> Result<usize> {
        let parameters = if self.source.int("0 or 1")? == 0 { 0 } else { dim };
        let count = self.source.size("a number of nodes")?;
        for _ in 0..count {
            let tag = self.source.size("a node's tag")?;
            self.add_tag(tag)?;
        }
        (0..count).try_for_each(|_| self.position(parameters))?;
        Ok(count)
    }

    fn element_block(&mut self, _dim: i64) -> Result<usize> {
        let (kind, count) = (self.kind()?, self.source.size("a number of elements")?);
        for _ in 0..count {
            self.source.size("an element's tag")?;
            self.element(&kind, |source| source.size("a node's tag"))?;
        }
        Ok(count)
    }

    fn add_tag(&mut self, tag: usize) -> Result<()> {
        match self.nodes.insert(tag, self.nodes.len()) {
            Some(_) => Err(self.source.error(format!("two nodes have the tag {tag}"))),
            None => Ok(()),
        }
    }

    /// Reads a node's position, and passes over its parameters on a curve or surface.
    fn position(&mut self, parameters: i64) -> Result<()> {
        for _ in 0..3 {
            self.elements.vertices.values.push(self.source.coordinate()?);
        }
        (0..parameters).try_for_each(|_| self.source.coordinate().map(drop))
    }

    fn kind(&mut self) -> Result<Kind> {
        let number = self.source.int("an element's type")?;
        let cause = || format!("elements of type {number} cannot be used; mesh with first-order simplices");
        Kind::numbered(number).ok_or_else(|| self.source.error(cause()))
    }

    fn element(&mut self, kind: &Kind, node: impl Fn(&mut Source<'_>) -> Result<usize>) -> Result<()> {
        let line = self.source.line();
        self.corners.clear();
        for _ in 0..kind.nodes {
            let tag = node(&mut self.source)?;
            let index =
                self.nodes.get(&tag).ok_or_else(|| self.source.error(format!("there is no node {tag}")))?;
            self.corners.push(*index);
        }
        if self.source.line() != line || !self.source.at_record_end() {
            return Err(Error::at(line, format!("an element of type {kind} must have {} nodes", kind.nodes)));
        }
        if kind.is_usable() {
            self.elements.add(kind.dim, &self.corners, line);
        } else {
            self.elements.add_unusable(kind.dim, 1, &kind.to_string(), line);
        }
        Ok(())
    }
}
