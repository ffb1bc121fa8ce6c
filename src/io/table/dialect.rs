//! Works out a text table's separator and decimal mark from its first rows, and refuses to guess between two
//! readings that give different numbers.

use super::records::{RawRow, Records, declared_separator};
use crate::io::error::{Error, Result, quoted};
use crate::io::options::{Decimal, Options, Separator};
use crate::io::text::{Cell, Spelling, is_run_of_numbers};

/// How many columns of numbers the caller expects. It settles whether `1,5` is one number or two.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    One,
    Several,
    Unknown,
}

pub fn separator(text: &str, options: &Options, width: Width) -> Result<Separator> {
    // One option serves all the files of a job, so it yields in a file where it would find no number.
    let finds_numbers = |&separator: &Separator| {
        Records::new(text, separator)
            .sample()
            .iter()
            .flat_map(|row| &row.fields)
            .any(|field| is_number(field))
    };
    if let Some(separator) = options.separator.filter(finds_numbers).or_else(|| declared_separator(text)) {
        return Ok(separator);
    }
    // Rarest first: a comma may be a decimal mark, and a space may be part of a label.
    let candidates =
        [Separator::Tab, Separator::Semicolon, Separator::Pipe, Separator::Comma, Separator::Space];
    let scores = candidates.map(|separator| Score::of(text, separator));
    // Half the best score is enough, since titles with numbers in them count for spaces alone.
    let enough = scores.iter().map(|score| score.rows.div_ceil(2)).fold(1, usize::max);
    let [.., by_comma, by_space] = &scores;
    let found = scores.iter().find(|score| score.rows >= enough).unwrap_or(by_space);
    // In `1.5,2.5,a;1` the semicolon is part of a label.
    let found = if by_comma.rows >= enough && by_comma.numbers > found.numbers { by_comma } else { found };
    Ok(match found.separator {
        Separator::Tab if tabs_only_align(text) => Separator::Space,
        Separator::Comma if commas_are_decimal(text, options.decimal, width)? => Separator::Space,
        separator => separator,
    })
}

/// How many of the first rows a separator splits well, and how many numbers those rows then hold.
struct Score {
    separator: Separator,
    rows: usize,
    numbers: usize,
}

impl Score {
    fn of(text: &str, separator: Separator) -> Self {
        let mut rows = Records::new(text, separator).sample();
        rows.retain(|row| (row.fields.len() > 1 || separator == Separator::Space) && is_well_split(row));
        let numbers = rows.iter().flat_map(|row| &row.fields).filter(|field| is_number(field)).count();
        Self { separator, rows: rows.len(), numbers }
    }
}

fn is_number(field: &str) -> bool {
    Cell::in_any_spelling(field).is_number()
}

fn is_well_split(row: &RawRow<'_>) -> bool {
    row.fields.iter().any(|field| is_number(field))
        && row.fields.iter().all(|field| is_number(field) || !is_run_of_numbers(field))
}

/// Whether the rows of numbers are even when split at any blanks, and ragged when split at each tab.
fn tabs_only_align(text: &str) -> bool {
    let is_even = |separator| {
        let sample = Records::new(text, separator).sample();
        let all_numbers =
            |row: &&RawRow<'_>| row.fields.iter().all(|field| field.is_empty() || is_run_of_numbers(field));
        let mut widths = sample.iter().filter(all_numbers).map(|row| row.fields.len());
        widths.next().map(|first| widths.all(|width| width == first))
    };
    is_even(Separator::Tab) == Some(false) && is_even(Separator::Space) == Some(true)
}

/// Whether rows such as `1,5` are one number each, not two.
fn commas_are_decimal(text: &str, decimal: Option<Decimal>, width: Width) -> Result<bool> {
    let sample = Records::new(text, Separator::Comma).sample();
    let start = sample.iter().position(|row| row.fields.iter().any(|field| is_number(field))).unwrap_or(0);
    let (above, rows) = sample.split_at(start);
    let with_comma = Spelling { decimal: Decimal::Comma, grouped: false };
    let could_be = |row: &RawRow<'_>| {
        // A label may come first, as in `A 0,5`.
        let last_word = row.fields.join(",").rsplit(' ').next().and_then(|word| with_comma.number(word));
        !row.starts_with_quote && last_word.is_some()
    };
    if !rows.iter().all(could_be) {
        return Ok(false);
    }
    let header = above.last().map(|row| row.fields.as_slice());
    let has_one_name = matches!(header, Some([name]) if !name.contains(' '));
    // In `A 1 0,5` the comma would leave one number, and a label that has swallowed the others.
    let gives_several = rows.iter().any(|row| row.fields.iter().filter(|field| is_number(field)).count() > 1);
    match (decimal, width, header) {
        (Some(decimal), ..) => return Ok(decimal == Decimal::Comma),
        (_, Width::Several, _) if gives_several => return Ok(false),
        (.., Some([_, _, ..])) => return Ok(false),
        (_, Width::One, Some([_])) => return Ok(true),
        _ => {}
    }
    // Nobody writes a pair of integers as `3,05` or `-0,5`, and few write many pairs like `0,25`.
    let is_odd_pair = |row: &RawRow<'_>| match row.fields[..] {
        [whole, part] => whole == "-0" || whole.contains(' ') || (part.len() > 1 && part.starts_with('0')),
        _ => true,
    };
    let is_fraction = |row: &RawRow<'_>| matches!(row.fields[..], ["0", part] if !part.ends_with('0'));
    let all_fractions = rows.iter().all(is_fraction) && rows.iter().any(|row| row.fields[1].len() > 1);
    match rows.iter().find(|row| row.fields.len() == 2) {
        Some(row) if width == Width::One || has_one_name || all_fractions || rows.iter().any(is_odd_pair) => {
            let cause = format!("{} could be one number or two", quoted(&row.fields.join(",")));
            Err(Error::at(row.line, cause)
                .mended_by("--decimal", "comma for one, or --separator comma for two"))
        }
        _ => Ok(false),
    }
}

/// How the numbers in `rows` are spelled. Thousands are grouped only if some number proves it.
pub fn spelling(
    rows: &[RawRow<'_>],
    separator: Separator,
    given: Option<Decimal>,
    notes: &mut Vec<String>,
) -> Result<Spelling> {
    // Semicolons suggest a locale in which `1.234` is a whole number.
    let doubtful_marks = if separator == Separator::Semicolon { &[',', '.'][..] } else { &[','] };
    let (mut points, mut commas, mut grouped, mut doubtful) = (0, 0, false, None);
    for (line, &field) in rows.iter().flat_map(|row| row.fields.iter().map(|field| (row.line, field))) {
        let reads = |decimal, grouped| Spelling { decimal, grouped }.number(field).is_some();
        match (reads(Decimal::Point, true), reads(Decimal::Comma, true)) {
            (true, false) => (points, grouped) = (points + 1, grouped || !reads(Decimal::Point, false)),
            (false, true) => (commas, grouped) = (commas + 1, grouped || !reads(Decimal::Comma, false)),
            (true, true) if field.contains(doubtful_marks) => doubtful = doubtful.or(Some((line, field))),
            _ => {}
        }
    }
    if let Some(given) = given {
        // Like the separator, it yields in a file whose every mark can only be read the other way.
        let is_clear = || {
            rows.iter()
                .flat_map(|row| &row.fields)
                .all(|field| !field.contains([',', '.']) || Spelling::grouped(given).number(field).is_none())
        };
        let other = if given == Decimal::Point { Decimal::Comma } else { Decimal::Point };
        return Ok(Spelling::grouped(if points + commas > 0 && is_clear() { other } else { given }));
    }
    let decimal = match doubtful.filter(|_| points + commas == 0) {
        Some((_, field)) if separator == Separator::Semicolon && field.contains(',') => {
            notes.push(format!(
                "read the comma in {} as a decimal mark; --decimal says otherwise",
                quoted(field)
            ));
            Decimal::Comma
        }
        Some((line, field)) => {
            let cause = format!("the mark in {} could start the decimals or group thousands", quoted(field));
            return Err(
                Error::at(line, cause).mended_by("--decimal", "comma or --decimal point to say which")
            );
        }
        None if commas > points => Decimal::Comma,
        None => Decimal::Point,
    };
    if points + commas == 0
        && let Some(field) = rounded_to_thousands(rows)
    {
        notes
            .push(format!("read the point in {} as a decimal mark; --decimal says otherwise", quoted(field)));
    }
    Ok(Spelling { decimal, grouped })
}

/// A cell like `3.000` in a column that also has bare integers. No one format of decimals writes both.
fn rounded_to_thousands<'a>(rows: &[RawRow<'a>]) -> Option<&'a str> {
    let cells = || rows.iter().flat_map(|row| row.fields.iter().copied().enumerate());
    let (column, field) =
        cells().find(|(_, field)| field.contains('.') && field.ends_with('0') && is_number(field))?;
    cells().any(|(at, other)| at == column && other.parse::<i64>().is_ok()).then_some(field)
}
