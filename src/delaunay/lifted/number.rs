//! What the filters compute with: one double, or four that belong to four simplices.
//!
//! Four is as wide as pays. A cut of a few vertices fills no more lanes, and the minors of a large determinant
//! need every register.

use std::ops::{Add, Div, Mul, Sub};

/// `N` doubles. A product with a sum may be rounded once or twice, and every bound allows for both.
pub(in crate::delaunay) trait Number<const N: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A number of the same kind with these values.
    fn with(self, values: [f64; N]) -> Self;
    fn values(self) -> [f64; N];
    /// `self · factor + term`.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    /// `self · factor − term`.
    fn times_minus(self, factor: Self, term: Self) -> Self;
    fn magnitude(self) -> Self;
    /// `self`, which is not negative, with the sign of `other`.
    fn signed_as(self, other: Self) -> Self;
    fn root(self) -> Self;
    /// A bit for each lane that is greater than the other's. A NaN is neither greater nor less.
    fn above(self, other: Self) -> u8;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        self.with([value; N])
    }
}

/// Implements methods that are each one expression, and must be inlined to get the caller's instruction set.
macro_rules! inlined {
    ($($name:ident($this:ident $(, $argument:ident: $kind:ty)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($this $(, $argument: $kind)*) -> $result {
            $body
        }
    )*};
}

impl Number<1> for f64 {
    inlined! {
        with(self, values: [f64; 1]) -> Self = values[0];
        values(self) -> [f64; 1] = [self];
        times_plus(self, factor: Self, term: Self) -> Self = self * factor + term;
        times_minus(self, factor: Self, term: Self) -> Self = self * factor - term;
        magnitude(self) -> Self = self.abs();
        signed_as(self, other: Self) -> Self = self.copysign(other);
        root(self) -> Self = self.sqrt();
        above(self, other: Self) -> u8 = u8::from(self > other);
    }
}

#[cfg(target_arch = "x86_64")]
pub(in crate::delaunay) mod x86 {
    use std::arch::x86_64::{__m256d, _CMP_GT_OQ};

    use pulp::x86::V3;

    use super::{Add, Div, Mul, Number, Sub};

    /// Four doubles in an AVX2 register.
    #[derive(Clone, Copy)]
    pub struct Quad(V3, __m256d);

    impl Quad {
        #[inline(always)]
        pub fn zero(isa: V3) -> Self {
            Self(isa, pulp::cast([0.0; 4]))
        }
    }

    macro_rules! operators {
        ($($operator:ident $name:ident $intrinsic:ident),*) => {$(
            impl $operator for Quad {
                type Output = Self;

                inlined!($name(self, other: Self) -> Self = Self(self.0, self.0.avx.$intrinsic(self.1, other.1)););
            }
        )*};
    }
    operators!(Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

    impl Number<4> for Quad {
        inlined! {
            with(self, values: [f64; 4]) -> Self = Self(self.0, pulp::cast(values));
            values(self) -> [f64; 4] = pulp::cast(self.1);
            times_plus(self, factor: Self, term: Self) -> Self =
                Self(self.0, self.0.fma._mm256_fmadd_pd(self.1, factor.1, term.1));
            times_minus(self, factor: Self, term: Self) -> Self =
                Self(self.0, self.0.fma._mm256_fmsub_pd(self.1, factor.1, term.1));
            magnitude(self) -> Self = Self(self.0, self.0.avx._mm256_andnot_pd(self.constant(-0.0).1, self.1));
            signed_as(self, other: Self) -> Self = {
                let sign = self.0.avx._mm256_and_pd(self.constant(-0.0).1, other.1);
                Self(self.0, self.0.avx._mm256_or_pd(self.1, sign))
            };
            root(self) -> Self = Self(self.0, self.0.avx._mm256_sqrt_pd(self.1));
            above(self, other: Self) -> u8 =
                self.0.avx._mm256_movemask_pd(self.0.avx._mm256_cmp_pd::<_CMP_GT_OQ>(self.1, other.1)) as u8;
        }
    }
}
