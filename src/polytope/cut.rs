//! Cutting a polytope: scan the vertices, rewire the graph, interpolate. Whatever floats cannot settle goes to `classify.rs`.

use super::classify::Cut;
use super::simple::Polytope;
use super::symbolic_vertex::{Crossing, VertexId};
use crate::predicates::side_rd::{Constraint, Frame, Plane};
use crate::support::{Isa, vectorize};
use crate::{Error, Result};

impl<const D: usize, const K: usize> Polytope<D, K> {
    /// The bytes of one vertex, with its share of the buffers that a cut needs, and of their slack.
    const VERTEX_BYTES: usize = 2 * (8 * D + 8 * K + 32) + 80 * K;

    /// Keeps the part that satisfies a constraint, of which `plane` is the rounded form.
    pub fn cut(&mut self, constraint: Constraint, plane: &Plane<D>, frame: &dyn Frame) -> Result<Cut> {
        vectorize!(self.simd, |isa| self.cut_with(isa, constraint, plane, frame, false))
    }

    /// [`cut`](Self::cut), for a loop that has already chosen its instruction set. If it `may_wait`, a plane that only grazes is left out.
    #[inline(always)]
    pub fn cut_with<I: Isa>(
        &mut self,
        isa: I,
        constraint: Constraint,
        plane: &Plane<D>,
        frame: &dyn Frame,
        may_wait: bool,
    ) -> Result<Cut> {
        self.removed.clear();
        self.side_rd.statistics.filtered += self.graph.len() as u64;
        let decided =
            self.positions.scan(isa, plane, (&mut self.live, self.graph.places()), &mut self.removed);
        if self.removed.is_empty() {
            return Ok(Cut::Missed);
        } else if !decided && may_wait && self.is_grazed_by(plane) {
            self.live.insert_all(self.removed.iter().copied());
            self.side_rd.statistics.filtered -= self.removed.len() as u64;
            return Ok(Cut::Grazed);
        }
        let label = self.side_rd.constraints.push(constraint, plane);
        if !decided {
            self.live.insert_all(self.removed.iter().copied());
            match self.classify(label, plane, frame) {
                Cut::Made => self.live.remove_all(self.removed.iter().copied()),
                other => return Ok(other),
            }
        } else if self.removed.len() == self.graph.len() {
            return Ok(Cut::Emptied);
        }
        if (self.graph.places() + self.removed.len()) * Self::VERTEX_BYTES > self.memory {
            return Err(Error::MemoryLimit { limit: self.memory });
        }

        let is_live = self.live.test();
        self.graph.cut(&self.removed, move |vertex| !is_live(vertex), label);
        let (places, crossings) = (self.graph.places(), self.graph.crossings());
        self.live.make_room(places);
        self.live.insert_all(crossings.iter().map(|crossing| crossing.new));
        self.positions.make_room(places);
        if !self.positions.interpolate(crossings, plane) || self.side_rd.remembers() {
            self.mend(decided, frame);
        }
        Ok(Cut::Made)
    }

    /// Tells the predicate of the new vertices, and solves for those that could not be interpolated. If an end of a crossed edge
    /// lies on the plane, the new vertex is that same point, and takes over all that is known of it.
    #[inline(never)]
    fn mend(&mut self, decided: bool, frame: &dyn Frame) {
        for &Crossing { inside, outside, new, .. } in self.graph.crossings() {
            let twin = [inside, outside].into_iter().find(|&end| !decided && self.tied.test()(end));
            self.side_rd.replace(new.index(), twin.map(VertexId::index));
            if let Some(twin) = twin {
                self.positions.set(new, &self.positions.get(twin));
                self.degenerate = true;
            } else if self.positions.get(new).radius == f64::INFINITY {
                self.positions.set(new, &self.side_rd.solved(self.graph.subject(new), frame));
            }
        }
    }
}
