//! A convex domain as a simple polytope, ready to be copied at the start of every cell.
//!
//! Along a periodic axis the polytope is centered on the cell's site, and its two walls are the bisectors with
//! that site's own images. Coordinates there are measured from the site.

use super::Bounds;
use crate::exact::{Dyadic, Row, Sign, power_of_two};
use crate::polytope::filter::ROUNDOFF;
use crate::polytope::{Dim, Estimate, Label, Start, SymbolicVertex, VertexId};

pub(crate) struct Convex {
    /// The constraint of each wall.
    pub rows: Vec<Row>,
    /// The wall of each label.
    pub(super) walls: Vec<u32>,
    /// For each vertex and slot, a label and the neighbor that lacks it.
    pub(super) slots: Vec<(Label, VertexId)>,
    /// For each vertex and axis, two doubles whose sum is the coordinate in units, to one part in 2¹⁰⁰.
    pub(super) coordinates: Vec<(f64, f64)>,
    pub(super) degenerate: bool,
}

impl Convex {
    pub(super) fn cuboid(bounds: &Bounds, periodic: u32) -> Self {
        let dim = bounds.low.len();
        let (mut rows, mut ends) = (Vec::new(), Vec::new());
        for axis in 0..dim {
            let half = Dyadic::difference(bounds.high[axis], bounds.low[axis]).scaled(-1);
            let given = [bounds.low[axis].into(), bounds.high[axis].into()];
            let [low, high] = if periodic >> axis & 1 == 1 { [-half.clone(), half] } else { given };
            let in_units =
                |end: &Dyadic| end.rounded_twice().map(|part| part.scaled(-bounds.unit).to_f64()).into();
            ends.push([in_units(&low), in_units(&high)]);
            rows.push(Row::upright(dim, axis, Sign::Negative, -low));
            rows.push(Row::upright(dim, axis, Sign::Positive, high));
        }
        let each = || (0..1_u32 << dim).flat_map(|vertex| (0..dim as u32).map(move |axis| (vertex, axis)));
        let slot = |(vertex, axis): (u32, u32)| {
            (Label(2 * axis + (vertex >> axis & 1)), VertexId(vertex ^ 1 << axis))
        };
        Self {
            rows,
            walls: (0..2 * dim as u32).collect(),
            slots: each().map(slot).collect(),
            coordinates: each()
                .map(|(vertex, axis)| ends[axis as usize][(vertex >> axis & 1) as usize])
                .collect(),
            degenerate: false,
        }
    }

    /// The symbolic vertices.
    pub fn start<const K: usize>(&self, rank: Dim<K>) -> Start<K> {
        let vertex = |slots: &[(Label, VertexId)]| {
            let slots: [_; K] = std::array::from_fn(|slot| slots.get(slot).copied().unwrap_or_default());
            SymbolicVertex { labels: slots.map(|slot| slot.0), neighbors: slots.map(|slot| slot.1) }
        };
        let vertices = self.slots.chunks_exact(rank.get()).map(vertex).collect();
        Start { vertices, walls: self.walls.clone(), degenerate: self.degenerate }
    }

    /// Where a vertex is, seen from a point given in units.
    #[inline(always)]
    pub fn estimate<const D: usize>(&self, dim: Dim<D>, vertex: usize, from: &[f64; D]) -> Estimate<D> {
        let parts = &self.coordinates[vertex * dim.get()..][..dim.get()];
        let position = dim.vector(|axis| (parts[axis].0 - from[axis]) + parts[axis].1);
        // A coordinate without a second part is exact, or off by less than the least radius.
        let unknown = dim.sum(|axis| if parts[axis].1 == 0.0 { 0.0 } else { parts[axis].0.abs() });
        Estimate::new(dim, position, 2.0 * ROUNDOFF * dim.size(&position) + power_of_two(-99) * unknown)
    }
}
