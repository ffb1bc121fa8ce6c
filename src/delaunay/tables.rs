//! The lifted polytope's finite vertices, numbered in a way that does not depend on the order of insertion.
//!
//! A simplex lists its sites in ascending order, with the last two exchanged if that makes it positive. The
//! simplices are in lexicographic order. Their records stay where they are, as a sorted copy would double the
//! memory. Walks go by a record's place too, since neighbors are near each other there.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashSet;
use rayon::prelude::*;

use crate::Result;
use crate::support::{Budget, Dim, Piles, TASK, with_dim};

/// In place of a site, infinity; in place of a simplex, the outside of the hull.
pub(super) const NONE: u32 = u32::MAX;

/// The most that [`Tables`] takes beyond the graph, for each place in it: a key and an index.
pub(super) const BYTES_PER_PLACE: usize = size_of::<u64>() + size_of::<u32>();

/// Keys are dealt into 2 to this power piles.
const PILE_BITS: u32 = 10;

/// So many simplices are read ahead at a time.
pub(super) const AHEAD: usize = 256;

/// The sites of a place, and then its neighbors.
type Halves<const K: usize> = [[u32; K]; 2];

/// The sites and the neighbors of each simplex.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    corners: usize,
    /// Each half of a record has room for this many corners.
    half: usize,
    /// For each place in the graph, its sites and then its neighbors' places. `NONE` starts those that are no
    /// simplex.
    records: Vec<u32>,
    /// The place of each simplex.
    places: Vec<u32>,
    /// The simplex in each place, or `NONE`.
    simplices: OnceLock<Vec<u32>>,
    /// Whether every site is known to be a corner.
    pub uses_all: bool,
}

impl Tables {
    /// The finite vertices among some places, whose labels index `order`. If some sites are `listed`, a simplex gets a number only if its
    /// lowest corner is one of those.
    pub fn new<const K: usize>(
        rank: Dim<K>,
        mut records: Vec<u32>,
        is_vertex: impl Fn(&Halves<K>) -> bool + Sync,
        order: &[u32],
        listed: Option<&[bool]>,
        budget: Budget,
    ) -> Result<Self> {
        // Labels, unlike sites, are near those of the records around.
        let mut is_used = vec![];
        budget.extend(&mut is_used, order.len() + 1, |_| AtomicBool::new(false))?;
        records.as_chunks_mut().0.as_chunks_mut().0.par_chunks_mut(TASK).for_each(|records| {
            for record in records {
                match is_vertex(record) {
                    true => arrange(rank, record, order, &is_used),
                    false => record[0][0] = NONE,
                }
            }
        });
        let uses_all = is_used[..order.len()].iter().all(|is_used| is_used.load(Relaxed));
        drop(is_used);
        Ok(Self { uses_all, ..Self::from_arranged(rank, records, order.len(), listed, budget)? })
    }

    /// From the sites, in order, and the neighbors of each place. A place that has `NONE` among its sites holds no simplex.
    pub fn from_places<'a>(
        corners: usize,
        places: impl ExactSizeIterator<Item = [&'a [u32]; 2]>,
        sites: usize,
        budget: Budget,
    ) -> Result<Self> {
        with_dim!(corners, K => {
            let mut vertices: Vec<Halves<K>> = budget.vector(places.len())?;
            vertices.extend(places.map(|[sites, neighbors]| {
                let entry = |list: &[u32], slot: usize| list.get(slot).copied().filter(|_| !sites.contains(&NONE)).unwrap_or(NONE);
                [sites, neighbors].map(|list| from_fn(|slot| entry(list, slot)))
            }));
            Self::from_arranged(Dim::<K>::new(corners), vertices.into_flattened().into_flattened(), sites, None, budget)
        }, [2, 3, 4, 5, 6, 7, 8, 9])
    }

    fn from_arranged<const K: usize>(
        rank: Dim<K>,
        records: Vec<u32>,
        sites: usize,
        listed: Option<&[bool]>,
        budget: Budget,
    ) -> Result<Self> {
        let places = sorted_places(rank, records.as_chunks().0.as_chunks().0, sites, listed, budget)?;
        Ok(Self {
            corners: rank.get(),
            half: K,
            records,
            places,
            simplices: OnceLock::new(),
            uses_all: false,
        })
    }

    /// One simplex with one corner, beside a place that stands for the outside.
    pub fn point(site: u32) -> Self {
        Self {
            corners: 1,
            half: 1,
            records: vec![site, 1, NONE, 0],
            places: vec![0],
            simplices: OnceLock::new(),
            uses_all: false,
        }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// The number of places, of which only some hold a simplex.
    pub fn room(&self) -> usize {
        self.records.len() / (2 * self.half)
    }

    /// The places that hold a simplex.
    pub fn occupied(&self) -> impl Iterator<Item = usize> {
        (0..self.room()).filter(|&place| self.is_occupied(place))
    }

    #[inline]
    pub fn is_occupied(&self, place: usize) -> bool {
        self.records[place * 2 * self.half] != NONE
    }

    #[inline]
    pub fn place(&self, simplex: usize) -> usize {
        self.places[simplex] as usize
    }

    /// The simplex in a place, if there is one.
    #[inline]
    pub fn simplex(&self, place: usize) -> Option<usize> {
        let simplices = self.simplices.get_or_init(|| {
            let mut simplices = vec![NONE; self.room()];
            self.places.iter().zip(0..).for_each(|(&place, simplex)| simplices[place as usize] = simplex);
            simplices
        });
        (simplices[place] != NONE).then_some(simplices[place] as usize)
    }

    #[inline]
    pub fn sites(&self, place: usize) -> &[u32] {
        &self.records[place * 2 * self.half..][..self.corners]
    }

    /// The sites of a simplex, for a caller that takes all in turn.
    #[inline]
    pub fn sites_in_turn(&self, simplex: usize) -> &[u32] {
        if simplex.is_multiple_of(AHEAD) {
            self.read_ahead(&self.places[simplex..self.len().min(simplex + AHEAD)]);
        }
        self.sites(self.place(simplex))
    }

    /// Records are scattered, and reading many in one short loop lets the cache misses overlap.
    fn read_ahead(&self, places: &[u32]) {
        let ends =
            |&place: &u32| self.sites(place as usize)[0] ^ self.sites(place as usize)[self.corners - 1];
        std::hint::black_box(places.iter().map(ends).fold(0, u32::wrapping_add));
    }

    /// The place opposite each corner, which holds no simplex beyond the hull.
    #[inline]
    pub fn opposite(&self, place: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.records[(place * 2 + 1) * self.half..][..self.corners].iter().map(|&place| place as usize)
    }

    /// The slots that are opposite a facet of the hull.
    pub fn hull_slots(&self, place: usize) -> impl Iterator<Item = usize> {
        self.opposite(place).enumerate().filter(|&(_, other)| !self.is_occupied(other)).map(|(slot, _)| slot)
    }

    /// The occupied places that can be reached from `first` through the facets, given by place and opposite
    /// slot, that `is_open`.
    pub fn flood(&self, first: usize, is_open: impl Fn(usize, usize) -> bool) -> Vec<usize> {
        let (mut reached, mut seen, mut spread) = (vec![first], HashSet::new(), 0);
        while let Some(&place) = reached.get(spread) {
            let open = self.opposite(place).enumerate().filter(|&(slot, _)| is_open(place, slot));
            let others =
                open.map(|(_, other)| other).filter(|&other| other != first && self.is_occupied(other));
            reached.extend(others.filter(|&other| seen.insert(other)));
            spread += 1;
        }
        reached
    }

    pub fn bytes(&self) -> usize {
        (self.records.len() + 2 * self.places.len()) * size_of::<u32>()
    }
}

/// Replaces labels by sites and puts them in order, or makes the first `NONE` if any is infinity. It notes each label as used.
#[inline(always)]
fn arrange<const K: usize>(rank: Dim<K>, vertex: &mut Halves<K>, order: &[u32], is_used: &[AtomicBool]) {
    // Each site goes with its neighbor.
    let site = |slot: usize| order.get(vertex[0][slot] as usize).copied().unwrap_or(NONE);
    let pairs = rank.array(|slot| u64::from(site(slot)) << 32 | u64::from(vertex[1][slot]));
    // A write would take the cache line from the other threads, even if it changed nothing.
    for is_used in vertex[0][rank.range()].iter().map(|&label| &is_used[label as usize]) {
        if !is_used.load(Relaxed) {
            is_used.store(true, Relaxed);
        }
    }
    let (pairs, last) = (arranged(rank, pairs), rank.get() - 1);
    for slot in rank.range() {
        (vertex[0][slot], vertex[1][slot]) = ((pairs[slot] >> 32) as u32, pairs[slot] as u32);
    }
    if (pairs[last - 1].max(pairs[last]) >> 32) as u32 == NONE {
        vertex[0][0] = NONE;
    }
}

/// The corners of a positive simplex in order, through exchanges that need no branch and give the parity too.
#[inline(always)]
pub(super) fn arranged<T: Copy + Ord, const K: usize>(rank: Dim<K>, mut corners: [T; K]) -> [T; K] {
    let (last, mut is_odd) = (rank.get() - 1, false);
    for end in 1..rank.get() {
        for at in (0..end).rev() {
            let (first, second) = (corners[at], corners[at + 1]);
            (corners[at], corners[at + 1], is_odd) =
                (first.min(second), first.max(second), is_odd ^ (first > second));
        }
    }
    let (first, second) = (corners[last - 1], corners[last]);
    (corners[last - 1], corners[last]) = select_unpredictable(is_odd, (second, first), (first, second));
    corners
}

/// The lowest of a simplex's corners, of which only the last two can be out of order.
#[inline]
pub(super) fn lowest(corners: &[u32]) -> u32 {
    corners[0].min(corners[1])
}

/// The places of the simplices that get a number, in the order of their sites, which are below `sites`.
///
/// The sites are written end to end. The first bits name a pile, and a key has as many of the others as fit
/// before the place.
fn sorted_places<const K: usize>(
    rank: Dim<K>,
    vertices: &[Halves<K>],
    sites: usize,
    listed: Option<&[bool]>,
    budget: Budget,
) -> Result<Vec<u32>> {
    let (bits, mask) = (sites.next_power_of_two().ilog2(), vertices.len().next_power_of_two() as u64 - 1);
    let (packed, pile_bits) = (rank.get().min((u128::BITS / bits) as usize), PILE_BITS.min(bits));
    let key = |(vertex, place): (&Halves<K>, usize)| {
        let sites = vertex[0][..packed].iter().fold(0, |sites, &site| sites << bits | u128::from(site));
        let key = (sites << (u128::BITS - packed as u32 * bits + pile_bits) >> u64::BITS) as u64;
        (vertex[0][0] as usize >> (bits - pile_bits), key & !mask | place as u64)
    };
    let is_numbered =
        |corners: &[u32]| corners[0] != NONE && listed.is_none_or(|listed| listed[lowest(corners) as usize]);
    let mut piles = Piles::deal(vertices.len(), 1 << pile_bits, budget, |places| {
        vertices[places.clone()].iter().zip(places).filter(|(vertex, _)| is_numbered(&vertex[0])).map(key)
    })?;
    piles.for_each(|keys| {
        keys.sort_unstable();
        for run in keys.chunk_by_mut(|a, b| a ^ b <= mask).filter(|run| run.len() > 1) {
            run.sort_unstable_by_key(|key| &vertices[(key & mask) as usize][0][rank.range()]);
        }
    });
    let mut places = vec![];
    budget.extend(&mut places, piles.keys.len(), |simplex| (piles.keys[simplex] & mask) as u32)?;
    Ok(places)
}
