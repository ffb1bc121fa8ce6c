//! Turns the lifted polytope into tables that do not depend on the order of insertion.
//!
//! A simplex lists its sites in ascending order, with the last two exchanged if that makes it positive. The
//! simplices are in lexicographic order.

use super::NONE;
use crate::Result;
use crate::memory::Budget;
use crate::polytope::{Dim, Graph, Label, SymbolicVertex, VertexId};

/// Simplices are dealt into at most 2 to this power piles by their first site. Dealing then streams through
/// memory, and a pile is sorted within the cache.
const PILE_BITS: u32 = 10;

/// A vertex with sites for labels, and its place in the graph.
type Placed<const K: usize> = (SymbolicVertex<K>, u32);

/// A row of each for every simplex.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    pub simplices: Vec<u32>,
    /// The simplex opposite each corner, or `NONE`.
    pub neighbors: Vec<u32>,
}

/// The most that [`tables`] takes beyond the graph, for each place in it.
pub(super) fn bytes_per_place<const K: usize>() -> usize {
    size_of::<Placed<K>>() + size_of::<u32>()
}

/// The finite vertices of `graph`, whose labels index `order`.
pub(super) fn tables<const K: usize>(graph: Graph<K>, order: &[u32], budget: Budget) -> Result<Tables> {
    let (rank, places) = (graph.rank(), graph.places());
    let bits = order.len().next_power_of_two().ilog2();
    let pile_bits = PILE_BITS.min(bits);
    let (dealt, ends) = deal(graph, order, bits - pile_bits, budget)?;

    let entries = dealt.len() * rank.get();
    let mut tables = Tables { simplices: budget.vector(entries)?, neighbors: budget.vector(entries)? };
    let (mut rows, mut keys, mut start) = (vec![NONE; places], vec![], 0);
    for end in ends {
        let pile = &dealt[start..end];
        let mask = sort(rank, pile, bits, pile_bits, &mut keys);
        for key in &keys {
            let (vertex, _) = &pile[(key & mask) as usize];
            tables.simplices.extend(vertex.labels[rank.range()].iter().map(|site| site.0));
            tables.neighbors.extend(vertex.neighbors[rank.range()].iter().map(|place| place.0));
        }
        keys.iter()
            .zip(start as u32..)
            .for_each(|(key, row)| rows[pile[(key & mask) as usize].1 as usize] = row);
        start = end;
    }
    tables.neighbors.iter_mut().for_each(|neighbor| *neighbor = rows[*neighbor as usize]);
    Ok(tables)
}

/// The finite vertices in piles, by their first site without its last `shift` bits, and where each pile ends.
fn deal<const K: usize>(
    graph: Graph<K>,
    order: &[u32],
    shift: u32,
    budget: Budget,
) -> Result<(Vec<Placed<K>>, Vec<usize>)> {
    let rank = graph.rank();
    let (mut vertices, free) = graph.into_places();
    free.iter().for_each(|place| vertices[place.index()].labels[0] = Label(NONE));
    let pile = |vertex: &SymbolicVertex<K>| {
        (vertex.labels[0].0 != NONE).then_some(vertex.labels[0].index() >> shift)
    };
    let (mut ends, mut total) = (vec![0; (order.len() >> shift) + 1], 0);
    for vertex in &mut vertices {
        arrange(rank, vertex, order);
        pile(vertex).inspect(|&pile| ends[pile] += 1);
    }
    for end in &mut ends {
        (*end, total) = (total, total + *end);
    }
    let mut dealt = budget.vector(total)?;
    dealt.resize(total, (vertices[0], 0));
    for (vertex, place) in vertices.iter().zip(0..) {
        if let Some(pile) = pile(vertex) {
            dealt[ends[pile]] = (*vertex, place);
            ends[pile] += 1;
        }
    }
    Ok((dealt, ends))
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

/// Sorts a pile, whose sites have so many `bits`, and whose first sites agree in the `shared` leading ones.
/// A key has as many of the remaining bits as fit, and ends in an index into the pile, whose mask is returned.
#[inline(always)]
fn sort<const K: usize>(
    rank: Dim<K>,
    pile: &[Placed<K>],
    bits: u32,
    shared: u32,
    keys: &mut Vec<u64>,
) -> u64 {
    let mask = pile.len().next_power_of_two() as u64 - 1;
    let packed = rank.get().min((u128::BITS / bits) as usize);
    let key = |labels: &[Label; K]| {
        let sites = labels[..packed].iter().fold(0, |sites, site| sites << bits | u128::from(site.0));
        (sites << (u128::BITS - packed as u32 * bits) << shared >> u64::BITS) as u64
    };
    keys.clear();
    keys.extend(pile.iter().zip(0..).map(|((vertex, _), at)| key(&vertex.labels) & !mask | at));
    keys.sort_unstable();
    for run in keys.chunk_by_mut(|a, b| a ^ b <= mask).filter(|run| run.len() > 1) {
        run.sort_unstable_by_key(|key| &pile[(key & mask) as usize].0.labels[rank.range()]);
    }
    mask
}
