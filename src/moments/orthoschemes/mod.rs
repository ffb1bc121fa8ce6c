//! Closed-form integrals over a polytope that fills its space, from the planes of each vertex alone.
//!
//! Drop a perpendicular from a center onto a facet, from its foot onto a facet of that, and so on down to a vertex. The feet
//! span a simplex with a path of right angles, an *orthoscheme*, and with the signs of their heights these simplices add up
//! to the polytope. In a simple polytope each is an order of one vertex's planes, so no face needs to be listed, and eight
//! vertices go through the same arithmetic at once.
//!
//! `subsets.rs` sums over the orders. Terms cancel in a thin polytope, and the estimate of the error then says so.

mod subsets;

use crate::exact::power_of_two;
use crate::polytope::Polytope;
use crate::predicates::ROUNDOFF;
use crate::predicates::side_rd::{Frame, Label, Plane, margin};
use crate::support::{Dim, Isa, LANES, Lanes, Pack, vectorize};
use subsets::Subsets;

/// Above this dimension, the subsets of a cube's vertices cost far more than its faces do.
pub(crate) const MAX_ORTHOSCHEME_DIM: usize = 8;
/// A vertex that loses more than this share to rounding has no estimate of its error worth the name.
const LOST: f64 = power_of_two(-20);

/// The integrals of 1, x and |x|² over a polytope.
pub(crate) struct Solid<const D: usize> {
    pub measure: f64,
    pub first: [f64; D],
    pub second: f64,
    /// About how far off the measure and the second moment may be. The latter is 0 where its share is that of the former.
    pub error: f64,
    pub second_error: f64,
}

/// A facet's plane, seen from the center, with a normal of about unit length.
#[derive(Clone, Copy)]
struct FacetPlane<const D: usize> {
    normal: [f64; D],
    offset: f64,
    /// The measure, times (d − 1)! and the length of the normal.
    sum: f64,
}

/// Sums over the vertices, one for each lane, that lack their factorials.
struct LaneSums<I: Isa, const D: usize> {
    measure: Lanes<I>,
    first: [Lanes<I>; D],
    second: Lanes<I>,
    /// The measures of the facets, each times the length of its normal.
    surface: Lanes<I>,
    /// The squares of each vertex's condition times its distance to the power d, and to the power d − 1.
    errors: [Lanes<I>; 2],
}

/// The work space for integrating, which afterwards knows the measure of each facet.
#[derive(Default)]
pub(crate) struct Orthoschemes<const D: usize> {
    /// About how far off the measure of any facet may be.
    pub facet_error: f64,
    /// By label. Those of labels that no vertex has are stale.
    facets: Vec<FacetPlane<D>>,
    /// The labels of each vertex, filled up to whole batches, and its part in each of those facets.
    vertices: Vec<[Label; D]>,
    parts: Vec<[Pack; D]>,
    /// The labels that some vertex has.
    labels: Vec<Label>,
    is_held: Vec<bool>,
    subsets: Subsets<D>,
}

impl<const D: usize> FacetPlane<D> {
    /// It comes with how far rounding may have moved it near the center.
    #[inline(always)]
    fn new(dim: Dim<D>, plane: &Plane<D>, center: &[f64; D]) -> (Self, f64) {
        // The reciprocal of the norm's power of two, which scales without rounding.
        let scale = f64::from_bits((2046 << 52) - (plane.norm.to_bits() & 2047 << 52));
        let normal = dim.vector(|axis| plane.normal[axis] * scale);
        let offset = (plane.offset - dim.dot(&plane.normal, center)) * scale;
        (Self { normal, offset, sum: 0.0 }, plane.error_at(margin(dim) * dim.size(center)) * scale)
    }
}

#[inline(always)]
fn factorial(count: usize) -> f64 {
    (1..count + 1).product::<usize>() as f64
}

impl<const D: usize> Orthoschemes<D> {
    /// The integrals from the frame's origin, unless some vertex's planes are too nearly dependent, or lost to underflow.
    pub fn integrate<const K: usize>(
        &mut self,
        polytope: &mut Polytope<D, K>,
        frame: &dyn Frame,
    ) -> Option<Solid<D>> {
        if const { D != K } {
            return None;
        }
        vectorize!(polytope.simd, |isa| {
            let (dim, count, zero) = (polytope.dim(), polytope.graph().len(), isa.splat(0.0));
            let center = self.list_vertices(polytope);
            let shift = self.list_facets(polytope, frame, &center)?;
            let mut sums =
                LaneSums { measure: zero, first: [zero; D], second: zero, surface: zero, errors: [zero; 2] };
            for batch in 0..count.div_ceil(LANES) {
                // The vertices that fill up a short batch count for nothing.
                let left = isa.splat((count - batch * LANES) as f64) - isa.collect(|lane| lane as f64);
                self.add(isa, dim, (batch, left.max(zero).min(isa.splat(1.0))), &mut sums)?;
            }
            Some(self.finish(dim, &sums, &center, shift))
        })
    }

    /// The labels of the facets, whose measures it adds up.
    pub fn facets(&mut self, dim: Dim<D>) -> &[Label] {
        self.labels.iter().for_each(|label| self.facets[label.index()].sum = 0.0);
        for (vertices, parts) in self.vertices.chunks_exact(LANES).zip(&self.parts) {
            for (lane, labels) in vertices.iter().enumerate() {
                dim.range().for_each(|slot| self.facets[labels[slot].index()].sum += parts[slot].0[lane]);
            }
        }
        &self.labels
    }

    /// The measure of one of the [`facets`](Self::facets).
    #[inline]
    pub fn facet(&self, dim: Dim<D>, label: Label) -> f64 {
        let FacetPlane { normal, sum, .. } = &self.facets[label.index()];
        sum.max(0.0) / (factorial(dim.get() - 1) * dim.dot(normal, normal).sqrt())
    }

    /// Lists the vertices, marks their labels, and returns the center: their mean.
    #[inline(always)]
    fn list_vertices<const K: usize>(&mut self, polytope: &Polytope<D, K>) -> [f64; D] {
        let (dim, count, mut sum) = (polytope.dim(), polytope.graph().len(), [0.0; D]);
        if self.is_held.len() < polytope.labels() {
            self.is_held.resize(polytope.labels(), false);
            self.facets.resize(polytope.labels(), FacetPlane { normal: sum, offset: 0.0, sum: 0.0 });
        }
        self.vertices.resize(count.next_multiple_of(LANES), [Label(0); D]);
        self.parts.resize(count.div_ceil(LANES), [Pack::default(); D]);
        let (vertices, is_held, mut at) = (self.vertices.as_mut_slice(), self.is_held.as_mut_slice(), 0);
        polytope.vertices().for_each(
            #[inline(always)]
            |vertex| {
                let (position, labels) =
                    (polytope.estimate(vertex).position, polytope.graph().labels(vertex));
                sum = dim.vector(|axis| sum[axis] + position[axis]);
                labels.iter().for_each(|label| is_held[label.index()] = true);
                vertices[at][dim.range()].copy_from_slice(labels);
                at += 1;
            },
        );
        let first = vertices[0];
        vertices[count..].fill(first);
        dim.vector(|axis| sum[axis] / count as f64)
    }

    /// Turns the marks into a list of labels, and gives each its plane. It returns the farthest that rounding may have moved one.
    #[inline(always)]
    fn list_facets<const K: usize>(
        &mut self,
        polytope: &mut Polytope<D, K>,
        frame: &dyn Frame,
        center: &[f64; D],
    ) -> Option<f64> {
        // Each label is written, and kept by counting, since no branch here could be predicted.
        self.labels.resize(polytope.labels(), Label(0));
        let (labels, mut count) = (self.labels.as_mut_slice(), 0);
        for (label, is_held) in (0..).zip(&mut self.is_held[..labels.len()]) {
            labels[count] = Label(label);
            count += usize::from(std::mem::take(is_held));
        }
        self.labels.truncate(count);
        let (dim, mut is_scaled, mut farthest) = (polytope.dim(), true, 0.0);
        for &label in &self.labels {
            let (facet, shift) =
                FacetPlane::new(dim, polytope.side_rd.constraints.plane(label, frame)?, center);
            // The bound on a normal's length has a floor, so a minute normal stays short, and its products underflow.
            is_scaled &= dim.dot(&facet.normal, &facet.normal) > 0.25;
            (self.facets[label.index()], farthest) = (facet, if shift > farthest { shift } else { farthest });
        }
        is_scaled.then_some(farthest)
    }

    /// Adds the orthoschemes of a batch of vertices, each as often as `counts` says.
    #[inline(always)]
    fn add<I: Isa>(
        &mut self,
        isa: I,
        dim: Dim<D>,
        (batch, counts): (usize, Lanes<I>),
        sums: &mut LaneSums<I, D>,
    ) -> Option<()> {
        let (mut normals, mut offsets) = ([[Pack::default(); D]; D], [Pack::default(); D]);
        let labels = &self.vertices[batch * LANES..][..LANES];
        for plane in dim.range() {
            let mut facets = [&self.facets[0]; LANES];
            for lane in 0..LANES {
                facets[lane] = &self.facets[labels[lane][plane].index()];
            }
            offsets[plane] = isa.collect(|lane| facets[lane].offset).pack();
            for axis in dim.range() {
                normals[plane][axis] = isa.collect(|lane| facets[lane].normal[axis]).pack();
            }
        }
        let solved = self.subsets.solve(isa, dim, &normals, &offsets);
        if isa.splat(LOST / ROUNDOFF).above(solved.condition) != u8::MAX {
            return None;
        }
        let mut error = solved.condition * solved.condition * counts;
        for _ in 1..dim.get() {
            error = error * solved.square;
        }
        sums.errors = [sums.errors[0] + error * solved.square, sums.errors[1] + error];

        let orders = self.subsets.sum_orders(isa, dim, solved.determinant.sqrt() * counts);
        (sums.measure, sums.second) = (sums.measure + orders.measure, sums.second + orders.second);
        for plane in dim.range() {
            for axis in dim.range() {
                sums.first[axis] = sums.first[axis] + orders.first[plane] * isa.load(&normals[plane][axis]);
            }
            self.parts[batch][plane] = self.subsets.facet(plane);
            sums.surface = sums.surface + isa.load(&self.subsets.facet(plane));
        }
        Some(())
    }

    /// Adds up the lanes, and moves the moments from the center to the origin.
    #[inline(always)]
    fn finish<I: Isa>(
        &mut self,
        dim: Dim<D>,
        sums: &LaneSums<I, D>,
        center: &[f64; D],
        shift: f64,
    ) -> Solid<D> {
        let d = dim.get();
        let measure = sums.measure.sum() / factorial(d);
        let about_center = dim.vector(|axis| sums.first[axis].sum() / factorial(d + 1));
        let first = dim.vector(|axis| about_center[axis] + measure * center[axis]);
        let second = 2.0 * sums.second.sum() / factorial(d + 2)
            + dim.sum(|axis| center[axis] * (about_center[axis] + first[axis]));

        // The squares of k heights sum to at most that of the vertex's distance, which bounds their product.
        let [rounding, on_facets] = [0, 1].map(|lacking| {
            let heights = (d - lacking).pow((d - lacking) as u32) as f64;
            margin(dim) * (sums.errors[lacking].sum() / heights).sqrt()
        });
        // The worst plane counts for all: its own facet may be tiny, or may have been lost to rounding altogether.
        let moved = shift * sums.surface.sum().abs() / factorial(d - 1);
        // The planes' own errors are taken to have the same share in a facet's error as in the volume's.
        self.facet_error = on_facets * (1.0 + moved / rounding);
        // The center is a mean of rough positions, and may be far outside. What is wrong in the measure then lies about as far away.
        let error = rounding + moved;
        Solid { measure, first, second, error, second_error: error * dim.dot(center, center) }
    }
}
