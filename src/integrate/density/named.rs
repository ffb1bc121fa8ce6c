//! The three densities of Caplan's paper, on eight points at a time. A point is one pack for each axis.

use std::f64::consts::{LOG2_E, TAU};

use crate::support::{Isa, Lanes, Pack};

const VARIANCE: f64 = 0.02;
const FIRST_RADIUS: f64 = 0.4;
const SLOPE: f64 = 0.3;

/// At each point. Two short loops overlap their steps far better than one long one.
#[inline(always)]
pub(super) fn gaussian<I: Isa>(isa: I, dim: usize, points: &[Pack], values: &mut [Pack]) {
    let height = (0..dim).fold(1.0, |height, _| height * (1.0 / (TAU * VARIANCE).sqrt()));
    for (value, point) in values.iter_mut().zip(points.chunks_exact(dim)) {
        *value = (squared_distance(isa, point, 0.5) * (-0.5 / VARIANCE)).pack();
    }
    for value in values {
        *value = (decay(isa, isa.load(value)) * height).pack();
    }
}

#[inline(always)]
pub(super) fn bowl<I: Isa>(isa: I, point: &[Pack]) -> Lanes<I> {
    squared_distance(isa, point, 0.5) * 100.0 + 1.0
}

#[inline(always)]
pub(super) fn cone<I: Isa>(isa: I, point: &[Pack]) -> Lanes<I> {
    let (space, time) = point.split_at(point.len() - 1);
    let mut radius = squared_distance(isa, space, 0.0).pack();
    for lane in &mut radius.0 {
        *lane = lane.sqrt();
    }
    let gap = isa.load(&radius) - isa.load(&time[0]) * SLOPE - FIRST_RADIUS;
    isa.splat(100.0) / (gap * gap * (1.0 / (1.0 + SLOPE * SLOPE)) + 0.001)
}

/// The formulas of those that are no polynomials.
pub(super) fn gaussian_text(dim: usize) -> String {
    let squares = Vec::from_iter((0..dim).map(|axis| format!("(x{axis} - 0.5)^2")));
    format!("exp(-({}) / (2 * {VARIANCE})) / sqrt(2 * pi * {VARIANCE})^{dim}", squares.join(" + "))
}

pub(super) fn cone_text(dim: usize) -> String {
    let squares: String = (0..dim - 1).map(|axis| format!(" + x{axis}^2")).collect();
    format!(
        "100 / ((sqrt(0{squares}) - {SLOPE} * x{} - {FIRST_RADIUS})^2 / (1 + {SLOPE}^2) + 0.001)",
        dim - 1
    )
}

/// From the point whose coordinates all equal `center`.
#[inline(always)]
fn squared_distance<I: Isa>(isa: I, point: &[Pack], center: f64) -> Lanes<I> {
    let mut sum = isa.splat(0.0);
    for coordinate in point {
        let offset = isa.load(coordinate) - center;
        sum = sum + offset * offset;
    }
    sum
}

/// eˣ for x ≤ 0, as 2ⁿ·eʳ with n whole and |r| ≤ ln 2 / 2. Results too small to be normal doubles become 0.
#[inline(always)]
fn decay<I: Isa>(isa: I, x: Lanes<I>) -> Lanes<I> {
    // Doubles of this size are a unit apart, so adding it rounds to a whole number, which the low bits then hold.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    // ln 2 in two parts. The first has 32 bits, so its product with n is exact.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    // Padé's approximant of degree 6 is (even + odd)/(even − odd), and is off by less than 2⁻⁶¹.
    const EVEN: [f64; 3] = [665_280.0, 75_600.0, 840.0];
    const ODD: [f64; 3] = [332_640.0, 10_080.0, 42.0];

    // At the bound n is −1023, whose biased exponent is that of zero.
    let x = x.max(isa.splat(-709.0));
    let shifted = x * LOG2_E + ROUNDER;
    let n = shifted - ROUNDER;
    let r = x - n * LN_2[0] - n * LN_2[1];
    let mut scale = shifted.pack();
    for lane in &mut scale.0 {
        *lane = f64::from_bits(lane.to_bits().wrapping_add(1023) << 52);
    }
    let square = r * r;
    let even = ((square + EVEN[2]) * square + EVEN[1]) * square + EVEN[0];
    let odd = ((square * ODD[2] + ODD[1]) * square + ODD[0]) * r;
    (odd / (even - odd) * 2.0 + 1.0) * isa.load(&scale)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integrate::density::Formula;
    use crate::support::{Portable, Simd, vectorize};

    #[test]
    fn decay_agrees_with_the_standard_exponential_on_every_instruction_set() {
        for x in (0..7000).map(|step| f64::from(step) * -0.1009) {
            let portable = decay(Portable, Portable.splat(x)).pack().0[0];
            assert!((portable / x.exp() - 1.0).abs() < 4.0 * f64::EPSILON, "{x}");
            for simd in Simd::available() {
                assert_eq!(vectorize!(wide simd, |isa| decay(isa, isa.splat(x)).pack().0[7]), portable);
            }
        }
        for x in [-709.0, -1e300, f64::NEG_INFINITY] {
            assert_eq!(decay(Portable, Portable.splat(x)).pack().0[0], 0.0);
        }
    }

    #[test]
    fn the_formulas_have_the_same_values() {
        for dim in 1..=4 {
            let point = &[0.3, 0.8, 0.45, 0.1].map(|x| Pack([x; _]))[..dim];
            let mut bell = [Pack::default()];
            gaussian(Portable, dim, point, &mut bell);
            for (text, value) in
                [(gaussian_text(dim), Portable.load(&bell[0])), (cone_text(dim), cone(Portable, point))]
            {
                let written = Formula::parse(&text).unwrap().evaluate(point, &mut vec![]);
                assert!((written.0[0] / value.pack().0[0] - 1.0).abs() < 1e-13, "{text}");
            }
        }
    }

    #[test]
    fn the_cone_falls_off_with_the_distance_to_its_line() {
        let at = |point: [f64; 3]| cone(Portable, &point.map(|x| Pack([x; _]))).pack().0[0];
        assert!((at([0.0, 0.4, 0.0]) / 1e5 - 1.0).abs() < 1e-12);
        assert!((at([0.42, 0.56, 1.0]) / 1e5 - 1.0).abs() < 1e-12);
        // (1, −0.3) is normal to the line, and its squared length is 1.09.
        assert!((at([1.4, 0.0, -0.3]) - 100.0 / 1.091).abs() < 1e-12);
    }
}
