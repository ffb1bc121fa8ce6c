//! What a cut leaves in one voxel, and the shadows that measure it.

use std::array::from_fn;

/// Simplices that share the first of some corners. Each has the next run of the others.
#[derive(Clone, Copy)]
pub(super) struct Fan<'a, const D: usize> {
    pub corners: &'a [[f64; D]],
    pub len: usize,
    /// The measure of the one simplex. With an axis, it is the factor on each triangle's [`shadow`] along that.
    pub scale: f64,
    pub along: Option<usize>,
}

impl<const D: usize> Fan<'_, D> {
    /// A corner of one simplex.
    #[inline(always)]
    pub fn corner(&self, simplex: usize, corner: usize) -> &[f64; D] {
        &self.corners[if corner == 0 { 0 } else { simplex + corner }]
    }

    #[inline(always)]
    pub fn measure(&self, simplex: usize) -> f64 {
        let Some(along) = self.along else { return self.scale };
        self.scale
            * shadow([&self.corners[0], &self.corners[simplex + 1], &self.corners[simplex + 2]], along).abs()
    }
}

/// Twice the signed area of a triangle's shadow along an axis.
#[inline(always)]
fn shadow<const D: usize>([a, b, c]: [&[f64; D]; 3], along: usize) -> f64 {
    let [i, j] = [[1, 2], [2, 0], [0, 1]][along];
    (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i])
}

/// That of a polygon along each axis, and the axis of the largest.
pub(super) fn shadows<const D: usize>(ring: &[[f64; D]]) -> ([f64; 3], usize) {
    let shadows: [f64; 3] =
        from_fn(|along| ring[1..].windows(2).map(|ends| shadow([&ring[0], &ends[0], &ends[1]], along)).sum());
    let larger = |a: usize, b: usize| if shadows[a].abs() < shadows[b].abs() { b } else { a };
    (shadows, larger(larger(0, 1), 2))
}
