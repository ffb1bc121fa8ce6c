//! Several doubles at a time, with AVX2 or AVX-512 if the machine turns out to have them.
//!
//! Every instruction set rounds each lane as scalar code does, so the choice never changes a bit. Only `mul_add` and
//! `mul_sub` may round once or twice, so they serve error bounds that allow for both, and no result.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m256d, __m512d, _CMP_GT_OQ};
use std::cell::Cell;
use std::ops::{Add, Div, Mul, Sub};

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

/// The lanes of most kernels.
pub(crate) const LANES: usize = 8;

/// Doubles in memory, on one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Pack<const N: usize = LANES>(pub [f64; N]);

impl Default for Pack {
    fn default() -> Self {
        Self([0.0; LANES])
    }
}

/// The instruction set in use. Only quadrature uses AVX-512: another copy of every kernel would cost a third more build time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(V3, Option<V4>),
}

thread_local! {
    static IS_PORTABLE: Cell<bool> = const { Cell::new(false) };
}

impl Simd {
    /// The widest instruction set of this machine, unless this thread is [`without_simd`].
    pub fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = V3::try_new().filter(|_| !IS_PORTABLE.get()) {
            return Self::Avx2(cpu, V4::try_new());
        }
        Self::Portable
    }

    /// Every instruction set of this machine.
    #[cfg(test)]
    pub fn available() -> impl Iterator<Item = Self> {
        let narrower = |simd: &Self| match *simd {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(cpu, wider) => Some(wider.map_or(Self::Portable, |_| Self::Avx2(cpu, None))),
            Self::Portable => None,
        };
        std::iter::successors(Some(Self::widest()), narrower)
    }
}

/// Calls `work`. The diagrams, triangulations and integrators that it makes on this thread use the kernels of a machine
/// without AVX2, so that tests can reach those on any machine. No result changes.
///
/// ```
/// use powercell::{Sites, Triangulation, check};
///
/// let sites = Sites::from_rows([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])?;
/// let portable = check::without_simd(|| Triangulation::new(&sites))?;
/// assert!(portable.simplices().eq(Triangulation::new(&sites)?.simplices()));
/// # Ok::<(), powercell::Error>(())
/// ```
pub fn without_simd<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_PORTABLE.set(self.0);
        }
    }
    let _restore = Restore(IS_PORTABLE.replace(true));
    work()
}

/// Evaluates `$body` with `$isa` bound to an [`Isa`] of the kind that `$simd` names: of eight lanes, or if `narrow` of one or
/// four. Only `wide` takes AVX-512. Whatever the body calls with it must be `#[inline(always)]`, or it is compiled without the wider instructions.
macro_rules! vectorize {
    (wide $simd:expr, |$isa:ident| $body:expr) => {
        match $simd {
            #[cfg(target_arch = "x86_64")]
            $crate::support::Simd::Avx2(_, Some(cpu)) => {
                let $isa = $crate::support::Avx512(cpu);
                cpu.vectorize($crate::support::once(
                    #[inline(always)]
                    || $body,
                ))
            }
            simd => $crate::support::vectorize!(simd, |$isa| $body),
        }
    };
    (narrow $simd:expr, |$isa:ident| $body:expr) => {
        $crate::support::vectorize!($simd, Single, Quad, |$isa| $body)
    };
    ($simd:expr, |$isa:ident| $body:expr) => {
        $crate::support::vectorize!($simd, Portable, Avx2, |$isa| $body)
    };
    ($simd:expr, $portable:ident, $avx2:ident, |$isa:ident| $body:expr) => {
        match $simd {
            $crate::support::Simd::Portable => {
                let $isa = $crate::support::$portable;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::support::Simd::Avx2(cpu, _) => {
                let $isa = $crate::support::$avx2(cpu);
                cpu.vectorize($crate::support::once(
                    #[inline(always)]
                    || $body,
                ))
            }
        }
    };
}
pub(crate) use vectorize;

/// Makes a closure `FnOnce` alone. Any other is called through a shim that ignores `#[inline(always)]`, and a
/// long body then runs without the wider instructions, ten times slower.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// One double.
#[derive(Clone, Copy)]
pub(crate) struct Single;

/// Eight doubles in plain loops, which the compiler vectorizes as far as the target allows.
#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// Four doubles in one AVX2 register.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Quad(pub V3);

/// Eight doubles in two AVX2 registers.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx2(pub V3);

/// Eight doubles in one AVX-512 register.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub(crate) struct Avx512(pub V4);

/// Doubles in registers.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<I: Isa<N>, const N: usize = LANES>(I, I::Register);

/// Defines the instruction sets from a table of each operation on one double, on an AVX2 register, and on an AVX-512 register.
macro_rules! instruction_sets {
    (|$cpu:ident| $($name:ident($($x:ident),+) = $plain:expr, $avx2:expr, $avx512:expr;)*) => {
        /// An instruction set with `N` lanes. Code uses it through [`Lanes`].
        pub(crate) trait Isa<const N: usize = LANES>: Copy {
            type Register: Copy;

            $(fn $name(self, $($x: Self::Register),+) -> Self::Register;)*
            fn greater(self, a: Self::Register, b: Self::Register) -> u8;
            fn splat(self, value: f64) -> Lanes<Self, N>;
            fn load(self, pack: &Pack<N>) -> Lanes<Self, N>;
            fn store(self, a: Self::Register) -> Pack<N>;

            /// The lanes with these values.
            #[inline(always)]
            fn collect(self, value: impl Fn(usize) -> f64) -> Lanes<Self, N> {
                self.load(&Pack(std::array::from_fn(value)))
            }

            /// The lanes with the first of these values.
            #[inline(always)]
            fn read(self, values: &[f64]) -> Lanes<Self, N> {
                self.load(&Pack(*values.first_chunk().expect("there is a value for each lane")))
            }

            /// The first and the second of a pair of values for each lane.
            #[inline(always)]
            fn unzip(self, pairs: [&[f64; 2]; N]) -> [Lanes<Self, N>; 2] {
                [self.collect(|lane| pairs[lane][0]), self.collect(|lane| pairs[lane][1])]
            }
        }

        impl Isa<1> for Single {
            register!(f64, 1);
            $(inlined!($name(self, $($x: f64),+) -> f64 = $plain);)*
            inlined!(greater(self, a: f64, b: f64) -> u8 = u8::from(a > b));
            inlined!(splat(self, value: f64) -> Lanes<Self, 1> = Lanes(self, value));
        }

        impl Isa for Portable {
            register!([f64; LANES], LANES);
            $(#[inline]
            fn $name(self, $($x: [f64; LANES]),+) -> [f64; LANES] {
                let mut result = [0.0; LANES];
                for lane in 0..LANES {
                    result[lane] = Single.$name($($x[lane]),+);
                }
                result
            })*
            inlined!(greater(self, a: [f64; LANES], b: [f64; LANES]) -> u8 =
                (0..LANES).fold(0, |mask, lane| mask | u8::from(a[lane] > b[lane]) << lane));
            inlined!(splat(self, value: f64) -> Lanes<Self> = Lanes(self, [value; LANES]));
        }

        #[cfg(target_arch = "x86_64")]
        impl Isa<4> for Quad {
            register!(__m256d, 4);
            $(inlined!($name(self, $($x: __m256d),+) -> __m256d = { let $cpu = self.0; $avx2 });)*
            inlined!(greater(self, a: __m256d, b: __m256d) -> u8 =
                self.0.avx._mm256_movemask_pd(self.0.avx._mm256_cmp_pd::<_CMP_GT_OQ>(a, b)) as u8);
            inlined!(splat(self, value: f64) -> Lanes<Self, 4> = Lanes(self, self.0.avx._mm256_set1_pd(value)));
            inlined!(unzip(self, pairs: [&[f64; 2]; 4]) -> [Lanes<Self, 4>; 2] = {
                let (avx, [a, b, c, d]) = (self.0.avx, pairs);
                let even = avx._mm256_set_m128d(pulp::cast(*c), pulp::cast(*a));
                let odd = avx._mm256_set_m128d(pulp::cast(*d), pulp::cast(*b));
                [Lanes(self, avx._mm256_unpacklo_pd(even, odd)), Lanes(self, avx._mm256_unpackhi_pd(even, odd))]
            });
        }

        #[cfg(target_arch = "x86_64")]
        impl Isa for Avx2 {
            register!([__m256d; 2], LANES);
            $(inlined!($name(self, $($x: [__m256d; 2]),+) -> [__m256d; 2] =
                [Quad(self.0).$name($($x[0]),+), Quad(self.0).$name($($x[1]),+)]);)*
            inlined!(greater(self, a: [__m256d; 2], b: [__m256d; 2]) -> u8 =
                Quad(self.0).greater(a[0], b[0]) | Quad(self.0).greater(a[1], b[1]) << 4);
            inlined!(splat(self, value: f64) -> Lanes<Self> = {
                let half = Quad(self.0).splat(value).1;
                Lanes(self, [half, half])
            });
        }

        #[cfg(target_arch = "x86_64")]
        impl Isa for Avx512 {
            register!(__m512d, LANES);
            $(inlined!($name(self, $($x: __m512d),+) -> __m512d = { let $cpu = self.0; $avx512 });)*
            inlined!(greater(self, a: __m512d, b: __m512d) -> u8 = self.0.avx512f._mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, b));
            inlined!(splat(self, value: f64) -> Lanes<Self> = Lanes(self, self.0.avx512f._mm512_set1_pd(value)));
        }
    };
}

/// A method that is one expression, and must be inlined to get the caller's instruction set.
macro_rules! inlined {
    ($(#[$doc:meta])* $scope:vis $name:ident($this:ident $(, $x:ident: $kind:ty)*) -> $result:ty = $body:expr) => {
        $(#[$doc])*
        #[inline(always)]
        $scope fn $name($this $(, $x: $kind)*) -> $result {
            $body
        }
    };
}

/// The register of an instruction set, and its way to and from memory.
macro_rules! register {
    ($register:ty, $lanes:tt) => {
        type Register = $register;

        inlined!(load(self, pack: &Pack<$lanes>) -> Lanes<Self, $lanes> = Lanes(self, pulp::cast(pack.0)));
        inlined!(store(self, a: $register) -> Pack<$lanes> = Pack(pulp::cast(a)));
    };
}

instruction_sets! { |cpu|
    add(a, b) = a + b, cpu.avx._mm256_add_pd(a, b), cpu.avx512f._mm512_add_pd(a, b);
    sub(a, b) = a - b, cpu.avx._mm256_sub_pd(a, b), cpu.avx512f._mm512_sub_pd(a, b);
    mul(a, b) = a * b, cpu.avx._mm256_mul_pd(a, b), cpu.avx512f._mm512_mul_pd(a, b);
    div(a, b) = a / b, cpu.avx._mm256_div_pd(a, b), cpu.avx512f._mm512_div_pd(a, b);
    mul_add(a, b, c) = a * b + c, cpu.fma._mm256_fmadd_pd(a, b, c), cpu.avx512f._mm512_fmadd_pd(a, b, c);
    mul_sub(a, b, c) = a * b - c, cpu.fma._mm256_fmsub_pd(a, b, c), cpu.avx512f._mm512_fmsub_pd(a, b, c);
    fused_mul_sub(a, b, c) = a.mul_add(b, -c), cpu.fma._mm256_fmsub_pd(a, b, c), cpu.avx512f._mm512_fmsub_pd(a, b, c);
    min(a, b) = if a < b { a } else { b }, cpu.avx._mm256_min_pd(a, b), cpu.avx512f._mm512_min_pd(a, b);
    max(a, b) = if a > b { a } else { b }, cpu.avx._mm256_max_pd(a, b), cpu.avx512f._mm512_max_pd(a, b);
    sqrt(a) = a.sqrt(), cpu.avx._mm256_sqrt_pd(a), cpu.avx512f._mm512_sqrt_pd(a);
    abs(a) = a.abs(), cpu.avx._mm256_andnot_pd(cpu.avx._mm256_set1_pd(-0.0), a), cpu.avx512f._mm512_abs_pd(a);
    signed(a, b) = a.copysign(b), cpu.avx._mm256_or_pd(a, cpu.avx._mm256_and_pd(cpu.avx._mm256_set1_pd(-0.0), b)),
        cpu.avx512dq._mm512_or_pd(a, cpu.avx512dq._mm512_and_pd(cpu.avx512f._mm512_set1_pd(-0.0), b));
}

impl<I: Isa<N>, const N: usize> Lanes<I, N> {
    inlined!(pub pack(self) -> Pack<N> = self.0.store(self.1));
    inlined!(pub write(self, values: &mut [f64]) -> () = values[..N].copy_from_slice(&self.pack().0));
    inlined!(pub sqrt(self) -> Self = Self(self.0, self.0.sqrt(self.1)));
    inlined!(pub abs(self) -> Self = Self(self.0, self.0.abs(self.1)));
    inlined! {
        /// `other` in the lanes where either is NaN, as for `max`.
        pub min(self, other: Self) -> Self = Self(self.0, self.0.min(self.1, other.1))
    }
    inlined!(pub max(self, other: Self) -> Self = Self(self.0, self.0.max(self.1, other.1)));
    inlined!(pub mul_add(self, by: Self, term: Self) -> Self = Self(self.0, self.0.mul_add(self.1, by.1, term.1)));
    inlined!(pub mul_sub(self, by: Self, term: Self) -> Self = Self(self.0, self.0.mul_sub(self.1, by.1, term.1)));
    inlined! {
        /// [`mul_sub`](Self::mul_sub) rounded once on every machine, however slowly.
        pub fused_mul_sub(self, by: Self, term: Self) -> Self = Self(self.0, self.0.fused_mul_sub(self.1, by.1, term.1))
    }
    inlined! {
        /// `self`, which is not negative, with the sign of `other`.
        pub signed_as(self, other: Self) -> Self = Self(self.0, self.0.signed(self.1, other.1))
    }
    inlined! {
        /// One bit for each lane that is greater than the other's. A NaN is neither greater nor less.
        pub above(self, other: Self) -> u8 = self.0.greater(self.1, other.1)
    }
}

impl<I: Isa> Lanes<I> {
    /// The sum of the lanes, always in the same order.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.pack().0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident),*) => {$(
        impl<I: Isa<N>, const N: usize> $operator for Lanes<I, N> {
            type Output = Self;

            inlined!($name(self, other: Self) -> Self = Self(self.0, self.0.$name(self.1, other.1)));
        }

        impl<I: Isa<N>, const N: usize> $operator<f64> for Lanes<I, N> {
            type Output = Self;

            inlined!($name(self, other: f64) -> Self = self.$name(self.0.splat(other)));
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);
