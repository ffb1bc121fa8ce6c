//! The determinant and its cofactors by expansion in minors, with bounds on their errors.
//!
//! This is the filter of the inner loop. It neither branches nor divides, so it takes eight simplices at
//! once, but its cost doubles with each dimension. `docs/delaunay.md` derives the bounds.

use std::ops::{Add, Mul, Sub};

use crate::MAX_DIM;
use crate::exact::power_of_two;
use crate::polytope::filter::ROUNDOFF;
use crate::polytope::{Isa, Lanes};

/// The most corners for which a determinant is expanded.
pub(in crate::delaunay) const UNROLLED: usize = 7;

/// Every column counts as at least this large, which puts underflow far below the bounds.
const FLOOR: f64 = power_of_two(-120);

/// One double, or one in each lane.
pub(in crate::delaunay) trait Number:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    fn magnitude(self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
}

impl<I: Isa> Number for Lanes<I> {
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
}

/// A determinant of `K` rows. A value farther from zero than its error has the true sign.
pub(in crate::delaunay) struct Expansion<T, const K: usize> {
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

impl<T: Number, const K: usize> Expansion<T, K> {
    /// A row is a corner's coordinates and then its weight, each less the query's. `squares` has what the
    /// other axes of a flat add to the heights.
    #[inline(always)]
    pub fn new(rows: &[[T; K]; K], squares: Option<&[T; K]>) -> Self {
        let mut minors = [rows[0][0]; 1 << UNROLLED];
        for_each_subset!(|SUBSET| if const { SUBSET > 0 && SUBSET + 1 < 1 << K } {
            minors[SUBSET] = minor(rows, SUBSET, &minors);
        });

        let (mut cofactors, mut terms, mut heights) = (rows[0], rows[0], rows[0]);
        for (slot, row) in rows.iter().enumerate() {
            let mut square = row[0] * row[0];
            for &entry in &row[1..K - 1] {
                square = square + entry * entry;
            }
            if let Some(squares) = squares {
                square = square + squares[slot];
            }
            let minor = minors[(1 << K) - 1 - (1 << slot)];
            cofactors[slot] = if slot % 2 == 0 { minor } else { minor * -1.0 };
            terms[slot] = (square - row[K - 1]) * cofactors[slot];
            heights[slot] = square + row[K - 1].magnitude();
        }

        // Twice the product of the columns' 1-norms, which overflows before any minor does.
        let mut size = column_size(rows, 0) * 2.0;
        for column in 1..K - 1 {
            size = size * column_size(rows, column);
        }
        let roundings = (K * (K + 3) / 2 + MAX_DIM + 4) as f64;
        Self {
            determinant: sum(&terms),
            error: size * (sum(&heights) + FLOOR * FLOOR) * (0.5 * roundings * ROUNDOFF),
            cofactors,
            cofactor_error: size * (0.5 * roundings * ROUNDOFF),
        }
    }
}

/// The minor of some rows and as many leading columns, from those with one row fewer.
#[inline(always)]
fn minor<T: Number, const K: usize>(rows: &[[T; K]; K], subset: usize, minors: &[T; 1 << UNROLLED]) -> T {
    let (first, column) = (subset.trailing_zeros() as usize, subset.count_ones() as usize - 1);
    if column == 0 {
        return rows[first][0];
    }
    let mut minor = rows[first][column] * minors[subset ^ 1 << first];
    for row in first + 1..K {
        if subset >> row & 1 == 1 {
            minor = rows[row][column] * minors[subset ^ 1 << row] - minor;
        }
    }
    minor
}

#[inline(always)]
fn column_size<T: Number, const K: usize>(rows: &[[T; K]; K], column: usize) -> T {
    let mut size = rows[0][column].magnitude() + FLOOR;
    for row in &rows[1..] {
        size = size + row[column].magnitude();
    }
    size
}

#[inline(always)]
fn sum<T: Number, const K: usize>(terms: &[T; K]) -> T {
    let mut sum = terms[0];
    for &term in &terms[1..] {
        sum = sum + term;
    }
    sum
}
