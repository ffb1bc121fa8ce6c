//! The leaves around one leaf of the site tree. Its eight sites share the list, and seldom need the tree again.

use super::reach::Owner;
use crate::polytope::{Isa, LANES, ones};
use crate::spatial::{Node, Walk};

/// A longer list would cost more to scan than the tree does to search.
const MOST: usize = 600;

#[derive(Default)]
pub(super) struct Vicinity {
    center: Option<usize>,
    /// Every site within this squared distance of the central leaf is in one of the `leaves`.
    pub square: f64,
    pub leaves: Vec<u32>,
}

impl Vicinity {
    /// Becomes the vicinity of the owner's leaf, which is wide enough for most cells of uniform sites.
    #[inline(always)]
    pub fn surround<I: Isa, const D: usize>(&mut self, isa: I, owner: &Owner<D>, walk: &mut Walk) {
        let (Owner { tree, dim, .. }, leaf) = (*owner, owner.slot / LANES);
        if self.center.replace(leaf) == Some(leaf) {
            return;
        }
        self.square = tree.spread(dim, owner.slot) * if dim.get() <= 2 { 0.65 } else { 1.0 };
        self.leaves.clear();
        let own = tree.boxes.children(Node { level: 1, index: (leaf / LANES) as u32 });
        let [low, high] = [0, 1].map(|end| dim.vector(|axis| own[axis][end].0[leaf % LANES]));
        walk.start(&tree.boxes);
        while let Some((_, node)) = walk.pop() {
            let mut squares = isa.splat(0.0);
            for (axis, sides) in dim.range().zip(tree.boxes.children(node)) {
                let gap = (isa.load(&sides[0]) - high[axis]).max(isa.splat(low[axis]) - isa.load(&sides[1]));
                squares = squares + gap.max(isa.splat(0.0)) * gap.max(isa.splat(0.0));
            }
            let lanes = !squares.above(isa.splat(self.square));
            if node.level > 1 {
                walk.descend(node, lanes, &squares.pack());
            } else if self.leaves.len() < MOST {
                self.leaves.extend(ones(lanes.into()).map(|lane| node.child(lane).index));
            } else {
                self.square = -1.0;
                return;
            }
        }
    }
}
