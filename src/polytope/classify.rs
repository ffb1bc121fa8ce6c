//! Which vertices a plane removes, where the float filter leaves some in doubt.

use super::simple::Polytope;
use super::symbolic_vertex::VertexId;
use crate::Sign;
use crate::exact::power_of_two;
use crate::predicates::side_rd::{Frame, Label, Plane, Ties};

/// A plane grazes a polytope if no side can be above this share of its offset. That only chooses when it cuts.
pub(super) const GRAZE: f64 = power_of_two(-30);

/// What a plane did to a polytope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Missed,
    /// It removed nothing, and holds a whole facet.
    Touched,
    /// It reaches hardly beyond any vertex, and has been left out as the caller allowed.
    Grazed,
    Made,
    /// Nothing is left, and the polytope must be reset before its next use.
    Emptied,
}

impl<const D: usize, const K: usize> Polytope<D, K> {
    /// Whether the plane last scanned only grazes the vertices that the filter suspects.
    pub(super) fn is_grazed_by(&mut self, plane: &Plane<D>) -> bool {
        self.removed.iter().all(|&vertex| {
            let error = plane.error_at(self.positions.get(vertex).radius);
            *self.positions.side(vertex) + error < GRAZE * plane.offset.abs()
        })
    }

    /// Narrows `removed` from the vertices that the filter suspects to those that the newest label removes.
    #[cold]
    pub(super) fn classify(&mut self, label: Label, plane: &Plane<D>, frame: &dyn Frame) -> Cut {
        let mut removed = std::mem::take(&mut self.removed);
        let mut tied = 0;
        self.tied.clear(self.graph.places());
        removed.retain(|&vertex| match self.side(vertex, label, plane, frame) {
            Sign::Zero => {
                self.tied.insert_all([vertex]);
                tied += usize::from(self.ties == Ties::Keep);
                self.ties == Ties::Break
                    && self.side_rd.break_tie(self.graph.subject(vertex), label, frame) == Sign::Positive
            }
            sign => sign == Sign::Positive,
        });
        self.removed = removed;

        // Where a simplex lies within a bisector, it goes to the lower of the two sites.
        let outranked = || self.constraint(label).rival().is_none_or(|rival| rival < frame.owner());
        let nothing_inside = self.removed.len() + tied == self.graph.len();
        if nothing_inside && (!self.removed.is_empty() || outranked()) {
            Cut::Emptied
        } else if !self.removed.is_empty() {
            Cut::Made
        } else if tied >= self.graph.rank().get() && self.note_touches(label) {
            Cut::Touched
        } else {
            self.side_rd.constraints.pop();
            Cut::Missed
        }
    }

    /// The side of a vertex, by the first stage that can tell. Leaves a value for interpolation that does
    /// not contradict it.
    fn side(&mut self, vertex: VertexId, label: Label, plane: &Plane<D>, frame: &dyn Frame) -> Sign {
        let mut estimate = self.estimate(vertex);
        if let Some(sign) = plane.side(self.dim, &estimate).sign() {
            return sign;
        }
        self.side_rd.statistics.filtered -= 1;
        let sign = self.side_rd.side(self.graph.subject(vertex), &mut estimate, label, frame);
        let value = plane.side(self.dim, &estimate).value;
        self.positions.set(vertex, &estimate);
        *self.positions.side(vertex) = if value * f64::from(sign as i8) > 0.0 { value } else { 0.0 };
        sign
    }

    /// Records the facets whose vertices are all tied with a constraint, and tells whether there are any.
    fn note_touches(&mut self, label: Label) -> bool {
        let (mut on, mut off) = (vec![false; self.labels()], vec![false; self.labels()]);
        for vertex in self.live.iter() {
            let seen = if self.tied.test()(vertex) { &mut on } else { &mut off };
            self.graph.labels(vertex).iter().for_each(|facet| seen[facet.index()] = true);
        }
        let before = self.touches.len();
        let held = (0..on.len()).filter(|&facet| on[facet] && !off[facet]);
        self.touches.extend(held.map(|facet| (Label(facet as u32), label)));
        self.touches.len() > before
    }
}
