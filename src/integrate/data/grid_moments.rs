//! A grid's integrals over a pool.

use super::boundary::BoundaryChain;
use super::columns::{Columns, Feet};
use super::fan::shadows;
use super::grid::VoxelGrid;
use super::linear::add_moments;
use super::voxels::Voxels;
use crate::Domain;
use crate::integrate::pool::Pool;
use crate::integrate::row::{FIRST, MASS};
use crate::support::{Dim, with_dim};

/// One thread's memory.
#[derive(Default)]
pub(crate) struct VoxelWork {
    boundary: BoundaryChain,
    feet: Feet,
    ring: Vec<[f64; 3]>,
    /// The mean of the density over each polygon of the last pool.
    pub means: Vec<f64>,
}

impl VoxelGrid {
    /// Fills `moments` with a row for each simplex of the pool, or with one for all if it has the full dimension.
    pub fn integrate(&self, domain: &Domain, pool: &Pool, work: &mut VoxelWork, moments: &mut Vec<f64>) {
        let width = FIRST + pool.dim();
        moments.resize(if pool.rank < pool.dim() { pool.len() * width } else { width }, 0.0);
        if !pool.tiling.polygons.is_empty() {
            return work.within_polygons(&Voxels::new(Dim::new(3), self, domain, pool), pool, moments);
        }
        with_dim!(pool.dim(), D => {
            let voxels = &Voxels::new(Dim::<D>::new(pool.dim()), self, domain, pool);
            match pool.rank == pool.dim() {
                true => work.within_simplices(voxels, pool, moments),
                false => on_simplices(voxels, pool, pool.rank < domain.rank(), moments),
            }
        }, [1, 2, 3, 4, 5]);
    }
}

impl VoxelWork {
    fn within_polygons(&mut self, voxels: &Voxels<3>, pool: &Pool, row: &mut [f64]) {
        let (mut columns, vertices) =
            (Columns::new(voxels, &mut self.feet), pool.tiling.vertices.as_chunks().0);
        self.means.clear();
        for polygon in &pool.tiling.polygons {
            self.ring.clear();
            self.ring
                .extend(pool.tiling.corners[polygon.clone()].iter().map(|&corner| vertices[corner as usize]));
            let (shadows, along) = shadows(&self.ring);
            let slope = shadows[voxels.grid.up] / shadows[along].abs().max(f64::MIN_POSITIVE);
            let (mut mass, mut measure) = (0.0, 0.0);
            voxels.cut_polygon(
                &self.ring,
                (along, 0.5),
                #[inline(always)]
                |fan, index| {
                    let (value, area) = columns.add(fan, index, slope);
                    (mass, measure) = (mass + value * area, measure + area);
                },
            );
            self.means.push(mass / measure);
        }
        columns.finish(row);
    }

    fn within_simplices<const D: usize>(&mut self, voxels: &Voxels<D>, pool: &Pool, row: &mut [f64]) {
        self.boundary.set(voxels.dim, pool);
        let mut columns = Columns::new(voxels, &mut self.feet);
        for (face, shadow) in
            self.boundary.shadows(voxels.dim, pool, voxels.grid.up).filter(|face| face.1 != 0.0)
        {
            voxels.cut(
                &voxels.part(pool, face, shadow),
                #[inline(always)]
                |fan, index| _ = columns.add(fan, index, 1.0),
            );
        }
        columns.finish(row);
    }
}

/// For simplices of less than the full dimension. Of facets, only the masses are wanted.
fn on_simplices<const D: usize>(voxels: &Voxels<D>, pool: &Pool, are_facets: bool, moments: &mut [f64]) {
    for (simplex, row) in moments.chunks_exact_mut(FIRST + pool.dim()).enumerate() {
        voxels.cut(&voxels.part(pool, pool.corners(simplex), pool.tiling.measures[simplex]), |fan, index| {
            let values = &[voxels.grid.values[voxels.place(index)]; D][..=pool.rank];
            for part in 0..fan.len {
                let measure = fan.measure(part);
                match are_facets {
                    true => row[MASS] += measure * values[0],
                    false => add_moments(measure, values, |corner, axis| fan.corner(part, corner)[axis], row),
                }
            }
        });
    }
}
