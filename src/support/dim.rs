//! A dimension that is a constant where that pays, and a run-time number elsewhere.

use std::ops::Range;

use crate::MAX_DIM;

/// The parameter of a [`Dim`] that is known only at run time. Its arrays have room for any dimension, and
/// for the one more that the lifted diagram needs.
pub(crate) const ANY: usize = MAX_DIM + 1;

/// How many entries of an array `[_; N]` are in use: all of them, unless `N` is [`ANY`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dim<const N: usize>(usize);

impl<const N: usize> Dim<N> {
    pub fn new(dim: usize) -> Self {
        assert!(dim == N || (N == ANY && dim <= ANY));
        Self(dim)
    }

    #[inline(always)]
    pub fn get(self) -> usize {
        // The `min` changes nothing, but spares every index a bounds check.
        if N == ANY { self.0.min(ANY) } else { N }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        0..self.get()
    }

    /// The vector with these coordinates.
    #[inline(always)]
    pub fn vector(self, coordinate: impl FnMut(usize) -> f64) -> [f64; N] {
        self.array(coordinate)
    }

    /// The array with these entries in use.
    #[inline(always)]
    pub fn array<T: Copy + Default>(self, mut entry: impl FnMut(usize) -> T) -> [T; N] {
        let mut array = [T::default(); N];
        for at in self.range() {
            array[at] = entry(at);
        }
        array
    }

    /// The sum of one term for each axis, in order.
    #[inline(always)]
    pub fn sum(self, mut term: impl FnMut(usize) -> f64) -> f64 {
        // Adding to −0 changes no bit, so the compiler drops the first addition.
        let mut sum = -0.0;
        for axis in self.range() {
            sum += term(axis);
        }
        sum
    }

    #[inline(always)]
    pub fn dot(self, a: &[f64; N], b: &[f64; N]) -> f64 {
        self.sum(|axis| a[axis] * b[axis])
    }

    #[inline(always)]
    pub fn difference(self, a: &[f64; N], b: &[f64; N]) -> [f64; N] {
        self.vector(|axis| a[axis] - b[axis])
    }

    /// What is left of a vector without its components along some orthonormal axes.
    #[inline(always)]
    pub fn residual(self, mut vector: [f64; N], axes: &[[f64; N]]) -> [f64; N] {
        for axis in axes {
            let along = self.dot(&vector, axis);
            vector = self.vector(|k| vector[k] - along * axis[k]);
        }
        vector
    }

    /// The vector at unit length. Zero stays zero.
    #[inline(always)]
    pub fn normalized(self, vector: [f64; N]) -> [f64; N] {
        let scale = 1.0 / (self.dot(&vector, &vector) + f64::MIN_POSITIVE).sqrt();
        self.vector(|k| vector[k] * scale)
    }

    /// The length of a vector's projection on some orthonormal axes.
    pub fn length_along(self, vector: &[f64; N], axes: &[[f64; N]]) -> f64 {
        axes.iter().map(|axis| self.dot(vector, axis).powi(2)).sum::<f64>().sqrt()
    }

    /// The 1-norm: an upper bound on the length that needs no root and cannot underflow.
    #[inline(always)]
    pub fn size(self, a: &[f64; N]) -> f64 {
        self.sum(|axis| a[axis].abs())
    }
}

/// Evaluates `$body` with the constant `$name` set to the parameter of the [`Dim`] that serves `$dim`.
macro_rules! with_dim {
    ($dim:expr, $name:ident => $body:expr) => {
        $crate::support::with_dim!($dim, $name => $body, [2, 3, 4, 5, 6])
    };
    ($dim:expr, $name:ident => $body:expr, [$($constant:literal),*]) => {
        match $dim {
            $($constant => {
                const $name: usize = $constant;
                $body
            })*
            _ => {
                const $name: usize = $crate::support::ANY;
                $body
            }
        }
    };
}
pub(crate) use with_dim;
