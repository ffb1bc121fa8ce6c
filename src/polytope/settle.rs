//! The slow path of a cut: the stages after the float filter, and what they remember.
//!
//! An undecided vertex is first solved for in floats, which shrinks its radius, and then in twice their precision. If it
//! is still undecided it is solved for exactly, once; each later test of it is one dot product.

use super::bits::VertexSet;
use super::refine::{FinePlane, Refined};
use super::{Crossing, Cut, Estimate, Frame, Label, Plane, Polytope, Ties, VertexId};
use crate::exact::{Point, Row, Sign, Tie};

/// How much is known of one vertex.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Knowledge {
    #[default]
    Interpolated,
    Solved,
    /// The index of its refined position.
    Refined(u32),
    /// The index of its exact point. Vertices that coincide may share one.
    Exact(u32),
}

/// The exact rows and points worked out so far. It stays empty while the filter decides everything.
#[derive(Default)]
pub(super) struct Known<const D: usize> {
    vertices: Vec<Knowledge>,
    rows: Vec<Option<Row>>,
    points: Vec<Point>,
    fine_planes: Vec<Option<FinePlane<D>>>,
    refined: Vec<Refined<D>>,
    /// Whether the last exact sign was zero. Ties come in crowds, and more precision decides none of them.
    after_tie: bool,
    /// The vertices on the plane last settled.
    tied: VertexSet,
}

/// The entry at an index of a list that grows on demand.
fn entry<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if list.len() <= index {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}

impl<const D: usize> Known<D> {
    #[inline(always)]
    pub fn in_use(&self) -> bool {
        !self.vertices.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.rows.clear();
        self.points.clear();
        self.fine_planes.clear();
        self.refined.clear();
        self.after_tie = false;
    }

    fn of(&mut self, vertex: VertexId) -> &mut Knowledge {
        entry(&mut self.vertices, vertex.index())
    }

    /// A row that has been worked out.
    pub fn row(&self, label: Label) -> &Row {
        self.rows[label.index()].as_ref().expect("the row was asked for first")
    }
}

impl<const D: usize, const K: usize> Polytope<D, K> {
    /// The exact form of a constraint.
    pub fn row(&mut self, label: Label, frame: &dyn Frame) -> &Row {
        let constraint = self.constraint(label);
        entry(&mut self.known.rows, label.index()).get_or_insert_with(|| frame.row(constraint))
    }

    /// The equations of a vertex, as [`Point::solve`] takes them.
    pub(super) fn system(&mut self, vertex: VertexId, frame: &dyn Frame) -> Vec<crate::exact::Dyadic> {
        for slot in self.graph.rank().range() {
            self.row(self.graph[vertex].labels[slot], frame);
        }
        Row::system(self.graph.labels(vertex).iter().map(|&label| self.known.row(label)))
    }

    fn point_index(&mut self, vertex: VertexId, frame: &dyn Frame) -> usize {
        if let Knowledge::Exact(index) = *self.known.of(vertex) {
            return index as usize;
        }
        let point = Point::solve(self.graph.rank().get(), self.system(vertex, frame));
        self.known.points.push(point.expect("a vertex's normals are independent"));
        *self.known.of(vertex) = Knowledge::Exact(self.known.points.len() as u32 - 1);
        self.known.points.len() - 1
    }

    /// The exact position of a vertex, in the coordinates of the frame's rows.
    pub fn point(&mut self, vertex: VertexId, frame: &dyn Frame) -> &Point {
        let index = self.point_index(vertex, frame);
        &self.known.points[index]
    }

    /// Whether two vertices are exactly the same point.
    pub fn coincide(&mut self, a: VertexId, b: VertexId, frame: &dyn Frame) -> bool {
        let (first, second) = (self.estimate(a), self.estimate(b));
        let reach = 2.0 * (first.radius + second.radius);
        if !self.degenerate
            || self.dim.range().any(|axis| (first.position[axis] - second.position[axis]).abs() > reach)
        {
            return false;
        }
        let (a, b) = (self.point_index(a, frame), self.point_index(b, frame));
        a == b || self.known.points[a] == self.known.points[b]
    }

    /// Estimates a vertex afresh from its labels: in floats if they can, or else from its exact position.
    #[cold]
    fn solve(&mut self, vertex: VertexId, frame: &dyn Frame) {
        let knowledge = self.known.of(vertex);
        if *knowledge == Knowledge::Interpolated {
            *knowledge = Knowledge::Solved;
        }
        let mut planes = [Plane::UNKNOWN; D];
        for slot in self.graph.rank().range() {
            planes[slot] = self.plane(self.graph[vertex].labels[slot], frame);
        }
        let solvable = planes[self.dim.range()].iter().all(|plane| plane.error.is_finite());
        match solvable.then(|| Estimate::solve(self.dim, &planes)).flatten() {
            Some(estimate) => self.positions.set(vertex, &estimate),
            None => self.round(vertex, frame),
        }
    }

    fn round(&mut self, vertex: VertexId, frame: &dyn Frame) {
        let point = frame.embed(self.point(vertex, frame)).scaled(-frame.unit());
        self.positions.set(vertex, &Estimate::rounded(self.dim, &point));
    }

    /// Estimates every vertex afresh from its labels, to about the last digit.
    pub fn refine_all(&mut self, frame: &dyn Frame) {
        for vertex in self.live.clone().iter() {
            if *self.known.of(vertex) == Knowledge::Interpolated {
                self.solve(vertex, frame);
            }
            match self.refined(vertex, frame) {
                Some(refined) => self.positions.set(vertex, &refined.rounded(self.dim)),
                None => self.round(vertex, frame),
            }
        }
    }

    /// Replaces every estimate by the exact position, rounded.
    pub fn round_all(&mut self, frame: &dyn Frame) {
        self.live.clone().iter().for_each(|vertex| self.round(vertex, frame));
    }

    /// Narrows `removed` from the vertices that the filter suspects to those that the newest label removes.
    #[cold]
    pub(super) fn settle(&mut self, label: Label, frame: &dyn Frame) -> Cut {
        let plane = self.plane(label, frame);
        let mut removed = std::mem::take(&mut self.removed);
        let mut tied = 0;
        self.known.tied.clear(self.graph.places());
        removed.retain(|&vertex| match self.side(vertex, label, &plane, frame) {
            Sign::Zero => {
                self.known.tied.insert_all([vertex]);
                tied += usize::from(self.ties == Ties::Keep);
                self.ties == Ties::Break && self.break_tie(vertex, label, frame) == Sign::Positive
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
            self.cuts.pop();
            self.known.rows.truncate(label.index());
            self.known.fine_planes.truncate(label.index());
            Cut::Missed
        }
    }

    /// The side of a vertex, by the first stage that can tell. Leaves a value for interpolation that does
    /// not contradict it.
    fn side(&mut self, vertex: VertexId, label: Label, plane: &Plane<D>, frame: &dyn Frame) -> Sign {
        if let Some(sign) = plane.side(self.dim, &self.estimate(vertex)).sign() {
            return sign;
        }
        self.statistics.filtered -= 1;
        let adaptive =
            if self.known.after_tie { None } else { self.adaptive_side(vertex, label, plane, frame) };
        let sign = adaptive.inspect(|_| self.statistics.adaptive += 1).unwrap_or_else(|| {
            let index = self.point_index(vertex, frame);
            self.row(label, frame);
            self.known.row(label).side(&self.known.points[index], &mut self.statistics)
        });
        self.known.after_tie = sign == Sign::Zero;
        let side = plane.side(self.dim, &self.estimate(vertex));
        *self.positions.side(vertex) =
            if side.value * f64::from(sign as i8) > 0.0 { side.value } else { 0.0 };
        sign
    }

    fn adaptive_side(
        &mut self,
        vertex: VertexId,
        label: Label,
        plane: &Plane<D>,
        frame: &dyn Frame,
    ) -> Option<Sign> {
        if *self.known.of(vertex) == Knowledge::Interpolated {
            self.solve(vertex, frame);
        }
        plane.side(self.dim, &self.estimate(vertex)).sign().or_else(|| {
            let Refined { near, rest } = self.refined(vertex, frame)?;
            self.plane_from(label, &near, frame).side(self.dim, &rest).sign()
        })
    }

    /// A vertex in twice the precision, unless it is known exactly, or lies in a chart, or is too ill-conditioned.
    fn refined(&mut self, vertex: VertexId, frame: &dyn Frame) -> Option<Refined<D>> {
        match *self.known.of(vertex) {
            Knowledge::Refined(index) => return Some(self.known.refined[index as usize]),
            Knowledge::Solved if frame.chart().is_none() => {}
            _ => return None,
        }
        let (near, mut planes) = (self.estimate(vertex).position, [Plane::UNKNOWN; D]);
        for slot in self.dim.range() {
            planes[slot] = self.plane_from(self.graph[vertex].labels[slot], &near, frame);
        }
        self.known.refined.push(Refined { near, rest: Estimate::solve(self.dim, &planes)? });
        *self.known.of(vertex) = Knowledge::Refined(self.known.refined.len() as u32 - 1);
        self.known.refined.last().copied()
    }

    fn plane_from(&mut self, label: Label, origin: &[f64; D], frame: &dyn Frame) -> Plane<D> {
        if let Some(Some(plane)) = self.known.fine_planes.get(label.index()) {
            return plane.seen_from(self.dim, origin);
        }
        let plane = FinePlane::new(self.dim, self.row(label, frame), frame.unit());
        entry(&mut self.known.fine_planes, label.index()).insert(plane).seen_from(self.dim, origin)
    }

    fn break_tie(&mut self, vertex: VertexId, label: Label, frame: &dyn Frame) -> Sign {
        let Some(challenger) = self.constraint(label).rival() else { return Sign::Negative };
        self.system(vertex, frame);
        let meeting = |&label: &Label| (self.constraint(label).rival(), self.known.row(label));
        let vertex: Vec<_> = self.graph.labels(vertex).iter().map(meeting).collect();
        Tie { owner: frame.owner(), challenger: (challenger, self.known.row(label)), vertex: &vertex }.side()
    }

    /// Records the facets whose vertices are all tied with a constraint, and tells whether there are any.
    fn note_touches(&mut self, label: Label) -> bool {
        let (mut on, mut off) = (vec![false; self.labels()], vec![false; self.labels()]);
        for vertex in self.live.iter() {
            let seen = if self.known.tied.test()(vertex) { &mut on } else { &mut off };
            self.graph.labels(vertex).iter().for_each(|facet| seen[facet.index()] = true);
        }
        let before = self.touches.len();
        let held = (0..on.len()).filter(|&facet| on[facet] && !off[facet]);
        self.touches.extend(held.map(|facet| (Label(facet as u32), label)));
        self.touches.len() > before
    }

    /// Gives the new vertices what is known of them, and solves for those that could not be interpolated.
    #[inline(never)]
    pub(super) fn mend(&mut self, decided: bool, frame: &dyn Frame) {
        for at in 0..self.graph.crossings().len() {
            let crossing = self.graph.crossings()[at];
            if !self.inherit(crossing, decided) && self.estimate(crossing.new).radius == f64::INFINITY {
                self.solve(crossing.new, frame);
            }
        }
    }

    /// Forgets the vertex that last had the place of a new one. If an end of the crossed edge lies on the
    /// plane, the new vertex is that same point: it takes over all that is known, and the answer is true.
    fn inherit(&mut self, Crossing { inside, outside, new, .. }: Crossing, decided: bool) -> bool {
        let twin = [inside, outside].into_iter().find(|&end| !decided && self.known.tied.test()(end));
        *self.known.of(new) = twin.map_or(Knowledge::Interpolated, |twin| *self.known.of(twin));
        if let Some(twin) = twin {
            self.positions.set(new, &self.estimate(twin));
            self.degenerate = true;
        }
        twin.is_some()
    }
}
