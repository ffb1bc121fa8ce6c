//! The bars of a filtration over Z/2: components by union-find, and the rest by reducing coboundaries with clearing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::filtration::Filtration;
use super::level::FaceLevel;
use crate::{Error, Result, SiteLists};

const NONE: u32 = u32::MAX;

/// The life of one component, loop, void or higher hole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Bar {
    /// 0 for a component, 1 for a loop, 2 for a void.
    pub dim: usize,
    /// The value at which it appears.
    pub birth: f64,
    /// The value at which it is gone, or infinity if it outlives the filtration.
    pub death: f64,
    /// The place in the filtration of the face that makes it.
    pub creator: usize,
    /// That of the face that ends it, if there is one.
    pub destroyer: Option<usize>,
}

impl Filtration {
    /// The persistence barcode over Z/2, ordered by dimension, then by birth. If the filtration was cut at a dimension, only
    /// the bars below it are known, and given.
    ///
    /// No bar has the exact length zero. One that is shorter than rounding has equal doubles at its ends. It is an error if a face
    /// lacks one of its own, as in a [subset](super::Topology::subset).
    pub fn bars(&self) -> Result<Vec<Bar>> {
        // Within a dimension, faces are numbered in their order.
        let mut places = vec![vec![]; self.levels.len() + 1];
        let mut numbers = Vec::from_iter(self.levels.iter().map(|level| vec![0; level.len()]));
        for place in 0..self.len() {
            let (dim, index) = self.level_of(place);
            numbers[dim][index] = places[dim].len() as u32;
            places[dim].push(place as u32);
        }

        let (mut bars, mut is_destroyer) = (vec![], vec![false; places[0].len()]);
        for dim in 0..self.levels.len().min(self.max_dim.unwrap_or(usize::MAX)) {
            let facets = match self.levels.get(dim + 1) {
                Some(cofaces) => facets([&self.levels[dim], cofaces], [&numbers[dim], &numbers[dim + 1]])?,
                None => vec![],
            };
            let destroyers = if dim == 0 {
                join(is_destroyer.len(), &facets)
            } else {
                reduce(&is_destroyer, &facets, dim + 2)
            };
            let mut next = vec![false; places[dim + 1].len()];
            for (number, destroyer) in
                destroyers.into_iter().enumerate().filter(|&(number, _)| !is_destroyer[number])
            {
                next.get_mut(destroyer as usize).into_iter().for_each(|is_destroyer| *is_destroyer = true);
                let creator = places[dim][number] as usize;
                let destroyer = places[dim + 1].get(destroyer as usize).map(|&place| place as usize);
                if destroyer
                    .is_none_or(|destroyer| self.order[destroyer].sphere() != self.order[creator].sphere())
                {
                    let (birth, death) =
                        (self.value(creator), destroyer.map_or(f64::INFINITY, |place| self.value(place)));
                    bars.push(Bar { dim, birth, death, creator, destroyer });
                }
            }
            is_destroyer = next;
        }
        Ok(bars)
    }
}

/// The numbers of the facets of each coface, in the order of the cofaces' numbers.
fn facets([faces, cofaces]: [&FaceLevel; 2], [numbers, coface_numbers]: [&[u32]; 2]) -> Result<Vec<u32>> {
    let mut starts = Vec::new();
    faces.faces().enumerate().for_each(|(index, face)| starts.resize(face[0] as usize + 1, index));
    starts.push(faces.len());
    // The next two sites make one number, which can be searched for without a branch.
    fn key(width: usize, site: impl Fn(usize) -> u32) -> u64 {
        (1..width.min(3)).fold(0, |key, at| key << 32 | u64::from(site(at)))
    }
    let keys = Vec::from_iter(faces.faces().map(|face| key(faces.width, |at| face[at])));
    let number = |coface: &[u32], slot: usize| {
        let site = |at: usize| coface[at + usize::from(at >= slot)];
        let (first, end, key) =
            (*starts.get(site(0) as usize)?, *starts.get(site(0) as usize + 1)?, key(faces.width, site));
        let mut low = first + keys[first..end].partition_point(|&other| other < key);
        if faces.width <= 3 {
            return (low < end && keys[low] == key).then(|| numbers[low]);
        }
        let mut high = low + keys[low..end].partition_point(|&other| other == key);
        while low < high {
            let middle = low.midpoint(high);
            match faces.face(middle)[3..].iter().copied().cmp((3..faces.width).map(site)) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Some(numbers[middle]),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    };
    let mut found = vec![0; cofaces.sites.len()];
    found.par_chunks_mut(cofaces.width).zip(cofaces.sites.par_chunks(cofaces.width)).for_each(
        |(found, coface)| {
            found
                .iter_mut()
                .enumerate()
                .for_each(|(slot, found)| *found = number(coface, slot).unwrap_or(NONE));
        },
    );
    if found.contains(&NONE) {
        return Err(Error::Unsupported { what: "the barcode of a part of a filtration" });
    }
    let mut ordered = vec![0; found.len()];
    for (facets, &number) in found.chunks(cofaces.width).zip(coface_numbers) {
        ordered[number as usize * cofaces.width..][..cofaces.width].copy_from_slice(facets);
    }
    Ok(ordered)
}

/// For each vertex, the edge that first joins it to an older one.
fn join(vertices: usize, edges: &[u32]) -> Vec<u32> {
    let (mut elders, mut destroyers) = (Vec::from_iter(0..vertices as u32), vec![NONE; vertices]);
    for (ends, edge) in edges.chunks(2).zip(0..) {
        let [one, other] = [ends[0], ends[1]].map(|mut vertex| {
            while elders[vertex as usize] != vertex {
                elders[vertex as usize] = elders[elders[vertex as usize] as usize];
                vertex = elders[vertex as usize];
            }
            vertex
        });
        if one != other {
            (elders[one.max(other) as usize], destroyers[one.max(other) as usize]) = (one.min(other), edge);
        }
    }
    destroyers
}

/// For each face that is no destroyer itself, the coface that destroys what it makes.
///
/// From the last face to the first, the columns of later ones are added to its cofaces until the first of those is free.
fn reduce(is_destroyer: &[bool], facets: &[u32], width: usize) -> Vec<u32> {
    let cofaces = SiteLists::inverse(is_destroyer.len(), facets.chunks(width));
    // For each coface that is taken, the column that starts with it: a face's own, or after those a sum.
    let (mut columns, mut sums) = (vec![NONE; facets.len() / width], SiteLists::default());
    let (mut destroyers, mut sum) = (vec![NONE; cofaces.len()], BinaryHeap::new());
    for face in (0..cofaces.len()).rev().filter(|&face| !is_destroyer[face]) {
        let Some((&first, rest)) = cofaces[face].split_first() else { continue };
        if columns[first as usize] == NONE {
            (columns[first as usize], destroyers[face]) = (face as u32, first);
            continue;
        }
        sum.extend(rest.iter().copied().map(Reverse));
        let mut next = Some(first);
        while let Some(first) = next {
            let column = columns[first as usize] as usize;
            if column == NONE as usize {
                (columns[first as usize], destroyers[face]) = ((cofaces.len() + sums.len()) as u32, first);
                sums.push([first].into_iter().chain(std::iter::from_fn(|| pop_odd(&mut sum))));
                break;
            }
            let column =
                column.checked_sub(cofaces.len()).map_or_else(|| &cofaces[column], |column| &sums[column]);
            sum.extend(column[1..].iter().copied().map(Reverse));
            next = pop_odd(&mut sum);
        }
    }
    destroyers
}

/// Takes out the least number that is there an odd number of times, and all below it.
fn pop_odd(sum: &mut BinaryHeap<Reverse<u32>>) -> Option<u32> {
    loop {
        let least = sum.pop()?;
        if sum.peek() != Some(&least) {
            return Some(least.0);
        }
        sum.pop();
    }
}
