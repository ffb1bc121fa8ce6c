//! Doubles with an exponent of their own, for measures that may lie beyond the range of a double.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// 2^`exponent`, for an exponent in −1022..=1023.
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `value · 2^exponent` for any exponent, overflowing to infinity and underflowing to zero.
#[inline]
fn times_power_of_two(value: f64, exponent: i32) -> f64 {
    let first = exponent.clamp(-1000, 1000);
    value * power_of_two((exponent - first).clamp(-1000, 1000)) * power_of_two(first)
}

/// A number with the precision of a double, which neither overflows nor underflows.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wide {
    /// Zero, or within `RANGE` in magnitude: products and quotients of two are then normal doubles.
    significand: f64,
    exponent: i32,
}

const RANGE: std::ops::Range<f64> = power_of_two(-400)..power_of_two(400);

impl Wide {
    pub const ZERO: Self = Self { significand: 0.0, exponent: 0 };

    /// `significand · 2^exponent`, for a finite significand.
    #[inline]
    pub fn new(significand: f64, exponent: i32) -> Self {
        let wide = Self { significand, exponent };
        if significand == 0.0 || RANGE.contains(&significand.abs()) { wide } else { wide.normalized() }
    }

    /// The same number with its significand in [1, 2).
    fn normalized(self) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let (mantissa, exponent, _) = num_traits::Float::integer_decode(self.significand);
        let log = i32::from(exponent) + mantissa.ilog2() as i32;
        Self { significand: times_power_of_two(self.significand, -log), exponent: self.exponent + log }
    }

    /// A significand in [1, 2), or zero, and its binary exponent.
    pub fn parts(self) -> (f64, i32) {
        let Self { significand, exponent } = self.normalized();
        (significand, exponent)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.significand == 0.0
    }

    /// `self · 2^power`.
    #[inline]
    pub fn scaled(self, power: i32) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    /// The nearest double: infinite or zero beyond their range.
    #[inline]
    pub fn to_f64(self) -> f64 {
        times_power_of_two(self.significand, self.exponent)
    }

    /// The same number as a double, unless that would lose digits.
    #[inline]
    pub fn to_f64_in_range(self) -> Option<f64> {
        Some(self.to_f64()).filter(|value| value.is_normal() || self.is_zero())
    }

    /// The square root of the magnitude.
    pub fn sqrt(self) -> Self {
        let odd = self.exponent & 1;
        Self::new((self.significand.abs() * power_of_two(odd)).sqrt(), (self.exponent - odd) / 2)
    }

    /// A significand in [1, 10) and its decimal exponent, for a positive number.
    pub fn decimal(self) -> (f64, i32) {
        let power = (f64::from(self.parts().1) * std::f64::consts::LOG10_2).floor() as i32;
        let chunks = std::iter::repeat_n(1e22, power.unsigned_abs() as usize / 22);
        let factors = chunks.chain([10_i128.pow(power.unsigned_abs() % 22) as f64]).map(super::Dyadic::from);
        let scale = factors.fold(super::Dyadic::ONE, |product, factor| &product * &factor).rounded();
        let digits = if power < 0 { self * scale } else { self / scale }.to_f64();
        if digits < 10.0 { (digits, power) } else { (digits / 10.0, power + 1) }
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        // What underflows here is below 2⁻⁶⁰⁰ of the other term.
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.scaled(-exponent).to_f64() + other.scaled(-exponent).to_f64(), exponent)
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { significand: -self.significand, ..self }
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.significand * other.significand, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.significand / other.significand, self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_leave_the_range_of_doubles_and_come_back() {
        for value in [f64::MAX, 1e-300, 5e-324, 0.375] {
            let wide = Wide::from(value);
            assert_eq!((wide * wide * Wide::new(1.0, 7000)).scaled(-7000).sqrt().to_f64(), value);
        }
        let huge = Wide::from(1e300) * Wide::from(1e300);
        assert_eq!((huge.to_f64(), huge.to_f64_in_range()), (f64::INFINITY, None));
        assert_eq!((huge + Wide::from(1.0) - huge).to_f64(), 0.0);
    }

    #[test]
    fn decimal_digits_are_those_of_the_number() {
        // 2²⁰⁰⁰ = 1.148130695274254…e602 and 2⁻²⁰⁰⁰ = 8.709809816217216…e−603.
        for (exponent, digits, power) in [(2000, 1.148130695274254, 602), (-2000, 8.709809816217216, -603)] {
            let decimal = Wide::new(1.0, exponent).decimal();
            assert!((decimal.0 / digits - 1.0).abs() < 1e-15 && decimal.1 == power, "{decimal:?}");
        }
    }
}
