//! Random numbers that are the same everywhere, for ever.
//!
//! The generator is SplitMix64. Only operations that IEEE 754 rounds correctly are applied to its output:
//! logarithms and sines differ from one system to the next.

use crate::MAX_DIM;
use crate::exact::power_of_two;

/// A stream of random numbers.
pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// A whole number in `0..end`.
    pub fn below(&mut self, end: usize) -> usize {
        ((u128::from(self.bits()) * end as u128) >> 64) as usize
    }

    /// A whole number from −`reach` to `reach`.
    pub fn within(&mut self, reach: u32) -> i64 {
        let choices = 2 * u128::from(reach) + 1;
        ((u128::from(self.bits()) * choices) >> 64) as i64 - i64::from(reach)
    }

    /// A number in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 * power_of_two(-53)
    }

    /// The cosine and sine of an angle.
    pub fn angle(&mut self) -> [f64; 2] {
        loop {
            let [x, y] = [self.unit(), self.unit()].map(|unit| 2.0 * unit - 1.0);
            let length = (x * x + y * y).sqrt();
            if 0.0 < length && length <= 1.0 {
                return [x / length, y / length];
            }
        }
    }

    /// Numbers that sum to 1, uniform among all such: the gaps between sorted uniform numbers.
    pub fn shares(&mut self, shares: &mut [f64]) {
        let last = shares.len() - 1;
        shares[..last].fill_with(|| self.unit());
        shares[last] = 1.0;
        shares.sort_unstable_by(f64::total_cmp);
        (1..=last).rev().for_each(|at| shares[at] -= shares[at - 1]);
    }

    /// A uniform unit vector. Its squared length is shared uniformly among the pairs of axes.
    pub fn direction(&mut self, direction: &mut [f64]) {
        let shares = &mut [0.0; MAX_DIM / 2][..direction.len().div_ceil(2)];
        let mut length = 0.0;
        while length == 0.0 {
            self.shares(shares);
            for (pair, share) in direction.chunks_mut(2).zip(&*shares) {
                pair.iter_mut().zip(self.angle()).for_each(|(at, part)| *at = part * share.sqrt());
            }
            // An odd dimension drops an axis, which favours no direction among the rest.
            length = direction.iter().map(|at| at * at).sum::<f64>().sqrt();
        }
        direction.iter_mut().for_each(|at| *at /= length);
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// The numbers in `0..len`, in a random order.
    pub fn permutation(&mut self, len: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..len).collect();
        self.shuffle(&mut order);
        order
    }

    /// `count` of the numbers in `0..len`, ascending. Every choice is as likely as any other.
    pub fn subset(&mut self, len: usize, mut count: usize) -> impl Iterator<Item = usize> {
        (0..len).filter(move |index| {
            let taken = self.below(len - index) < count;
            count -= usize::from(taken);
            taken
        })
    }
}
