//! Faces in the exact order of their values. Doubles settle most of it, since they are the nearest to those.

use rayon::prelude::*;

use super::spheres::Spheres;
use crate::Result;
use crate::support::{Budget, Piles};

/// A sphere, and in the lower half a face's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Listing(u64);

impl Listing {
    fn new(sphere: u32, face: usize) -> Self {
        Self(u64::from(sphere) << 32 | face as u64)
    }

    pub fn face(self) -> usize {
        self.0 as u32 as usize
    }

    /// Once they are in order, two listings have the same sphere exactly if their faces have the same value.
    pub fn sphere(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// With these bits flipped, doubles are in the order of integers.
fn bits(value: f64) -> u64 {
    value.to_bits() ^ ((value.to_bits() as i64 >> 63) as u64 | 1 << 63)
}

/// The faces that have these spheres, by exact value and then by number, and the double for each.
pub(super) fn ordered(faces: &[u32], spheres: &Spheres, budget: Budget) -> Result<(Vec<Listing>, Vec<f64>)> {
    let value = |sphere: u32| spheres.values[sphere as usize];
    // A key is the leading bits of a value, and then its face. A pile is a range of exponents and mantissas.
    let mask = faces.len().next_power_of_two() as u64 - 1;
    let sample = faces.iter().step_by(faces.len() / 256 + 1).map(|&sphere| value(sphere));
    let (low, high) = sample
        .filter(|&value| value != 0.0)
        .map(bits)
        .fold((u64::MAX, 0), |(low, high), bits| (low.min(bits), high.max(bits)));
    let (piles, span) = ((faces.len() / 64).clamp(1, 1 << 12), high.saturating_sub(low));
    let shift = (span / piles as u64).checked_ilog2().map_or(0, |log| log + 1).max(mask.count_ones()).min(63);
    let key = |face: usize| {
        let bits = bits(value(faces[face]));
        (
            (bits >> shift).saturating_sub(low >> shift).min(piles as u64 - 1) as usize,
            bits & !mask | face as u64,
        )
    };
    let mut sorted = Piles::deal(faces.len(), piles, budget, |faces| faces.map(key))?;
    sorted.for_each(|keys| {
        keys.sort_unstable();
        keys.iter_mut()
            .for_each(|key| *key = Listing::new(faces[(*key & mask) as usize], (*key & mask) as usize).0);
    });
    // Collecting reuses the allocation.
    let (mut order, mut values) = (Vec::from_iter(sorted.keys.into_iter().map(Listing)), vec![]);
    budget.extend(&mut values, order.len(), |place| value(order[place].sphere()))?;

    let mut place = 1;
    while place < order.len() {
        let own = bits(values[place]);
        let is_near = |other: &&f64| bits(**other) ^ own <= mask;
        if is_near(&&values[place - 1]) & (order[place - 1].sphere() != order[place].sphere()) {
            let near = place - values[..place].iter().rev().take_while(is_near).count()
                ..place + values[place..].iter().take_while(is_near).count();
            order[near.clone()].sort_unstable_by_key(|&listing| (bits(value(listing.sphere())), listing));
            near.clone().for_each(|place| values[place] = value(order[place].sphere()));
            order[near.clone()]
                .chunk_by_mut(|a, b| bits(value(a.sphere())) == bits(value(b.sphere())))
                .for_each(|run| order_exactly(run, spheres));
            place = near.end;
        }
        place += 1;
    }
    Ok((order, values))
}

/// Orders faces that have the same double, and are sorted by sphere.
fn order_exactly(run: &mut [Listing], spheres: &Spheres) {
    let first = run[0].sphere();
    // A vertex's value is a double.
    if first == run[run.len() - 1].sphere() || run.iter().all(|at| spheres.support(at.sphere()).len() == 1) {
        run.iter_mut().for_each(|listing| *listing = Listing::new(first, listing.face()));
        return run.sort_unstable();
    }
    let given = run.to_vec();
    let groups = Vec::from_iter(given.chunk_by(|a, b| a.sphere() == b.sphere()));
    let mut groups: Vec<_> = groups
        .into_par_iter()
        .with_min_len(64)
        .map(|group| (spheres.exact(group[0].sphere()), group))
        .collect();
    groups.par_sort_unstable_by(|a, b| a.0.compare(&b.0));
    let mut done = 0;
    for equal in groups.chunk_by(|a, b| a.0 == b.0) {
        let (start, sphere) = (done, equal[0].1[0].sphere());
        for listing in equal.iter().flat_map(|group| group.1) {
            (run[done], done) = (Listing::new(sphere, listing.face()), done + 1);
        }
        run[start..done].sort_unstable();
    }
}
