//! Whether sites can reach a zone of a cell: tests of eight at a time, rounded so as to keep every tie.
//!
//! With a the offset of a rival from the owner and x that of a point, the rival's power at x exceeds the owner's
//! by |a|² − 2a·x + (the owner's weight − the rival's). A test rules rivals out only where a lower bound on that
//! is positive, so a NaN rules out nothing. `docs/exactness.md` accounts for the rounding.

use super::tree::{SiteTree, WILD};
use crate::diagram::placement::Placement;
use crate::polytope::Extent;
use crate::predicates::side_rd::{Bisector, Image, Plane, length_bound};
use crate::predicates::{SLACK, TINY};
use crate::spatial::Node;
use crate::support::{Dim, Isa, Lanes, Pack};

/// The site whose rivals are sought.
#[derive(Clone, Copy)]
pub(crate) struct Owner<'a, const D: usize> {
    pub tree: &'a SiteTree,
    pub placement: &'a Placement,
    pub dim: Dim<D>,
    pub slot: usize,
    /// As the tree has it.
    pub position: [f64; D],
    pub weight: f64,
    /// The site, seen from the origin that positions in its cell are measured from.
    pub from_origin: [f64; D],
}

/// A box and a ball, measured from the owner, that each hold the points in question with room for rounding.
#[derive(Clone, Copy)]
pub(crate) struct Zone<const D: usize> {
    pub(super) around: Extent<D>,
    /// What a lower bound must exceed.
    allowance: f64,
}

impl<'a, const D: usize> Owner<'a, D> {
    #[inline(always)]
    pub fn new(tree: &'a SiteTree, placement: &'a Placement, dim: Dim<D>, slot: usize) -> Self {
        let (position, weight) = (tree.position(dim, slot), tree.weight(slot));
        Self { tree, placement, dim, slot, position, weight, from_origin: [0.0; D] }
    }

    /// The same, in a cell whose positions are measured from `origin`.
    #[inline(always)]
    pub fn seen_from(self, origin: &[f64]) -> Self {
        let (Self { tree, position, dim, .. }, periodic) = (self, self.placement.domain.periodic_axes());
        let offset = |axis: usize| position[axis] - origin[axis] * tree.scale;
        Self {
            from_origin: dim.vector(|axis| if periodic >> axis & 1 == 0 { offset(axis) } else { 0.0 }),
            ..self
        }
    }

    #[inline(always)]
    pub fn site(&self) -> u32 {
        self.tree.sites[self.slot]
    }

    /// The site as the caller gave it. The tree's copy is in the cache, and the caller's is not.
    #[inline(always)]
    pub fn given(&self) -> [f64; D] {
        match self.tree.plain {
            true => self.dim.vector(|axis| self.position[axis] / self.tree.scale),
            false => self.dim.vector(|axis| self.placement.sites.position(self.site() as usize)[axis]),
        }
    }

    /// The bisector with an image of the site in a slot, and whether floats can work out its [plane](Self::plane).
    #[inline(always)]
    pub fn bisector(&self, slot: usize, image: Image) -> (Bisector, bool) {
        let Self { tree, placement, dim, .. } = *self;
        let is_exact =
            |slot: usize| placement.is_home(tree.sites[slot]) && dim.size(&tree.position(dim, slot)) < WILD;
        let is_easy = tree.plain || image == Image::HOME && is_exact(slot) && is_exact(self.slot);
        (Bisector { rival: tree.sites[slot], image }, is_easy)
    }

    /// The rounded bisector with the site in a slot, as the tree has it.
    #[inline(always)]
    pub fn plane(&self, slot: usize) -> Plane<D> {
        let Self { tree, dim, .. } = *self;
        let advantage = (self.weight - tree.weight(slot)) * tree.scale * tree.scale;
        Plane::bisector(
            dim,
            dim.difference(&tree.position(dim, slot), &self.position),
            &self.from_origin,
            advantage,
        )
    }

    #[inline(always)]
    pub fn zone(&self, extent: &Extent<D>) -> Zone<D> {
        let (dim, blur) = (self.dim, self.tree.blur);
        let center = dim.difference(&extent.center, &self.from_origin);
        let size = dim.size(&center) + dim.size(&self.from_origin) + extent.radius;
        let give = SLACK * size + blur;
        let around = Extent {
            low: dim.vector(|axis| extent.low[axis] - self.from_origin[axis] - give),
            high: dim.vector(|axis| extent.high[axis] - self.from_origin[axis] + give),
            center,
            radius: extent.radius + give + length_bound(0.0),
            reach: extent.reach + dim.size(&self.from_origin) + give,
        };
        // The tree's clamped coordinates stand in for wild rivals only at points within the clamp.
        let tame = size + dim.size(&self.position) < WILD;
        Zone {
            around,
            allowance: if tame { 4.0 * blur * size + 4.0 * give * give + TINY } else { f64::INFINITY },
        }
    }

    /// A squared distance beyond which not even the heaviest site reaches the zone: the security radius.
    #[inline(always)]
    pub fn horizon(&self, Zone { around, allowance }: &Zone<D>) -> f64 {
        let handicap = (self.tree.heaviest - self.weight) * self.tree.scale * self.tree.scale;
        let distance = around.reach + length_bound(around.reach * around.reach + handicap + allowance);
        (distance * distance * (1.0 + SLACK)).min(f64::MAX)
    }

    /// By how much the owner outweighs some sites, rounded down.
    #[inline(always)]
    pub fn advantage<I: Isa>(&self, isa: I, weights: &Pack) -> Lanes<I> {
        let advantage = (isa.splat(self.weight) - isa.load(weights)) * self.tree.scale * self.tree.scale;
        advantage - advantage.abs() * SLACK
    }

    /// The rivals that may reach the zone's ball, from their offsets and the squares of those.
    #[inline(always)]
    pub fn sites_reaching<I: Isa>(
        &self,
        isa: I,
        Zone { around, allowance }: &Zone<D>,
        (offsets, squares): (&[Lanes<I>; D], Lanes<I>),
        weights: Option<&Pack>,
    ) -> u8 {
        let mut at_center = squares * (1.0 - SLACK) - *allowance;
        for axis in self.dim.range() {
            at_center = at_center - offsets[axis] * (2.0 * around.center[axis]);
        }
        if let Some(weights) = weights {
            at_center = at_center + self.advantage(isa, weights);
        }
        let fall = (squares + TINY) * (4.0 * around.radius * around.radius) + TINY;
        !(at_center.above(isa.splat(0.0)) & (at_center * at_center).above(fall))
    }

    /// The low and high offsets of a node's children along an axis.
    #[inline(always)]
    fn sides<I: Isa>(&self, isa: I, sides: &[[Pack; 2]], axis: usize) -> (Lanes<I>, Lanes<I>) {
        (isa.load(&sides[axis][0]) - self.position[axis], isa.load(&sides[axis][1]) - self.position[axis])
    }

    /// The squared distances to a node's children, or to their nearest images along the `wrapping` axes.
    #[inline(always)]
    pub fn gaps<I: Isa>(&self, isa: I, node: Node, wrapping: u32) -> Lanes<I> {
        let (sides, zero) = (&self.tree.boxes.children(node)[..self.dim.get()], isa.splat(0.0));
        let mut squares = zero;
        for axis in self.dim.range() {
            let (low, high) = self.sides(isa, sides, axis);
            let mut gap = low.max(zero - high);
            if wrapping >> axis & 1 == 1 {
                let period = self.tree.periods[axis];
                gap = gap
                    .min((low + period).max(zero - (high + period)))
                    .min((low - period).max(zero - (high - period)));
            }
            squares = squares + gap.max(zero) * gap.max(zero);
        }
        squares
    }

    /// Those of a node's children in `lanes` in which some site may reach the box of one of the zones.
    #[inline(always)]
    pub fn children_reaching_any<I: Isa>(
        &self,
        isa: I,
        zones: &[Zone<D>],
        (node, lanes): (Node, u8),
        wrapping: u32,
    ) -> u8 {
        let mut unreached = lanes;
        for zone in zones {
            if unreached == 0 {
                break;
            }
            unreached &= !self.children_reaching(isa, zone, node, wrapping);
        }
        lanes & !unreached
    }

    #[inline(always)]
    fn children_reaching<I: Isa>(&self, isa: I, zone: &Zone<D>, node: Node, wrapping: u32) -> u8 {
        let (sides, bounds) =
            (&self.tree.boxes.children(node)[..self.dim.get()], self.tree.bounds(self.dim, node));
        let mut least = isa.splat(0.0);
        if let Some(bounds) = bounds {
            least =
                self.advantage(isa, &bounds[0]) - isa.load(&bounds[1]) - isa.load(&bounds[1]).abs() * SLACK;
        }
        for axis in self.dim.range() {
            let (low, high) = self.sides(isa, sides, axis);
            let mut ends = [isa.splat(zone.around.low[axis]), isa.splat(zone.around.high[axis])];
            let mut slope = None;
            if let Some(bounds) = bounds {
                let given = isa.load(&bounds[2 + axis]);
                let give = given.abs() * SLACK;
                (ends, slope) = ([ends[0] + given - give, ends[1] + given + give], Some(given + given));
            }
            let mut term = least_term(low, high, ends, slope);
            if wrapping >> axis & 1 == 1 {
                for shift in [-self.tree.periods[axis], self.tree.periods[axis]] {
                    term = term.min(least_term(low + shift, high + shift, ends, slope));
                }
            }
            least = least + term;
        }
        !least.above(isa.splat(zone.allowance))
    }
}

/// The least of a² − 2ax, for a from `low` to `high` and x between the `ends`, plus `slope`·`low`.
#[inline(always)]
fn least_term<I: Isa>(
    low: Lanes<I>,
    high: Lanes<I>,
    [x, y]: [Lanes<I>; 2],
    slope: Option<Lanes<I>>,
) -> Lanes<I> {
    let (a, b) = (x.max(low).min(high), y.max(low).min(high));
    let least = (a * (a * (1.0 - SLACK) - (x + x))).min(b * (b * (1.0 - SLACK) - (y + y)));
    match slope {
        Some(slope) => least + slope * low,
        None => least,
    }
}
