//! The rivals of a site, from near to far, in shells of growing size.
//!
//! The first shell holds the nearest sites, whether or not they cut. Each later one holds the nearest of those
//! that can still reach what is left of the cell, and the search ends with a shell that needed no outer limit.
//! Every site is therefore offered once, or proven to miss. Nothing carries over from one owner to the next, so
//! threads never change a bit.

use super::key::{Key, sort};
use super::pruning::{Owner, Zone};
use super::uprights::Uprights;
use super::vicinity::Vicinity;
use crate::domain::Lattice;
use crate::polytope::Extent;
use crate::predicates::side_rd::{Bisector, Constraint, Estimate, Image, Plane, Row, length_bound};
use crate::spatial::Walk;
use crate::support::{Isa, LANES, Pack, Portable, Simd, ones, vectorize};

/// A rival, with its bisector and the rounded form of that.
#[derive(Clone, Copy)]
pub(crate) struct Rival<const D: usize> {
    pub key: Key,
    pub constraint: Constraint,
    pub plane: Plane<D>,
}

impl<const D: usize> Rival<D> {
    /// One of the [`slots`](Search::slots), without its distance.
    #[inline(always)]
    pub fn plain(owner: &Owner<D>, slot: usize) -> Self {
        Self {
            key: Key(0),
            constraint: Constraint::bisector(owner.tree.sites[slot]),
            plane: owner.plane(slot),
        }
    }
}

/// How far a search has come: its last shell.
#[derive(Clone, Copy)]
pub(crate) struct Shell {
    /// The squared distances above `inner`, up to and with `outer`.
    inner: f64,
    outer: f64,
    /// How many rivals the shell shrinks to once it holds twice as many.
    quota: usize,
    number: u32,
    is_last: bool,
}

pub(crate) struct Search<const D: usize> {
    /// The rivals in the last shell, about nearest first.
    pub keys: Vec<Key>,
    images: Vec<(u32, Image)>,
    /// A zone around each vertex, for cells that one box and one ball fit badly.
    corners: Vec<Zone<D>>,
    uprights: Option<Uprights<D>>,
    vicinity: Vicinity,
    leaves: Vec<u32>,
    walk: Walk,
    simd: Simd,
}

/// What stays the same while one shell is gathered.
struct Query<'a, const D: usize> {
    owner: &'a Owner<'a, D>,
    zone: Option<&'a Zone<D>>,
    /// In a box, the axes along which images other than the home may lie within the shell.
    wrapping: u32,
    /// In a lattice, the image of the rivals that is sought. The owner has been moved back by that.
    image: Image,
}

impl<const D: usize> Query<'_, D> {
    /// The sites of a leaf that lie in the shell and may reach the zone. Their squared distances go to `out`.
    #[inline(always)]
    fn test<I: Isa>(&self, isa: I, leaf: usize, shell: &Shell, out: &mut Pack) -> u8 {
        let &Self { owner, zone, .. } = self;
        let packs = owner.tree.leaf(owner.dim, leaf);
        let (mut offsets, mut squares) = ([isa.splat(0.0); D], isa.splat(0.0));
        for axis in owner.dim.range() {
            offsets[axis] = isa.load(&packs[axis]) - owner.position[axis];
            squares = squares + offsets[axis] * offsets[axis];
        }
        let mut lanes = !squares.above(isa.splat(shell.outer));
        if let Some(zone) = zone {
            lanes &= squares.above(isa.splat(shell.inner));
            lanes &= owner.sites_reaching(isa, zone, (&offsets, squares), owner.tree.weights.get(leaf));
        }
        *out = squares.pack();
        // The owner's images one period away are the walls that its cell starts from.
        let is_own = leaf == owner.slot / LANES && (self.image == Image::HOME || self.image.is_one_period());
        lanes & !(u8::from(is_own) << (owner.slot % LANES))
    }
}

impl<const D: usize> Search<D> {
    pub fn new(simd: Simd) -> Self {
        Self {
            keys: Vec::new(),
            images: Vec::new(),
            corners: Vec::new(),
            uprights: None,
            vicinity: Vicinity::default(),
            leaves: Vec::new(),
            walk: Walk::default(),
            simd,
        }
    }

    /// The slot and image that a key of the last shell stands for.
    #[inline(always)]
    pub fn rival(&self, key: Key) -> (usize, Image) {
        key.rival(&self.images)
    }

    /// Makes `rivals` those of the last shell. `exact` gives the row of a bisector in the frame of the cell.
    #[inline(always)]
    pub fn rivals(&self, owner: &Owner<D>, exact: &dyn Fn(Bisector) -> Row, rivals: &mut Vec<Rival<D>>) {
        rivals.resize(
            self.keys.len(),
            Rival { key: Key(0), constraint: Constraint::Wall(0), plane: Plane::UNKNOWN },
        );
        // Each is written in its place. A copy would have to wait for the writes of its parts.
        for (rival, &key) in rivals.iter_mut().zip(&self.keys) {
            let (slot, image) = self.rival(key);
            let (bisector, is_easy) = owner.bisector(slot, image);
            (rival.key, rival.constraint, rival.plane) =
                (key, Constraint::Bisector(bisector), owner.plane(slot));
            if !is_easy {
                rival.plane = Plane::rounded(owner.dim, &exact(bisector), owner.placement.domain.unit());
            }
        }
    }

    /// The slots of the last shell, and a plane whose norm, offset and error are no less than those of their bisectors. `None` unless
    /// floats can work out all of those.
    #[inline(always)]
    pub fn slots(&self, owner: &Owner<D>) -> Option<(impl ExactSizeIterator<Item = usize>, Plane<D>)> {
        let (Owner { tree, dim, .. }, slots) = (*owner, self.keys.iter().map(|key| key.0 as u32 as usize));
        let farthest = self.keys.iter().map(|key| (key.0 >> 32) as u32).max()?;
        (tree.is_exact && self.images.is_empty()).then_some(())?;
        let mut advantage = 0.0;
        if !tree.weights.is_empty() {
            for difference in slots.clone().map(|slot| (owner.weight - tree.weight(slot)).abs()) {
                advantage = if advantage > difference { advantage } else { difference };
            }
        }
        let toward = [length_bound(Key(u64::from(farthest) << 32).ceiling()); D];
        let site = dim.vector(|axis| owner.from_origin[axis].abs());
        Some((slots, Plane::bisector(dim, toward, &site, advantage * tree.scale * tree.scale)))
    }

    /// Gathers the first shell, which is sized to hold about twice as many sites as a cell has neighbors.
    pub fn start(&mut self, owner: &Owner<D>) -> Shell {
        let dim = owner.dim.get();
        let guess = owner.tree.spread(owner.dim, owner.slot) * (0.7 - 0.7 / dim as f64).max(0.5);
        let mut shell =
            Shell { inner: -1.0, outer: guess, quota: 3 << dim.min(7), number: 0, is_last: false };
        self.corners.clear();
        self.gather(owner, None, &mut shell);
        shell
    }

    /// Takes the sites in these slots, with all their images that matter, as the only shell.
    pub fn list(&mut self, owner: &Owner<D>, slots: &[u32]) -> Shell {
        let mut shell =
            Shell { inner: -1.0, outer: f64::MAX, quota: usize::MAX / 2, number: 0, is_last: true };
        let key = |&slot: &u32| {
            let offset =
                owner.dim.difference(&owner.tree.position(owner.dim, slot as usize), &owner.position);
            Key::new(owner.dim.dot(&offset, &offset), slot)
        };
        self.keys.clear();
        self.images.clear();
        match (owner.placement.domain.lattice(), owner.placement.domain.periodic_axes()) {
            (Some(lattice), _) => self.gather_images(lattice, (owner, Some(slots)), None, &mut shell),
            (None, 0) => self.keys.extend(slots.iter().filter(|&&slot| slot as usize != owner.slot).map(key)),
            (None, wrapping) => {
                let query = Query { owner, zone: None, wrapping, image: Image::HOME };
                self.collect_images(&query, slots.iter().map(|&slot| slot as usize), &shell);
            }
        }
        self.keys.sort_unstable();
        shell
    }

    /// Drops from a shell the rivals that [upright ones](super::uprights) rule out. All shells must cut the same polytope, which must
    /// fill its space, and be spared by ties.
    #[inline(always)]
    pub fn thin(&mut self, owner: &Owner<D>, shell: &Shell) {
        let Self { keys, images, uprights, .. } = self;
        if shell.number == 0 {
            *uprights = keys.first().and_then(|nearest| Uprights::new(owner, nearest.rival(images).0));
        }
        if let Some(uprights) = uprights {
            keys.retain(|key| match key.rival(images) {
                (slot, Image::HOME) => uprights.admit(owner, slot),
                _ => true,
            });
        }
    }

    /// A search that has no first shell.
    pub const UNSTARTED: Shell = Shell { inner: -1.0, outer: -1.0, quota: 4, number: 1, is_last: false };

    /// Gathers the next shell for a polytope, and tells whether there is one.
    #[inline(always)]
    pub fn advance(
        &mut self,
        shell: &mut Shell,
        owner: &Owner<D>,
        extent: impl FnOnce() -> Extent<D>,
        vertices: impl Iterator<Item = Estimate<D>>,
    ) -> bool {
        if shell.is_last {
            return false;
        }
        let zone = owner.zone(&extent());
        let (inner, outer) = (shell.outer, owner.horizon(&zone));
        if outer <= inner {
            return false;
        }
        *shell = Shell { inner, outer, quota: 2 * shell.quota, number: shell.number + 1, is_last: true };
        self.corners.clear();
        if shell.number >= 2 {
            self.corners.extend(vertices.map(|vertex| owner.zone(&Extent::around(owner.dim, &vertex))));
        }
        self.gather(owner, Some(&zone), shell);
        true
    }

    fn gather(&mut self, owner: &Owner<D>, zone: Option<&Zone<D>>, shell: &mut Shell) {
        shell.outer = Key::new(shell.outer, 0).ceiling();
        let (domain, tree) = (&owner.placement.domain, owner.tree);
        let crosses = |&axis: &usize| {
            let (at, reach) = (owner.position[axis], shell.outer.sqrt() * 1.001 + tree.blur);
            at - reach <= domain.low()[axis] * tree.scale || at + reach >= domain.high()[axis] * tree.scale
        };
        self.keys.clear();
        self.images.clear();
        if let Some(lattice) = domain.lattice() {
            return self.gather_images(lattice, (owner, None), zone, shell);
        }
        let wrapping = ones(domain.periodic_axes().into()).filter(crosses).map(|axis| 1 << axis).sum();
        let query = Query { owner, zone, wrapping, image: Image::HOME };
        vectorize!(self.simd, |isa| {
            if shell.number <= 1 {
                self.vicinity.surround(isa, owner, &mut self.walk);
            }
            if shell.number <= 1 && wrapping == 0 && shell.outer <= self.vicinity.square {
                self.scan(isa, &query, shell);
            } else {
                self.descend(isa, &query, shell);
            }
            sort(&mut self.keys);
        });
    }

    /// Gathers a shell from the vicinity. Branches would be coin tosses, so eight leaves go by without one.
    #[inline(always)]
    fn scan<I: Isa>(&mut self, isa: I, query: &Query<D>, shell: &mut Shell) {
        let mut squares = [Pack::default(); LANES];
        self.vicinity.leaves(isa, query.owner, shell.outer, &mut self.leaves);
        for leaves in self.leaves.chunks(LANES) {
            let mut found = 0;
            for (at, (&leaf, squares)) in leaves.iter().zip(&mut squares).enumerate() {
                found |= u64::from(query.test(isa, leaf as usize, shell, squares)) << (at * LANES);
            }
            for (at, lane) in ones(found).map(|bit| (bit / LANES, bit % LANES)) {
                self.keys
                    .push(Key::new(squares[at % LANES].0[lane], leaves[at] * LANES as u32 + lane as u32));
            }
        }
        if self.keys.len() > 2 * shell.quota {
            self.shrink(shell);
        }
    }

    #[inline(always)]
    fn descend<I: Isa>(&mut self, isa: I, query: &Query<D>, shell: &mut Shell) {
        let &Query { owner, zone, wrapping, .. } = query;
        let mut most = 2 * shell.quota;
        self.walk.start(&owner.tree.boxes);
        while let Some((gap, node)) = self.walk.pop() {
            if gap > shell.outer {
                continue;
            }
            let gaps = owner.gaps(isa, node, wrapping);
            let mut lanes = !gaps.above(isa.splat(shell.outer));
            if let Some(zone) = zone {
                // Testing eight leaves against many vertices costs about as much as testing their sites.
                let corners =
                    if node.level > 1 || self.corners.len() <= 64 { &self.corners[..] } else { &[] };
                for zones in
                    [std::slice::from_ref(zone), corners].into_iter().filter(|zones| !zones.is_empty())
                {
                    lanes = owner.children_reaching_any(isa, zones, (node, lanes), wrapping);
                }
            }
            if node.level > 1 {
                self.walk.descend(node, lanes, &gaps.pack());
                continue;
            }
            for leaf in ones(lanes.into()).map(|lane| node.child(lane).index as usize) {
                if wrapping == 0 {
                    self.collect(isa, query, (leaf, !0), shell);
                } else {
                    self.collect_images(query, (leaf * LANES..owner.tree.sites.len()).take(LANES), shell);
                }
            }
            if self.keys.len() > most {
                self.shrink(shell);
                most = 2 * self.keys.len();
            }
        }
    }

    /// Adds the sites in some lanes of a leaf that lie in the shell and may reach the zone.
    #[inline(always)]
    fn collect<I: Isa>(&mut self, isa: I, query: &Query<D>, (leaf, lanes): (usize, u8), shell: &Shell) {
        let mut squares = Pack::default();
        for lane in ones((query.test(isa, leaf, shell, &mut squares) & lanes).into()) {
            let mut index = (leaf * LANES + lane) as u32;
            if query.image != Image::HOME {
                self.images.push((index, query.image));
                index = Key::IMAGE + self.images.len() as u32 - 1;
            }
            self.keys.push(Key::new(squares.0[lane % LANES], index));
        }
    }

    /// Gathers a shell in a lattice: from the whole tree for each image of the home cell, or if there are few sites for so many
    /// dimensions or only some are `listed`, from each image of each site.
    #[inline(never)]
    fn gather_images(
        &mut self,
        lattice: &Lattice,
        (owner, listed): (&Owner<D>, Option<&[u32]>),
        zone: Option<&Zone<D>>,
        shell: &mut Shell,
    ) {
        let (Owner { tree, dim, .. }, covering) = (*owner, lattice.rounded.covering);
        // A rival's image wins only points that are nearer to it than to its other images, and so does the owner.
        let radius = |shell: &Shell| length_bound(shell.outer).min(2.0 * covering);
        // A point is lost to an image within the covering radius of it, or to one of the owner's that is nearer to it than the owner.
        let from_center = |around: &Extent<D>| {
            let reach =
                around.reach.min(length_bound(dim.dot(&around.center, &around.center)) + around.radius);
            around.radius + covering.max(reach)
        };
        let around = zone.map(|zone| &zone.around).filter(|around| from_center(around) < radius(shell));
        let fixed = around.map(from_center);
        let radius = |shell: &Shell| fixed.unwrap_or_else(|| radius(shell));
        let center =
            dim.vector(|axis| owner.position[axis] + around.map_or(0.0, |around| around.center[axis]));
        let center = lattice.along_axes(&center[dim.range()]);

        let is_few = listed.is_some() || tree.sites.len() <= 1 << (2 * dim.get() - 1).min(30);
        for at in 0..if is_few { listed.map_or(tree.sites.len(), <[u32]>::len) } else { 1 } {
            let slot = listed.map_or(at, |slots| slots[at] as usize);
            let own = || [lattice.along_axes(&tree.position(dim, slot)[dim.range()]); 2];
            let sides = if is_few { own() } else { tree.spanned };
            let sides = sides.map(|corner| std::array::from_fn(|axis| corner[axis] - center[axis]));
            let mut most = 2 * shell.quota.max(self.keys.len());
            lattice.images_within(sides, radius(shell), &mut |image, step| {
                let moved =
                    Owner { position: dim.vector(|axis| owner.position[axis] - step[axis]), ..*owner };
                let query = Query { owner: &moved, zone, wrapping: 0, image };
                match is_few {
                    true => self.collect(Portable, &query, (slot / LANES, 1 << (slot % LANES)), shell),
                    false => self.descend(Portable, &query, shell),
                }
                if self.keys.len() > most {
                    self.shrink(shell);
                    most = 2 * self.keys.len();
                }
                radius(shell)
            });
            if self.keys.len() > 2 * shell.quota {
                self.shrink(shell);
            }
        }
        self.keys.sort_unstable();
    }

    /// [`collect`](Self::collect), across the period of a box.
    ///
    /// Along an axis, only the two images of a rival that have the owner between them can win any of its cell. The
    /// owner's own images are the walls that the cell starts from.
    #[inline(never)]
    fn collect_images(&mut self, query: &Query<D>, slots: impl Iterator<Item = usize>, shell: &Shell) {
        let owner = query.owner;
        for slot in slots.filter(|&slot| slot != owner.slot) {
            let offset = owner.dim.difference(&owner.tree.position(owner.dim, slot), &owner.position);
            self.collect_from(query, shell, (slot, Image::HOME), offset, (0, 0.0));
        }
    }

    /// Tries each choice of image from `axis` on. `square` is the squared distance along the earlier axes.
    fn collect_from(
        &mut self,
        query: &Query<D>,
        shell: &Shell,
        (slot, image): (usize, Image),
        offset: [f64; D],
        (first, mut square): (usize, f64),
    ) {
        let &Query { owner, zone, wrapping, .. } = query;
        for axis in first..owner.dim.get() {
            if wrapping >> axis & 1 == 1
                && owner.tree.periods[axis] - offset[axis].abs() <= shell.outer.sqrt() * 1.001
            {
                let shift = owner.placement.compare(owner.site(), owner.tree.sites[slot], axis) as i32;
                let mut moved = offset;
                moved[axis] += f64::from(shift) * owner.tree.periods[axis];
                if shift != 0 {
                    let next = (axis + 1, square + moved[axis] * moved[axis]);
                    self.collect_from(query, shell, (slot, image.shifted(axis, shift)), moved, next);
                }
            }
            square += offset[axis] * offset[axis];
            if square > shell.outer {
                return;
            }
        }
        let isa = Portable;
        let reaches = |zone| {
            let (offsets, weights) =
                (offset.map(|part| isa.splat(part)), Pack([owner.tree.weight(slot); LANES]));
            owner.sites_reaching(isa, zone, (&offsets, isa.splat(square)), Some(&weights)) != 0
        };
        if square > shell.inner && square <= shell.outer && zone.is_none_or(reaches) {
            self.keys.push(Key::new(square, Key::IMAGE + self.images.len() as u32));
            self.images.push((slot as u32, image));
        }
    }

    /// Draws the shell in to its quota of rivals, and all that are as near as the last of those.
    #[inline(never)]
    fn shrink(&mut self, shell: &mut Shell) {
        let outer = self.keys.select_nth_unstable(shell.quota).1.ceiling();
        self.keys.retain(|key| key.ceiling() <= outer);
        (shell.outer, shell.is_last) = (outer, false);
    }
}
