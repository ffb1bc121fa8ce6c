//! What can go wrong, and with which row.

use crate::MAX_DIM;

/// A result whose error is the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an input was refused or a computation stopped. Rows are counted from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dimension is not in `1..=MAX_DIM`.
    #[error("the dimension is {dim}, and must be from 1 to {MAX_DIM}")]
    Dimension {
        /// The dimension given.
        dim: usize,
    },
    /// An input that needs at least one row has none.
    #[error("there are no {what}")]
    NoRows {
        /// The input, in the plural: `"sites"`, `"simplices"`.
        what: &'static str,
    },
    /// A value is NaN or infinite.
    #[error("{what} {row} has the value {value}, which is not finite")]
    NotFinite {
        /// The kind of row: `"site"`, `"weight"`, `"half-space"`.
        what: &'static str,
        /// The row.
        row: usize,
        /// The value.
        value: f64,
    },
    /// A row's length differs from that of the others.
    #[error("{what} {row} has {found} values, not {expected}")]
    Ragged {
        /// The kind of row.
        what: &'static str,
        /// The row.
        row: usize,
        /// The length of the other rows.
        expected: usize,
        /// The length of this row.
        found: usize,
    },
    /// Two inputs that must agree in length or dimension do not.
    #[error("{what} is {found}, and must be {expected}")]
    Mismatch {
        /// The quantity: `"the number of weights"`, `"the domain's dimension"`.
        what: &'static str,
        /// The value that the other input asks for.
        expected: usize,
        /// The value given.
        found: usize,
    },
    /// An index points past the end of what it indexes.
    #[error("there is no {what} {index}: there are {len}, counted from 0")]
    Index {
        /// The kind of thing indexed: `"site"`, `"axis"`.
        what: &'static str,
        /// The index given.
        index: usize,
        /// How many there are.
        len: usize,
    },
    /// A count exceeds what the library can index.
    #[error("there are more than {limit} {what}")]
    TooMany {
        /// What was counted, in the plural.
        what: &'static str,
        /// The largest count allowed.
        limit: usize,
    },
    /// The result, with the work space it needs, does not fit in the memory allowed.
    #[error("the computation needs more than {:.1} MB of memory", *limit as f64 / 1e6)]
    MemoryLimit {
        /// The limit, in bytes.
        limit: usize,
    },
    /// An observer asked for the computation to stop.
    #[error("the computation was stopped")]
    Stopped,
}
