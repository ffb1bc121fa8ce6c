//! The sites as the float filter sees them: in order of insertion, and scaled so that most are near 1 apart.
//!
//! Infinity is a site at the query's own position with a far smaller weight. Its row of the determinant is
//! then (h, 0) with h > 0, which leaves the orientation of the query against the other corners. For furthest
//! sites h < 0, and every determinant counts with the other sign.

use std::hint::black_box;

use rayon::prelude::*;

use super::expansion::{Expansion, UNROLLED, expand};
use super::reflection::reflected;
use super::span::Span;
use super::unrounded::{Unrounded, blurred};
use crate::Result;
use crate::exact::power_of_two;
use crate::predicates::side_rd::Label;
use crate::support::{Budget, Dim, Isa, Lanes, Pack, Single, TASK};

/// The least height of infinity. Any would be right; one above all others keeps the error bound sharp.
const HEIGHT_OF_INFINITY: f64 = power_of_two(200);

/// This keeps the bounds for rounded sites clear of underflow.
const LEAST_BLUR: f64 = power_of_two(-60);

pub(crate) struct SphereFilter<const K: usize> {
    /// For each label but infinity, the independent coordinates and then the weight.
    points: Vec<[f64; K]>,
    /// For each dependent axis of a flat, the coordinate of each label.
    dependent: Vec<Vec<f64>>,
    /// What the difference of two coordinates may be off by because the sites are rounded, or 0.
    blur: f64,
    /// −1 for furthest sites, and else 1.
    sense: f64,
    /// Whether the sites fill their space and have no weights.
    is_plain: bool,
    size: Dim<K>,
}

/// The filter, for the questions about one site.
pub(crate) struct AimedFilter<'a, const K: usize> {
    points: &'a [[f64; K]],
    dependent: &'a [Vec<f64>],
    blur: f64,
    pub sense: f64,
    is_plain: bool,
    size: Dim<K>,
    pub query: Label,
    position: [f64; K],
    infinity: [f64; K],
}

/// One bit for each vertex of a batch. Floats cannot tell about those in neither set.
pub(crate) struct Verdicts<T, const K: usize> {
    pub removed: u8,
    pub kept: u8,
    /// What they came from, unless the simplices have too many corners.
    pub expansion: Option<Expansion<T, K>>,
}

impl<const K: usize> SphereFilter<K> {
    pub fn new(span: &Span, order: &[u32], unrounded: Option<&Unrounded>, budget: Budget) -> Result<Self> {
        let (sites, scale, size) = (&span.sites, span.ruler.scale, Dim::<K>::new(span.corners.len()));
        let (coordinates, weights, dim) = (sites.coordinates(), sites.weights(), sites.dim());
        let coordinate = move |site: u32, axis: usize| coordinates[site as usize * dim + axis] * scale;
        let (mut points, mut axes) = (vec![], [0; K]);
        axes[..span.rank()].copy_from_slice(&span.axes);
        budget.extend(&mut points, order.len(), |_| [0.0; K])?;
        points.par_chunks_mut(TASK).zip(order.par_chunks(TASK)).for_each(move |(points, order)| {
            // The sites are scattered, and loops this short let their cache misses overlap.
            for (column, &axis) in axes[..size.get() - 1].iter().enumerate() {
                let values = &coordinates[axis..];
                points
                    .iter_mut()
                    .zip(order)
                    .for_each(|(point, &site)| point[column] = values[site as usize * dim] * scale);
            }
            for (point, weight) in points
                .iter_mut()
                .zip(weights.into_iter().flat_map(|weights| order.iter().map(|&site| weights[site as usize])))
            {
                point[size.get() - 1] = weight * scale * scale;
            }
        });
        let column = |axis| order.iter().map(|&site| coordinate(site, axis)).collect();
        let blur = unrounded.map_or(0.0, |unrounded| 2.0 * unrounded.error * scale + LEAST_BLUR);
        Ok(Self {
            is_plain: span.rank() == dim && weights.is_none(),
            points,
            dependent: span.dependent_axes().map(column).collect(),
            blur,
            sense: if span.is_furthest { -1.0 } else { 1.0 },
            size,
        })
    }

    #[inline(always)]
    pub fn aim(&self, query: Label) -> AimedFilter<'_, K> {
        let &Self { ref points, ref dependent, blur, sense, is_plain, size } = self;
        let (position, mut infinity) = (points[query.index()], points[query.index()]);
        let weight = &mut infinity[size.get() - 1];
        *weight = (-HEIGHT_OF_INFINITY - 2.0 * weight.abs()) * sense;
        AimedFilter { points, dependent, blur, sense, is_plain, size, query, position, infinity }
    }
}

impl<const K: usize> AimedFilter<'_, K> {
    /// The expansion for one simplex, unless it has too many corners.
    #[inline(always)]
    pub fn expand(&self, labels: impl Fn(usize) -> Label) -> Option<Expansion<f64, K>> {
        if const { K > UNROLLED } {
            return None;
        }
        if let Some(expansion) = self.expand_plain(Single, &[&labels]) {
            return Some(expansion.lane(0));
        }
        let (mut rows, mut squares) = ([[Single.splat(0.0); K]; K], [Single.splat(0.0); K]);
        self.gather(Single, [labels], &mut rows, &mut squares);
        // The plane has no other filter, and there it is short enough to be copied.
        Some(if K == 3 {
            Expansion::new(Single, &rows, &squares, self.blur).lane(0)
        } else {
            expand(&rows, &squares, self.blur)
        })
    }

    /// Which of the vertices with these labels the query cuts off. Four lanes are as many as pay: a cut of a few vertices fills
    /// no more, and the minors of a large determinant need every register. `rows` is work space.
    #[inline(always)]
    pub fn judge<I: Isa<N>, const N: usize>(
        &self,
        isa: I,
        simplices: [impl Fn(usize) -> Label; N],
        rows: &mut [[Lanes<I, N>; K]; K],
    ) -> Verdicts<Lanes<I, N>, K> {
        let zero = isa.splat(0.0);
        let mut squares = [zero; K];
        let plain = self.expand_plain(isa, &simplices);
        let ((determinant, error), expansion) = if let Some(expansion) = plain {
            ((expansion.determinant, expansion.error), Some(expansion))
        } else if const { K <= UNROLLED } {
            self.gather(isa, simplices, rows, &mut squares);
            let expansion = Expansion::new(isa, rows, &squares, self.blur);
            ((expansion.determinant, expansion.error), Some(expansion))
        } else {
            self.gather(isa, simplices, rows, &mut squares);
            let blurred = if self.blur > 0.0 { self.blurred(isa, rows) } else { zero };
            let (determinant, error) = reflected(isa, self.size, rows, &squares);
            ((determinant, error + blurred), None)
        };
        let determinant = determinant * self.sense;
        Verdicts { removed: determinant.above(error), kept: (zero - error).above(determinant), expansion }
    }

    /// The expansion for plain sites in 2-D and 3-D, if no corner is infinity. Its zeros are constants, which saves a quarter of the work.
    #[inline(always)]
    fn expand_plain<I: Isa<N>, const N: usize>(
        &self,
        isa: I,
        simplices: &[impl Fn(usize) -> Label; N],
    ) -> Option<Expansion<Lanes<I, N>, K>> {
        if const { K != 3 && K != 4 } || !self.is_plain {
            return None;
        }
        let mut rows = [[isa.splat(0.0); K]; K];
        for (slot, row) in rows.iter_mut().enumerate() {
            let mut corners = [&self.position; N];
            for lane in 0..N {
                corners[lane] = self.points.get(simplices[lane](slot).index())?;
            }
            self.subtract(isa, corners, row);
            row[K - 1] = isa.splat(0.0);
        }
        Some(Expansion::new(isa, &rows, &[isa.splat(-0.0); K], self.blur))
    }

    /// Writes one row of `N` simplices. Columns go two at a time, and an odd one out goes with the one before it.
    #[inline(always)]
    fn subtract<I: Isa<N>, const N: usize>(
        &self,
        isa: I,
        corners: [&[f64; K]; N],
        row: &mut [Lanes<I, N>; K],
    ) {
        for pair in 0..self.size.get().div_ceil(2) {
            let (column, mut pairs) = ((2 * pair).min(self.size.get() - 2), [&[0.0; 2]; N]);
            for lane in 0..N {
                pairs[lane] = corners[lane][column..].first_chunk().expect("a row has two columns");
            }
            let [first, second] = isa.unzip(pairs);
            (row[column], row[column + 1]) =
                (first - self.position[column], second - self.position[column + 1]);
        }
    }

    /// A bound on what the rounding of the sites does to the determinant.
    #[inline(always)]
    fn blurred<I: Isa<N>, const N: usize>(&self, isa: I, rows: &[[Lanes<I, N>; K]; K]) -> Lanes<I, N> {
        let (last, mut sizes, mut heights) = (self.size.get() - 1, [isa.splat(0.0); K], isa.splat(0.0));
        for row in &rows[..=last] {
            for column in 0..last {
                (sizes[column], heights) =
                    (sizes[column] + row[column].abs(), row[column].mul_add(row[column], heights));
            }
            heights = heights + row[last].abs();
        }
        blurred(isa, &sizes[..last], heights, self.blur)[0]
    }

    /// Writes the rows of `N` simplices side by side, and adds the squares along a flat's other axes.
    #[inline(always)]
    fn gather<I: Isa<N>, const N: usize>(
        &self,
        isa: I,
        simplices: [impl Fn(usize) -> Label; N],
        rows: &mut [[Lanes<I, N>; K]; K],
        squares: &mut [Lanes<I, N>; K],
    ) {
        // The compiler would otherwise choose between a site and infinity anew for each coordinate.
        let (query, infinity, mut values) = (&self.position, black_box(&self.infinity), [0.0; N]);
        for slot in self.size.range() {
            let mut corners = [query; N];
            for lane in 0..N {
                let label = simplices[lane](slot).index();
                corners[lane] = self.points.get(label).unwrap_or(infinity);
            }
            self.subtract(isa, corners, &mut rows[slot]);
        }
        for coordinates in self.dependent {
            for slot in self.size.range() {
                for lane in 0..N {
                    values[lane] = *coordinates
                        .get(simplices[lane](slot).index())
                        .unwrap_or(&coordinates[self.query.index()]);
                }
                let toward = isa.load(&Pack(values)) - coordinates[self.query.index()];
                squares[slot] = toward.mul_add(toward, squares[slot]);
            }
        }
    }
}
