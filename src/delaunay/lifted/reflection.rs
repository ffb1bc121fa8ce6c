//! The determinant by Householder's reflections, with a bound on its error.
//!
//! This is the filter of the inner loop where [`Expansion`](super::Expansion) would cost too much. It needs no
//! pivots, so it takes several simplices at once. `docs/delaunay.md` derives the bound.

use super::Number;
use crate::exact::power_of_two;
use crate::polytope::Dim;

/// The error as a share of the product of the columns' lengths, for up to 17 of them.
const SHARE: f64 = power_of_two(-36);
/// Every column counts as at least this long, which puts underflow far below the bound.
const FLOOR: f64 = power_of_two(-50);
/// Added to each pivot, so that no reflection divides by less than its square.
const NUDGE: f64 = power_of_two(-200);
/// Lengths are measured this much too long at first, so that they overflow before anything else does.
const HEADROOM: f64 = 16.0;

/// The determinant and its error. `rows` and `squares` are those of an expansion, and `rows` is used up.
#[inline(always)]
pub(in crate::delaunay) fn reflected<T: Number<N>, const N: usize, const K: usize>(
    size: Dim<K>,
    rows: &mut [[T; K]; K],
    squares: &[T; K],
) -> (T, T) {
    let (last, zero) = (size.get() - 1, rows[0][0].constant(0.0));
    let mut lengths = [zero; K];
    for (row, &others) in rows.iter_mut().zip(squares).take(size.get()) {
        let mut square = others;
        for (length, &entry) in lengths.iter_mut().zip(&row[..last]) {
            (square, *length) = (entry.times_plus(entry, square), entry.times_plus(entry, *length));
        }
        let height = square + row[last].magnitude();
        (row[last], lengths[last]) = (square - row[last], height.times_plus(height, lengths[last]));
    }
    let mut error = zero.constant(2.0);
    for &square in &lengths[size.range()] {
        let length = (square * zero.constant(HEADROOM * HEADROOM)).root() * zero.constant(1.0 / HEADROOM);
        error = error * (length + zero.constant(FLOOR));
    }

    // The heights are the last column here, and the first in the determinant.
    let mut determinant = zero.constant(if last % 2 == 0 { 1.0 } else { -1.0 });
    for step in 0..last {
        determinant = determinant * reflect(&mut rows[step..=last], step, last);
    }
    (determinant * rows[last][last], error * zero.constant(0.5 * SHARE))
}

/// Reflects the columns up to `last` so that the column `step` keeps only its first entry, and returns that
/// entry times the reflection's determinant.
#[inline(always)]
fn reflect<T: Number<N>, const N: usize, const K: usize>(rows: &mut [[T; K]], step: usize, last: usize) -> T {
    let (first, zero) = (rows[0][step], rows[0][step].constant(0.0));
    rows[0][step] = first + zero.constant(NUDGE).signed_as(first);
    let mut square = zero;
    for row in rows.iter() {
        square = row[step].times_plus(row[step], square);
    }
    let length = square.root().signed_as(first);
    rows[0][step] = rows[0][step] + length;
    let factor = zero.constant(-1.0) / (length * rows[0][step]);
    for column in step + 1..(last + 1).min(K) {
        let mut along = zero;
        for row in rows.iter() {
            along = row[step].times_plus(row[column], along);
        }
        along = along * factor;
        for row in rows.iter_mut() {
            row[column] = along.times_plus(row[step], row[column]);
        }
    }
    length
}
