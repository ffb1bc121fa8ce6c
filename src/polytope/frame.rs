//! What a polytope's labels stand for, and who knows their exact numbers.

use crate::exact::{Chart, Point, Row};

/// Which periodic copy of a site is meant: a shift of −1, 0 or 1 periods on each axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Image(u32);

impl Image {
    /// The site itself.
    pub const HOME: Self = Self(0);

    /// This image, shifted along an axis on which it has no shift yet.
    pub fn shifted(self, axis: usize, periods: i32) -> Self {
        Self(self.0 | (periods as u32 & 3) << (2 * axis))
    }

    pub fn shift(self, axis: usize) -> i32 {
        (self.0 << (30 - 2 * axis)) as i32 >> 30
    }
}

/// The bisector between the site that owns a cell and one image of a rival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bisector {
    pub rival: u32,
    pub image: Image,
}

/// A half-space that bounds a polytope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Constraint {
    Bisector(Bisector),
    /// A wall of the polytope that clipping starts from.
    Wall(u32),
}

impl Constraint {
    pub fn wall(self) -> Option<u32> {
        if let Self::Wall(wall) = self { Some(wall) } else { None }
    }

    pub fn rival(self) -> Option<u32> {
        match self {
            Self::Wall(_) => None,
            Self::Bisector(bisector) => Some(bisector.rival),
        }
    }
}

/// The exact geometry behind a polytope. Positions are measured from an origin of the frame's choosing.
pub(crate) trait Frame {
    /// The site whose cell is being cut.
    fn owner(&self) -> u32;

    /// Float positions are in units of 2 to this power. Exact ones are in the user's units.
    fn unit(&self) -> i32;

    /// The constraint, in the chart if there is one.
    fn row(&self, constraint: Constraint) -> Row;

    /// The chart of the simplex that the polytope lies in, if it started as one.
    fn chart(&self) -> Option<&Chart> {
        None
    }

    /// A point given in the coordinates of [`row`](Self::row), in those of space.
    fn embed(&self, point: &Point) -> Point {
        self.chart().map_or_else(|| point.clone(), |chart| chart.embed(point))
    }
}
