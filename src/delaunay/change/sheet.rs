//! Simplices that close up into a sphere, since each facet of the hull is joined to infinity, and the sites that lie under them.
//!
//! The sites of a simplex ascend, but for the last two, which are in the order that makes it positive. Infinity is `NONE`, and
//! stands for any point beyond the facet.

use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashTable};

use crate::delaunay::tables::NONE;
use crate::support::{Budget, scrambled};
use crate::{Result, Triangulation};

#[derive(Clone, Debug)]
pub(super) struct ClosedSheet {
    pub width: usize,
    /// For each place, its sites and then the place opposite each. In a free place all are `NONE`.
    records: Vec<u32>,
    free: Vec<u32>,
    /// The number of finite simplices.
    pub len: usize,
    /// For each site, a place that has it as a corner or holds it, or `NONE`. And if it is held, where it is in that list.
    homes: Vec<[u32; 2]>,
    /// The sites in no simplex, by a finite simplex that holds them.
    hidden: HashMap<u32, Vec<u32>>,
}

/// Puts the sites of a positive simplex in order.
pub(super) fn arrange(sites: &mut [u32]) {
    let inversions: usize = (0..sites.len())
        .map(|later| sites[..later].iter().filter(|&&site| site > sites[later]).count())
        .sum();
    sites.sort_unstable();
    if inversions % 2 == 1 {
        sites.swap(sites.len() - 2, sites.len() - 1);
    }
}

/// Adds the simplex that joins infinity to the facet of the hull opposite a slot.
pub(super) fn push_beyond(simplices: &mut Vec<u32>, inner: &[u32], slot: usize) {
    let first = simplices.len();
    simplices.extend_from_slice(inner);
    simplices[first + slot] = NONE;
    simplices.swap(first, first + 1);
    arrange(&mut simplices[first..]);
}

impl ClosedSheet {
    /// The simplices of a triangulation whose site k is `names[k]`, of `count` in all. No site is hidden yet.
    pub fn new(built: &Triangulation, names: &[u32], count: usize, budget: Budget) -> Result<Self> {
        let (tables, width) = (&built.tables, built.rank() + 1);
        budget.check(tables.bytes() + (2 * width * tables.room() + 2 * count) * size_of::<u32>())?;
        let (mut records, mut free) = (budget.vector(2 * width * tables.room())?, vec![]);
        let (mut homes, mut open, mut beyond) = (vec![[NONE; 2]; count], vec![], vec![]);
        for place in 0..tables.room() {
            if !tables.is_occupied(place) {
                records.resize(records.len() + 2 * width, NONE);
                free.push(place as u32);
                continue;
            }
            records.extend(tables.sites(place).iter().map(|&site| names[site as usize]));
            let sites = &records[2 * width * place..];
            sites.iter().for_each(|&site| homes[site as usize][0] = place as u32);
            for slot in tables.hull_slots(place).filter(|_| width > 1) {
                push_beyond(&mut beyond, sites, slot);
                open.push((place as u32, slot));
            }
            records.extend(tables.opposite(place).map(|place| place as u32));
        }
        let mut sheet = Self { width, records, free, len: built.len(), homes, hidden: HashMap::new() };
        sheet.fill(&open, &beyond);
        Ok(sheet)
    }

    #[inline]
    pub fn sites(&self, place: u32) -> &[u32] {
        &self.records[place as usize * 2 * self.width..][..self.width]
    }

    #[inline]
    pub fn opposite(&self, place: u32) -> &[u32] {
        &self.records[(place as usize * 2 + 1) * self.width..][..self.width]
    }

    /// The number of places, free ones included.
    pub fn room(&self) -> u32 {
        (self.records.len() / (2 * self.width)) as u32
    }

    /// The sites in every place.
    pub fn all(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.room()).map(|place| self.sites(place))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.records[..]) + size_of_val(&self.free[..]) + size_of_val(&self.homes[..])
    }

    /// A place at a site, or the one that holds it, unless it is not there.
    #[inline]
    pub fn home(&self, site: u32) -> Option<u32> {
        self.homes.get(site as usize).map(|home| home[0]).filter(|&place| place != NONE)
    }

    pub fn is_hidden(&self, site: u32) -> bool {
        self.homes[site as usize][1] != NONE
    }

    /// The hidden sites that a place holds.
    pub fn hidden_in(&self, place: u32) -> &[u32] {
        self.hidden.get(&place).map_or(&[], Vec::as_slice)
    }

    /// Makes room for a site that is not there yet.
    pub fn expect(&mut self, site: u32) {
        self.homes.resize(self.homes.len().max(site as usize + 1), [NONE; 2]);
    }

    pub fn hide(&mut self, site: u32, place: u32) {
        let list = self.hidden.entry(place).or_default();
        self.homes[site as usize] = [place, list.len() as u32];
        list.push(site);
    }

    /// Takes out a hidden site.
    pub fn forget(&mut self, site: u32) {
        let [place, at] = std::mem::replace(&mut self.homes[site as usize], [NONE; 2]);
        let list = self.hidden.entry(place).or_default();
        list.swap_remove(at as usize);
        if let Some(&moved) = list.get(at as usize) {
            self.homes[moved as usize][1] = at;
        }
    }

    /// Allocates the places for so many more simplices.
    pub fn reserve(&mut self, more: usize, budget: Budget) -> Result<()> {
        let words = more.saturating_sub(self.free.len()) * 2 * self.width;
        let is_short = self.records.capacity() - self.records.len() < words;
        let more = if is_short { words + self.records.len() / 8 } else { 0 };
        self.records.try_reserve_exact(more).map_err(|_| budget.exceeded())
    }

    /// Replaces the simplices in some places by others with the same boundary. It returns the sites that those had as corners or
    /// held, and that are no corners now.
    pub fn replace(&mut self, places: &[u32], simplices: &[u32]) -> Vec<u32> {
        let (mut loose, mut open) = (vec![], Vec::with_capacity(places.len() * self.width));
        for &place in places {
            self.len -= usize::from(!self.sites(place).contains(&NONE));
            let (first, hidden) =
                (place as usize * 2 * self.width, self.hidden.remove(&place).unwrap_or_default());
            let corners =
                self.records[first..][..self.width].iter_mut().map(|site| std::mem::replace(site, NONE));
            for site in corners.chain(hidden).filter(|&site| site != NONE) {
                loose.extend(
                    (std::mem::replace(&mut self.homes[site as usize], [NONE; 2])[0] != NONE).then_some(site),
                );
            }
        }
        for &place in places {
            for &other in self.opposite(place).iter().filter(|&&other| self.sites(other)[..2] != [NONE; 2]) {
                open.extend(
                    self.opposite(other).iter().position(|&back| back == place).map(|slot| (other, slot)),
                );
            }
        }
        self.free.extend_from_slice(places);
        self.fill(&open, simplices);
        loose.retain(|&site| self.home(site).is_none());
        loose
    }

    /// Adds simplices, and joins each of their facets to its twin among theirs and the open ones, given by place and opposite slot.
    fn fill(&mut self, open: &[(u32, usize)], simplices: &[u32]) {
        let (width, mut facets) = (self.width, HashTable::with_capacity(open.len() + simplices.len() / 2));
        let hash =
            |sites: &[u32]| sites.iter().fold(0_u64, |sum, &site| sum.wrapping_add(scrambled(site, 1)));
        for &(place, slot) in open {
            let key = hash(self.sites(place)).wrapping_sub(scrambled(self.sites(place)[slot], 1));
            facets.insert_unique(key, (key, place, slot), |facet| facet.0);
        }
        for sites in simplices.chunks_exact(width) {
            let (place, all) = (self.free.pop().unwrap_or(self.room()), hash(sites));
            let first = place as usize * 2 * width;
            self.records.resize(self.records.len().max(first + 2 * width), NONE);
            self.records[first..][..width].copy_from_slice(sites);
            self.len += usize::from(!sites.contains(&NONE));
            for (slot, &site) in sites.iter().enumerate() {
                if site != NONE {
                    self.homes[site as usize] = [place, NONE];
                }
                let key = all.wrapping_sub(scrambled(site, 1));
                let is_twin = |&(other_key, other, back): &(u64, u32, usize)| {
                    // A search that ends early would be mispredicted.
                    let has = |corner: u32| sites.iter().fold(false, |has, &own| has | (own == corner));
                    let is_shared =
                        |(at, &corner): (usize, &u32)| (at == back) | (corner != site) & has(corner);
                    other_key == key && self.sites(other).iter().enumerate().all(is_shared)
                };
                match facets.entry(key, is_twin, |facet| facet.0) {
                    Entry::Occupied(twin) => {
                        let &(_, other, back) = twin.get();
                        self.records[first + width + slot] = other;
                        self.records[(other as usize * 2 + 1) * width + back] = place;
                    }
                    Entry::Vacant(room) => _ = room.insert((key, place, slot)),
                }
            }
        }
    }
}
