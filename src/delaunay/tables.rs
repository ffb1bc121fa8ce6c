//! The lifted polytope's finite vertices, numbered in a way that does not depend on the order of insertion.
//!
//! A simplex lists its sites in ascending order, with the last two exchanged if that makes it positive. The
//! simplices are in lexicographic order. Their records stay where they are, as a sorted copy would double the
//! memory. Walks go by a record's place too, since neighbors are near each other there.

use std::sync::OnceLock;

use hashbrown::HashSet;

use super::NONE;
use crate::Result;
use crate::memory::Budget;
use crate::polytope::{Dim, Graph, Label, SymbolicVertex, VertexId};

/// The most that [`Tables`] takes beyond the graph, for each place in it: a key and an index.
pub(super) const BYTES_PER_PLACE: usize = size_of::<u64>() + size_of::<u32>();

/// Keys are dealt into 2 to this power piles, which streams through memory. A pile is then sorted in the cache.
const PILE_BITS: u32 = 10;

/// So many simplices are read ahead at a time.
const AHEAD: usize = 256;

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
}

impl Tables {
    /// The finite vertices of `graph`, whose labels index `order`.
    pub fn new<const K: usize>(graph: Graph<K>, order: &[u32], budget: Budget) -> Result<Self> {
        let rank = graph.rank();
        let (mut vertices, free) = graph.into_places();
        free.iter().for_each(|place| vertices[place.index()].labels[0] = Label(NONE));
        vertices.iter_mut().for_each(|vertex| arrange(rank, vertex, order));
        let places = sorted_places(rank, &vertices, order.len(), budget)?;
        // A record is as large as a vertex, so collecting reuses the allocation.
        let record =
            |vertex: SymbolicVertex<K>| [vertex.labels.map(|site| site.0), vertex.neighbors.map(|id| id.0)];
        let mut records =
            vertices.into_iter().map(record).collect::<Vec<_>>().into_flattened().into_flattened();
        records.shrink_to_fit();
        Ok(Self { corners: rank.get(), half: K, records, places, simplices: OnceLock::new() })
    }

    /// One simplex with one corner, beside a place that stands for the outside.
    pub fn point(site: u32) -> Self {
        Self {
            corners: 1,
            half: 1,
            records: vec![site, 1, NONE, 0],
            places: vec![0],
            simplices: OnceLock::new(),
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

    /// The sites of a simplex, for a caller that takes all in turn. Their records are scattered, and reading many in one short
    /// loop lets the cache misses overlap.
    #[inline]
    pub fn sites_in_turn(&self, simplex: usize) -> &[u32] {
        if simplex.is_multiple_of(AHEAD) {
            let ends =
                |&place: &u32| self.sites(place as usize)[0] ^ self.sites(place as usize)[self.corners - 1];
            std::hint::black_box(
                self.places[simplex..].iter().take(AHEAD).map(ends).fold(0, u32::wrapping_add),
            );
        }
        self.sites(self.place(simplex))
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

/// Replaces labels by sites and puts them in order, or makes the first `NONE` if any is infinity.
#[inline(always)]
fn arrange<const K: usize>(rank: Dim<K>, vertex: &mut SymbolicVertex<K>, order: &[u32]) {
    let mut sites = [0; K];
    for slot in rank.range() {
        sites[slot] = order.get(vertex.labels[slot].index()).copied().unwrap_or(NONE);
    }
    if sites[rank.range()].contains(&NONE) {
        vertex.labels[0] = Label(NONE);
        return;
    }
    // Counting the smaller sites sorts without a branch, and gives the parity too.
    let (mut places, mut inversions) = ([0; K], 0);
    for later in rank.range() {
        for earlier in 0..later {
            let inverted = usize::from(sites[earlier] > sites[later]);
            places[earlier] += inverted;
            places[later] += 1 - inverted;
            inversions += inverted;
        }
    }
    let (neighbors, last): ([VertexId; K], _) = (vertex.neighbors, rank.get() - 1);
    for slot in rank.range() {
        let exchanged = inversions & usize::from(places[slot] + 1 >= last);
        let place = places[slot] ^ (exchanged * (last ^ (last - 1)));
        (vertex.labels[place], vertex.neighbors[place]) = (Label(sites[slot]), neighbors[slot]);
    }
}

/// The places of the finite vertices, in the order of their sites, which are below `sites`.
///
/// The sites are written end to end. The first bits name a pile, and a key has as many of the others as fit
/// before the place.
fn sorted_places<const K: usize>(
    rank: Dim<K>,
    vertices: &[SymbolicVertex<K>],
    sites: usize,
    budget: Budget,
) -> Result<Vec<u32>> {
    let (bits, mask) = (sites.next_power_of_two().ilog2(), vertices.len().next_power_of_two() as u64 - 1);
    let (packed, pile_bits) = (rank.get().min((u128::BITS / bits) as usize), PILE_BITS.min(bits));
    let pile = |vertex: &SymbolicVertex<K>| vertex.labels[0].index() >> (bits - pile_bits);
    let key = |vertex: &SymbolicVertex<K>| {
        let sites = vertex.labels[..packed].iter().fold(0, |sites, site| sites << bits | u128::from(site.0));
        (sites << (u128::BITS - packed as u32 * bits + pile_bits) >> u64::BITS) as u64
    };
    let finite = || vertices.iter().zip(0..).filter(|(vertex, _)| vertex.labels[0].0 != NONE);

    let (mut ends, mut total) = (vec![0; 1 << pile_bits], 0);
    finite().for_each(|(vertex, _)| ends[pile(vertex)] += 1);
    for end in &mut ends {
        (*end, total) = (total, total + *end);
    }
    let (mut keys, mut places) = (budget.vector(total)?, budget.vector(total)?);
    keys.resize(total, 0);
    for (vertex, place) in finite() {
        keys[ends[pile(vertex)]] = key(vertex) & !mask | place;
        ends[pile(vertex)] += 1;
    }
    for end in ends {
        let keys = &mut keys[places.len()..end];
        keys.sort_unstable();
        for run in keys.chunk_by_mut(|a, b| a ^ b <= mask).filter(|run| run.len() > 1) {
            run.sort_unstable_by_key(|key| &vertices[(key & mask) as usize].labels[rank.range()]);
        }
        places.extend(keys.iter().map(|key| (key & mask) as u32));
    }
    Ok(places)
}
