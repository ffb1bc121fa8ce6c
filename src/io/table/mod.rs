//! Tables. Every format is parsed into a [`Table`], and every kind of input is then picked out of one.
//!
//! Parsing passes no judgement on a cell, since only the caller knows which columns matter.

mod delimited;
mod detect;
mod dialect;
mod head;
mod json;
mod names;
mod npy;
pub(super) mod off;
mod points;
mod qhull;
mod records;
mod select;

pub use detect::{read, read_points};

use super::error::counted;
use super::loaded::LineMap;
use super::text::Cell;
use super::{Error, Result};
use names::Names;

/// The most columns a table may have. It bounds the memory that one long line can take.
const MAX_COLUMNS: usize = 1 << 20;

/// How many columns of numbers the caller expects. It settles whether `1,5` is one number or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    One,
    Several,
    Unknown,
}

/// A grid of cells.
#[derive(Default)]
pub struct Table {
    width: usize,
    /// Row after row, with NaN for each cell that is not a number.
    values: Vec<f64>,
    lines: LineMap,
    names: Names,
    /// What each column holds. Empty if the format has only numbers.
    tallies: Vec<Tally>,
    /// Whether the format itself says that the columns are coordinates.
    only_coordinates: bool,
}

/// What the cells of one column are, apart from their values.
#[derive(Clone, Default)]
struct Tally {
    empty: usize,
    missing: usize,
    words: usize,
    damaged: usize,
    /// The row and the text of the first word or damaged number.
    first_unreadable: Option<(usize, String)>,
}

impl Tally {
    /// Counts a cell, and returns the value to store for it.
    #[inline]
    fn add(&mut self, row: usize, cell: Cell, text: &str) -> f64 {
        match cell {
            Cell::Number(value) => return value,
            Cell::Empty => self.empty += 1,
            Cell::Missing => self.missing += 1,
            Cell::Text => self.words += 1,
            Cell::Damaged => self.damaged += 1,
        }
        if matches!(cell, Cell::Text | Cell::Damaged) {
            self.first_unreadable.get_or_insert_with(|| (row, text.to_owned()));
        }
        f64::NAN
    }
}

impl Table {
    fn of_coordinates(width: usize, values: Vec<f64>, lines: LineMap) -> Self {
        Self { width, values, lines, only_coordinates: true, ..Self::default() }
    }

    /// Refuses a table without cells. The other methods rely on this check.
    pub fn require_rows(self, what: &str) -> Result<Self> {
        if self.values.is_empty() {
            Err(Error::new(format!("there are no {what}: no row of numbers was found")))
        } else {
            Ok(self)
        }
    }

    fn len(&self) -> usize {
        self.values.len() / self.width
    }

    fn column(&self, column: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[column..].iter().step_by(self.width).copied()
    }
}

fn ragged(line: usize, found: usize, width: usize) -> Error {
    Error::at(line, format!("the row has {}, but the others have {width}", counted(found, "value")))
}

fn too_wide(line: impl Into<Option<usize>>) -> Error {
    Error::at(line, format!("a row has more than {MAX_COLUMNS} values"))
}
