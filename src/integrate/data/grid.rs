//! A density that is constant on each *voxel*: a box of a grid that is stretched over the domain's bounding box.

use crate::sites::{check_dim, check_equal, check_rows};
use crate::{Domain, Error, MAX_DIM, Result};

#[derive(Debug)]
pub(crate) struct VoxelGrid {
    pub(super) shape: Vec<usize>,
    /// How far apart the values are along each axis. Along the axis `up` they are side by side.
    pub(super) strides: [usize; MAX_DIM],
    pub(super) up: usize,
    pub(super) values: Vec<f64>,
}

impl VoxelGrid {
    /// From values whose last index runs fastest.
    pub fn new(shape: &[usize], values: Vec<f64>) -> Result<Self> {
        check_dim(shape.len())?;
        let count = shape.iter().fold(1_usize, |count, &size| count.saturating_mul(size));
        check_equal("the number of values in the grid", count, values.len())?;
        if values.is_empty() {
            return Err(Error::NoRows { what: "values in the grid" });
        }
        let strides = std::array::from_fn(|axis| shape.iter().skip(axis + 1).product());
        if let Some(at) = values.iter().position(|value| !(0.0..f64::INFINITY).contains(value)) {
            let index = shape.iter().zip(strides).map(|(size, stride)| at / stride % size).collect();
            return Err(Error::GridValue { index, value: values[at] });
        }
        Ok(Self { shape: shape.to_vec(), strides, up: shape.len() - 1, values })
    }

    /// From rows of pixels, the top one first.
    pub fn picture(width: usize, mut values: Vec<f64>) -> Result<Self> {
        if width == 0 || values.is_empty() {
            return Err(Error::NoRows { what: "pixels" });
        }
        check_rows("pixel row", width, &values)?;
        if let Some(at) = values.iter().position(|&value| value < 0.0) {
            return Err(Error::Negative { what: "pixel row", row: at / width, value: values[at] });
        }
        values.reverse();
        values.chunks_exact_mut(width).for_each(<[f64]>::reverse);
        let strides = std::array::from_fn(|axis| if axis == 0 { 1 } else { width });
        Ok(Self { shape: vec![width, values.len() / width], strides, up: 0, values })
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn check(&self, domain: &Domain) -> Result<()> {
        check_equal("the dimension of the grid", domain.dim(), self.shape.len())?;
        domain.refuse_lattice("a grid or a picture on skewed periods")
    }

    /// The value at a point of the domain.
    pub fn value(&self, domain: &Domain, point: impl Iterator<Item = f64>) -> f64 {
        let place = |(axis, at): (usize, f64)| {
            let index = self.in_voxels(domain, axis, at - domain.low()[axis]) as usize;
            index.min(self.shape[axis] - 1) * self.strides[axis]
        };
        self.values[point.enumerate().map(place).sum::<usize>()]
    }

    /// The side of a voxel.
    pub(super) fn side(&self, domain: &Domain, axis: usize) -> f64 {
        (domain.high()[axis] - domain.low()[axis]) / self.shape[axis] as f64
    }

    /// A length in voxels. A domain that is flat along the axis lies in the first layer.
    pub(super) fn in_voxels(&self, domain: &Domain, axis: usize, length: f64) -> f64 {
        let side = self.side(domain, axis);
        if side > 0.0 { length / side } else { 0.0 }
    }
}
