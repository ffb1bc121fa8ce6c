//! Text, from bytes to numbers. Everything past [`decode`] sees UTF-8 whose lines end in `\n`.

mod decode;
mod number;
mod words;

pub use decode::decode;
pub use number::{Cell, Spelling, is_run_of_numbers, is_spreadsheet_error};
pub use words::{Line, Lines};
