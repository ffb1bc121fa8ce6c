//! Eight doubles at a time, with AVX2 if the machine turns out to have it.
//!
//! Every instruction set rounds each lane as scalar code does, so the choice never changes a bit.

use std::ops::{Add, Div, Mul, Sub};

#[cfg(target_arch = "x86_64")]
use pulp::x86::V3;

pub(crate) const LANES: usize = 8;

/// Eight doubles in memory, on one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Pack(pub [f64; LANES]);

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
}

impl Simd {
    /// The instruction sets of this machine, the widest last.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = V3::try_new().map(Self::Avx2);
        #[cfg(not(target_arch = "x86_64"))]
        let wider = None;
        [Self::Portable].into_iter().chain(wider)
    }

    pub fn widest() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }
}

/// Evaluates `$body` with `$isa` bound to the [`Isa`] that `$simd` names. Whatever the body calls with it
/// must be `#[inline(always)]`, or it is compiled without the wider instructions.
macro_rules! vectorize {
    ($simd:expr, |$isa:ident| $body:expr) => {
        match $simd {
            $crate::polytope::Simd::Portable => {
                let $isa = $crate::polytope::Portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::polytope::Simd::Avx2($isa) => $isa.vectorize($crate::polytope::once(
                #[inline(always)]
                || $body,
            )),
        }
    };
}
pub(crate) use vectorize;

/// Makes a closure `FnOnce` alone. Any other is called through a shim that ignores `#[inline(always)]`, and a
/// long body then runs without the wider instructions, ten times slower.
#[inline(always)]
pub(crate) fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// An instruction set. Code uses it through [`Lanes`].
pub(crate) trait Isa: Copy {
    type Register: Copy;

    fn read(self, values: &[f64; LANES]) -> Self::Register;
    fn repeat(self, value: f64) -> Self::Register;
    fn write(self, a: Self::Register) -> [f64; LANES];
    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn div(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `b` in the lanes where either is NaN.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `b` in the lanes where either is NaN.
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sqrt(self, a: Self::Register) -> Self::Register;
    fn greater(self, a: Self::Register, b: Self::Register) -> u8;

    #[inline(always)]
    fn load(self, pack: &Pack) -> Lanes<Self> {
        Lanes(self, self.read(&pack.0))
    }

    /// The lanes with these values.
    #[inline(always)]
    fn collect(self, value: impl Fn(usize) -> f64) -> Lanes<Self> {
        self.load(&Pack(std::array::from_fn(value)))
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<Self> {
        Lanes(self, self.repeat(value))
    }
}

/// Eight doubles in registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<I: Isa>(I, I::Register);

impl<I: Isa> Lanes<I> {
    #[inline(always)]
    pub fn pack(self) -> Pack {
        Pack(self.0.write(self.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max(self.1, other.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(self.0.splat(0.0) - self)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt(self.1))
    }

    /// The sum of the lanes, always in the same order.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.pack().0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// One bit for each lane that is greater than the other's. A NaN is neither greater nor less.
    #[inline(always)]
    pub fn above(self, other: Self) -> u8 {
        self.0.greater(self.1, other.1)
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident),*) => {$(
        impl<I: Isa> $operator for Lanes<I> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0, self.0.$name(self.1, other.1))
            }
        }

        impl<I: Isa> $operator<f64> for Lanes<I> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: f64) -> Self {
                self.$name(self.0.splat(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

/// Plain loops, which the compiler vectorizes as far as the target allows.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

macro_rules! lane_by_lane {
    (|$a:ident, $b:ident| $($name:ident: $body:expr),*) => {$(
        #[inline]
        fn $name(self, mut a: [f64; LANES], b: [f64; LANES]) -> [f64; LANES] {
            for lane in 0..LANES {
                let ($a, $b) = (a[lane], b[lane]);
                a[lane] = $body;
            }
            a
        }
    )*};
}

impl Isa for Portable {
    type Register = [f64; LANES];

    #[inline]
    fn read(self, values: &[f64; LANES]) -> [f64; LANES] {
        *values
    }

    #[inline]
    fn write(self, a: [f64; LANES]) -> [f64; LANES] {
        a
    }

    #[inline]
    fn repeat(self, value: f64) -> [f64; LANES] {
        [value; LANES]
    }

    #[inline]
    fn sqrt(self, a: [f64; LANES]) -> [f64; LANES] {
        a.map(f64::sqrt)
    }

    #[inline]
    fn greater(self, a: [f64; LANES], b: [f64; LANES]) -> u8 {
        (0..LANES).fold(0, |mask, lane| mask | u8::from(a[lane] > b[lane]) << lane)
    }

    lane_by_lane!(|a, b| add: a + b, sub: a - b, mul: a * b, div: a / b);
    lane_by_lane!(|a, b| min: if a < b { a } else { b }, max: if a > b { a } else { b });
}

/// Machines with AVX-512 run this too: a second copy of every kernel would cost a third more build time.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256d, _CMP_GT_OQ};

    use super::{Isa, LANES, V3};

    macro_rules! half_by_half {
        ($($name:ident: $instruction:ident),*) => {$(
            #[inline(always)]
            fn $name(self, a: Self::Register, b: Self::Register) -> Self::Register {
                (self.avx.$instruction(a.0, b.0), self.avx.$instruction(a.1, b.1))
            }
        )*};
    }

    impl Isa for V3 {
        type Register = (__m256d, __m256d);

        #[inline(always)]
        fn read(self, values: &[f64; LANES]) -> Self::Register {
            let [low, high]: [__m256d; 2] = pulp::cast(*values);
            (low, high)
        }

        #[inline(always)]
        fn write(self, a: Self::Register) -> [f64; LANES] {
            pulp::cast([a.0, a.1])
        }

        #[inline(always)]
        fn repeat(self, value: f64) -> Self::Register {
            let half = self.avx._mm256_set1_pd(value);
            (half, half)
        }

        #[inline(always)]
        fn sqrt(self, a: Self::Register) -> Self::Register {
            (self.avx._mm256_sqrt_pd(a.0), self.avx._mm256_sqrt_pd(a.1))
        }

        #[inline(always)]
        fn greater(self, a: Self::Register, b: Self::Register) -> u8 {
            let low = self.avx._mm256_movemask_pd(self.avx._mm256_cmp_pd::<_CMP_GT_OQ>(a.0, b.0));
            let high = self.avx._mm256_movemask_pd(self.avx._mm256_cmp_pd::<_CMP_GT_OQ>(a.1, b.1));
            (low | high << 4) as u8
        }

        half_by_half!(add: _mm256_add_pd, sub: _mm256_sub_pd, mul: _mm256_mul_pd, div: _mm256_div_pd);
        half_by_half!(min: _mm256_min_pd, max: _mm256_max_pd);
    }
}
