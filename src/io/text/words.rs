//! Lines of words with `#` comments, as OFF, OBJ, Medit and Qhull files have them.

use std::str::SplitAsciiWhitespace;

use super::Spelling;
use crate::io::error::quoted;
use crate::io::{Error, Result};

/// The lines of a text that hold more than a comment.
#[derive(Clone)]
pub struct Lines<'a> {
    lines: std::str::Lines<'a>,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { lines: text.lines(), number: 0 }
    }

    /// The next line, which must hold `what`.
    pub fn expect(&mut self, what: &str) -> Result<Line<'a>> {
        self.next().ok_or_else(|| Error::at(self.number.max(1), format!("the file ends before {what}")))
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        self.lines.find_map(|line| {
            self.number += 1;
            let text = line.split_once('#').map_or(line, |(text, _)| text).trim();
            (!text.is_empty()).then(|| Line { number: self.number, words: text.split_ascii_whitespace() })
        })
    }
}

/// The words of one line that have not been read yet.
#[derive(Clone)]
pub struct Line<'a> {
    pub number: usize,
    pub words: SplitAsciiWhitespace<'a>,
}

impl<'a> Line<'a> {
    pub fn peek(&self) -> Option<&'a str> {
        self.words.clone().next()
    }

    pub fn words_left(&self) -> usize {
        self.words.clone().count()
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(self.number, cause)
    }

    /// A count or an index.
    pub fn whole(&mut self, what: &str) -> Result<usize> {
        self.parse(what, |word| word.parse().ok())
    }

    /// A finite number.
    pub fn coordinate(&mut self) -> Result<f64> {
        self.parse("a finite coordinate", |word| {
            Spelling::PLAIN.number(word).filter(|value| value.is_finite())
        })
    }

    pub fn parse<T>(&mut self, what: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Result<T> {
        let word = self.words.next().ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        parse(word).ok_or_else(|| self.error(format!("expected {what}, not {}", quoted(word))))
    }
}
