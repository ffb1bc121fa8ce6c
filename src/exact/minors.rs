//! Cramer's rule for small systems of short numbers, by expansion in minors on machine words.
//!
//! Scaling each row, and then the right-hand sides, by a power of two makes all entries whole. The minors are taken
//! modulo 2⁶⁴ʷ for a width w that holds the largest, so nothing is divided or grows. Their number doubles with each
//! unknown, and up to `MOST_UNKNOWNS` that still costs a fraction of an elimination on big integers.

use super::Dyadic;
use super::linear::members;

const MOST_UNKNOWNS: usize = 8;
/// The words of an entry, once it is whole.
const ENTRY_WORDS: usize = 3;

/// A whole number, as a sign and the words of its magnitude, lowest first.
#[derive(Clone, Copy, Default)]
struct Entry {
    is_negative: bool,
    words: [u64; ENTRY_WORDS],
}

/// A system in whole numbers.
struct Whole {
    unknowns: usize,
    entries: Vec<Entry>,
    /// The power of two that the determinant has lost.
    exponent: i32,
    /// The power of two that the right-hand sides have lost beyond that.
    right_exponent: i32,
    /// The words that hold any minor, with its sign.
    width: usize,
}

/// The numerators of the solution of `n` equations and the determinant that they are over, unless the system is too
/// large.
pub(super) fn cramer(n: usize, system: &[Dyadic]) -> Option<(Vec<Dyadic>, Dyadic)> {
    let whole = (1..=MOST_UNKNOWNS).contains(&n).then(|| Whole::new(n, system))??;
    // A width known when compiling keeps each sum in registers.
    match whole.width {
        ..=2 => Some(whole.solve::<2>()),
        3..=4 => Some(whole.solve::<4>()),
        5..=6 => Some(whole.solve::<6>()),
        7..=8 => Some(whole.solve::<8>()),
        9..=12 => Some(whole.solve::<12>()),
        _ => None,
    }
}

impl Whole {
    fn new(n: usize, system: &[Dyadic]) -> Option<Self> {
        let rows = || system.chunks_exact(n + 1).take(n);
        let (mut grids, mut right) = ([0; MOST_UNKNOWNS], None);
        for (grid, row) in grids.iter_mut().zip(rows()) {
            *grid = row[..n].iter().filter_map(Dyadic::exponent).min()?;
            right = right.into_iter().chain(row[n].exponent().map(|exponent| exponent - *grid)).min();
        }
        let right_exponent = right.unwrap_or(0);

        let (mut entries, mut lengths) = (Vec::with_capacity(n * (n + 1)), [0; MOST_UNKNOWNS + 1]);
        for (grid, row) in grids.iter().zip(rows()) {
            for (column, value) in row.iter().enumerate() {
                let (entry, bits) = Entry::new(value, grid + if column == n { right_exponent } else { 0 })?;
                lengths[column] = bits.max(lengths[column]);
                entries.push(entry);
            }
        }
        // A minor lacks one column, and has n! < 2²ⁿ terms.
        let bits = lengths.iter().sum::<usize>() - lengths[..=n].iter().min()? + 2 * n;
        Some(Self {
            unknowns: n,
            entries,
            exponent: grids.iter().sum(),
            right_exponent,
            width: bits / 64 + 1,
        })
    }

    fn solve<const W: usize>(&self) -> (Vec<Dyadic>, Dyadic) {
        let (n, minors) = (self.unknowns, self.minors::<W>());
        let without = |column: usize, exponent: i32| match &minors[minors.len() ^ 1 << column] {
            [minor, _] if minor[W - 1] >> 63 == 0 => Dyadic::from_words(minor, exponent),
            [_, negative] => -Dyadic::from_words(negative, exponent),
        };
        // In a numerator, the right-hand sides move from the last place to that of its unknown.
        let numerator = |column: usize| match without(column, self.exponent + self.right_exponent) {
            minor if (n - 1 - column) % 2 == 1 => -minor,
            minor => minor,
        };
        ((0..n).map(numerator).collect(), without(n, self.exponent))
    }

    /// For each proper subset of k columns, as a bit mask, its minor in the first k rows and the negative of that.
    fn minors<const W: usize>(&self) -> Vec<[[u64; W]; 2]> {
        let (columns, one) = (self.unknowns + 1, std::array::from_fn(|at| u64::from(at == 0)));
        let mut minors = Vec::with_capacity(1 << columns);
        minors.push([one, negative(one)]);
        for subset in 1..(1_usize << columns) - 1 {
            let (row, mut minor) = (subset.count_ones() as usize - 1, [0; W]);
            for (place, column) in members(subset as u64).enumerate() {
                let Entry { is_negative, words } = &self.entries[row * columns + column];
                let cofactor = &minors[subset ^ 1 << column][(row + place + usize::from(*is_negative)) % 2];
                for (shift, &word) in words.iter().enumerate().take(W) {
                    if word != 0 {
                        add_product(&mut minor[shift..], cofactor, word);
                    }
                }
            }
            minors.push([minor, negative(minor)]);
        }
        minors
    }
}

impl Entry {
    /// The value in units of 2^`grid`, in which it must be whole, and its length in bits.
    #[inline]
    fn new(value: &Dyadic, grid: i32) -> Option<(Self, usize)> {
        let Some(exponent) = value.exponent() else { return Some((Self::default(), 0)) };
        let (mantissa, shift) = (value.small_mantissa()?, (exponent - grid) as usize);
        let (magnitude, within) = (mantissa.unsigned_abs(), shift % 64);
        let bits = magnitude.ilog2() as usize + 1 + shift;
        let parts = [magnitude << within, magnitude >> (64 - within), magnitude >> 64 >> (64 - within)];
        let word = |at: usize| at.checked_sub(shift / 64).map_or(0, |part| parts[part] as u64);
        (bits <= 64 * ENTRY_WORDS)
            .then(|| (Self { is_negative: mantissa < 0, words: std::array::from_fn(word) }, bits))
    }
}

/// Adds `words` times `factor` to `sum`, and drops what does not fit.
#[inline(always)]
fn add_product(sum: &mut [u64], words: &[u64], factor: u64) {
    let mut carry = 0;
    for (sum, &word) in sum.iter_mut().zip(words) {
        let total = u128::from(word) * u128::from(factor) + u128::from(*sum) + carry;
        (*sum, carry) = (total as u64, total >> 64);
    }
}

/// The two's complement.
#[inline(always)]
fn negative<const W: usize>(mut words: [u64; W]) -> [u64; W] {
    let mut carry = true;
    for word in &mut words {
        (*word, carry) = (!*word).overflowing_add(u64::from(carry));
    }
    words
}
