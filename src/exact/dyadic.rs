//! Numbers of the form m·2ᵉ, which hold every polynomial in doubles exactly.
//!
//! The mantissa m is a machine integer while it fits and a big integer beyond, so short inputs such as
//! lattices never allocate.

use std::borrow::Cow;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use super::big::{self, Fraction, Integer};
use super::{Sign, Wide};

/// A small mantissa has at most this many bits, so the sum of two cannot overflow.
const SMALL_BITS: u32 = 126;

#[derive(Clone, Debug)]
enum Mantissa {
    Small(i128),
    /// Always longer than `SMALL_BITS`.
    Big(Integer),
}

use Mantissa::{Big, Small};

/// An exact number: an integer times a power of two.
#[derive(Clone, Debug)]
pub(crate) struct Dyadic {
    mantissa: Mantissa,
    exponent: i32,
}

#[inline]
fn bits(value: i128) -> u32 {
    128 - value.unsigned_abs().leading_zeros()
}

impl Dyadic {
    pub const ZERO: Self = Self::small(0, 0);
    pub const ONE: Self = Self::small(1, 0);

    const fn small(mantissa: i128, exponent: i32) -> Self {
        Self { mantissa: Small(mantissa), exponent }
    }

    fn from_big(mantissa: Integer, exponent: i32) -> Self {
        let short = big::to_i128(&mantissa).filter(|&small| bits(small) <= SMALL_BITS);
        Self { mantissa: short.map_or(Big(mantissa), Small), exponent }
    }

    /// The number with these words, lowest first, times 2^`exponent`.
    pub(super) fn from_words(words: &[u64], exponent: i32) -> Self {
        let word = |at: usize| words.get(at).copied().unwrap_or(0);
        if words.iter().skip(2).all(|&word| word == 0) && word(1) >> (SMALL_BITS - 64) == 0 {
            return Self::small(i128::from(word(1)) << 64 | i128::from(word(0)), exponent);
        }
        Self { mantissa: Big(big::from_words(words)), exponent }
    }

    /// The e of m·2ᵉ, unless the number is zero.
    #[inline]
    pub(super) fn exponent(&self) -> Option<i32> {
        (!self.is_zero()).then_some(self.exponent)
    }

    /// The m of m·2ᵉ, if it is a machine integer.
    #[inline]
    pub(super) fn small_mantissa(&self) -> Option<i128> {
        if let Small(small) = self.mantissa { Some(small) } else { None }
    }

    fn big(&self) -> Cow<'_, Integer> {
        match &self.mantissa {
            Small(small) => Cow::Owned(Integer::from(*small)),
            Big(big) => Cow::Borrowed(big),
        }
    }

    fn into_big(self) -> Integer {
        match self.mantissa {
            Small(small) => Integer::from(small),
            Big(big) => big,
        }
    }

    #[inline]
    pub fn sign(&self) -> Sign {
        match &self.mantissa {
            Small(small) => small.cmp(&0).into(),
            Big(big) => big::sign(big),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.mantissa, Small(0))
    }

    /// Whether the number fits machine integers.
    #[inline]
    pub fn is_small(&self) -> bool {
        matches!(self.mantissa, Small(_))
    }

    pub fn abs(self) -> Self {
        if self.sign() == Sign::Negative { -self } else { self }
    }

    /// `self · 2^power`.
    #[inline]
    pub fn scaled(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    /// The same number with an odd mantissa, the shortest it can have.
    #[inline]
    pub fn trimmed(self) -> Self {
        match self.mantissa {
            Small(0) => Self::ZERO,
            Small(small) => {
                let zeros = small.trailing_zeros();
                Self::small(small >> zeros, self.exponent + zeros as i32)
            }
            Big(big) => {
                let zeros = big::trailing_zeros(&big);
                Self::from_big(big >> zeros, self.exponent + zeros as i32)
            }
        }
    }

    #[inline]
    fn is_trimmed(&self) -> bool {
        match &self.mantissa {
            Small(small) => *small == 0 || small & 1 == 1,
            Big(big) => big::trailing_zeros(big) == 0,
        }
    }

    /// The quotient by a divisor that is not zero, where it is known to be dyadic. A [trimmed](Self::trimmed) one is faster.
    #[inline]
    pub fn divide_exactly(self, divisor: &Self) -> Self {
        let exponent = self.exponent - divisor.exponent;
        match (&self.mantissa, &divisor.mantissa) {
            (Small(0), _) | (_, Small(1)) => Self { exponent, ..self },
            _ if !divisor.is_trimmed() => self.divide_exactly(&divisor.clone().trimmed()),
            (Small(value), Small(divisor)) => Self::small(value / divisor, exponent),
            _ => Self::from_big(big::divide_exactly(self.into_big(), &divisor.big()), exponent),
        }
    }

    /// The quotient by a divisor that is not zero, if both are small and the quotient is dyadic.
    pub fn divide_if_easy(&self, divisor: &Self) -> Option<Self> {
        let (Small(value), Small(whole)) = (&self.mantissa, &divisor.mantissa) else { return None };
        let zeros = whole.trailing_zeros();
        let (odd, exponent) = (whole >> zeros, self.exponent - divisor.exponent - zeros as i32);
        let quotient = value / odd;
        (quotient * odd == *value).then_some(Self::small(quotient, exponent))
    }

    /// The quotient by a divisor that is not zero, rounded down to a whole number.
    pub fn divide_floor(&self, divisor: &Self) -> Self {
        let (value, whole) = self.aligned_with(divisor);
        let quotient = Self::from_big(value / whole, 0);
        let overshot = (self - &(&quotient * divisor)).sign() * divisor.sign() == Sign::Negative;
        if overshot { quotient - &Self::ONE } else { quotient }
    }

    /// The quotient by a divisor that is not zero, in lowest terms.
    pub fn over(&self, divisor: &Self) -> Fraction {
        self.aligned_with(divisor).into()
    }

    /// Two integers in the same ratio as `self` and `other`.
    fn aligned_with(&self, other: &Self) -> (Integer, Integer) {
        let least = self.exponent.min(other.exponent);
        let lifted = |number: &Self| number.big().into_owned() << (number.exponent - least) as u32;
        (lifted(self), lifted(other))
    }

    /// The number to within one part in 2⁵³ and one more in 2¹²⁴.
    pub fn rounded(&self) -> Wide {
        match &self.mantissa {
            Small(small) => {
                // The processor converts 64 bits. With the lowest set if any was dropped, they round as the whole does.
                let dropped = bits(*small).saturating_sub(62);
                let leading = (small >> dropped) as i64 | i64::from(small.trailing_zeros() < dropped);
                Wide::new(leading as f64, self.exponent + dropped as i32)
            }
            Big(big) => {
                let dropped = big::bits(big) - (SMALL_BITS - 1);
                Self::from_big(big.clone() >> dropped, self.exponent + dropped as i32).rounded()
            }
        }
    }

    /// The number as the sum of two, to within one part in 2¹⁰⁵.
    pub fn rounded_twice(&self) -> [Wide; 2] {
        let leading = self.rounded();
        [leading, (self - &leading.into()).rounded()]
    }

    /// The dot product, over the length of the shorter side.
    pub fn dot<'a>(
        left: impl IntoIterator<Item = &'a Self>,
        right: impl IntoIterator<Item = &'a Self>,
    ) -> Self {
        let mut sum = Self::ZERO;
        for (a, b) in left.into_iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
            sum = if sum.is_zero() { a * b } else { sum + &(a * b) };
        }
        sum
    }

    /// `a − b`, exactly.
    #[inline]
    pub fn difference(a: f64, b: f64) -> Self {
        // Knuth's two-sum tells whether the difference of the doubles is exact, as it is between near neighbors.
        let rounded = a - b;
        let taken = rounded - a;
        if (a - (rounded - taken)) - (b + taken) == 0.0 {
            rounded.into()
        } else {
            (Self::from(a) - &Self::from(b)).trimmed()
        }
    }

    /// `self ± other`, reusing the buffer of `self`.
    #[inline]
    fn plus(self, other: &Self, subtract: bool) -> Self {
        if other.is_zero() {
            return self;
        }
        if self.is_zero() {
            return if subtract { -other.clone() } else { other.clone() };
        }
        let exponent = self.exponent.min(other.exponent);
        let (shift, other_shift) = ((self.exponent - exponent) as u32, (other.exponent - exponent) as u32);
        if let (&Small(a), &Small(b)) = (&self.mantissa, &other.mantissa)
            && (bits(a) + shift).max(bits(b) + other_shift) < SMALL_BITS
        {
            let (a, b) = (a << shift, b << other_shift);
            return Self::small(if subtract { a - b } else { a + b }, exponent);
        }
        Self::from_big(Self::big_sum(self.into_big(), shift, other.big(), other_shift, subtract), exponent)
    }

    fn big_sum(mut a: Integer, a_shift: u32, mut b: Cow<Integer>, b_shift: u32, subtract: bool) -> Integer {
        if a_shift > 0 {
            a <<= a_shift;
        } else if b_shift > 0 {
            *b.to_mut() <<= b_shift;
        }
        if subtract { a - &*b } else { a + &*b }
    }

    // rug's product of references is lazy and needs the conversion; num-bigint's does not.
    #[allow(clippy::useless_conversion)]
    fn big_product(&self, other: &Self) -> Self {
        let product = match (&self.mantissa, &other.mantissa) {
            (Big(a), Big(b)) => Integer::from(a * b),
            (Small(small), Big(big)) | (Big(big), Small(small)) => Integer::from(big * *small),
            (Small(a), Small(b)) => Integer::from(*a) * *b,
        };
        Self::from_big(product, self.exponent + other.exponent)
    }
}

impl Default for Dyadic {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<f64> for Dyadic {
    /// The value of a finite double.
    #[inline]
    fn from(value: f64) -> Self {
        debug_assert!(value.is_finite());
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        let zeros = mantissa.trailing_zeros() % 64;
        Self::small(
            i128::from((mantissa >> zeros) as i64 * i64::from(sign)),
            i32::from(exponent) + zeros as i32,
        )
    }
}

impl From<Wide> for Dyadic {
    fn from(value: Wide) -> Self {
        let (significand, exponent) = value.parts();
        Self::from(significand).scaled(exponent)
    }
}

impl PartialEq for Dyadic {
    fn eq(&self, other: &Self) -> bool {
        (self - other).is_zero()
    }
}

impl Neg for Dyadic {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        let mantissa = match self.mantissa {
            Small(small) => Small(-small),
            Big(big) => Big(-big),
        };
        Self { mantissa, ..self }
    }
}

impl Add<&Dyadic> for Dyadic {
    type Output = Self;

    #[inline]
    fn add(self, other: &Self) -> Self {
        self.plus(other, false)
    }
}

impl Sub<&Dyadic> for Dyadic {
    type Output = Self;

    #[inline]
    fn sub(self, other: &Self) -> Self {
        self.plus(other, true)
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn sub(self, other: Self) -> Dyadic {
        self.clone() - other
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    #[inline]
    fn mul(self, other: Self) -> Dyadic {
        match (&self.mantissa, &other.mantissa) {
            (Small(0), _) | (_, Small(0)) => Dyadic::ZERO,
            (&Small(a), &Small(b)) if bits(a) + bits(b) <= SMALL_BITS => {
                Dyadic::small(a * b, self.exponent + other.exponent)
            }
            _ => self.big_product(other),
        }
    }
}

impl Sum for Dyadic {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| sum + &term).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::{Signed, Zero};
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_double, seeded};

    fn rational(number: &Dyadic) -> BigRational {
        big::to_rational(&number.over(&Dyadic::ONE))
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn arithmetic_agrees_with_rationals(values in prop::array::uniform5(any_double())) {
            let [a, b, c, d, e] = values.map(Dyadic::from);
            let [p, q, r, s, t] = values.map(|value| BigRational::from_float(value).unwrap());
            let (number, expected) = (&(&(&a * &b) * &(&c - &d)) * &e + &a, &p * q * (r - s) * &t + &p);
            prop_assert_eq!(rational(&number), expected.clone());
            prop_assert_eq!(number.sign(), expected.cmp(&BigRational::zero()).into());
            let error = rational(&number.rounded().into()) - &expected;
            prop_assert!(error.abs() <= expected.abs() * BigRational::from_float(1.2e-16).unwrap());
            if !e.is_zero() {
                prop_assert_eq!((&number * &e).divide_exactly(&e), number.clone());
                prop_assert_eq!(rational(&number.divide_floor(&e)), (expected / t).floor());
            }
        }
    }

    #[test]
    fn small_numbers_round_to_the_nearest_double() {
        let halfway = (1_i128 << 100) + (1 << 47);
        for value in [0, 1, halfway, halfway + (1 << 48), 1 << 62].into_iter().flat_map(|at| at - 1..=at + 1)
        {
            for signed in [value, -value] {
                assert_eq!(Dyadic::small(signed, 0).rounded().to_f64(), signed as f64);
            }
        }
    }

    #[test]
    fn a_divisor_may_have_an_even_mantissa() {
        for odd in [Dyadic::from(3.0), Dyadic::difference(1e60, 1.0)] {
            assert_eq!(odd.clone().divide_exactly(&(odd.clone() + &odd)), Dyadic::from(0.5));
        }
    }

    #[test]
    fn only_dyadic_quotients_are_easy() {
        let quotient = |a: f64, b: f64| Dyadic::from(a).divide_if_easy(&Dyadic::from(b));
        assert_eq!(quotient(-4.5, 12.0), Some(Dyadic::from(-0.375)));
        assert_eq!(quotient(1.0, 3.0), None);
    }
}
