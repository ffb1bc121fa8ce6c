//! Changes of an input that round nothing, and so must leave its merged topology alone.

use arbitrary::{Result, Unstructured};
use powercell::Sites;

/// A relabelling, then a permutation and reflection of the axes, a scaling by a power of two, and a shift of
/// the positions and of the weights.
#[derive(Clone, Debug)]
pub struct Symmetry {
    /// Sorting by these gives the new order of the sites and of the axes. The lowest bit reflects an axis.
    keys: [u8; 7],
    scale: f64,
    shift: f64,
    weight_shift: f64,
}

impl Symmetry {
    pub fn new(bytes: &mut Unstructured) -> Result<Self> {
        Ok(Self {
            keys: bytes.arbitrary()?,
            scale: 2.0_f64.powi(*bytes.choose(&[0, 1, -3, 60, -60, 300, -300, 510, -510])?),
            shift: *bytes.choose(&[0.0, 1.0, -0.375, 5e6, 2.0_f64.powi(45)])?,
            weight_shift: *bytes.choose(&[0.0, 1.0, -1e9])?,
        })
    }

    /// The same without the steps that would round one of these coordinates or the sites' weights.
    pub fn exact_for(mut self, coordinates: &[f64], sites: &Sites) -> Self {
        let weights = || (0..sites.len()).map(|site| sites.weight(site));
        let lengths = || coordinates.iter().chain(sites.coordinates()).flat_map(|&at| [at, -at]);
        let scales = |value: f64, factor: f64| value * factor / factor == value;
        let shifts =
            |value: f64, shift: f64| value + shift - shift == value && value + shift - value == shift;
        let square = self.scale * self.scale;
        if !(lengths().all(|at| scales(at, self.scale)) && weights().all(|weight| scales(weight, square))) {
            self.scale = 1.0;
        }
        if !lengths().all(|at| shifts(at * self.scale, self.shift)) {
            self.shift = 0.0;
        }
        if !weights().all(|weight| shifts(weight * self.scale * self.scale, self.weight_shift)) {
            self.weight_shift = 0.0;
        }
        self
    }

    /// For each new site or axis, the old one.
    pub fn order(&self, len: usize) -> Vec<usize> {
        let mut order: Vec<_> = (0..len).collect();
        order.sort_by_key(|&at| self.keys[at % 7].wrapping_mul(1 + 38 * (at / 7 % 6) as u8));
        order
    }

    pub fn reflects(&self, old_axis: usize) -> bool {
        self.keys[old_axis % 7] % 2 == 1
    }

    pub fn point(&self, point: &[f64]) -> Vec<f64> {
        let signed = |axis: usize| if self.reflects(axis) { -point[axis] } else { point[axis] };
        self.order(point.len()).into_iter().map(|axis| signed(axis) * self.scale + self.shift).collect()
    }

    pub fn sites(&self, sites: &Sites) -> Sites {
        let order = self.order(sites.len());
        let weight = |&site: &usize| sites.weight(site) * self.scale * self.scale + self.weight_shift;
        let moved = Sites::from_rows(order.iter().map(|&site| self.point(sites.position(site))));
        moved.unwrap().with_weights(order.iter().map(weight).collect::<Vec<_>>()).unwrap()
    }

    /// For each new site, the first old site that it stands for. Relabelling may swap duplicates.
    pub fn owners(&self, sites: &Sites) -> Vec<usize> {
        let same =
            |a: usize, b: usize| sites.position(a) == sites.position(b) && sites.weight(a) == sites.weight(b);
        self.order(sites.len())
            .into_iter()
            .map(|site| (0..site).find(|&first| same(first, site)).unwrap_or(site))
            .collect()
    }
}
