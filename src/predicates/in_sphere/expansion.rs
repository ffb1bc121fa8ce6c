//! The determinant and its cofactors by expansion in minors, with bounds on their errors.
//!
//! This is the filter of the inner loop. It neither branches nor divides, so it takes several simplices at
//! once, but its cost doubles with each dimension. `docs/delaunay.md` derives the bounds.

use super::unrounded::blurred;
use crate::MAX_DIM;
use crate::exact::power_of_two;
use crate::predicates::rounding::ROUNDOFF;
use crate::support::{Isa, Lanes, Single};

/// The most corners for which a determinant is expanded.
pub(crate) const UNROLLED: usize = 7;

/// Every column counts as at least this large, which puts underflow far below the bounds.
const FLOOR: f64 = power_of_two(-120);

/// A determinant of `K` rows. A value farther from zero than its error has the true sign.
pub(crate) struct Expansion<T, const K: usize> {
    pub determinant: T,
    pub error: T,
    pub cofactors: [T; K],
    pub cofactor_error: T,
}

/// Runs `$body` for each `$subset` of `UNROLLED` rows, ascending. The compiler does not unroll a loop this
/// long, and only constant subsets let it keep the minors in registers.
macro_rules! for_each_subset {
    (|$subset:ident| $body:expr) => {
        for_each_subset!(0, [64 32 16 8 4 2 1], $subset, $body)
    };
    ($chosen:expr, [$bit:literal $($rest:literal)*], $subset:ident, $body:expr) => {
        for_each_subset!($chosen, [$($rest)*], $subset, $body);
        for_each_subset!($chosen + $bit, [$($rest)*], $subset, $body);
    };
    ($chosen:expr, [], $subset:ident, $body:expr) => {{
        const $subset: usize = $chosen;
        $body
    }};
}

/// An array of 2ⁿ copies of a value, for n marks. Unlike `[value; N]`, it is no loop that fills memory.
macro_rules! copies {
    ([$($value:expr),*]) => { [$($value),*] };
    ([$($value:expr),*] $mark:tt $($rest:tt)*) => { copies!([$($value,)* $($value),*] $($rest)*) };
}

impl<I: Isa<N>, const N: usize, const K: usize> Expansion<Lanes<I, N>, K> {
    /// A row is a corner's coordinates and then its weight, each less the query's. `squares` has what the
    /// other axes of a flat add to the heights, and `blur` is positive if the sites are rounded.
    #[inline(always)]
    pub fn new(isa: I, rows: &[[Lanes<I, N>; K]; K], squares: &[Lanes<I, N>; K], blur: f64) -> Self {
        let zero = isa.splat(0.0);
        let (mut terms, mut heights) = (*squares, isa.splat(FLOOR * FLOOR));
        let mut magnitudes = *squares;
        for ((term, magnitude), row) in terms.iter_mut().zip(&mut magnitudes).zip(rows) {
            for &entry in &row[..K - 1] {
                *term = entry.mul_add(entry, *term);
            }
            (*term, *magnitude) = (*term - row[K - 1], *term + row[K - 1].abs());
            heights = heights + *magnitude;
        }
        // Twice the product of the columns' 1-norms, which overflows before any minor does.
        let (mut size, mut sizes) = (isa.splat(2.0), [zero; K]);
        for column in 0..K - 1 {
            let mut column_size = isa.splat(FLOOR);
            for row in rows {
                column_size = column_size + row[column].abs();
            }
            (size, sizes[column]) = (size * column_size, column_size);
        }

        let mut minors = copies!([zero] # # # # # # #);
        for_each_subset!(|SUBSET| if const { SUBSET != 0 && SUBSET + 1 < 1 << K } {
            minors[SUBSET] = minor(rows, SUBSET, &minors);
        });
        let (mut cofactors, mut determinant) = (terms, zero);
        for slot in 0..K {
            let minor = minors[(1 << K) - 1 - (1 << slot)];
            cofactors[slot] = if slot % 2 == 0 { minor } else { zero - minor };
            determinant = terms[slot].mul_add(cofactors[slot], determinant);
        }

        let share = isa.splat(0.5 * (K * (K + 3) / 2 + MAX_DIM + 4) as f64 * ROUNDOFF);
        let products = if K == 3 { permanent(isa, rows, &magnitudes) } else { size * heights };
        let (mut error, mut cofactor_error) = (products * share, size * share);
        if blur > 0.0 {
            let more = blurred(isa, &sizes[..K - 1], heights, blur);
            (error, cofactor_error) = (error + more[0], cofactor_error + more[1]);
        }
        Self { determinant, error, cofactors, cofactor_error }
    }

    /// The expansion of one of the simplices.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Expansion<f64, K> {
        let mut cofactors = [0.0; K];
        for (value, cofactor) in cofactors.iter_mut().zip(&self.cofactors) {
            *value = cofactor.pack().0[lane];
        }
        let (determinant, error) = (self.determinant.pack().0[lane], self.error.pack().0[lane]);
        Expansion { determinant, error, cofactors, cofactor_error: self.cofactor_error.pack().0[lane] }
    }
}

/// Twice the sum of the magnitudes of the six products in the plane. It costs no more than the columns' norms, and stays sharp when one
/// corner is far from the others, as on a circle.
#[inline(always)]
fn permanent<I: Isa<N>, const N: usize, const K: usize>(
    isa: I,
    rows: &[[Lanes<I, N>; K]; K],
    heights: &[Lanes<I, N>; K],
) -> Lanes<I, N> {
    let mut sum = isa.splat(FLOOR.powi(4));
    for (slot, &height) in heights.iter().enumerate() {
        let (a, b) = (&rows[(slot + 1) % K], &rows[(slot + 2) % K]);
        let minor = (a[0] * b[1]).abs() + (a[1] * b[0]).abs() + FLOOR * FLOOR;
        sum = height.mul_add(minor, sum);
    }
    sum + sum
}

/// The minor of some rows and as many leading columns, from those with one row fewer.
#[inline(always)]
fn minor<I: Isa<N>, const N: usize, const K: usize>(
    rows: &[[Lanes<I, N>; K]; K],
    subset: usize,
    minors: &[Lanes<I, N>; 1 << UNROLLED],
) -> Lanes<I, N> {
    let (first, column) = (subset.trailing_zeros() as usize, subset.count_ones() as usize - 1);
    if column == 0 {
        return rows[first][0];
    }
    let mut minor = rows[first][column] * minors[subset ^ 1 << first];
    for row in first + 1..K {
        if subset >> row & 1 == 1 {
            minor = rows[row][column].mul_sub(minors[subset ^ 1 << row], minor);
        }
    }
    minor
}

/// The scalar expansion, which the compiler need not copy into every caller.
#[inline]
pub(crate) fn expand<const K: usize>(
    rows: &[[Lanes<Single, 1>; K]; K],
    squares: &[Lanes<Single, 1>; K],
    blur: f64,
) -> Expansion<f64, K> {
    Expansion::new(Single, rows, squares, blur).lane(0)
}
