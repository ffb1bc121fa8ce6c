//! The stages of `side_rd` after the float filter, and what they remember of each vertex.
//!
//! An undecided vertex is first solved for in floats, which shrinks its radius, and then in twice their precision. If it
//! is still undecided it is solved for exactly, once; each later test of it is one dot product.

use super::constraint::{Corners, Frame, Label};
use super::constraints::{Constraints, entry};
use super::filter::{Estimate, Plane};
use super::refine::Refined;
use super::tie::Tie;
use crate::Sign;
use crate::exact::Point;
use crate::predicates::decision::Statistics;
use crate::support::Dim;

/// A vertex as the predicate sees it: its record, and the place under which it is remembered.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub place: usize,
    pub labels: &'a [Label],
    pub corners: Corners,
}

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

/// The predicate, for the vertices and constraints of one polytope.
pub(crate) struct SideRd<const D: usize> {
    dim: Dim<D>,
    pub constraints: Constraints<D>,
    pub statistics: Statistics,
    /// By place. It stays empty while the filter decides everything.
    knowledge: Vec<Knowledge>,
    refined: Vec<Refined<D>>,
    points: Vec<Point>,
    /// Whether the last exact sign was zero. Ties come in crowds, and more precision decides none of them.
    after_tie: bool,
}

impl<const D: usize> SideRd<D> {
    pub fn new(dim: Dim<D>) -> Self {
        let (constraints, statistics) = (Constraints::new(dim), Statistics::default());
        Self {
            dim,
            constraints,
            statistics,
            knowledge: vec![],
            refined: vec![],
            points: vec![],
            after_tie: false,
        }
    }

    /// Starts again, with these walls for the first labels.
    #[inline]
    pub fn reset(&mut self, walls: &[u32]) {
        self.constraints.reset(walls);
        self.knowledge.clear();
        self.refined.clear();
        self.points.clear();
        self.after_tie = false;
    }

    #[inline(always)]
    pub fn remembers(&self) -> bool {
        !self.knowledge.is_empty()
    }

    /// Forgets the vertex that was in a place. The new one there may be the same point as that in another.
    pub fn replace(&mut self, place: usize, twin: Option<usize>) {
        *self.of(place) = twin.map_or(Knowledge::Interpolated, |twin| *self.of(twin));
    }

    fn of(&mut self, place: usize) -> &mut Knowledge {
        entry(&mut self.knowledge, place)
    }

    /// The side of a vertex that its estimate does not decide. That may be improved.
    pub fn side(
        &mut self,
        vertex: Subject,
        estimate: &mut Estimate<D>,
        label: Label,
        frame: &dyn Frame,
    ) -> Sign {
        let adaptive = if self.after_tie { None } else { self.adaptive_side(vertex, estimate, label, frame) };
        let sign = adaptive.inspect(|_| self.statistics.adaptive += 1).unwrap_or_else(|| {
            let index = self.point_index(vertex, frame);
            self.constraints.row(label, frame).side(&self.points[index], &mut self.statistics)
        });
        self.after_tie = sign == Sign::Zero;
        sign
    }

    fn adaptive_side(
        &mut self,
        vertex: Subject,
        estimate: &mut Estimate<D>,
        label: Label,
        frame: &dyn Frame,
    ) -> Option<Sign> {
        if *self.of(vertex.place) == Knowledge::Interpolated {
            // Near ties come in crowds too. Once one has needed twice the precision, a solve in floats is not worth trying first.
            let refined = (!self.refined.is_empty()).then(|| self.refine(vertex, estimate, frame)).flatten();
            *estimate = match refined {
                Some(refined) => refined.rounded(self.dim),
                None if self.refined.is_empty() => self.solved(vertex, frame),
                None => self.rounded(vertex, frame),
            };
        }
        self.constraints.plane(label, frame)?.side(self.dim, estimate).sign().or_else(|| {
            let Refined { near, rest } = self.refine(vertex, estimate, frame)?;
            self.constraints.plane_from(label, &near, frame).side(self.dim, &rest).sign()
        })
    }

    /// The side, under the tie rule, of a vertex that lies exactly on a constraint. A wall keeps it.
    pub fn break_tie(&mut self, vertex: Subject, label: Label, frame: &dyn Frame) -> Sign {
        let Some(challenger) = self.constraints.get(label).rival() else { return Sign::Negative };
        vertex.labels.iter().for_each(|&label| _ = self.constraints.row(label, frame));
        let meeting =
            |&label: &Label| (self.constraints.get(label).rival(), self.constraints.known_row(label));
        let vertex: Vec<_> = vertex.labels.iter().map(meeting).collect();
        Tie {
            owner: frame.owner(),
            challenger: (challenger, self.constraints.known_row(label)),
            vertex: &vertex,
        }
        .side()
    }

    /// A vertex afresh from its record: in floats if they can, or else from its exact position.
    #[cold]
    pub fn solved(&mut self, vertex: Subject, frame: &dyn Frame) -> Estimate<D> {
        let knowledge = self.of(vertex.place);
        if *knowledge == Knowledge::Interpolated {
            *knowledge = Knowledge::Solved;
        }
        let (mut planes, mut count) = ([Plane::UNKNOWN; D], 0);
        for plane in vertex.labels.iter().filter_map(|&label| self.constraints.plane(label, frame).copied()) {
            (planes[count], count) = (plane, count + 1);
        }
        let in_floats = if count == self.dim.get() {
            Estimate::solve(self.dim, &planes)
        } else {
            Estimate::on_face(self.dim, vertex.corners, &planes[..count], frame)
        };
        in_floats.unwrap_or_else(|| self.rounded(vertex, frame))
    }

    /// A vertex afresh from its record, to about the last digit.
    pub fn refined(&mut self, vertex: Subject, estimate: Estimate<D>, frame: &dyn Frame) -> Estimate<D> {
        match self.refine(vertex, &estimate, frame) {
            Some(refined) => refined.rounded(self.dim),
            None => self.rounded(vertex, frame),
        }
    }

    /// The exact position of a vertex, rounded.
    pub fn rounded(&mut self, vertex: Subject, frame: &dyn Frame) -> Estimate<D> {
        Estimate::rounded(self.dim, &frame.embed(self.point(vertex, frame)).scaled(-frame.unit()))
    }

    /// A vertex in twice the precision, unless it is known exactly, or lies in a chart, or is too ill-conditioned.
    fn refine(&mut self, vertex: Subject, estimate: &Estimate<D>, frame: &dyn Frame) -> Option<Refined<D>> {
        match *self.of(vertex.place) {
            Knowledge::Refined(index) => return Some(self.refined[index as usize]),
            Knowledge::Interpolated | Knowledge::Solved if frame.chart().is_none() => {}
            _ => return None,
        }
        let (near, mut planes) = (estimate.position, [Plane::UNKNOWN; D]);
        for (plane, &label) in planes.iter_mut().zip(vertex.labels) {
            *plane = self.constraints.plane_from(label, &near, frame);
        }
        self.refined.push(Refined { near, rest: Estimate::solve(self.dim, &planes)? });
        *self.of(vertex.place) = Knowledge::Refined(self.refined.len() as u32 - 1);
        self.refined.last().copied()
    }

    /// Solves for a vertex exactly, unless its constraints do not meet in one point, and gives the index of that.
    pub fn solve(&mut self, vertex: Subject, frame: &dyn Frame) -> Option<usize> {
        if let Knowledge::Exact(index) = *self.of(vertex.place) {
            return Some(index as usize);
        }
        self.points.push(Point::solve(vertex.labels.len(), self.constraints.system(vertex.labels, frame))?);
        *self.of(vertex.place) = Knowledge::Exact(self.points.len() as u32 - 1);
        Some(self.points.len() - 1)
    }

    fn point_index(&mut self, vertex: Subject, frame: &dyn Frame) -> usize {
        self.solve(vertex, frame).expect("a vertex's normals are independent")
    }

    /// The exact position of a vertex, in the coordinates of the frame's rows.
    pub fn point(&mut self, vertex: Subject, frame: &dyn Frame) -> &Point {
        let index = self.point_index(vertex, frame);
        &self.points[index]
    }

    /// Whether two vertices are exactly the same point.
    pub fn coincide(&mut self, a: Subject, b: Subject, frame: &dyn Frame) -> bool {
        let (a, b) = (self.point_index(a, frame), self.point_index(b, frame));
        a == b || self.points[a] == self.points[b]
    }
}
