//! The d! orthoschemes of each of eight vertices, summed in one pass over the 2ᵈ subsets of its planes.
//!
//! Let G be the Gram matrix of a vertex's normals a, and b its offsets. The foot on a subset of the planes is Σ λⱼaⱼ, with the
//! *multipliers* λ = G⁻¹b taken within the subset. An orthoscheme's volume is √det G / d! times the multiplier that each plane
//! has as it joins. A subset is a bit mask, so in numeric order it comes after all that it contains.

use crate::support::{Dim, Isa, LANES, Lanes, Pack, ones};

/// Runs `$body` for each `$set` from 1 to `$all`. Up to 5-D they are constants, so that no index is left to compute.
macro_rules! for_each_set {
    ($all:expr, |$set:ident| $body:block) => {
        for_each_set!($all, [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31], $set, $body)
    };
    ($all:expr, [$($constant:literal)*], $set:ident, $body:block) => {
        if const { D <= 5 } {
            $(if const { $constant < 1 << D } {
                let $set: usize = $constant;
                $body
            })*
        } else {
            for $set in 1..$all + 1 $body
        }
    };
}

#[derive(Clone, Copy)]
struct Subset<const D: usize> {
    /// For a plane in the subset, its multiplier. For a lower one, its slack at the foot.
    multipliers: [Pack; D],
    /// The squared distance from the center to the foot.
    square: Pack,
    /// The products of multipliers, summed over all orders, from the center to this foot and from here to the vertex.
    before: Pack,
    after: Pack,
}

#[derive(Default)]
pub(super) struct Subsets<const D: usize> {
    subsets: Vec<Subset<D>>,
    /// Entry k is the Gram matrix, column by column, once the k planes of the present subset are eliminated.
    tableaus: Vec<[[Pack; D]; D]>,
}

/// What elimination tells of a whole vertex.
pub(super) struct Solved<I: Isa> {
    pub determinant: Lanes<I>,
    /// The trace of G⁻¹ for normals of unit length: about the factor by which rounding grows.
    pub condition: Lanes<I>,
    /// The squared distance from the center.
    pub square: Lanes<I>,
}

/// The integrals of 1, x and |x|²/2 over a vertex's orthoschemes, times d!, (d + 1)! and (d + 2)!.
pub(super) struct Orders<I: Isa, const D: usize> {
    pub measure: Lanes<I>,
    /// The coefficient of each normal.
    pub first: [Lanes<I>; D],
    pub second: Lanes<I>,
}

impl<const D: usize> Subsets<D> {
    /// Finds the multipliers in every subset, each by one step of Gauss–Jordan elimination from that without its lowest plane.
    #[inline(always)]
    pub fn solve<I: Isa>(
        &mut self,
        isa: I,
        dim: Dim<D>,
        normals: &[[Pack; D]; D],
        offsets: &[Pack; D],
    ) -> Solved<I> {
        self.start(isa, dim, normals, offsets);
        let (zero, all) = (isa.splat(0.0), (1_usize << dim.get()) - 1);
        let (mut determinant, mut condition) = (isa.splat(1.0), zero);
        let (subsets, tableaus) = (&mut self.subsets[..all + 1], &mut self.tableaus[..dim.get() + 1]);
        for_each_set!(all, |set| {
            let (plane, parent) = (set.trailing_zeros() as usize, set & (set - 1));
            let (done, rest) = tableaus.split_at_mut(set.count_ones() as usize);
            let (gram, from, to) = (&done[0], &done[done.len() - 1], &mut rest[0]);
            let (smaller, rest) = subsets.split_at_mut(set);
            let (old, new) = (&smaller[parent], &mut rest[0]);

            // Only lower planes join later, so the other rows and columns outside the subset are left behind.
            let inverse = isa.splat(1.0) / isa.load(&from[plane][plane]);
            let pivot = Pivot { plane, rows: set - 1, column: &from[plane], inverse };
            for column in 0..plane {
                pivot.apply(isa, dim, &from[column], &mut to[column]);
            }
            let multiplier = pivot.apply(isa, dim, &old.multipliers, &mut new.multipliers);
            new.square = (isa.load(&old.square) + multiplier * isa.load(&old.multipliers[plane])).pack();
            let mut before = zero;
            for last in dim.range() {
                if set >> last & 1 == 1 {
                    before = before
                        + isa.load(&smaller[set & !(1 << last)].before) * isa.load(&new.multipliers[last]);
                }
            }
            (new.before, new.after) = (before.pack(), Pack::default());

            // The subsets that lead to the whole set make up a triangular factorisation of G.
            if set | (set - 1) == all {
                let mut growth = isa.load(&gram[plane][plane]);
                for other in ones(parent as u64) {
                    let part = isa.load(&from[plane][other]);
                    growth = growth + part * part * isa.load(&gram[other][other]);
                }
                condition = condition + growth * inverse.abs();
                determinant = determinant * isa.load(&from[plane][plane]);
            }
        });
        Solved { determinant, condition, square: isa.load(&subsets[all].square) }
    }

    /// Sets up the empty subset.
    #[inline(always)]
    fn start<I: Isa>(&mut self, isa: I, dim: Dim<D>, normals: &[[Pack; D]; D], offsets: &[Pack; D]) {
        let zero = Pack::default();
        if self.subsets.is_empty() {
            let empty =
                Subset { multipliers: [zero; D], square: zero, before: Pack([1.0; LANES]), after: zero };
            (self.subsets, self.tableaus) =
                (vec![empty; 1 << dim.get()], vec![[[zero; D]; D]; dim.get() + 1]);
        }
        let (empty, gram) = (&mut self.subsets[0], &mut self.tableaus[0]);
        empty.after = zero;
        for plane in dim.range() {
            empty.multipliers[plane] = offsets[plane];
            for other in 0..plane + 1 {
                let mut dot = isa.load(&normals[plane][0]) * isa.load(&normals[other][0]);
                for axis in dim.range().skip(1) {
                    dot = dot + isa.load(&normals[plane][axis]) * isa.load(&normals[other][axis]);
                }
                (gram[plane][other], gram[other][plane]) = (dot.pack(), dot.pack());
            }
        }
    }

    /// Sums over all orders of the planes last solved for, with `root` for √det G.
    ///
    /// A simplex's moments follow from its corners, which are feet, and the product of two feet is the square of the nearer.
    #[inline(always)]
    pub fn sum_orders<I: Isa>(&mut self, isa: I, dim: Dim<D>, root: Lanes<I>) -> Orders<I, D> {
        let (zero, all) = (isa.splat(0.0), (1_usize << dim.get()) - 1);
        let (subsets, mut first, mut second) = (&mut self.subsets[..all + 1], [zero; D], zero);
        subsets[all].after = root.pack();
        for_each_set!(all, |step| {
            let set = all + 1 - step;
            let (before, after) = (isa.load(&subsets[set].before), isa.load(&subsets[set].after));
            let no_nearer = (dim.get() as u32 + 1 - set.count_ones()) as f64;
            second = second + before * after * isa.load(&subsets[set].square) * no_nearer;
            for last in dim.range() {
                if set >> last & 1 == 1 {
                    let onward = isa.load(&subsets[set].multipliers[last]) * after;
                    first[last] = first[last] + onward * before;
                    let earlier = &mut subsets[set & !(1 << last)].after;
                    *earlier = (isa.load(earlier) + onward).pack();
                }
            }
        });
        Orders { measure: isa.load(&subsets[0].after), first, second }
    }

    /// After [`sum_orders`](Self::sum_orders), each vertex's part of a facet, times (d − 1)! and the length of its normal.
    #[inline(always)]
    pub fn facet(&self, plane: usize) -> Pack {
        self.subsets[1 << plane].after
    }
}

/// One step of elimination.
struct Pivot<'a, I: Isa, const D: usize> {
    plane: usize,
    /// The other rows that are still wanted, as bits.
    rows: usize,
    column: &'a [Pack; D],
    inverse: Lanes<I>,
}

impl<I: Isa, const D: usize> Pivot<'_, I, D> {
    /// Applies the step to a column, and returns its new entry in the pivot's row.
    #[inline(always)]
    fn apply(&self, isa: I, dim: Dim<D>, from: &[Pack; D], to: &mut [Pack; D]) -> Lanes<I> {
        let ratio = isa.load(&from[self.plane]) * self.inverse;
        for row in dim.range() {
            if self.rows >> row & 1 == 1 {
                to[row] = (isa.load(&from[row]) - isa.load(&self.column[row]) * ratio).pack();
            }
        }
        to[self.plane] = ratio.pack();
        ratio
    }
}
