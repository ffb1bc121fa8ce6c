//! The integrals of a density over one cell after another.

use std::fmt;

use super::density::{Data, Density};
use super::pool::Pool;
use super::row::{ERROR, FIRST, MASS, SECOND};
use super::scheme::{Scheme, Scratch};
use crate::diagram::Tiles;
use crate::support::{Dim, with_dim};
use crate::{Cell, Diagram, Error, Result, Status};

/// Integrates a density over the cells of one diagram as they stream by. Give each thread a clone.
///
/// For all cells at once, [`Diagram::integrate`] is shorter.
///
/// ```
/// use powercell::{Density, Diagram, Domain, Integrator, Sites};
///
/// let diagram = Diagram::new(&Sites::new(1, [0.25, 0.75])?, &Domain::unit_cube(1)?)?;
/// let mut integrator = Integrator::new(&diagram, &"8*x0".parse()?)?;
/// let mass = diagram.cell(1, |cell| Ok(integrator.integrate(cell)?.mass))?;
/// assert!((mass - 3.0).abs() < 1e-14);
/// # Ok::<(), powercell::Error>(())
/// ```
pub struct Integrator<'a> {
    method: Scheme<'a>,
    pool: Pool,
    scratch: Scratch,
    /// The row of the last cell, with the centroid in place of the first moment.
    row: Vec<f64>,
    contacts: Vec<Contact>,
}

/// What an [`Integrator`] finds for one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellIntegrals<'a> {
    /// ∫ρ, which is never negative.
    pub mass: f64,
    /// An [estimate](crate::Integrals::errors) of the quadrature's error in the mass.
    pub error: f64,
    /// ∫ρ|x − y|², where y is the site.
    pub second_moment: f64,
    /// The center of mass, or NaNs if there is no mass.
    pub centroid: &'a [f64],
}

/// All that two sites' cells share, as the Hessian needs it. The site of lower index lists it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Contact {
    pub sites: [u32; 2],
    /// The facet's measure over twice the distance between the sites.
    pub measure: f64,
    /// The same with the facet's mass.
    pub mass: f64,
}

impl<'a> Integrator<'a> {
    /// Prepares the rules, and checks that the density has a meaning on the diagram's domain.
    pub fn new(diagram: &'a Diagram, density: &Density) -> Result<Self> {
        Scheme::new(diagram, density).map(Self::with)
    }

    fn with(method: Scheme<'a>) -> Self {
        let row = vec![0.0; FIRST + method.diagram.sites().dim()];
        let (mut pool, scratch, contacts): (Pool, _, _) = Default::default();
        pool.tiling.by_simplex = matches!(method.density().data(), Some(Data::Mesh(_)));
        Self { method, pool, scratch, row, contacts }
    }

    /// The integrals over a cell, which must be of this integrator's diagram.
    pub fn integrate(&mut self, cell: &Cell<'_>) -> Result<CellIntegrals<'_>> {
        if !std::ptr::eq(cell.diagram(), self.method.diagram) {
            return Err(Error::Unsupported { what: "integrating a cell of another diagram" });
        }
        self.row.fill(0.0);
        match self.method.constant {
            _ if cell.status() != Status::Ok => {}
            Some(value) => {
                (self.row[MASS], self.row[SECOND]) = (value * cell.volume()?, value * cell.second_moment()?);
                self.row[FIRST..].copy_from_slice(cell.centroid()?);
            }
            None => self.sum_simplices(cell)?,
        }
        if !self.row.iter().all(|value| value.is_finite()) {
            return Err(Error::Unsupported {
                what: "a density whose integrals are beyond the range of doubles",
            });
        }
        if self.row[MASS] == 0.0 {
            self.row[FIRST..].fill(f64::NAN);
        }
        let row = &self.row;
        Ok(CellIntegrals {
            mass: row[MASS],
            error: row[ERROR],
            second_moment: row[SECOND],
            centroid: &row[FIRST..],
        })
    }

    fn sum_simplices(&mut self, cell: &Cell<'_>) -> Result<()> {
        let Self { method, pool, scratch, row, .. } = self;
        pool.tile(cell, method.tiles, method.diagram.domain())?;
        method.integrate(pool, cell.volume()?, scratch)?;
        with_dim!(pool.dim(), D => add_rows(Dim::<D>::new(pool.dim()), &scratch.moments, row));
        recenter(&pool.origin, method.diagram.sites().position(cell.site()), row);
        Ok(())
    }

    /// The contacts with later sites of the cell that was integrated last.
    pub(super) fn contacts(&mut self, cell: &Cell<'_>) -> Result<&[Contact]> {
        let Self { method, pool, scratch, row, contacts } = self;
        contacts.clear();
        let mut add = |rival: u32, measure: f64, mean: f64| {
            contacts.push(Contact { sites: [cell.site() as u32, rival], measure, mass: measure * mean });
        };
        let has_polygons = cell.status() == Status::Ok && !pool.tiling.polygons.is_empty();
        if has_polygons {
            for &(polygon, rival, measure) in &pool.tiling.contacts {
                add(rival, measure, scratch.voxels.means[polygon]);
            }
        } else {
            cell.contacts(|rival, measure| add(rival, measure, method.constant.unwrap_or(0.0)))?;
        }
        contacts.sort_by_key(|contact| contact.sites[1]);
        contacts.dedup_by(|next, kept| {
            let is_same = next.sites == kept.sites;
            if is_same {
                (kept.measure, kept.mass) = (kept.measure + next.measure, kept.mass + next.mass);
            }
            is_same
        });
        if method.constant.is_none() && !has_polygons && !contacts.is_empty() {
            pool.tile(cell, Tiles::Contacts, method.diagram.domain())?;
            method.integrate(pool, cell.volume()?, scratch)?;
            for (simplex, &rival) in scratch.moments.chunks_exact(row.len()).zip(&pool.tiling.rivals) {
                let at = contacts.partition_point(|contact| contact.sites[1] < rival);
                contacts[at].mass += simplex[MASS];
            }
        }
        Ok(contacts)
    }
}

impl Clone for Integrator<'_> {
    fn clone(&self) -> Self {
        Self::with(self.method.clone())
    }
}

impl fmt::Debug for Integrator<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Integrator").field("density", self.method.density()).finish_non_exhaustive()
    }
}

/// Fills `row` with the sum of some rows.
fn add_rows<const D: usize>(dim: Dim<D>, rows: &[f64], row: &mut [f64]) {
    let (mut scalars, mut first) = ([0.0; FIRST], [0.0; D]);
    for terms in rows.chunks_exact(FIRST + dim.get()) {
        (0..FIRST).for_each(|column| scalars[column] += terms[column]);
        first = dim.vector(|axis| first[axis] + terms[FIRST + axis]);
    }
    row[..FIRST].copy_from_slice(&scalars);
    row[FIRST..].copy_from_slice(&first[dim.range()]);
}

/// Turns moments about `origin` into a centroid, and a second moment about the site.
fn recenter(origin: &[f64], site: &[f64], row: &mut [f64]) {
    let mass = row[MASS];
    if mass > 0.0 {
        for (axis, (origin, site)) in origin.iter().zip(site).enumerate() {
            let (first, shift) = (row[FIRST + axis], origin - site);
            row[SECOND] += shift * (2.0 * first + mass * shift);
            row[FIRST + axis] = origin + first / mass;
        }
    }
}
