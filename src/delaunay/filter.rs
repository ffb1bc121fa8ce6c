//! The sites as the float filter sees them: in order of insertion, and scaled so that most are near 1 apart.
//!
//! Infinity is a site at the query's own position with a far smaller weight. Its row of the determinant is
//! then (h, 0) with h > 0, which leaves the orientation of the query against the other corners.

use super::lifted::{Expansion, Number};
use super::span::Span;
use crate::exact::Wide;
use crate::exact::power_of_two;
use crate::polytope::{Graph, Isa, LANES, Label, Pack, Simd, VertexId, vectorize};

/// The least height of infinity. Any would be right; one above all others keeps the error bound sharp.
const HEIGHT_OF_INFINITY: f64 = power_of_two(200);

pub(super) struct Filter<const K: usize> {
    /// For each label, the independent coordinates and then the weight. Infinity is last.
    points: Vec<[f64; K]>,
    /// For each dependent axis of a flat, the coordinate of each label.
    dependent: Vec<Vec<f64>>,
    query: Label,
    simd: Simd,
}

/// One bit for each vertex of a batch. Floats cannot tell about those in neither set.
#[derive(Clone, Copy, Default)]
pub(super) struct Verdicts {
    pub removed: u8,
    pub kept: u8,
}

impl<const K: usize> Filter<K> {
    pub fn new(span: &Span, order: &[u32]) -> Self {
        let sites = &span.sites;
        let scale = power_of_two(-typical_exponent(span, order).clamp(-1000, 1000));
        let coordinate = |site: u32, axis: usize| sites.position(site as usize)[axis] * scale;
        let point = |&site: &u32| {
            std::array::from_fn(|column| match span.axes.get(column) {
                Some(&axis) => coordinate(site, axis),
                None => sites.weight(site as usize) * scale * scale,
            })
        };
        let column = |axis| order.iter().map(|&site| coordinate(site, axis)).chain([0.0]).collect();
        Self {
            points: order.iter().map(point).chain([[0.0; K]]).collect(),
            dependent: span.dependent_axes().map(column).collect(),
            query: Label(0),
            simd: Simd::widest(),
        }
    }

    /// Makes this site the one that all questions are about.
    #[inline]
    pub fn aim(&mut self, query: Label) {
        let (mut infinity, last) = (self.points[query.index()], self.points.len() - 1);
        infinity[K - 1] = -HEIGHT_OF_INFINITY - 2.0 * infinity[K - 1].abs();
        (self.points[last], self.query) = (infinity, query);
    }

    #[inline(always)]
    pub fn expand(&self, labels: &[Label; K]) -> Expansion<f64, K> {
        self.expand_with(
            #[inline(always)]
            |values| values[0],
            [labels],
        )
    }

    /// Which of at most `LANES` vertices the query cuts off.
    #[inline(always)]
    pub fn judge(&self, graph: &Graph<K>, batch: &[VertexId]) -> Verdicts {
        vectorize!(self.simd, |isa| self.judge_with(isa, graph, batch))
    }

    #[inline(always)]
    fn judge_with(&self, isa: impl Isa, graph: &Graph<K>, batch: &[VertexId]) -> Verdicts {
        let mut simplices = [&graph[batch[0]].labels; LANES];
        for (lane, labels) in simplices.iter_mut().enumerate() {
            *labels = &graph[batch[lane.min(batch.len() - 1)]].labels;
        }
        let Expansion { determinant, error, .. } = self.expand_with(
            #[inline(always)]
            |values| isa.load(&Pack(values)),
            simplices,
        );
        Verdicts { removed: determinant.above(error), kept: (error * -1.0).above(determinant) }
    }

    /// Expands `N` simplices side by side. `pack` makes one number from a value for each.
    #[inline(always)]
    fn expand_with<T: Number, const N: usize>(
        &self,
        pack: impl Fn([f64; N]) -> T,
        simplices: [&[Label; K]; N],
    ) -> Expansion<T, K> {
        let (query, zero) = (&self.points[self.query.index()], pack([0.0; N]));
        let mut rows = [[zero; K]; K];
        for (slot, row) in rows.iter_mut().enumerate() {
            let mut corners = [query; N];
            for lane in 0..N {
                corners[lane] = &self.points[simplices[lane][slot].index()];
            }
            for (column, entry) in row.iter_mut().enumerate() {
                let mut values = [0.0; N];
                for lane in 0..N {
                    values[lane] = corners[lane][column];
                }
                *entry = pack(values) + -query[column];
            }
        }
        let mut squares = [zero; K];
        for coordinates in &self.dependent {
            for (slot, square) in squares.iter_mut().enumerate() {
                let toward = pack(simplices.map(|labels| coordinates[labels[slot].index()]));
                let toward = toward + -coordinates[self.query.index()];
                *square = *square + toward * toward;
            }
        }
        Expansion::new(&rows, Some(&squares))
    }
}

/// The binary exponent of a middling distance between sites, which a few outliers do not move.
fn typical_exponent(span: &Span, order: &[u32]) -> i32 {
    let sample =
        || order.iter().step_by(order.len().div_ceil(64)).map(|&site| span.sites.position(site as usize));
    let distance =
        |(from, to): (&[f64], &[f64])| from.iter().zip(to).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let mut distances: Vec<_> = sample().zip(sample().skip(1)).map(distance).filter(|&d| d > 0.0).collect();
    distances.sort_unstable_by(f64::total_cmp);
    distances.get(distances.len() / 2).map_or(0, |&median| Wide::from(median.min(f64::MAX)).parts().1)
}
