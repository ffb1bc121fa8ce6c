//! A sign, and a tally of which stage decided each one.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, Neg};

/// The exact sign of a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Less than zero.
    Negative = -1,
    /// Exactly zero.
    Zero = 0,
    /// Greater than zero.
    Positive = 1,
}

impl From<Ordering> for Sign {
    fn from(ordering: Ordering) -> Self {
        match ordering {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }
}

impl Mul for Sign {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        (self as i8 * other as i8).cmp(&0).into()
    }
}

impl Neg for Sign {
    type Output = Self;

    fn neg(self) -> Self {
        self * Self::Negative
    }
}

/// How many signs each stage of the side predicate decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Decided by the float filter.
    pub filtered: u64,
    /// Decided with more precision, or in machine integers.
    pub adaptive: u64,
    /// Decided in big integers.
    pub exact: u64,
    /// Of the adaptive and exact signs, those that were zero.
    pub ties: u64,
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.filtered += other.filtered;
        self.adaptive += other.adaptive;
        self.exact += other.exact;
        self.ties += other.ties;
    }
}
