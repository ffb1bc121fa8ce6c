//! Cuts a convex polygon of space along the planes of a grid, a layer at a time. Keeping the pieces as polygons makes far fewer of them
//! than splitting edges does.
//!
//! How many corners fall on each side of a plane is a coin toss, so every loop here has a fixed length, and copies more than it needs.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::fan::Fan;
use super::voxels::Voxels;

/// A polygon with more corners is cut in parts. Two planes leave such a part eight corners at most.
const CORNERS: usize = 6;

/// A convex polygon whose first corner is its lowest, with room for the copies to overrun.
struct Shard<const D: usize> {
    corners: [[f64; D]; 16],
    len: usize,
}

impl<const D: usize> Shard<D> {
    const EMPTY: Self = Self { corners: [[0.0; D]; 16], len: 0 };

    /// Keeps what is below a plane, and gives the rest to `above`.
    #[inline(always)]
    fn split(&mut self, axis: usize, plane: f64, above: &mut Self) {
        let (corners, len) = (&mut self.corners, self.len % 8);
        let below = (0..=CORNERS).fold(0_u8, |bits, at| bits | u8::from(corners[at][axis] < plane) << at);
        // The corners next to the lowest decide. Any others that rounding has left below are as good as on the plane.
        let (head, tail) =
            (below.trailing_ones() as usize, (below << 1 << (7 - len)).leading_ones() as usize);
        if head >= len {
            return above.len = 0;
        } else if head == 0 {
            return (above.corners, above.len, self.len) = (*corners, len, 0);
        }
        let crossing = |from: usize, to: usize| {
            let (from, to) = (&corners[from % 8], &corners[to % 8]);
            let fraction = (plane - from[axis]) / (to[axis] - from[axis]);
            from_fn(|k| if k == axis { plane } else { from[k] + fraction * (to[k] - from[k]) })
        };
        let end = (len - tail) % 8;
        let (up, down) =
            (crossing(head - 1, head), crossing(select_unpredictable(tail == 0, 0, end), end - 1));
        above.corners[0] = up;
        above.corners[1..CORNERS].copy_from_slice(&corners[head..][..CORNERS - 1]);
        above.corners[(end - head + 1) % 8] = down;
        corners.copy_within(end..end + CORNERS - 1, head + 2);
        (corners[head], corners[head + 1]) = (up, down);
        (self.len, above.len) = (head + 2 + tail, end - head + 2);
    }
}

impl<const D: usize> Voxels<'_, D> {
    /// As [`cut`](Self::cut), for a polygon in three dimensions. A triangle's measure is `scale` times twice the area of its shadow
    /// along an axis.
    #[inline(always)]
    pub(super) fn cut_polygon(
        &self,
        ring: &[[f64; D]],
        (along, scale): (usize, f64),
        mut visit: impl FnMut(Fan<D>, &[i64; D]),
    ) {
        let [slabs, rods, voxels] = &mut [const { [Shard::EMPTY, Shard::EMPTY] }; 3];
        self.peel::<0>(ring, slabs, |slab, x| {
            self.peel::<1>(slab, rods, |rod, y| {
                self.peel::<2>(rod, voxels, |corners, z| {
                    let fan = Fan { corners, len: corners.len() - 2, scale, along: Some(along) };
                    visit(fan, &from_fn(|axis| [x, y, z][axis]));
                });
            });
        });
    }

    /// Shows `visit` the pieces of a polygon in each layer along an axis.
    #[inline(always)]
    fn peel<const AXIS: usize>(
        &self,
        ring: &[[f64; D]],
        [piece, rest]: &mut [Shard<D>; 2],
        mut visit: impl FnMut(&[[f64; D]], i64),
    ) {
        let (mut piece, mut rest, mut skipped) = (piece, rest, 0);
        while skipped + 2 < ring.len() {
            let len = (ring.len() - skipped).min(CORNERS);
            let corner = |at: usize| &ring[select_unpredictable(at == 0, 0, skipped + at.min(len - 1))];
            let heights: [f64; CORNERS] = from_fn(|at| corner(at)[AXIS]);
            let lower =
                |best: (usize, f64), at| select_unpredictable(heights[at] < best.1, (at, heights[at]), best);
            let (lowest, _) = (1..CORNERS).fold((0, heights[0]), lower);
            for (at, place) in (lowest..).zip(&mut piece.corners[..CORNERS]) {
                *place = *corner(select_unpredictable(at < len, at, at.wrapping_sub(len)));
            }
            piece.len = len;
            let [first, last] =
                self.span(AXIS, heights.into_iter(), [self.block[0][AXIS], self.block[1][AXIS]]);
            for layer in first..last + 1 {
                if layer < last {
                    piece.split(AXIS, self.plane(AXIS, layer + 1), rest);
                }
                if piece.len > 0 {
                    visit(&piece.corners[..piece.len], layer);
                }
                (piece, rest) = (rest, piece);
            }
            skipped += CORNERS - 2;
        }
    }
}
