//! The nodes around one leaf of the site tree. Its eight sites share the list, and seldom need the rest of the tree again.

use super::pruning::Owner;
use crate::spatial::{Node, Walk};
use crate::support::{Isa, LANES, ones};

/// A longer list would cost more to scan than the tree does to search.
const MOST: usize = 100;

#[derive(Default)]
pub(super) struct Vicinity {
    center: Option<usize>,
    /// Every site within this squared distance of the central leaf is below one of the `nodes`, whose children are leaves.
    pub square: f64,
    nodes: Vec<u32>,
}

impl Vicinity {
    /// Becomes the vicinity of the owner's leaf, which is wide enough for most cells of uniform sites.
    #[inline(always)]
    pub fn surround<I: Isa, const D: usize>(&mut self, isa: I, owner: &Owner<D>, walk: &mut Walk) {
        let (Owner { tree, dim, .. }, leaf) = (*owner, owner.slot / LANES);
        if self.center.replace(leaf) == Some(leaf) {
            return;
        }
        self.square = 1.25 * tree.spread(dim, owner.slot);
        self.nodes.clear();
        let own = tree.boxes.children(Node { level: 1, index: (leaf / LANES) as u32 });
        let [low, high] = [0, 1].map(|end| dim.vector(|axis| own[axis][end].0[leaf % LANES]));
        walk.start(&tree.boxes);
        while let Some((_, node)) = walk.pop() {
            if self.nodes.len() == MOST {
                self.square = -1.0;
                return;
            } else if node.level == 1 {
                self.nodes.push(node.index);
                continue;
            }
            let mut squares = isa.splat(0.0);
            for (axis, sides) in dim.range().zip(tree.boxes.children(node)) {
                let gap = (isa.load(&sides[0]) - high[axis]).max(isa.splat(low[axis]) - isa.load(&sides[1]));
                squares = squares + gap.max(isa.splat(0.0)) * gap.max(isa.splat(0.0));
            }
            walk.enter(node, !squares.above(isa.splat(self.square)));
        }
    }

    /// Replaces `leaves` by those within this squared distance of the owner.
    #[inline(always)]
    pub fn leaves<I: Isa, const D: usize>(
        &self,
        isa: I,
        owner: &Owner<D>,
        square: f64,
        leaves: &mut Vec<u32>,
    ) {
        leaves.clear();
        for nodes in self.nodes.chunks(LANES) {
            let mut near = 0;
            for (at, &index) in nodes.iter().enumerate() {
                near |= u64::from(!owner.gaps(isa, Node { level: 1, index }, 0).above(isa.splat(square)))
                    << (at * LANES);
            }
            for bit in ones(near) {
                leaves.push(nodes[bit / LANES] * LANES as u32 + (bit % LANES) as u32);
            }
        }
    }
}
