//! Simplices that close up into a sphere, since each facet of the hull is joined to infinity, and the sites that lie under them.
//!
//! The sites of a simplex ascend, but for the last two, which are in the order that makes it positive. Infinity is `NONE`, and
//! stands for any point beyond the facet.

use std::hint::select_unpredictable;

use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashTable};

use crate::delaunay::tables::{NONE, arranged};
use crate::support::{ANY, Budget, Dim, scrambled, with_dim};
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

/// Some simplices of a sheet, and others with the same boundary.
pub(super) struct Cavity {
    pub places: Vec<u32>,
    /// Each facet of the boundary, by the place within and the opposite slot.
    pub boundary: Vec<(u32, usize)>,
    /// The sites of the others, end to end.
    pub simplices: Vec<u32>,
}

/// Adds the simplex that joins infinity to the facet of the hull opposite a slot.
pub(super) fn push_beyond(simplices: &mut Vec<u32>, inner: &[u32], slot: usize) {
    let width = Dim::<ANY>::new(inner.len());
    let mut sites = width.array(|at| if at == slot { NONE } else { inner[at] });
    sites.swap(0, 1);
    simplices.extend_from_slice(&arranged(width, sites)[width.range()]);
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
        sheet.fill(Dim::<ANY>::new(width), &open, &beyond);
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

    /// Replaces the simplices of a cavity. It returns the sites that the old ones had as corners or held, and that are no corners now.
    pub fn replace(&mut self, cavity: &Cavity) -> Vec<u32> {
        with_dim!(self.width, K => self.replace_in(Dim::<K>::new(self.width), cavity), [3, 4])
    }

    fn replace_in<const K: usize>(&mut self, width: Dim<K>, cavity: &Cavity) -> Vec<u32> {
        let beyond = |&(place, slot): &(u32, usize)| {
            let other = self.opposite(place)[slot];
            let backs = &self.opposite(other)[width.range()];
            (other, width.range().fold(0, |back, at| select_unpredictable(backs[at] == place, at, back)))
        };
        let open = Vec::from_iter(cavity.boundary.iter().map(beyond));
        let mut loose = Vec::with_capacity(cavity.places.len() * width.get());
        for &place in &cavity.places {
            let corners = &mut self.records[place as usize * 2 * width.get()..][width.range()];
            self.len -= usize::from(!has(corners, NONE));
            loose.extend_from_slice(corners);
            corners.fill(NONE);
            if !self.hidden.is_empty() {
                loose.extend(self.hidden.remove(&place).unwrap_or_default());
            }
        }
        let mut count = 0;
        for at in 0..loose.len() {
            let Some(home) = self.homes.get_mut(loose[at] as usize) else { continue };
            loose[count] = loose[at];
            count += usize::from(std::mem::replace(home, [NONE; 2])[0] != NONE);
        }
        loose.truncate(count);
        self.free.extend_from_slice(&cavity.places);
        self.fill(width, &open, &cavity.simplices);
        loose.retain(|&site| self.home(site).is_none());
        loose
    }

    /// Adds simplices, and joins each of their facets to its twin among theirs and the open ones, given by place and opposite slot.
    fn fill<const K: usize>(&mut self, width: Dim<K>, open: &[(u32, usize)], simplices: &[u32]) {
        let (width, mut facets) = (width.get(), HashTable::with_capacity(open.len() + simplices.len() / 2));
        let hash =
            |sites: &[u32]| sites.iter().fold(0_u64, |sum, &site| sum.wrapping_add(scrambled(site, 1)));
        for &(place, slot) in open {
            let sites = &self.sites(place)[..width];
            let key = hash(sites).wrapping_sub(scrambled(sites[slot], 1));
            facets.insert_unique(key, (key, place, slot), |facet| facet.0);
        }
        for sites in simplices.chunks_exact(width) {
            let (place, all) = (self.free.pop().unwrap_or_else(|| self.room()), hash(sites));
            let first = place as usize * 2 * width;
            self.records.resize(self.records.len().max(first + 2 * width), NONE);
            self.records[first..][..width].copy_from_slice(sites);
            self.len += usize::from(!has(sites, NONE));
            for (slot, &site) in sites.iter().enumerate() {
                if site != NONE {
                    self.homes[site as usize] = [place, NONE];
                }
                let key = all.wrapping_sub(scrambled(site, 1));
                let is_twin = |&(other_key, other, back): &(u64, u32, usize)| {
                    let is_shared =
                        |(at, &corner): (usize, &u32)| (at == back) | (corner != site) & has(sites, corner);
                    other_key == key && self.sites(other)[..width].iter().enumerate().all(is_shared)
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

/// Whether a site is among a few. A search that ends early would be mispredicted.
#[inline(always)]
fn has(sites: &[u32], site: u32) -> bool {
    sites.iter().fold(false, |has, &own| has | (own == site))
}
