//! What a density is, and its values at a batch of points.

mod creases;
mod draw;
mod elementary;
mod enclosure;
mod formula;
mod interval;
mod named;
mod operation;
mod switch;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub(super) use self::creases::Affine;
pub(super) use self::enclosure::Enclosure;
pub(super) use self::formula::Formula;
pub(super) use self::interval::product;
pub(super) use self::switch::Switch;
use super::data::{MeshValues, Per, VoxelGrid};
use crate::support::{Isa, LANES, Pack, Simd, vectorize};
use crate::{Domain, Error, Result};

/// The highest degree of a rule. Its weights alternate in sign, and beyond this their sum loses more than four digits.
pub(super) const MAX_DEGREE: usize = 15;

/// Each level costs up to eight times the work of the one before.
const MAX_REFINEMENT: usize = 3;

type Batches = dyn Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync;

/// A function ρ ≥ 0 on the domain, and how to integrate it. Cloning is cheap, and the default is uniform.
///
/// Polynomials up to degree 13, formulas that switch between them along planes, grids, pictures and values on a mesh are integrated
/// exactly, apart from rounding. The others go through quadrature, which subdivides a cell where its rule disagrees with a lower one,
/// or where the bounds of a formula show a peak or a jump. A value that is
/// negative or not finite is an [error](Error::DensityValue) that names the point. Nothing is normalized.
///
/// ```
/// use powercell::{Density, Diagram, Domain, Sites};
///
/// let diagram = Diagram::new(&Sites::from_rows([[0.25, 0.5], [0.75, 0.5]])?, &Domain::unit_cube(2)?)?;
/// for density in [Density::from_fn(|x| 8.0 * x[0]), Density::polynomial([(8.0, [1])]), "8*x0".parse()?] {
///     let integrals = diagram.integrate(&density)?;
///     assert!((integrals.masses()[1] - 3.0).abs() < 1e-12);
/// }
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Density {
    kind: Definition,
    order: Option<usize>,
    refinement: usize,
    aim: Aim,
}

/// What a transport asks of quadrature.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Aim {
    /// The error to stop at, as a part of a cell's mass.
    pub error: Option<f64>,
    /// Each step raises the order by 2, and makes other and more first pieces. From the first on, every cell insists on that error.
    pub sharpness: usize,
    /// Whether a grid's [blurred masses](VoxelGrid::weigh) will do.
    pub is_blurred: bool,
}

#[derive(Clone, Debug)]
enum Definition {
    Gaussian,
    Cone,
    Bowl,
    Formula(Arc<Formula>),
    Function(Function),
    Data(Arc<Data>),
}

#[derive(Debug)]
pub(super) enum Data {
    Grid(Box<VoxelGrid>),
    Mesh(MeshValues),
}

#[derive(Clone)]
struct Function(Arc<Batches>);

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Density {
    fn new(kind: Definition) -> Self {
        Self { kind, order: None, refinement: 0, aim: Aim::default() }
    }

    fn of_grid(grid: VoxelGrid) -> Self {
        Self::new(Definition::Data(Arc::new(Data::Grid(Box::new(grid)))))
    }

    /// ρ = 1, so that mass is volume.
    pub fn uniform() -> Self {
        Self::polynomial([(1.0, [])])
    }

    /// The normal density with mean (0.5, …, 0.5) and variance 0.02 along every axis.
    pub fn gaussian() -> Self {
        Self::new(Definition::Gaussian)
    }

    /// 100 / (h² + 0.001), which crowds round a sphere that grows from radius 0.4 to 0.7 in unit time.
    ///
    /// With t the last coordinate and r the norm of the others, h is the distance in the (r, t) plane to the line
    /// through (0.4, 0) and (0.7, 1).
    pub fn cone() -> Self {
        Self::new(Definition::Cone)
    }

    /// 1 + 100·|x − (0.5, …, 0.5)|².
    pub fn bowl() -> Self {
        Self::new(Definition::Bowl)
    }

    /// A sum of terms, each a coefficient and the exponents of the coordinates. Missing exponents are 0.
    pub fn polynomial(terms: impl IntoIterator<Item = (f64, impl AsRef<[u32]>)>) -> Self {
        Self::new(Definition::Formula(Arc::new(Formula::polynomial(terms))))
    }

    /// Any function of a point: a closure, a boxed `dyn Fn`, or a closure that calls a trait object.
    ///
    /// Only its values at the points of the rules are known. So it is assumed to have no feature narrower than about a thousandth of
    /// the domain's volume, or than a cell if that is smaller. A formula needs no such assumption.
    pub fn from_fn(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self::from_batches(move |points, values| {
            let points = points.chunks_exact(points.len() / values.len());
            values.iter_mut().zip(points).for_each(|(value, point)| *value = function(point));
            Ok(())
        })
    }

    /// A function of many points at once, for when each call is costly.
    ///
    /// It gets the coordinates of one or more points, one point after another, and fills in a value for each.
    /// Several threads may call it at once. A message that it returns ends the computation, as
    /// [`Error::DensityFailed`].
    ///
    /// ```
    /// let density = powercell::Density::from_batches(|points, values| {
    ///     let (points, []) = points.as_chunks() else { return Err("expected points in the plane".into()) };
    ///     for (value, [x, y]) in values.iter_mut().zip(points) {
    ///         *value = x.hypot(*y);
    ///     }
    ///     Ok(())
    /// });
    /// ```
    pub fn from_batches(
        function: impl Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        Self::new(Definition::Function(Function(Arc::new(function))))
    }

    /// A grid of constant pixels, stretched over the bounding box of a 2-D domain.
    ///
    /// The values come row by row, `width` to a row. The first row is the top one, where `x1` is largest.
    pub fn picture(width: usize, values: impl Into<Vec<f64>>) -> Result<Self> {
        VoxelGrid::picture(width, values.into()).map(Self::of_grid)
    }

    /// A grid of constant voxels in any dimension, stretched over the bounding box of the domain.
    ///
    /// `shape` has the number of voxels along each axis. The values run from low to high, and the last axis runs fastest.
    ///
    /// ```
    /// use powercell::{Density, Diagram, Domain, Sites};
    ///
    /// let diagram = Diagram::new(&Sites::from_rows([[0.0, 0.5, 0.5], [0.5, 0.5, 0.5]])?, &Domain::unit_cube(3)?)?;
    /// let integrals = diagram.integrate(&Density::grid(&[2, 1, 2], [0.0, 8.0, 1.0, 3.0])?)?;
    /// assert!((integrals.masses()[0] - 1.0).abs() < 1e-14 && (integrals.masses()[1] - 2.0).abs() < 1e-14);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn grid(shape: &[usize], values: impl Into<Vec<f64>>) -> Result<Self> {
        VoxelGrid::new(shape, values.into()).map(Self::of_grid)
    }

    /// One value for each vertex of a domain that is a mesh, or one for each simplex.
    ///
    /// Their number tells which, and `per` is needed only if the mesh has as many of both. Vertices at one place keep their own values,
    /// so the density may jump there.
    ///
    /// ```
    /// use powercell::{Density, Diagram, Domain, Sites};
    ///
    /// let triangle = Domain::from_mesh(2, &[0.0, 0.0, 2.0, 0.0, 0.0, 1.0], 3, &[0, 1, 2])?;
    /// let diagram = Diagram::new(&Sites::new(2, [0.0, 0.0])?, &triangle)?;
    /// assert!((diagram.integrate(&Density::mesh_values([0.0, 1.0, 5.0], None)?)?.mass() - 2.0).abs() < 1e-14);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn mesh_values(values: impl Into<Vec<f64>>, per: impl Into<Option<Per>>) -> Result<Self> {
        Ok(Self::new(Definition::Data(Arc::new(Data::Mesh(MeshValues::new(values.into(), per.into())?)))))
    }

    /// Uses a quadrature rule that is exact up to this degree, from 1 to 15.
    ///
    /// Rules have odd degrees, so 4 means 5. The default is 9 up to two dimensions, 7 in three and 5 above. What
    /// is integrated exactly stays so.
    pub fn with_order(self, order: usize) -> Result<Self> {
        if !(1..=MAX_DEGREE).contains(&order) {
            return Err(Error::Setting { what: "the order", value: order as f64, allowed: "from 1 to 15" });
        }
        Ok(Self { order: Some(order), ..self })
    }

    /// Makes quadrature finer, at a level from 0 (the default) to 3.
    ///
    /// Each level allows eight times as many subdivisions, and raises the default order by 2.
    pub fn with_refinement(self, level: usize) -> Result<Self> {
        if level > MAX_REFINEMENT {
            return Err(Error::Setting {
                what: "the refinement",
                value: level as f64,
                allowed: "from 0 to 3",
            });
        }
        Ok(Self { refinement: level, ..self })
    }

    /// Whether ρ is the constant 1.
    pub fn is_uniform(&self) -> bool {
        self.constant() == Some(1.0)
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Definition::Formula(formula) = &self.kind { formula.constant() } else { None }
    }

    pub(crate) fn refinement(&self) -> usize {
        self.refinement
    }

    pub(crate) fn aim(&self) -> Aim {
        self.aim
    }

    /// The density with a quadrature whose error is small beside a tolerance on the masses, as far as its allowance goes.
    pub(crate) fn aimed(&self, tolerance: f64) -> Self {
        Self {
            aim: Aim { error: Some((tolerance / 8.0).clamp(1e-13, 1e-4)), ..Aim::default() },
            ..self.clone()
        }
    }

    pub(crate) fn blurred(&self) -> Self {
        Self { aim: Aim { is_blurred: true, ..self.aim }, ..self.clone() }
    }

    pub(crate) fn voxels(&self) -> Option<&VoxelGrid> {
        if let Data::Grid(grid) = self.data()? { Some(grid) } else { None }
    }

    pub(crate) fn sharpened(&self) -> Self {
        Self { aim: Aim { sharpness: self.aim.sharpness + 1, ..self.aim }, ..self.clone() }
    }

    /// Whether its integrals have no error but rounding.
    pub(crate) fn is_exact(&self) -> bool {
        self.degree().is_some() || self.data().is_some()
    }

    /// The degree of the quadrature, where it would be `usual` for a density without settings.
    pub(super) fn order(&self, usual: usize) -> usize {
        (self.order.unwrap_or(usual + 2 * self.refinement) + 2 * self.aim.sharpness).min(MAX_DEGREE)
    }

    /// The degree, if this is a polynomial between its creases, and one whose second moments a rule can integrate exactly.
    pub(crate) fn degree(&self) -> Option<usize> {
        let degree = match &self.kind {
            Definition::Bowl => 2,
            Definition::Formula(formula) => formula.form.degree? as usize,
            _ => return None,
        };
        (degree <= MAX_DEGREE - 2).then_some(degree)
    }

    /// Functions that are zero on the planes where the density is known to jump or bend.
    pub(super) fn creases(&self) -> &[Affine] {
        if let Definition::Formula(formula) = &self.kind { &formula.form.creases } else { &[] }
    }

    pub(super) fn is_function(&self) -> bool {
        matches!(self.kind, Definition::Function(_))
    }

    pub(super) fn data(&self) -> Option<&Data> {
        if let Definition::Data(data) = &self.kind { Some(data) } else { None }
    }

    /// The formula whose bounds quadrature needs on this domain, if there is one.
    pub(super) fn formula(&self, domain: &Domain) -> Result<Option<Arc<Formula>>> {
        // The named densities are made for the unit cube, and their features are narrow only in a much larger domain.
        let is_large = domain.low().iter().zip(domain.high()).any(|(low, high)| high - low > 2.0);
        Ok(Some(match &self.kind {
            Definition::Formula(formula) if !self.is_exact() => formula.clone(),
            Definition::Gaussian if is_large => Formula::parse(&named::gaussian_text(domain.dim()))?.into(),
            Definition::Cone if is_large => Formula::parse(&named::cone_text(domain.dim()))?.into(),
            _ => return Ok(None),
        }))
    }

    /// Checks that the density has a meaning on this domain, as whatever integrates it does first.
    pub fn check(&self, domain: &Domain) -> Result<()> {
        match &self.kind {
            Definition::Data(data) => match &**data {
                Data::Grid(grid) => grid.check(domain),
                Data::Mesh(values) => values.on(domain).map(drop),
            },
            Definition::Formula(formula) => match formula.last_axis().filter(|&axis| axis >= domain.dim()) {
                Some(axis) => Err(Error::FormulaAxis { axis, dim: domain.dim() }),
                None => Ok(()),
            },
            _ => Ok(()),
        }
    }
}

impl Default for Density {
    fn default() -> Self {
        Self::uniform()
    }
}

/// Reads `uniform`, `gaussian`, `cone`, `bowl` or a formula.
///
/// A formula is made of numbers, `x0` to `x15`, `pi`, `e`, brackets, `+ - * / ^`, the comparisons `< <= > >=`
/// (which give 1 or 0), and `abs acos asin atan atan2 cos cosh exp floor hypot log max min sin sinh sqrt tan tanh`.
impl FromStr for Density {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.trim() {
            "uniform" => Self::uniform(),
            "gaussian" => Self::gaussian(),
            "cone" => Self::cone(),
            "bowl" => Self::bowl(),
            _ => Self::new(Definition::Formula(Arc::new(Formula::parse(text)?))),
        })
    }
}

/// Points in groups of eight, and a density's values there.
#[derive(Default)]
pub(crate) struct Batch {
    /// For each group, one pack for each axis.
    pub points: Vec<Pack>,
    pub values: Vec<Pack>,
    /// For values on a mesh, the simplex that holds each point.
    pub simplices: Vec<u32>,
    stack: Vec<Pack>,
    rows: Vec<f64>,
    column: Vec<f64>,
}

impl Batch {
    /// Fills in the values. There must be at least one group, and the density must suit the domain.
    pub fn evaluate(&mut self, simd: Simd, density: &Density, domain: &Domain) -> Result<()> {
        let dim = domain.dim();
        self.values.resize(self.points.len() / dim, Pack::default());
        match &density.kind {
            Definition::Function(function) => self.call(function, dim)?,
            Definition::Data(data) => self.look_up(data, domain)?,
            _ => {}
        }
        let all_valid = vectorize!(wide simd, |isa| self.compute(isa, &density.kind, domain));
        if all_valid {
            return Ok(());
        }
        let values = self.values.iter().flat_map(|pack| pack.0).enumerate();
        values.filter(|(_, value)| !(0.0..f64::INFINITY).contains(value)).try_for_each(|(index, value)| {
            Err(Error::DensityValue { point: self.point(dim, index).collect(), value })
        })
    }

    /// The coordinates of one point.
    pub fn point(&self, dim: usize, index: usize) -> impl Iterator<Item = f64> {
        self.points[index / LANES * dim..][..dim].iter().map(move |pack| pack.0[index % LANES])
    }

    /// Returns whether every value is certainly finite and not negative.
    #[inline(always)]
    fn compute<I: Isa>(&mut self, isa: I, kind: &Definition, domain: &Domain) -> bool {
        if let Definition::Gaussian = kind {
            named::gaussian(isa, domain.dim(), &self.points, &mut self.values);
            return true;
        }
        let mut valid = u8::MAX;
        for (pack, point) in self.values.iter_mut().zip(self.points.chunks_exact(domain.dim())) {
            let value = match kind {
                Definition::Cone => named::cone(isa, point),
                Definition::Bowl => named::bowl(isa, point),
                Definition::Formula(formula) => isa.load(&formula.evaluate(point, &mut self.stack)),
                _ => isa.load(pack),
            };
            valid &= isa.splat(f64::INFINITY).above(value) & !isa.splat(0.0).above(value);
            *pack = value.pack();
        }
        valid == u8::MAX
    }

    fn look_up(&mut self, data: &Data, domain: &Domain) -> Result<()> {
        for index in 0..self.values.len() * LANES {
            let point = self.point(domain.dim(), index);
            self.values[index / LANES].0[index % LANES] = match data {
                Data::Grid(grid) => grid.value(domain, point),
                Data::Mesh(values) => values.on(domain)?.value(self.simplices[index], &Vec::from_iter(point)),
            };
        }
        Ok(())
    }

    fn call(&mut self, function: &Function, dim: usize) -> Result<()> {
        self.rows.clear();
        for group in self.points.chunks_exact(dim) {
            (0..LANES).for_each(|lane| self.rows.extend(group.iter().map(|pack| pack.0[lane])));
        }
        // A value that the function leaves unset is reported, not taken from an earlier batch.
        self.column.clear();
        self.column.resize(self.values.len() * LANES, f64::NAN);
        function.0(&self.rows, &mut self.column).map_err(|message| Error::DensityFailed { message })?;
        self.values.iter_mut().zip(self.column.as_chunks().0).for_each(|(pack, values)| pack.0 = *values);
        Ok(())
    }
}
