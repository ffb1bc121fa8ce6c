//! How one density is integrated over the cells of one diagram, and how hard to try.

use super::data::VoxelWork;
use super::density::{Data, Density};
use super::pool::Pool;
use super::quadrature::{Effort, Quadrature, Rule, Workspace};
use crate::diagram::Tiles;
use crate::support::Simd;
use crate::{Diagram, Error, Result};

/// The error that a cell which may hide a peak is brought down to, as a part of its mass.
const COARSEST: f64 = 1e-4;

/// What all threads have in common.
#[derive(Clone)]
pub(super) struct Scheme<'a> {
    pub diagram: &'a Diagram,
    /// The density's value, if it has only one.
    pub constant: Option<f64>,
    on_cells: Quadrature<'a>,
    on_facets: Quadrature<'a>,
    /// What a cell is best given as.
    pub tiles: Tiles,
    /// About the measure of the domain, and the density's mean there.
    extent: f64,
    typical: f64,
}

/// One thread's memory.
#[derive(Default)]
pub(super) struct Scratch {
    quadrature: Workspace,
    pub voxels: VoxelWork,
    /// Rows of moments that add up to the pool's. Facets have one for each simplex.
    pub moments: Vec<f64>,
}

impl<'a> Scheme<'a> {
    pub fn new(diagram: &'a Diagram, density: &Density) -> Result<Self> {
        let (domain, simd) = (diagram.domain(), Simd::widest());
        density.check(domain)?;
        let constant = density.constant();
        if let Some(value) = constant.filter(|value| !(0.0..f64::INFINITY).contains(value)) {
            return Err(Error::DensityValue { point: domain.low().to_vec(), value });
        }
        let (order, formula) = (density.order(Rule::usual_degree(domain.rank())), density.formula(domain)?);
        let quadrature = |rank: usize, extra: usize| {
            let exact = density.is_exact() || rank == 0;
            let rules = match exact {
                true => [Rule::new(rank, density.degree().unwrap_or(0) + extra)?].into(),
                false => Rule::rising(rank, order, density.is_function())?,
            };
            Ok(Quadrature { density: density.clone(), domain, formula: formula.clone(), rules, exact, simd })
        };
        // A cell's second moment takes two degrees more than the density has.
        let (on_cells, on_facets) = (quadrature(domain.rank(), 2)?, quadrature(domain.rank() - 1, 0)?);
        let mut sides: Vec<_> =
            domain.low().iter().zip(domain.high()).map(|(low, high)| high - low).collect();
        sides.sort_by(|a, b| b.total_cmp(a));
        let typical = formula.map_or(0.0, |formula| formula.typical(domain.low(), domain.high()));
        Ok(Self {
            diagram,
            constant,
            on_cells,
            on_facets,
            tiles: match density.voxels() {
                Some(_) if [domain.dim(), domain.rank()] == [3, 3] => Tiles::Polygons,
                _ if domain.dim() == domain.rank() && domain.dim() <= 4 => Tiles::Pulled,
                _ => Tiles::Cell,
            },
            extent: sides[..domain.rank()].iter().product(),
            typical,
        })
    }

    pub fn density(&self) -> &Density {
        &self.on_cells.density
    }

    /// Finds the moments of a pool that tiles a cell of this volume, or its facets.
    pub fn integrate(&self, pool: &mut Pool, volume: f64, scratch: &mut Scratch) -> Result<()> {
        let (domain, Scratch { quadrature, voxels, moments }) = (self.diagram.domain(), scratch);
        moments.clear();
        match self.density().data() {
            _ if pool.tiling.corners.is_empty() => {}
            Some(Data::Grid(grid)) => grid.integrate(domain, pool, voxels, moments),
            Some(Data::Mesh(values)) => values.on(domain)?.integrate(pool, moments),
            None if pool.rank == domain.rank() => {
                self.on_cells.integrate(pool, self.effort(volume), quadrature, moments)?
            }
            None => {
                // An error in the Hessian only slows Newton's method, and by no more than its own size.
                let whole = self.effort(volume);
                let effort = Effort {
                    pieces: whole.pieces / 16,
                    splits: whole.splits / 4,
                    tolerance: whole.tolerance.sqrt(),
                    reserve: whole.reserve / 4,
                    required: COARSEST.sqrt(),
                    least_density: self.typical,
                    insists: false,
                };
                self.on_facets.integrate(pool, effort, quadrature, moments)?;
            }
        }
        Ok(())
    }

    /// The whole diagram has one allowance of splits, so a few large cells get many and a million small ones few.
    fn effort(&self, volume: f64) -> Effort {
        let share = (volume / self.extent).max(1.0 / self.diagram.sites().len() as f64).min(1.0);
        let (level, aim) = (self.density().refinement(), self.density().aim());
        let (tolerance, insists) =
            (aim.error.unwrap_or(1e-8 / f64::from(1 << (6 * level))), aim.sharpness > 0);
        Effort {
            pieces: ((share * f64::from(1024 << (2 * aim.sharpness))) as usize) << (3 * level),
            splits: (32 + (share * 65536.0) as usize) << (3 * level),
            tolerance,
            reserve: (1 << 15) + (share * f64::from(1 << 19)) as usize,
            required: if insists { tolerance } else { COARSEST.max(tolerance) },
            least_density: if insists { 0.0 } else { self.typical },
            insists,
        }
    }
}
