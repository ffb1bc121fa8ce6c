//! Parses a JSON array whose rows are arrays, flat objects or single numbers.
//!
//! A general parser would lose the rows' lines, and refuse the `NaN` that Python writes.

use std::collections::HashMap;

use super::{MAX_COLUMNS, Table, Tally, ragged, too_wide};
use crate::io::error::quoted;
use crate::io::text::{Cell, Spelling};
use crate::io::{Error, Result};

pub fn detect(text: &str, extension: &str) -> bool {
    // A table's title may be in brackets too, but then it starts with a word.
    let starts_array =
        |rest: &str| rest.trim_start().starts_with(|c: char| c.is_ascii_digit() || "[]{-".contains(c));
    extension == "json" || text.trim_start().strip_prefix('[').is_some_and(starts_array)
}

pub fn parse(text: &str) -> Result<Table> {
    let mut json = Cursor { rest: text, line: 1 };
    let (mut table, mut row, mut keys) = (Table::default(), Vec::new(), Vec::new());
    let mut places = HashMap::new();
    if !json.eat('[') {
        return Err(json.unexpected("an array of rows, such as [[0, 1], [2, 3]]"));
    }
    json.list(']', |json| {
        json.skip_blanks();
        let line = json.line;
        json.row(&mut row)?;
        if table.values.is_empty() {
            keys = row.iter().map(|member| member.key).collect();
            places = keys.iter().copied().zip(0_usize..).collect();
            (table.width, table.tallies) = (row.len(), vec![Tally::default(); row.len()]);
        }
        if row.is_empty() {
            return Err(Error::at(line, "the row is empty"));
        } else if row.len() != table.width {
            return Err(ragged(line, row.len(), table.width));
        } else if !row.iter().map(|member| &member.key).eq(&keys) {
            row.sort_by_key(|member| places.get(&member.key));
            if !row.iter().map(|member| &member.key).eq(&keys) {
                return Err(Error::at(line, "the row does not have the first row's keys"));
            }
        }
        let index = table.len();
        let cells = row.iter().zip(&mut table.tallies);
        table.values.extend(cells.map(|(member, tally)| tally.add(index, member.cell(), member.text)));
        table.lines.push(line);
        Ok(())
    })?;
    json.skip_blanks();
    if !json.rest.is_empty() {
        return Err(json.unexpected("the end of the file"));
    }
    keys.into_iter().collect::<Option<Vec<_>>>().inspect(|names| table.names.push(names));
    Ok(table)
}

/// One value of a row, with its key if the row is an object.
struct Member<'a> {
    key: Option<&'a str>,
    text: &'a str,
}

impl Member<'_> {
    fn cell(&self) -> Cell {
        Spelling::PLAIN.cell(self.text)
    }
}

struct Cursor<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Cursor<'a> {
    fn row(&mut self, row: &mut Vec<Member<'a>>) -> Result<()> {
        row.clear();
        let mut member = |json: &mut Self, key| {
            row.push(Member { key, text: json.scalar()? });
            if row.len() > MAX_COLUMNS { Err(too_wide(json.line)) } else { Ok(()) }
        };
        if self.eat('[') {
            self.list(']', |json| member(json, None))
        } else if self.eat('{') {
            self.list('}', |json| {
                let key = json.scalar()?;
                if json.eat(':') { member(json, Some(key)) } else { Err(json.unexpected("`:`")) }
            })
        } else {
            member(self, None)
        }
    }

    /// Reads items up to `close`, with a comma between them and perhaps one after the last.
    fn list(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.eat(close) {
            item(self)?;
            if !self.eat(',') && !self.rest.starts_with(close) {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(())
    }

    /// A number or a word, or the inside of a string.
    fn scalar(&mut self) -> Result<&'a str> {
        let in_quotes = self.eat('"');
        let mut bytes = self.rest.bytes();
        let len = if in_quotes {
            let mut escaped = false;
            let end = bytes.position(|byte| {
                let ends = byte == b'\n' || (byte == b'"' && !escaped);
                escaped = byte == b'\\' && !escaped;
                ends
            });
            end.filter(|&len| self.rest[len..].starts_with('"'))
                .ok_or_else(|| Error::at(self.line, "a string is not closed"))?
        } else {
            let ends = |byte: u8| {
                matches!(byte, b',' | b':' | b'[' | b']' | b'{' | b'}') || byte.is_ascii_whitespace()
            };
            Some(bytes.position(ends).unwrap_or(self.rest.len()))
                .filter(|&len| len > 0)
                .ok_or_else(|| self.unexpected("a number"))?
        };
        let text = &self.rest[..len];
        self.rest = &self.rest[len + usize::from(in_quotes)..];
        Ok(text)
    }

    fn eat(&mut self, mark: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Skips blanks, and the comments that some writers add.
    fn skip_blanks(&mut self) {
        self.skip_whitespace();
        while self.rest.starts_with("//") || self.rest.starts_with("```") {
            self.rest = self.rest.trim_start_matches(|c| c != '\n');
            self.skip_whitespace();
        }
    }

    fn skip_whitespace(&mut self) {
        let (blanks, rest) = self.rest.split_at(self.rest.len() - self.rest.trim_ascii_start().len());
        self.line += blanks.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = self.rest.lines().next().map_or_else(|| "the end of the file".to_owned(), quoted);
        Error::at(self.line, format!("expected {expected}, not {found}"))
    }
}
