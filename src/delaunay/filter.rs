//! The sites as the float filter sees them: in order of insertion, and scaled so that most are near 1 apart.
//!
//! Infinity is a site at the query's own position with a far smaller weight. Its row of the determinant is
//! then (h, 0) with h > 0, which leaves the orientation of the query against the other corners.

use super::lifted::{Expansion, Number, UNROLLED, expand, reflected};
use super::span::Span;
use crate::exact::power_of_two;
use crate::polytope::{Dim, Label};

/// The least height of infinity. Any would be right; one above all others keeps the error bound sharp.
const HEIGHT_OF_INFINITY: f64 = power_of_two(200);

pub(super) struct Filter<const K: usize> {
    /// For each label, the independent coordinates and then the weight. Infinity is last.
    points: Vec<[f64; K]>,
    /// For each dependent axis of a flat, the coordinate of each label.
    dependent: Vec<Vec<f64>>,
    query: Label,
    size: Dim<K>,
}

/// One bit for each vertex of a batch. Floats cannot tell about those in neither set.
pub(super) struct Verdicts<T, const K: usize> {
    pub removed: u8,
    pub kept: u8,
    /// What they came from, unless the simplices have too many corners.
    pub expansion: Option<Expansion<T, K>>,
}

impl<const K: usize> Filter<K> {
    pub fn new(span: &Span, order: &[u32]) -> Self {
        let sites = &span.sites;
        let scale = span.ruler.scale;
        let coordinate = |site: u32, axis: usize| sites.position(site as usize)[axis] * scale;
        let (mut points, mut axes) = (vec![[0.0; K]; order.len() + 1], [0; K]);
        axes[..span.rank()].copy_from_slice(&span.axes);
        let size = Dim::new(span.corners.len());
        for (point, &site) in points.iter_mut().zip(order) {
            (0..size.get() - 1).for_each(|column| point[column] = coordinate(site, axes[column]));
            point[size.get() - 1] = sites.weight(site as usize) * scale * scale;
        }
        let column = |axis| order.iter().map(|&site| coordinate(site, axis)).chain([0.0]).collect();
        Self { points, dependent: span.dependent_axes().map(column).collect(), query: Label(0), size }
    }

    /// Makes this site the one that all questions are about.
    #[inline(always)]
    pub fn aim(&mut self, query: Label) {
        let (mut infinity, last) = (self.points[query.index()], self.points.len() - 1);
        let weight = &mut infinity[self.size.get() - 1];
        *weight = -HEIGHT_OF_INFINITY - 2.0 * weight.abs();
        (self.points[last], self.query) = (infinity, query);
    }

    /// The expansion for one simplex, unless it has too many corners.
    #[inline(always)]
    pub fn expand(&self, labels: &[Label; K]) -> Option<Expansion<f64, K>> {
        if const { K > UNROLLED } {
            return None;
        }
        let (mut rows, mut squares) = ([[0.0; K]; K], [0.0; K]);
        self.gather([labels], &mut rows, &mut squares);
        Some(expand(&rows, &squares))
    }

    /// Which of the vertices with these labels the query cuts off.
    #[inline(always)]
    pub fn judge<T: Number<N>, const N: usize>(
        &self,
        zero: T,
        simplices: [&[Label; K]; N],
    ) -> Verdicts<T, K> {
        let (mut rows, mut squares) = ([[zero; K]; K], [zero; K]);
        self.gather(simplices, &mut rows, &mut squares);
        let ((determinant, error), expansion) = if const { K <= UNROLLED } {
            let expansion = Expansion::new(&rows, &squares);
            ((expansion.determinant, expansion.error), Some(expansion))
        } else {
            (reflected(self.size, &mut rows, &squares), None)
        };
        Verdicts { removed: determinant.above(error), kept: (zero - error).above(determinant), expansion }
    }

    /// Writes the rows of `N` simplices side by side, and adds the squares along a flat's other axes.
    #[inline(always)]
    fn gather<T: Number<N>, const N: usize>(
        &self,
        simplices: [&[Label; K]; N],
        rows: &mut [[T; K]; K],
        squares: &mut [T; K],
    ) {
        let (query, zero) = (&self.points[self.query.index()], squares[0]);
        let mut values = [0.0; N];
        for slot in self.size.range() {
            let mut corners = [query; N];
            for lane in 0..N {
                corners[lane] = &self.points[simplices[lane][slot].index()];
            }
            for column in self.size.range() {
                for lane in 0..N {
                    values[lane] = corners[lane][column];
                }
                rows[slot][column] = zero.with(values) - zero.constant(query[column]);
            }
        }
        for coordinates in &self.dependent {
            for slot in self.size.range() {
                for lane in 0..N {
                    values[lane] = coordinates[simplices[lane][slot].index()];
                }
                let toward = zero.with(values) - zero.constant(coordinates[self.query.index()]);
                squares[slot] = toward.times_plus(toward, squares[slot]);
            }
        }
    }
}
