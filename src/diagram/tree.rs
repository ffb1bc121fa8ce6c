//! The site tree: distinct sites in leaves of eight, under boxes that also bound their weights.
//!
//! A site's place in the tree is its *slot*. Coordinates are homes in the domain's units; weights are as given.

use rayon::prelude::*;

use super::placement::Placement;
use super::slope::WeightBound;
use crate::exact::power_of_two;
use crate::polytope::filter::ROUNDOFF;
use crate::polytope::{Dim, LANES, Pack, ones};
use crate::spatial::{Boxes, Node, spatial_order};

/// Coordinates are clamped to this size, so that no square overflows. That brings a site nearer to every point
/// of the domain, which is the safe side for a search.
pub(super) const WILD: f64 = power_of_two(200);

pub(super) struct SiteTree {
    dim: usize,
    /// The site in each slot.
    pub sites: Vec<u32>,
    /// For each leaf, its coordinates axis by axis. Spare lanes are infinitely far away.
    coordinates: Vec<Pack>,
    /// For each leaf, its weights. Empty if all weights are equal.
    pub weights: Vec<Pack>,
    pub heaviest: f64,
    pub boxes: Boxes,
    /// For each node, the [`WeightBound`]s of its children: the references, the excesses, and the slopes.
    bounds: Vec<Pack>,
    /// What turns a length into units.
    pub scale: f64,
    /// The period of each axis in units, rounded, or 0.
    pub periods: Vec<f64>,
    /// How far from the truth rounding can take the offset between two images, beyond a share of its length.
    pub blur: f64,
    /// Whether every slot holds its site exactly, and no axis wraps.
    pub plain: bool,
}

/// A site's coordinate on an axis, as the tree has it.
fn in_units(Placement { homes, domain, .. }: &Placement) -> impl Fn(usize, usize) -> f64 + Sync + Copy {
    let (coordinates, dim, scale) = (homes.coordinates(), domain.dim(), domain.scale());
    move |site, axis| (coordinates[site * dim + axis] * scale).clamp(-WILD, WILD)
}

impl SiteTree {
    pub fn new(placement: &Placement, sites: impl Iterator<Item = u32>) -> Self {
        Self::in_order(placement, spatial_order(placement.domain.dim(), sites, in_units(placement)))
    }

    /// The tree with these sites in its slots.
    pub fn in_order(placement: &Placement, sites: Vec<u32>) -> Self {
        let Placement { homes, domain, .. } = placement;
        let (dim, scale) = (domain.dim(), domain.scale());
        let coordinate = in_units(placement);
        let mut coordinates = vec![Pack([f64::INFINITY; LANES]); sites.len().div_ceil(LANES) * dim];
        coordinates.par_chunks_mut(dim).zip(sites.par_chunks(LANES)).with_min_len(512).for_each(
            |(packs, leaf)| {
                for (lane, &site) in leaf.iter().enumerate() {
                    (0..dim).for_each(|axis| packs[axis].0[lane] = coordinate(site as usize, axis));
                }
            },
        );
        let boxes = Boxes::new(dim, sites.len().div_ceil(LANES), |leaf, axis| {
            let values = &coordinates[leaf * dim + axis].0[..LANES.min(sites.len() - leaf * LANES)];
            values.iter().fold((WILD, -WILD), |(low, high), &value| (low.min(value), high.max(value)))
        });

        let (mut periods, mut blur) = (vec![0.0; dim], 0.0);
        for axis in ones(domain.periodic_axes().into()) {
            let (low, high) = (domain.low()[axis] * scale, domain.high()[axis] * scale);
            periods[axis] = high - low;
            blur += 8.0 * ROUNDOFF * (low.abs() + high.abs());
        }
        let is_kept = |&value: &f64| (value * scale).abs() < WILD && value * scale / scale == value;
        let plain = homes.coordinates().iter().all(is_kept) && domain.periodic_axes() == 0;
        let (weights, heaviest, bounds) = (Vec::new(), placement.sites.weight(0), Vec::new());
        let tree =
            Self { dim, sites, coordinates, weights, heaviest, boxes, bounds, scale, periods, blur, plain };
        match placement.sites.weights() {
            Some(weights) if weights.iter().any(|&weight| weight != heaviest) => tree.weighted(weights),
            _ => tree,
        }
    }

    fn weighted(mut self, given: &[f64]) -> Self {
        let leaf = |sites: &[u32]| {
            Pack(std::array::from_fn(|lane| given[sites[lane.min(sites.len() - 1)] as usize]))
        };
        self.weights = self.sites.chunks(LANES).map(leaf).collect();
        self.heaviest = given.iter().copied().fold(f64::MIN, f64::max);
        let nodes: Vec<Node> = self.boxes.nodes().collect();
        let mut bounds = vec![Pack::default(); nodes.len() * (self.dim + 2)];
        bounds.par_chunks_mut(self.dim + 2).zip(nodes).for_each(|(packs, node)| {
            for lane in 0..LANES {
                let leaves = node.child(lane).items();
                let slots = leaves.start * LANES..self.sites.len().min(leaves.end * LANES);
                let Some(bound) = WeightBound::new(&self, self.dim, slots, (self.boxes.children(node), lane))
                else {
                    break;
                };
                let values = [bound.reference, bound.excess].into_iter().chain(bound.slope);
                packs.iter_mut().zip(values).for_each(|(pack, value)| pack.0[lane] = value);
            }
        });
        Self { bounds, ..self }
    }

    #[inline(always)]
    pub fn leaf<const D: usize>(&self, dim: Dim<D>, leaf: usize) -> &[Pack] {
        &self.coordinates[leaf * dim.get()..][..dim.get()]
    }

    #[inline(always)]
    pub fn position<const D: usize>(&self, dim: Dim<D>, slot: usize) -> [f64; D] {
        let packs = self.leaf(dim, slot / LANES);
        dim.vector(|axis| packs[axis].0[slot % LANES])
    }

    #[inline(always)]
    pub fn weight(&self, slot: usize) -> f64 {
        self.weights.get(slot / LANES).map_or(self.heaviest, |pack| pack.0[slot % LANES])
    }

    /// The references, the excesses and the slopes of a node's children, unless all weights are equal.
    #[inline(always)]
    pub fn bounds<const D: usize>(&self, dim: Dim<D>, node: Node) -> Option<&[Pack]> {
        let first = self.boxes.number(node) * (dim.get() + 2);
        self.bounds.get(first..first + dim.get() + 2)
    }

    /// The square of the diagonal of the box around a slot's leaf.
    #[inline(always)]
    pub fn spread<const D: usize>(&self, dim: Dim<D>, slot: usize) -> f64 {
        let (leaf, lane) = (slot / LANES, slot / LANES % LANES);
        let sides = self.boxes.children(Node { level: 1, index: (leaf / LANES) as u32 });
        dim.sum(|axis| (sides[axis][1].0[lane] - sides[axis][0].0[lane]).powi(2))
    }
}
