//! What each label of a polytope stands for, in each precision that has been asked for.

use super::constraint::{Constraint, Frame, Label};
use super::filter::Plane;
use super::refine::FinePlane;
use super::row::Row;
use crate::exact::Dyadic;
use crate::support::Dim;

/// The entry at an index of a list that grows on demand.
pub(super) fn entry<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if list.len() <= index {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}

pub(crate) struct Constraints<const D: usize> {
    dim: Dim<D>,
    /// The first labels are these walls, and the others these cuts.
    walls: Vec<u32>,
    cuts: Vec<(Constraint, Plane<D>)>,
    /// The wall that was rounded last.
    wall: Option<Plane<D>>,
    /// These stay empty while the filter decides everything.
    rows: Vec<Option<Row>>,
    fine_planes: Vec<Option<FinePlane<D>>>,
}

impl<const D: usize> Constraints<D> {
    pub(super) fn new(dim: Dim<D>) -> Self {
        Self { dim, walls: vec![], cuts: vec![], wall: None, rows: vec![], fine_planes: vec![] }
    }

    #[inline]
    pub(super) fn reset(&mut self, walls: &[u32]) {
        walls.clone_into(&mut self.walls);
        self.cuts.clear();
        self.rows.clear();
        self.fine_planes.clear();
    }

    /// The number of labels given out, whether or not a vertex still has them.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.walls.len() + self.cuts.len()
    }

    /// Gives a label to a constraint, of which `plane` is the rounded form.
    #[inline(always)]
    pub fn push(&mut self, constraint: Constraint, plane: &Plane<D>) -> Label {
        self.cuts.push((constraint, *plane));
        Label(self.len() as u32 - 1)
    }

    /// Takes the last label back.
    pub fn pop(&mut self) {
        self.cuts.pop();
        self.rows.truncate(self.len());
        self.fine_planes.truncate(self.len());
    }

    #[inline(always)]
    pub fn get(&self, label: Label) -> Constraint {
        match label.index().checked_sub(self.walls.len()) {
            None => Constraint::Wall(self.walls[label.index()]),
            Some(cut) => self.cuts[cut].0,
        }
    }

    /// The rounded planes of the cuts.
    pub fn planes(&self) -> impl ExactSizeIterator<Item = &Plane<D>> {
        self.cuts.iter().map(|(_, plane)| plane)
    }

    /// The rounded form of a constraint. The walls of a simplex have none, since they exist only in its chart.
    #[inline(always)]
    pub fn plane(&mut self, label: Label, frame: &dyn Frame) -> Option<&Plane<D>> {
        match label.index().checked_sub(self.walls.len()) {
            None => self.wall_plane(label, frame),
            Some(cut) => Some(&self.cuts[cut].1),
        }
    }

    fn wall_plane(&mut self, label: Label, frame: &dyn Frame) -> Option<&Plane<D>> {
        let is_in_space = frame.corner(0).is_none() && frame.chart().is_none();
        self.wall = is_in_space.then(|| Plane::rounded(self.dim, self.row(label, frame), frame.unit()));
        self.wall.as_ref()
    }

    /// A constraint with positions measured from `origin`, from its numbers in twice the precision.
    pub(super) fn plane_from(&mut self, label: Label, origin: &[f64; D], frame: &dyn Frame) -> Plane<D> {
        if let Some(Some(plane)) = self.fine_planes.get(label.index()) {
            return plane.seen_from(self.dim, origin);
        }
        let plane = FinePlane::new(self.dim, self.row(label, frame), frame.unit());
        entry(&mut self.fine_planes, label.index()).insert(plane).seen_from(self.dim, origin)
    }

    /// The exact form of a constraint.
    pub fn row(&mut self, label: Label, frame: &dyn Frame) -> &Row {
        let constraint = self.get(label);
        entry(&mut self.rows, label.index()).get_or_insert_with(|| frame.row(constraint))
    }

    /// A [`row`](Self::row) that has been asked for.
    pub fn known_row(&self, label: Label) -> &Row {
        self.rows[label.index()].as_ref().expect("the row was asked for first")
    }

    /// The equations of the vertex with these labels, as [`Point::solve`](crate::exact::Point::solve) takes them.
    pub fn system(&mut self, labels: &[Label], frame: &dyn Frame) -> Vec<Dyadic> {
        labels.iter().for_each(|&label| _ = self.row(label, frame));
        Row::system(labels.iter().map(|&label| self.known_row(label)))
    }
}
