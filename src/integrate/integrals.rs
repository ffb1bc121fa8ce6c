//! The integrals of a density over all the cells of a diagram.

use super::density::Density;
use super::integrator::{CellIntegrals, Contact, Integrator};
use crate::predicates::side_rd::Ties;
use crate::support::{Gather, Writer};
use crate::{Cell, Diagram, Error, Result, Sites};

/// For each cell, its volume and the moments of a density over it. [`Diagram::integrate`]
/// makes them. A cell that is empty has zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct Integrals {
    volumes: Vec<f64>,
    masses: Vec<f64>,
    errors: Vec<f64>,
    second_moments: Vec<f64>,
    centroids: Vec<f64>,
}

/// The numbers before the centroid in a cell's row.
const SCALARS: usize = 4;

/// Whether a cell's mass and volume will do.
pub(crate) type Suits<'a> = dyn Fn(f64, f64) -> bool + Sync + 'a;

/// A [row](Integrals::write) for each of some cells, and their contacts.
pub(crate) type Tabulation = (Vec<f64>, Vec<Contact>);

impl Diagram {
    /// The mass, centroid and second moment of every cell under a density.
    ///
    /// ```
    /// use powercell::{Diagram, Domain, Sites};
    ///
    /// let diagram = Diagram::new(&Sites::new(1, [0.0])?, &Domain::unit_cube(1)?)?;
    /// let integrals = diagram.integrate(&"exp(x0)".parse()?)?;
    /// assert!((integrals.mass() - (1_f64.exp() - 1.0)).abs() < 1e-13);
    /// assert!((integrals.centroid(0).unwrap()[0] - 1.0 / integrals.mass()).abs() < 1e-13);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn integrate(&self, density: &Density) -> Result<Integrals> {
        let (table, _) = self.tabulate(density, None, false, &|_, _| true)?;
        Ok(Integrals::new(self.sites().dim(), &table))
    }

    /// The table of some cells or of all. Their contacts, if they are wanted, are in the order of the sites.
    /// It ends early, as [`Error::Stopped`], at a cell whose mass and volume do not suit.
    pub(crate) fn tabulate(
        &self,
        density: &Density,
        sites: Option<&[usize]>,
        has_contacts: bool,
        suits: &Suits<'_>,
    ) -> Result<Tabulation> {
        let (integrator, width) = (Integrator::new(self, density)?, Integrals::width(self.sites().dim()));
        let mut table = vec![0.0; sites.map_or(self.sites().len(), <[usize]>::len) * width];
        let contacts = has_contacts.then(Gather::default);
        let init = || (integrator.clone(), contacts.as_ref().map(Gather::writer));
        let write = |(integrator, contacts): &mut (Integrator<'_>, Option<Writer<_>>),
                     cell: &Cell<'_>,
                     row: &mut [f64]| {
            let CellIntegrals { mass, error, second_moment, centroid } = integrator.integrate(cell)?;
            if !suits(mass, cell.volume()?) {
                return Err(Error::Stopped);
            }
            Integrals::write(row, [cell.volume()?, mass, error, second_moment], centroid);
            if let Some(contacts) = contacts {
                contacts.set(cell.site() as u32, integrator.contacts(cell)?.iter().copied());
            }
            Ok(())
        };
        self.run(sites, Ties::Keep, (&mut table, width), init, write)?;
        Ok((table, contacts.map(|contacts| contacts.finish(self.sites().len()).0).unwrap_or_default()))
    }
}

impl Integrals {
    /// The length of a cell's row.
    pub(crate) fn width(dim: usize) -> usize {
        SCALARS + dim
    }

    /// Fills a cell's row with its volume, mass, error and second moment, and its centroid.
    #[inline]
    pub(super) fn write(row: &mut [f64], scalars: [f64; SCALARS], centroid: &[f64]) {
        row[..SCALARS].copy_from_slice(&scalars);
        row[SCALARS..].copy_from_slice(centroid);
    }

    /// Gives a row of the uniform density the one value that a cell's volume and centroid lead to, and returns that.
    pub(super) fn weigh(row: &mut [f64], value: impl Fn(f64, &[f64]) -> f64) -> f64 {
        let value = if row[0] > 0.0 { value(row[0], &row[SCALARS..]) } else { 0.0 };
        row[1..SCALARS].iter_mut().for_each(|scalar| *scalar *= value);
        value
    }

    pub(crate) fn all_suit(dim: usize, table: &[f64], suits: &Suits<'_>) -> bool {
        table.chunks_exact(Self::width(dim)).all(|row| suits(row[1], row[0]))
    }

    /// From a row for each cell.
    pub(crate) fn new(dim: usize, table: &[f64]) -> Self {
        let rows = table.chunks_exact(Self::width(dim));
        let [volumes, masses, errors, second_moments] =
            std::array::from_fn(|column| rows.clone().map(|row| row[column]).collect());
        let centroids = rows.flat_map(|row| &row[SCALARS..]).copied().collect();
        Self { volumes, masses, errors, second_moments, centroids }
    }

    /// The volume of each cell.
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    /// ∫ρ over each cell, which is never negative.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// For each mass, an estimate of its error: how far the quadrature's rule is from the next lower one, plus all that a formula
    /// could hide between the rule's points. That is 0 for what is integrated exactly, and usually far more than the true error.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// ∫ρ|x − y|² over each cell, where y is its site.
    pub fn second_moments(&self) -> &[f64] {
        &self.second_moments
    }

    /// A cell's center of mass, unless it has no mass or there is no such site.
    pub fn centroid(&self, site: usize) -> Option<&[f64]> {
        let dim = self.centroids.len() / self.masses.len();
        self.masses.get(site).filter(|&&mass| mass > 0.0).map(|_| &self.centroids[site * dim..][..dim])
    }

    /// The sum of the masses.
    pub fn mass(&self) -> f64 {
        sum(&self.masses)
    }

    /// The sum of the second moments: the cost of carrying each cell's mass to its site.
    pub fn cost(&self) -> f64 {
        sum(&self.second_moments)
    }

    /// The integrals with each column, of some width, replaced.
    pub(crate) fn map(&self, column: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let Self { volumes, masses, errors, second_moments, centroids } = self;
        let [volumes, masses, errors, second_moments, centroids] =
            [volumes, masses, errors, second_moments, centroids].map(|values| column(values));
        Self { volumes, masses, errors, second_moments, centroids }
    }

    /// Raises the errors to the distance from better integrals of the same cells, plus their own errors.
    pub(crate) fn compare(&mut self, better: &Self) {
        for (site, error) in self.errors.iter_mut().enumerate() {
            *error = error.max((self.masses[site] - better.masses[site]).abs() + better.errors[site]);
        }
    }

    /// The sum of the masses, if an optimizer can work with it.
    pub(crate) fn checked_mass(&self) -> Result<f64> {
        let mass = self.mass();
        if mass.is_normal() { Ok(mass) } else { Err(Error::TotalMass { mass }) }
    }

    /// How far rounding and quadrature may have moved the energy of these sites.
    pub(crate) fn noise(&self, sites: &Sites) -> f64 {
        let cells = (0..sites.len()).filter(|&site| self.masses[site] > 0.0);
        let noise = |site: usize| {
            let size = self.second_moments[site] + sites.weight(site).abs() * self.masses[site];
            size * (self.errors[site] / self.masses[site] + 16.0 * f64::EPSILON)
        };
        cells.map(noise).sum()
    }
}

/// A sum in order whose error does not grow with the number of terms.
fn sum(terms: &[f64]) -> f64 {
    match terms.split_at(terms.len() / 2) {
        (first, second) if terms.len() > 32 => sum(first) + sum(second),
        _ => terms.iter().sum(),
    }
}
