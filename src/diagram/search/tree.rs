//! The site tree: distinct sites in leaves of eight, under boxes that also bound their weights.
//!
//! A site's place in the tree is its *slot*. Coordinates are homes in the domain's units; weights are as given.

use std::ops::Range;

use rayon::prelude::*;

use super::weight_bound::WeightBound;
use crate::MAX_DIM;
use crate::diagram::placement::Placement;
use crate::domain::Floats;
use crate::exact::power_of_two;
use crate::predicates::ROUNDOFF;
use crate::spatial::{Boxes, Node, spatial_order};
use crate::support::{ANY, Dim, LANES, Pack, ones, with_dim};

/// Coordinates are clamped to this size, so that no square overflows. That brings a site nearer to every point
/// of the domain, which is the safe side for a search.
pub(crate) const WILD: f64 = power_of_two(200);

pub(crate) struct SiteTree {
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
    /// In a box, the period of each axis in units, rounded. It is 0 if the axis does not wrap, but also if it underflows.
    pub periods: Vec<f64>,
    /// For a lattice, the low and high corner of the box round the homes, along its axes.
    pub spanned: [Floats; 2],
    /// How far from the truth rounding can take the offset between two images, beyond a share of its length.
    pub blur: f64,
    /// Whether every slot holds its site exactly, and whether besides no axis wraps.
    pub is_exact: bool,
    pub plain: bool,
}

impl SiteTree {
    pub fn new(placement: &Placement, sites: impl Iterator<Item = u32>) -> Self {
        let Placement { homes, domain, .. } = placement;
        let (given, dim, scale) = (homes.coordinates(), domain.dim(), domain.scale());
        let coordinate = |site: usize, axis: usize| (given[site * dim + axis] * scale).clamp(-WILD, WILD);
        let sites = spatial_order(dim, sites, coordinate);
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
        let mut spanned = [[f64::MAX; MAX_DIM], [f64::MIN; MAX_DIM]];
        if let Some(lattice) = domain.lattice() {
            blur = lattice.rounded.blur;
            for &site in &sites {
                let along =
                    lattice.along_axes(&Vec::from_iter((0..dim).map(|axis| coordinate(site as usize, axis))));
                (0..dim).for_each(|axis| spanned[0][axis] = spanned[0][axis].min(along[axis]));
                (0..dim).for_each(|axis| spanned[1][axis] = spanned[1][axis].max(along[axis]));
            }
        }
        let is_kept = |&value: &f64| (value * scale).abs() < WILD && value * scale / scale == value;
        let is_exact = given.iter().all(is_kept) && sites.iter().all(|&site| placement.is_home(site));
        let plain = is_exact && domain.periodic_axes() == 0;
        let (weights, heaviest, bounds) = (Vec::new(), placement.sites.weight(0), Vec::new());
        let tree = Self {
            dim,
            sites,
            coordinates,
            weights,
            heaviest,
            boxes,
            bounds,
            scale,
            periods,
            spanned,
            blur,
            is_exact,
            plain,
        };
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
                let Some(bound) = self.bound(slots, self.boxes.children(node), lane) else { break };
                let values = [bound.reference, bound.excess].into_iter().chain(bound.slope);
                packs.iter_mut().zip(values).for_each(|(pack, value)| pack.0[lane] = value);
            }
        });
        Self { bounds, ..self }
    }

    /// The bound for some slots, if there are any, whose box is in one lane of `sides`.
    fn bound(&self, slots: Range<usize>, sides: &[[Pack; 2]], lane: usize) -> Option<WeightBound> {
        let reference = slots.clone().map(|slot| self.weight(slot)).reduce(f64::max)?;
        Some(with_dim!(self.dim, D => {
            let dim = Dim::<D>::new(self.dim);
            let [low, high] = [0, 1].map(|end| dim.vector(|axis| sides[axis][end].0[lane]));
            let sample = |slot: usize| {
                (dim.difference(&self.position(dim, slot), &low), (self.weight(slot) - reference) * self.scale * self.scale)
            };
            WeightBound::fitted(dim, reference, slots.map(sample), (dim.size(&dim.difference(&high, &low)), self.blur))
        }))
    }

    #[inline(always)]
    pub fn leaf<const D: usize>(&self, dim: Dim<D>, leaf: usize) -> &[Pack] {
        if D == ANY {
            &self.coordinates[leaf * dim.get()..][..dim.get()]
        } else {
            &self.coordinates.as_chunks::<D>().0[leaf]
        }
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

    /// About the square of the diagonal of the box around a slot's leaf. That of the node above, scaled down, varies less by chance.
    #[inline(always)]
    pub fn spread<const D: usize>(&self, dim: Dim<D>, slot: usize) -> f64 {
        let square = |level: u32| {
            let child = slot / LANES.pow(level);
            let sides = self.boxes.children(Node { level, index: (child / LANES) as u32 });
            dim.sum(|axis| (sides[axis][1].0[child % LANES] - sides[axis][0].0[child % LANES]).powi(2))
        };
        // The factor is near the mean ratio for uniform sites.
        let (own, share) = (square(1), 0.62 * (1.0 - 1.0 / dim.get().max(2) as f64).powi(3));
        if self.boxes.root().level < 2 { own } else { (square(2) * share).max(own / 3.0).min(own * 3.0) }
    }
}
