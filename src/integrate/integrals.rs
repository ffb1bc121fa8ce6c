//! The integrals of a density over all the cells of a diagram.

use super::{CellIntegrals, Contact, Density, Integrator};
use crate::gather::{Gather, Writer};
use crate::{Cell, Diagram, Error, Result, Sites};

/// For each cell, its volume and the moments of a density over it. [`Diagram::integrate`]
/// makes them. A cell that is empty has zeros.
#[derive(Clone, Debug)]
pub struct Integrals {
    volumes: Vec<f64>,
    masses: Vec<f64>,
    errors: Vec<f64>,
    second_moments: Vec<f64>,
    centroids: Vec<f64>,
}

type Suits<'a> = dyn Fn(f64, f64) -> bool + Sync + 'a;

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
        Integrals::new(self, density, None, &|_, _| true)
    }

    /// It ends early, as [`Error::Stopped`], at a cell whose mass and volume do not suit.
    pub(crate) fn integrate_with_facets(
        &self,
        density: &Density,
        suits: &Suits<'_>,
    ) -> Result<(Integrals, Vec<Contact>)> {
        let contacts = Gather::default();
        let integrals = Integrals::new(self, density, Some(&contacts), suits)?;
        Ok((integrals, contacts.finish(self.sites().len()).0))
    }
}

impl Integrals {
    fn new(
        diagram: &Diagram,
        density: &Density,
        contacts: Option<&Gather<Contact>>,
        suits: &Suits<'_>,
    ) -> Result<Self> {
        const SCALARS: usize = 4;
        let (integrator, width) = (Integrator::new(diagram, density)?, SCALARS + diagram.sites().dim());
        let mut table = vec![0.0; diagram.sites().len() * width];
        let write = |(integrator, contacts): &mut (Integrator<'_>, Option<Writer<_>>),
                     cell: &Cell<'_>,
                     row: &mut [f64]| {
            let CellIntegrals { mass, error, second_moment, centroid } = integrator.integrate(cell)?;
            if !suits(mass, cell.volume()?) {
                return Err(Error::Stopped);
            }
            row[..SCALARS].copy_from_slice(&[cell.volume()?, mass, error, second_moment]);
            row[SCALARS..].copy_from_slice(centroid);
            if let Some(contacts) = contacts {
                contacts.set(cell.site() as u32, integrator.contacts(cell)?.iter().copied());
            }
            Ok(())
        };
        diagram.fill(&mut table, width, || (integrator.clone(), contacts.map(Gather::writer)), write)?;
        let [volumes, masses, errors, second_moments] =
            std::array::from_fn(|column| table.chunks_exact(width).map(|row| row[column]).collect());
        let centroids = table.chunks_exact(width).flat_map(|row| &row[SCALARS..]).copied().collect();
        Ok(Self { volumes, masses, errors, second_moments, centroids })
    }

    /// The volume of each cell.
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    /// ∫ρ over each cell, which is never negative.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// For each mass, how far the quadrature's rule is from the next lower one. That is 0 for what is integrated
    /// exactly, and for a smooth density it is usually far more than the true error.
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
