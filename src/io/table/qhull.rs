//! Parses the input of Qhull: the dimension, the number of points, and their coordinates.

use super::Table;
use crate::io::error::counted;
use crate::io::loaded::LineMap;
use crate::io::text::{Line, Lines, Spelling};
use crate::io::{Error, Result};

/// Whether the text starts with a dimension and a count, each on its own line.
pub fn detect(text: &str) -> Result<bool> {
    let mut lines = Lines::new(text);
    let (Some(mut first), Some(mut second)) = (lines.next(), lines.next()) else { return Ok(false) };
    let (Ok(dim), Ok(count)) = (first.whole(""), second.whole("")) else { return Ok(false) };
    if has_number_next(&first) || second.peek().is_some() {
        Ok(false)
    } else if first.peek().is_some() {
        Ok(true)
    } else if dim == 1 && count > 0 && lines.clone().count() == count {
        let error = first.error(format!("1 and {count} could be two points, or Qhull's dimension and count"));
        Err(error.mended_by("--format", "table or --format qhull to say which"))
    } else {
        Ok(dim > 1
            && lines.next().is_some_and(|line| {
                line.words.take(2).filter_map(|word| Spelling::PLAIN.number(word)).count() == 2
            }))
    }
}

fn has_number_next(line: &Line<'_>) -> bool {
    line.peek().is_some_and(|word| Spelling::PLAIN.number(word).is_some())
}

pub fn parse(text: &str) -> Result<Table> {
    let mut lines = Lines::new(text);
    let mut line = lines.expect("the dimension")?;
    let dim = line.parse("the dimension", |word| word.parse::<usize>().ok().filter(|&dim| dim > 0))?;
    if !has_number_next(&line) {
        line = lines.expect("the number of points")?;
    }
    let (count, count_line) = (line.whole("the number of points")?, line.number);

    // Line ends mean nothing here: a point may take several lines, or share one.
    let (mut values, mut map) = (Vec::new(), LineMap::default());
    for mut line in Some(line).filter(has_number_next).into_iter().chain(lines) {
        while line.peek().is_some() {
            if values.len() % dim == 0 {
                map.push(line.number);
            }
            values.push(line.coordinate()?);
        }
    }
    if count.checked_mul(dim) != Some(values.len()) {
        let (points, found) = (counted(count, "point"), counted(values.len(), "coordinate"));
        return Err(Error::at(
            count_line,
            format!("the header announces {points} in {dim}-D, but the file has {found}"),
        ));
    }
    Ok(Table::of_coordinates(dim, values, map))
}
