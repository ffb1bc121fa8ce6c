//! Distinct integer points that lie exactly on one sphere round the origin.
//!
//! A mirror with an integer normal u takes the point v to v − 2(v·u / u·u)u, which is as far from the origin
//! and is often an integer point again. The squared radius is a product of primes a² + b², each of which
//! doubles the points on a circle. Primes are added until mirrors find enough points, so that the
//! coordinates stay small.

use std::collections::HashSet;

use super::Random;
use crate::{Error, Result};

/// The pairs (a, b) for the primes a² + b² from 5 to 173. The root of their product is below 2⁵³.
#[rustfmt::skip]
const PRIMES: [[i64; 2]; 18] = [
    [2, 1], [3, 2], [4, 1], [5, 2], [6, 1], [5, 4], [7, 2], [6, 5], [8, 3],
    [8, 5], [9, 4], [10, 1], [10, 3], [8, 7], [11, 4], [10, 7], [11, 6], [13, 2],
];
/// Under half of the 2²⁰ points on the largest circle, so that new ones are easy to find up to the last.
const MAX_POINTS: usize = 500_000;
/// A sphere counts as full after this many mirrors in a row have found nothing new.
const PATIENCE: usize = 100;

/// The coordinates of `count` points. On a line there are only two, which repeat.
pub(super) fn points(dim: usize, count: usize, random: &mut Random) -> Result<Vec<f64>> {
    if dim == 1 {
        return Ok([1.0, -1.0].into_iter().cycle().take(count).collect());
    }
    let tries = if count <= MAX_POINTS { PRIMES.len() } else { 0 };
    let found = (1..=tries).find_map(|primes| reflect(dim, count, &PRIMES[..primes], random));
    let found = found.ok_or(Error::TooMany { what: "points on a sphere", limit: MAX_POINTS })?;
    Ok(found.into_iter().map(|coordinate| coordinate as f64).collect())
}

/// `count` points whose squared length is the product of `primes`, if that many turn up.
fn reflect(dim: usize, count: usize, primes: &[[i64; 2]], random: &mut Random) -> Option<Vec<i64>> {
    let mut found = primes.iter().fold([1, 0], |[x, y], [a, b]| [x * a - y * b, x * b + y * a]).to_vec();
    found.resize(dim, 0);
    let (mut seen, mut failures) = (HashSet::from([found.clone()]), 0);
    while seen.len() < count && failures < PATIENCE {
        let mut point = found[random.below(seen.len()) * dim..][..dim].to_vec();
        for normal in primes.iter().map(|prime| &prime[..]).chain((dim > 2).then_some(&[1, 1, 1][..])) {
            mirror(&mut point, normal);
            random.shuffle(&mut point);
            point.iter_mut().for_each(|coordinate| *coordinate *= [1, -1][random.below(2)]);
        }
        failures += 1;
        if seen.insert(point.clone()) {
            found.extend(point);
            failures = 0;
        }
    }
    (seen.len() == count).then_some(found)
}

/// Reflects `point` if its image is an integer point. The missing entries of `normal` are zero.
fn mirror(point: &mut [i64], normal: &[i64]) {
    let dot = |vector: &[i64]| vector.iter().zip(normal).map(|(a, b)| a * b).sum::<i64>();
    let (twice, square) = (2 * dot(point), dot(normal));
    if twice % square == 0 {
        point.iter_mut().zip(normal).for_each(|(coordinate, entry)| *coordinate -= twice / square * entry);
    }
}
