//! Where a walk starts: at the nearest of some sites, as they were when they were chosen.

use crate::Sites;
use crate::spatial::{Boxes, spatial_order};
use crate::support::LANES;

/// One site in so many is a landmark.
const SPACING: usize = 4;

pub(super) struct Landmarks {
    sites: Vec<u32>,
    boxes: Boxes,
    /// The edits that they still serve for.
    pub uses: usize,
}

impl Landmarks {
    /// Landmarks among some sites, of which there must be one.
    pub fn new(sites: &Sites, candidates: &[u32]) -> Self {
        let coordinate = |site: usize, axis: usize| sites.position(site)[axis];
        let chosen = spatial_order(sites.dim(), candidates.iter().copied().step_by(SPACING), coordinate);
        let boxes = Boxes::new(sites.dim(), chosen.len(), |item, axis| {
            [coordinate(chosen[item] as usize, axis); 2].into()
        });
        Self { sites: chosen, boxes, uses: candidates.len() / 2 + 16 }
    }

    /// The landmark that a greedy descent comes to.
    pub fn near(&self, point: &[f64]) -> u32 {
        let mut node = self.boxes.root();
        while node.level > 0 {
            let mut gaps = [0.0; LANES];
            for ([low, high], at) in self.boxes.children(node).iter().zip(point) {
                gaps = std::array::from_fn(|lane| {
                    gaps[lane] + (low.0[lane] - at).max(at - high.0[lane]).max(0.0)
                });
            }
            node = node
                .child((1..LANES).fold(0, |best, lane| if gaps[lane] < gaps[best] { lane } else { best }));
        }
        self.sites[node.index as usize]
    }
}
