//! Eight doubles at a time, with the widest instructions that the machine turns out to have.
//!
//! Every instruction set rounds each lane as scalar code does, so the choice never changes a bit.

use std::ops::{Add, Div, Mul, Sub};

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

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
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
}

impl Simd {
    /// The instruction sets of this machine, the widest last.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let wider = [V3::try_new().map(Self::Avx2), V4::try_new().map(Self::Avx512)];
        #[cfg(not(target_arch = "x86_64"))]
        let wider = [None];
        [Self::Portable].into_iter().chain(wider.into_iter().flatten())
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
            $crate::polytope::Simd::Avx2($isa) => $isa.vectorize(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::polytope::Simd::Avx512($isa) => $isa.vectorize(
                #[inline(always)]
                || $body,
            ),
        }
    };
}
pub(crate) use vectorize;

/// An instruction set. Code uses it through [`Lanes`].
pub(crate) trait Isa: Copy {
    type Register: Copy;

    fn read(self, values: [f64; LANES]) -> Self::Register;
    fn write(self, a: Self::Register) -> [f64; LANES];
    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn div(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `b` in the lanes where either is NaN.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// `b` in the lanes where either is NaN.
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn greater(self, a: Self::Register, b: Self::Register) -> u8;

    #[inline(always)]
    fn load(self, pack: &Pack) -> Lanes<Self> {
        Lanes(self, self.read(pack.0))
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<Self> {
        Lanes(self, self.read([value; LANES]))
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

/// Implements [`Isa`] on registers made of `$parts` values of type `$part`, from operations on the parts.
macro_rules! isa {
    ($isa:ty, [$part:ty; $parts:literal], |$this:pat_param, $a:ident, $b:ident| greater: $greater:expr, $($name:ident: $body:expr),*) => {
        impl Isa for $isa {
            type Register = [$part; $parts];

            #[inline(always)]
            fn read(self, values: [f64; LANES]) -> Self::Register {
                pulp::cast(values)
            }

            #[inline(always)]
            fn write(self, a: Self::Register) -> [f64; LANES] {
                pulp::cast(a)
            }

            #[inline(always)]
            fn greater(self, a: Self::Register, b: Self::Register) -> u8 {
                let mut mask = 0;
                for part in 0..$parts {
                    let ($this, $a, $b) = (self, a[part], b[part]);
                    mask |= $greater << (part * LANES / $parts);
                }
                mask
            }

            $(#[inline(always)]
            fn $name(self, mut a: Self::Register, b: Self::Register) -> Self::Register {
                for part in 0..$parts {
                    let ($this, $a, $b) = (self, a[part], b[part]);
                    a[part] = $body;
                }
                a
            })*
        }
    };
}

/// Plain loops, which the compiler vectorises as far as the target allows.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

isa!(Portable, [f64; 8], |_, a, b|
    greater: u8::from(a > b),
    add: a + b,
    sub: a - b,
    mul: a * b,
    div: a / b,
    min: if a < b { a } else { b },
    max: if a > b { a } else { b }
);

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d, _CMP_GT_OQ};

    use super::{Isa, LANES, V3, V4};

    isa!(V3, [__m256d; 2], |V3 { avx, .. }, a, b|
        greater: avx._mm256_movemask_pd(avx._mm256_cmp_pd::<_CMP_GT_OQ>(a, b)) as u8,
        add: avx._mm256_add_pd(a, b),
        sub: avx._mm256_sub_pd(a, b),
        mul: avx._mm256_mul_pd(a, b),
        div: avx._mm256_div_pd(a, b),
        min: avx._mm256_min_pd(a, b),
        max: avx._mm256_max_pd(a, b)
    );

    isa!(V4, [__m512d; 1], |V4 { avx512f, .. }, a, b|
        greater: avx512f._mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, b),
        add: avx512f._mm512_add_pd(a, b),
        sub: avx512f._mm512_sub_pd(a, b),
        mul: avx512f._mm512_mul_pd(a, b),
        div: avx512f._mm512_div_pd(a, b),
        min: avx512f._mm512_min_pd(a, b),
        max: avx512f._mm512_max_pd(a, b)
    );
}
