//! The value of `--subset`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::failure::{Failure, Outcome};

#[derive(Clone)]
pub struct Subset(Vec<RangeInclusive<usize>>);

impl FromStr for Subset {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let range =
                first.trim().parse().ok().zip(last.trim().parse().ok()).map(|(first, last)| first..=last);
            range
                .filter(|range| !range.is_empty())
                .ok_or(format!("`{part}` is neither a site nor a range FIRST-LAST of sites"))
        };
        text.split(',').map(range).collect::<Result<_, _>>().map(Self)
    }
}

impl Subset {
    /// The chosen ones among `count` sites, ascending.
    pub fn sites(&self, count: usize) -> Outcome<Vec<usize>> {
        let mut chosen = vec![false; count];
        for range in &self.0 {
            let missing = || {
                Failure::refused(format!(
                    "--subset: there is no site {}: there are {count}, counted from 0",
                    range.end()
                ))
            };
            chosen.get_mut(range.clone()).ok_or_else(missing)?.fill(true);
        }
        Ok((0..count).filter(|&site| chosen[site]).collect())
    }
}
