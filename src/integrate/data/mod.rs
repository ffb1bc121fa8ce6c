//! Densities that are data on a grid or a mesh. They are constant or linear in pieces, so their integrals have closed forms.

mod blur;
mod boundary;
mod columns;
mod fan;
mod grid;
mod grid_moments;
mod linear;
mod mesh;
mod polygon;
mod voxels;

pub(crate) use grid::VoxelGrid;
pub(super) use grid_moments::VoxelWork;
pub(crate) use mesh::MeshValues;
pub use mesh::Per;
