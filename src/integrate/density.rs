//! What a density is, and its values at a batch of points.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::creases::Affine;
use super::formula::Formula;
use super::named;
use super::picture::Picture;
use super::rule::{MAX_DEGREE, Rule};
use crate::polytope::{Isa, LANES, Pack, Simd, vectorize};
use crate::sites::check_equal;
use crate::{Domain, Error, Result};

/// Each level costs up to eight times the work of the one before.
const MAX_REFINEMENT: usize = 3;

type Batches = dyn Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync;

/// A function ρ ≥ 0 on the domain, and how to integrate it. Cloning is cheap, and the default is uniform.
///
/// Polynomials up to degree 13, formulas that switch between them along planes, and pictures are integrated
/// exactly, apart from rounding. The others
/// go through quadrature, which subdivides a cell where its rule disagrees with a lower one. A value that is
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
    kind: Kind,
    order: Option<usize>,
    refinement: usize,
}

#[derive(Clone, Debug)]
enum Kind {
    Gaussian,
    Cone,
    Bowl,
    Formula(Arc<Formula>),
    Function(Function),
    Picture(Arc<Picture>),
}

#[derive(Clone)]
struct Function(Arc<Batches>);

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Density {
    fn new(kind: Kind) -> Self {
        Self { kind, order: None, refinement: 0 }
    }

    /// ρ = 1, so that mass is volume.
    pub fn uniform() -> Self {
        Self::polynomial([(1.0, [])])
    }

    /// The normal density with mean (0.5, …, 0.5) and variance 0.02 along every axis.
    pub fn gaussian() -> Self {
        Self::new(Kind::Gaussian)
    }

    /// 100 / (h² + 0.001), which crowds round a sphere that grows from radius 0.4 to 0.7 in unit time.
    ///
    /// With t the last coordinate and r the norm of the others, h is the distance in the (r, t) plane to the line
    /// through (0.4, 0) and (0.7, 1).
    pub fn cone() -> Self {
        Self::new(Kind::Cone)
    }

    /// 1 + 100·|x − (0.5, …, 0.5)|².
    pub fn bowl() -> Self {
        Self::new(Kind::Bowl)
    }

    /// A sum of terms, each a coefficient and the exponents of the coordinates. Missing exponents are 0.
    pub fn polynomial(terms: impl IntoIterator<Item = (f64, impl AsRef<[u32]>)>) -> Self {
        Self::new(Kind::Formula(Arc::new(Formula::polynomial(terms))))
    }

    /// Any function of a point: a closure, a boxed `dyn Fn`, or a closure that calls a trait object.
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
        Self::new(Kind::Function(Function(Arc::new(function))))
    }

    /// A grid of constant pixels, stretched over the bounding box of a 2-D domain.
    ///
    /// The values come row by row, `width` to a row. The first row is the top one, where `x1` is largest.
    pub fn picture(width: usize, values: impl Into<Vec<f64>>) -> Result<Self> {
        Ok(Self::new(Kind::Picture(Arc::new(Picture::new(width, values.into())?))))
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
        if let Kind::Formula(formula) = &self.kind { formula.constant() } else { None }
    }

    pub(crate) fn refinement(&self) -> usize {
        self.refinement
    }

    /// The degree of the quadrature on simplices of dimension `rank`.
    pub(super) fn order(&self, rank: usize) -> usize {
        // A higher degree is cheaper than subdivision for as long as the rule stays this small.
        let affordable = [9, 7].into_iter().find(|&degree| Rule::size(rank, degree) <= 35);
        self.order.unwrap_or(affordable.unwrap_or(5) + 2 * self.refinement)
    }

    /// The degree, if this is a polynomial between its creases, and one whose second moments a rule can integrate exactly.
    pub(crate) fn degree(&self) -> Option<usize> {
        let degree = match &self.kind {
            Kind::Bowl => 2,
            Kind::Formula(formula) => formula.form.degree? as usize,
            _ => return None,
        };
        (degree <= MAX_DEGREE - 2).then_some(degree)
    }

    /// Whether the only error in its integrals is rounding.
    pub(crate) fn is_exact(&self) -> bool {
        self.degree().is_some() || self.as_picture().is_some()
    }

    /// Functions that are zero on the planes where the density is known to jump or bend.
    pub(super) fn creases(&self) -> &[Affine] {
        if let Kind::Formula(formula) = &self.kind { &formula.form.creases } else { &[] }
    }

    pub(super) fn as_picture(&self) -> Option<&Picture> {
        if let Kind::Picture(picture) = &self.kind { Some(picture) } else { None }
    }

    /// Checks that the density has a meaning on this domain.
    pub(super) fn check(&self, domain: &Domain) -> Result<()> {
        match &self.kind {
            Kind::Picture(_) => check_equal("the dimension of a picture's domain", 2, domain.dim()),
            Kind::Formula(formula) => match formula.last_axis().filter(|&axis| axis >= domain.dim()) {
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
            _ => Self::new(Kind::Formula(Arc::new(Formula::parse(text)?))),
        })
    }
}

/// Points in groups of eight, and a density's values there.
#[derive(Default)]
pub(super) struct Batch {
    /// For each group, one pack for each axis.
    pub points: Vec<Pack>,
    pub values: Vec<Pack>,
    stack: Vec<Pack>,
    rows: Vec<f64>,
    column: Vec<f64>,
}

impl Batch {
    /// Fills in the values. There must be at least one group, and the density must suit the domain.
    pub fn evaluate(&mut self, simd: Simd, density: &Density, domain: &Domain) -> Result<()> {
        let dim = domain.dim();
        self.values.resize(self.points.len() / dim, Pack::default());
        if let Kind::Function(function) = &density.kind {
            self.call(function, dim)?;
        }
        let all_valid = vectorize!(simd, |isa| self.compute(isa, &density.kind, domain));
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
    fn compute<I: Isa>(&mut self, isa: I, kind: &Kind, domain: &Domain) -> bool {
        let mut valid = u8::MAX;
        for (pack, point) in self.values.iter_mut().zip(self.points.chunks_exact(domain.dim())) {
            let value = match kind {
                Kind::Gaussian => named::gaussian(isa, point),
                Kind::Cone => named::cone(isa, point),
                Kind::Bowl => named::bowl(isa, point),
                Kind::Formula(formula) => isa.load(&formula.evaluate(point, &mut self.stack)),
                Kind::Picture(picture) => isa.load(&picture.over(domain).values(point)),
                Kind::Function(_) => isa.load(pack),
            };
            valid &= isa.splat(f64::INFINITY).above(value) & !isa.splat(0.0).above(value);
            *pack = value.pack();
        }
        valid == u8::MAX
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
