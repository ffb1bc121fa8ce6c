//! What a cell starts from: a box, a convex polytope, a mesh of simplices, or a period.

mod convex;
mod halfspaces;
mod mesh;

use std::fmt;
use std::sync::Arc;

pub(crate) use convex::Convex;
pub(crate) use mesh::{Mesh, basis};

use crate::exact::{Dyadic, Wide, power_of_two};
use crate::sites::{check_dim, check_equal, check_rows};
use crate::{Error, Result, Sites};

/// The bounded region that cells are clipped to. Cloning shares it.
///
/// Its walls are numbered from 0, as each constructor says.
///
/// ```
/// use powercell::Domain;
///
/// let slab = Domain::cuboid(&[0.0, -1.0], &[4.0, 1.0])?.periodic([0])?;
/// let triangle = Domain::from_halfspaces(2, &[-1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 1.0, 2.0])?;
/// let segment = Domain::from_mesh(2, &[0.0, 0.0, 3.0, 4.0], 2, &[0, 1])?;
/// assert!(slab.is_periodic(0));
/// assert_eq!(triangle.high(), [2.0, 2.0]);
/// assert_eq!((segment.dim(), segment.rank()), (2, 1));
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone)]
pub struct Domain {
    bounds: Arc<Bounds>,
    region: Arc<Region>,
    /// One bit for each axis that wraps.
    periodic: u32,
}

pub(crate) enum Region {
    Box(Convex),
    HalfSpaces(Convex),
    Mesh(Mesh),
}

/// A box that holds a domain, and the unit in which floats measure it.
struct Bounds {
    low: Vec<f64>,
    high: Vec<f64>,
    /// Positions are divided by 2 to this power, which brings the domain's size near 1 and so keeps the
    /// filter clear of overflow and underflow.
    unit: i32,
}

impl Bounds {
    fn new(low: Vec<f64>, high: Vec<f64>) -> Self {
        let log = |value: Wide| if value.is_zero() { i32::MIN / 2 } else { value.parts().1 };
        let sizes = low.iter().zip(&high).map(|(&low, &high)| {
            log(Wide::from(high) - low.into()).max(log(low.abs().max(high.abs()).into()) - 60)
        });
        Self { unit: sizes.max().unwrap_or(0).clamp(-1000, 1000), low, high }
    }

    fn around<'a>(dim: usize, points: impl Iterator<Item = &'a [f64]>) -> Self {
        let (mut low, mut high) = (vec![f64::MAX; dim], vec![f64::MIN; dim]);
        for (axis, &value) in points.flat_map(|point| point.iter().enumerate()) {
            (low[axis], high[axis]) = (low[axis].min(value), high[axis].max(value));
        }
        Self::new(low, high)
    }
}

impl Domain {
    fn new(bounds: Bounds, region: Region) -> Self {
        Self { bounds: Arc::new(bounds), region: Arc::new(region), periodic: 0 }
    }

    /// The box from `low` to `high`. Wall 2k is its low side on axis k, and wall 2k + 1 its high side.
    pub fn cuboid(low: &[f64], high: &[f64]) -> Result<Self> {
        check_dim(low.len())?;
        check_equal("the dimension of the box's high corner", low.len(), high.len())?;
        check_rows("box corner", low.len(), &[low, high].concat())?;
        if let Some(axis) = (0..low.len()).find(|&axis| low[axis] >= high[axis]) {
            return Err(Error::FlatBox { axis, low: low[axis], high: high[axis] });
        }
        let bounds = Bounds::new(low.to_vec(), high.to_vec());
        let region = Region::Box(Convex::cuboid(&bounds, 0));
        Ok(Self::new(bounds, region))
    }

    /// The box from 0 to 1 on every axis.
    pub fn unit_cube(dim: usize) -> Result<Self> {
        check_dim(dim)?;
        Self::cuboid(&vec![0.0; dim], &vec![1.0; dim])
    }

    /// The least box that holds the sites. It is an error if they all agree in some coordinate.
    pub fn bounding_box(sites: &Sites) -> Result<Self> {
        let Bounds { low, high, .. } = Bounds::around(sites.dim(), sites.positions());
        Self::cuboid(&low, &high)
    }

    /// The bounded convex polytope of the points x with a·x ≤ b for every row `a… b` of `dim + 1` numbers.
    ///
    /// Wall k is row k. Rows may be redundant, and any number of them may meet in a vertex.
    pub fn from_halfspaces(dim: usize, rows: &[f64]) -> Result<Self> {
        check_dim(dim)?;
        check_rows("half-space", dim + 1, rows)?;
        let (bounds, convex) = halfspaces::intersect(dim, rows)?;
        Ok(Self::new(bounds, Region::HalfSpaces(convex)))
    }

    /// The union of some simplices, each given by `corners` indices of vertices that have `dim` coordinates.
    ///
    /// Two corners make a polyline, three a surface, and `dim + 1` a solid. Either orientation will do.
    /// Simplices must not overlap, and are joined where they have a whole side in common; vertices at the same
    /// place count as one. Flat simplices are [skipped](Self::skipped). The side of simplex s opposite its
    /// corner c is wall `s * corners + c`.
    pub fn from_mesh(dim: usize, vertices: &[f64], corners: usize, simplices: &[usize]) -> Result<Self> {
        check_dim(dim)?;
        check_rows("vertex", dim, vertices)?;
        Self::from_grouped_mesh(dim, vertices, (corners, simplices), |mesh| mesh)
    }

    pub(crate) fn from_grouped_mesh(
        dim: usize,
        vertices: &[f64],
        (corners, simplices): (usize, &[usize]),
        group: impl FnOnce(Mesh) -> Mesh,
    ) -> Result<Self> {
        let (bounds, mesh) = Mesh::new(dim, vertices, corners, simplices)?;
        Ok(Self::new(bounds, Region::Mesh(group(mesh))))
    }

    /// The same box, wrapping along these axes. Other domains cannot wrap.
    ///
    /// The period is exactly `high − low`. Sites may lie outside the box. A cell is given whole, around its
    /// site as given, and may be its own neighbor.
    pub fn periodic(self, axes: impl IntoIterator<Item = usize>) -> Result<Self> {
        let mut periodic = self.periodic;
        for axis in axes {
            if !self.is_box() {
                return Err(Error::Unsupported { what: "a period on a domain that is not a box" });
            } else if axis >= self.dim() {
                return Err(Error::Index { what: "axis", index: axis, len: self.dim() });
            }
            periodic |= 1 << axis;
        }
        if periodic == self.periodic {
            return Ok(self);
        }
        Ok(Self { region: Arc::new(Region::Box(Convex::cuboid(&self.bounds, periodic))), periodic, ..self })
    }

    /// The dimension of the space that the domain lies in.
    pub fn dim(&self) -> usize {
        self.bounds.low.len()
    }

    /// The dimension of the domain itself, and so of its cells: 2 for a surface in any space.
    pub fn rank(&self) -> usize {
        self.mesh().map_or(self.dim(), Mesh::rank)
    }

    /// The low corner of the domain's bounding box.
    pub fn low(&self) -> &[f64] {
        &self.bounds.low
    }

    /// The high corner of the domain's bounding box.
    pub fn high(&self) -> &[f64] {
        &self.bounds.high
    }

    /// Whether the domain was given as a box.
    pub fn is_box(&self) -> bool {
        matches!(*self.region, Region::Box(_))
    }

    /// Whether an axis wraps.
    pub fn is_periodic(&self, axis: usize) -> bool {
        axis < self.dim() && self.periodic >> axis & 1 == 1
    }

    /// The simplices of a mesh that were left out because they have no volume, ascending.
    pub fn skipped(&self) -> &[usize] {
        self.mesh().map_or(&[], |mesh| &mesh.flat)
    }

    pub(crate) fn periodic_axes(&self) -> u32 {
        self.periodic
    }

    pub(crate) fn period(&self, axis: usize) -> Dyadic {
        Dyadic::difference(self.high()[axis], self.low()[axis])
    }

    /// Floats measure lengths in 2 to this power.
    pub(crate) fn unit(&self) -> i32 {
        self.bounds.unit
    }

    /// What turns a length into units.
    pub(crate) fn scale(&self) -> f64 {
        power_of_two(-self.unit())
    }

    pub(crate) fn region(&self) -> &Region {
        &self.region
    }

    pub(crate) fn mesh(&self) -> Option<&Mesh> {
        if let Region::Mesh(mesh) = self.region() { Some(mesh) } else { None }
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Domain");
        fields.field("rank", &self.rank()).field("low", &self.low()).field("high", &self.high());
        fields.finish_non_exhaustive()
    }
}
