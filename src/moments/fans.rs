//! The integrals over a small polytope, from the positions of its vertices.
//!
//! It is a fan of simplices from one vertex, and in 3-D each facet is a fan from one of its own. The order of the labels orients them, so
//! no face is listed and no term is negative.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::orthoschemes::Solid;
use crate::polytope::{ROOM, SmallPolytope};

/// The work space for integrating.
pub(crate) struct Fans {
    /// By place: the vertex as seen from the apex, and last the square of its distance.
    points: [[f64; 4]; ROOM],
    /// By label: the vertex that the fan of its facet starts from.
    hubs: [u8; ROOM],
    /// The corners of each simplex, but for the apex.
    simplices: [[u8; 4]; 256],
}

impl Fans {
    pub const EMPTY: Self = Self { points: [[0.0; 4]; ROOM], hubs: [0; ROOM], simplices: [[0; 4]; 256] };

    /// The integrals from the frame's origin.
    #[inline(always)]
    pub fn integrate<const D: usize>(&mut self, polytope: &SmallPolytope<D>) -> Solid<D> {
        let (dim, apex) = (polytope.dim, polytope.estimate(polytope.places().next().unwrap_or(0)).position);
        let (Self { points, hubs, simplices }, mut drift, mut reach) = (self, 0.0, 0.0);
        for place in polytope.places() {
            let estimate = polytope.estimate(place);
            let offset = dim.difference(&estimate.position, &apex);
            let square = dim.dot(&offset, &offset);
            points[place] = from_fn(|at| offset.get(at).copied().unwrap_or(square));
            drift = if estimate.drift < drift { drift } else { estimate.drift };
            reach = if square < reach { reach } else { square };
            (0..D).for_each(|slot| hubs[polytope.label(place, slot)] = place as u8);
        }

        // Those that are flat are written, but not counted.
        let mut count = 0_u8;
        for place in polytope.places() {
            for slot in 0..if D == 2 { 1 } else { D } {
                let (hub, next) =
                    (hubs[polytope.label(place, slot + 1)], polytope.neighbor(place, slot) as u8);
                simplices[usize::from(count)] = [place as u8, next, hub, 0];
                count += u8::from((D == 2) | (hub != next) & (hub != place as u8));
            }
        }

        let (mut measure, mut first, mut second) = (0.0, [0.0; 4], 0.0);
        for corners in &simplices[..count.into()] {
            let [a, b, c] = [0, 1, 2].map(|corner| &points[usize::from(corners[corner]) % ROOM]);
            let minor = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
            let size = if D == 2 {
                minor(0, 1)
            } else {
                -(c[0] * minor(1, 2) + c[1] * minor(2, 0) + c[2] * minor(0, 1))
            };
            let sum: [f64; 4] = from_fn(|at| if D == 2 { a[at] + b[at] } else { a[at] + b[at] + c[at] });
            (0..4).for_each(|at| first[at] += size * sum[at]);
            (measure, second) = (measure + size, second + size * dim.sum(|axis| sum[axis] * sum[axis]));
        }

        let [whole, linear, quadratic] = if D == 2 { [2.0, 6.0, 24.0] } else { [6.0, 24.0, 120.0] };
        let (measure, about_apex) = (measure / whole, dim.vector(|axis| first[axis] / linear));
        let second = (second + first[3]) / quadratic;
        let first = dim.vector(|axis| about_apex[axis] + measure * apex[axis]);
        let second = second + dim.sum(|axis| apex[axis] * (about_apex[axis] + first[axis]));
        // A convex body has no more surface than a ball that holds it.
        let surface = if D == 2 { TAU * reach.sqrt() } else { 2.0 * TAU * reach };
        Solid { measure, first, second, error: drift * surface, second_error: 0.0 }
    }
}
