//! What a symbolic vertex is made of, and who knows the exact numbers behind it.

use super::chart::Chart;
use super::row::Row;
use crate::MAX_DIM;
use crate::exact::Point;
use crate::support::ones;

/// Which periodic copy of a site is meant: a shift by a few of each period, the last period first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Image([u8; MAX_DIM]);

impl Image {
    /// The site itself.
    pub const HOME: Self = Self([0; MAX_DIM]);
    /// The largest shift.
    pub const MOST: i32 = i8::MAX as i32;

    /// This image, with another shift along one period.
    pub fn shifted(mut self, period: usize, shift: i32) -> Self {
        self.0[MAX_DIM - 1 - period] = shift as u8;
        self
    }

    pub fn shift(self, period: usize) -> i32 {
        (self.0[MAX_DIM - 1 - period] as i8).into()
    }

    /// This image as seen from another, which must be near enough.
    pub fn less(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at].wrapping_sub(other.0[at])))
    }

    /// Whether it is one period from home, forward or back.
    pub fn is_one_period(self) -> bool {
        (0..MAX_DIM).map(|period| self.shift(period).abs()).sum::<i32>() == 1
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
    /// The bisector with a rival itself, and not with an image of it.
    pub fn bisector(rival: u32) -> Self {
        Self::Bisector(Bisector { rival, image: Image::HOME })
    }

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

/// The name of a constraint within one polytope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub u32);

impl Label {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The paper's S(v): a bit for each corner of a simplex that spans the face on which a vertex lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Corners(pub u32);

impl Corners {
    pub fn iter(self) -> impl Iterator<Item = usize> {
        ones(self.0.into())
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

    /// Where a corner of that simplex is in units, rounded once, if the polytope is a piece of it.
    fn corner(&self, _corner: usize) -> Option<[f64; MAX_DIM]> {
        None
    }

    /// A point given in the coordinates of [`row`](Self::row), in those of space.
    fn embed(&self, point: &Point) -> Point {
        self.chart().map_or_else(|| point.clone(), |chart| chart.embed(point))
    }
}
