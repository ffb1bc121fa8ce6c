//! Turns the lifted polytope into tables that do not depend on the order of insertion.
//!
//! A simplex lists its sites in ascending order, with the last two exchanged if that makes it positive. The
//! simplices are in lexicographic order.

use super::NONE;
use crate::Result;
use crate::memory::Budget;
use crate::polytope::{Dim, Graph, Label, SymbolicVertex, VertexId};

/// About this many vertices are fetched before any is sorted, so that their cache misses overlap.
const BATCH: usize = 512;

/// A row of each for every simplex.
#[derive(Clone, Debug)]
pub(super) struct Tables {
    pub simplices: Vec<u32>,
    /// The simplex opposite each corner, or `NONE`.
    pub neighbors: Vec<u32>,
}

/// What [`tables`] allocates for a simplex with this many corners.
pub(super) fn bytes_per_simplex(corners: usize) -> usize {
    (2 * corners + 2) * size_of::<u32>()
}

/// The finite vertices of `graph`, whose labels index `order`.
pub(super) fn tables<const K: usize>(graph: Graph<K>, order: &[u32], budget: Budget) -> Result<Tables> {
    let rank = graph.rank();
    let (mut vertices, free) = graph.into_places();
    free.iter().for_each(|place| vertices[place.index()].labels[0] = Label(NONE));
    for vertex in &mut vertices {
        arrange(rank, vertex, order);
    }
    let (mut ids, ends) = by_first_site(&vertices, order.len(), budget)?;

    let entries = ids.len() * rank.get();
    let mut tables = Tables { simplices: budget.vector(entries)?, neighbors: budget.vector(entries)? };
    let (mut batch, mut keys, mut start) = (vec![], vec![], 0);
    for end in ends.into_iter().map(|end| end as usize) {
        if end - start < BATCH && end < ids.len() {
            continue;
        }
        batch.clear();
        batch.extend(ids[start..end].iter().map(|&id| (vertices[id as usize], id)));
        let mut places = ids[start..end].iter_mut();
        for star in batch.chunk_by(|a, b| a.0.labels[0] == b.0.labels[0]) {
            sort(rank, star, order.len(), &mut keys);
            for (&key, place) in keys.iter().zip(&mut places) {
                let (vertex, id) = &star[key as u32 as usize];
                tables.simplices.extend(vertex.labels[rank.range()].iter().map(|site| site.0));
                tables.neighbors.extend(vertex.neighbors[rank.range()].iter().map(|id| id.0));
                *place = *id;
            }
        }
        start = end;
    }

    let places = vertices.len();
    drop(vertices);
    let mut rows = vec![NONE; places];
    ids.iter().zip(0..).for_each(|(&id, row)| rows[id as usize] = row);
    tables.neighbors.iter_mut().for_each(|neighbor| *neighbor = rows[*neighbor as usize]);
    Ok(tables)
}

/// Replaces labels by sites and puts them in order, or makes the first `NONE` if any is infinity.
#[inline(always)]
fn arrange<const K: usize>(rank: Dim<K>, vertex: &mut SymbolicVertex<K>, order: &[u32]) {
    let sites = vertex.labels.map(|label| order.get(label.index()).copied().unwrap_or(NONE));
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

/// The finite vertices by their first site, and where those of each site end.
fn by_first_site<const K: usize>(
    vertices: &[SymbolicVertex<K>],
    sites: usize,
    budget: Budget,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let firsts =
        || vertices.iter().map(|vertex| vertex.labels[0]).zip(0..).filter(|(site, _)| site.0 != NONE);
    let (mut ends, mut total) = (vec![0_u32; sites], 0);
    firsts().for_each(|(site, _)| ends[site.index()] += 1);
    for end in &mut ends {
        (*end, total) = (total, total + *end);
    }
    let mut ids = budget.vector(total as usize)?;
    ids.resize(total as usize, 0);
    for (site, id) in firsts() {
        ids[ends[site.index()] as usize] = id;
        ends[site.index()] += 1;
    }
    Ok((ids, ends))
}

/// Sorts simplices with the same first site. A key has as many of the other sites as fit, and ends in 32
/// bits that index `star`.
#[inline(always)]
fn sort<const K: usize>(rank: Dim<K>, star: &[(SymbolicVertex<K>, u32)], sites: usize, keys: &mut Vec<u128>) {
    let bits = sites.next_power_of_two().ilog2();
    let packed = (rank.get() - 1).min((96 / bits) as usize);
    let key =
        |labels: &[Label; K]| labels[1..=packed].iter().fold(0, |key, site| key << bits | u128::from(site.0));
    keys.clear();
    keys.extend(star.iter().zip(0..).map(|((vertex, _), at)| key(&vertex.labels) << 32 | at));
    keys.sort_unstable();
    if packed + 1 < rank.get() {
        for run in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            run.sort_unstable_by_key(|&key| &star[key as u32 as usize].0.labels[rank.range()]);
        }
    }
}
