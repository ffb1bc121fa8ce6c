//! The exact determinant in a few machine integers, when its entries lie on a common grid of 60 bits.
//!
//! Neighbors in a lattice do, rotated or not, so most ties end here and allocate nothing. A minor of m rows
//! has m digits in base 2⁶². The last one carries the sign, and stays below 2⁶⁰ as m! ≤ 4ᵐ⁻¹ for m ≤ 6.
//! A sum of seven products of two digits fits an `i128`.

use super::ruler::lowest_bit;
use super::{Matrix, UNROLLED};
use crate::exact::power_of_two;
use crate::{MAX_DIM, Sign};

const BASE_BITS: u32 = 62;
const ENTRY_BITS: i32 = 60;

/// The sign of the determinant, and where there are heights those of the minors without each row.
pub(super) fn signs(matrix: &Matrix) -> Option<(Sign, [Sign; UNROLLED])> {
    match (matrix.corners.len(), matrix.axes.len()) {
        (2, _) => Integers::<2>::new(matrix).map(|integers| integers.signs::<4>()),
        (3, _) => Integers::<3>::new(matrix).map(|integers| integers.signs::<8>()),
        (4, _) => Integers::<4>::new(matrix).map(|integers| integers.signs::<16>()),
        (5, _) => Integers::<5>::new(matrix).map(|integers| integers.signs::<32>()),
        (6, _) => Integers::<6>::new(matrix).map(|integers| integers.signs::<64>()),
        (7, 6) => Integers::<7>::new(matrix).map(|integers| integers.signs::<128>()),
        _ => None,
    }
}

/// A matrix of `N` rows, in units of its grid.
struct Integers<const N: usize> {
    leading: [[i64; N]; N],
    /// The last column, as low digits and high digits.
    last: [[i64; N]; 2],
}

impl<const N: usize> Integers<N> {
    fn new(matrix: &Matrix) -> Option<Self> {
        let mut grid = i32::MAX;
        for (position, weight) in matrix.rows() {
            for (&to, &from) in position.iter().zip(matrix.query) {
                grid = grid.min(Difference::new(to, from).grid());
            }
            if matrix.has_heights() && weight != matrix.weight {
                grid = grid.min(Difference::new(weight, matrix.weight).grid() >> 1);
            }
        }
        // A wrong scale is refused below or, if the grid is too fine, here.
        let scale = power_of_two(-(grid >= -500).then_some(grid.min(500))?);

        let mut integers = Self { leading: [[0; N]; N], last: [[0; N]; 2] };
        let mut toward = [0; MAX_DIM];
        for (row, (position, weight)) in matrix.rows().enumerate() {
            let mut square = 0;
            for (entry, (&to, &from)) in toward.iter_mut().zip(position.iter().zip(matrix.query)) {
                let [high, low] = Difference::new(to, from).scaled(scale, ENTRY_BITS)?;
                *entry = high as i64 + low as i64;
                square += i128::from(*entry).pow(2);
            }
            integers.leading[row]
                .iter_mut()
                .zip(matrix.axes)
                .for_each(|(entry, &axis)| *entry = toward[axis]);
            let mut last = if matrix.has_heights() { square } else { integers.leading[row][N - 1].into() };
            if matrix.has_heights() && weight != matrix.weight {
                let [high, low] =
                    Difference::new(weight, matrix.weight).scaled(scale * scale, 2 * ENTRY_BITS)?;
                last -= high as i128 + low as i128;
            }
            [integers.last[0][row], integers.last[1][row]] = carried([last, 0], 2);
        }
        Some(integers)
    }

    /// `SUBSETS` is 2ᴺ.
    fn signs<const SUBSETS: usize>(&self) -> (Sign, [Sign; UNROLLED]) {
        let mut minors = [[0; N]; SUBSETS];
        (0..N).for_each(|row| minors[1 << row][0] = self.leading[row][0]);
        self.fill::<2>(&mut minors);
        self.fill::<3>(&mut minors);
        self.fill::<4>(&mut minors);
        self.fill::<5>(&mut minors);
        self.fill::<6>(&mut minors);
        let low = expand::<N, N>(&minors, SUBSETS - 1, |row| self.last[0][row]);
        let high = expand::<N, N>(&minors, SUBSETS - 1, |row| self.last[1][row]);
        let mut sums = [0; UNROLLED + 1];
        for digit in 0..N {
            sums[digit] += i128::from(low[digit]);
            sums[digit + 1] += i128::from(high[digit]);
        }
        let without = |row: usize| if row < N { sign(&minors[SUBSETS - 1 - (1 << row)]) } else { Sign::Zero };
        (sign(&carried(sums, N + 1)), std::array::from_fn(without))
    }

    /// The minors of `M` rows, unless that is all of them.
    #[inline(always)]
    fn fill<const M: usize>(&self, minors: &mut [[i64; N]]) {
        let mut subset: usize = (1 << M) - 1;
        while M < N && subset < 1 << N {
            minors[subset] = expand::<N, M>(minors, subset, |row| self.leading[row][M - 1]);
            // The next number with as many bits set.
            let carried = subset + (1 << subset.trailing_zeros());
            subset = carried | (subset ^ carried) >> (2 + subset.trailing_zeros());
        }
    }
}

/// The minor of the `M` rows in `subset`, from the smaller minors and the entries of its last column.
#[inline(always)]
fn expand<const N: usize, const M: usize>(
    minors: &[[i64; N]],
    subset: usize,
    column: impl Fn(usize) -> i64,
) -> [i64; N] {
    let (mut sums, mut rest) = ([0; N], subset);
    for rows_after in (0..M).rev() {
        let row = rest.trailing_zeros() as usize;
        let entry = i128::from(if rows_after % 2 == 0 { column(row) } else { -column(row) });
        for place in 0..M - 1 {
            sums[place] += entry * i128::from(minors[subset ^ 1 << row][place]);
        }
        rest &= rest - 1;
    }
    carried(sums, M)
}

/// The number with these sums at its places, as `length` digits.
#[inline(always)]
fn carried<const N: usize>(sums: [i128; N], length: usize) -> [i64; N] {
    let (mut digits, mut carry) = ([0; N], 0);
    for place in 0..length {
        carry += sums[place];
        digits[place] = if place + 1 < length { carry as i64 & ((1 << BASE_BITS) - 1) } else { carry as i64 };
        carry >>= BASE_BITS;
    }
    digits
}

fn sign(digits: &[i64]) -> Sign {
    digits.iter().rfind(|&&digit| digit != 0).map_or(Sign::Zero, |digit| digit.cmp(&0).into())
}

/// The difference of two doubles, rounded, and what the rounding lost.
struct Difference([f64; 2]);

impl Difference {
    #[inline(always)]
    fn new(to: f64, from: f64) -> Self {
        let rounded = to - from;
        let taken = to - rounded;
        Self([rounded, (to - (rounded + taken)) + (taken - from)])
    }

    /// The exponent of the lowest bit that is set.
    #[inline(always)]
    fn grid(&self) -> i32 {
        let [rounded, lost] = self.0;
        lowest_bit(if lost == 0.0 { rounded } else { lost })
    }

    /// Both parts times `scale`, unless the number is then longer than `bits`.
    #[inline(always)]
    fn scaled(&self, scale: f64, bits: i32) -> Option<[f64; 2]> {
        let parts = self.0.map(|part| part * scale);
        (parts[0].abs() + parts[1].abs() < power_of_two(bits)).then_some(parts)
    }
}
