//! Which simplices a site destroys when it comes or goes, and which take their place.

use std::hint::{black_box, select_unpredictable};

use hashbrown::HashMap;

use super::sheet::{Cavity, ClosedSheet, push_beyond};
use crate::delaunay::tables::{NONE, arranged};
use crate::predicates::in_sphere::{Expansion, Lifted, Span};
use crate::support::{ANY, Budget, Dim, with_dim};
use crate::{Result, Sign, Triangulation};

/// Where a walk toward a site ends.
pub(super) enum Arrival {
    /// The site cuts off the simplex in this place.
    Cuts(u32),
    /// The site is in this one and above it, so it cuts off none.
    Hidden(u32),
}

/// A sheet with the sites that its simplices are made of.
#[derive(Clone, Copy)]
pub(super) struct Terrain<'a> {
    pub span: &'a Span,
    pub sheet: &'a ClosedSheet,
}

/// Whether a site cuts off a finite simplex that is seen from it.
fn cuts(lifted: &mut Lifted, site: u32) -> bool {
    match lifted.in_sphere() {
        Sign::Zero => lifted.break_tie(site, Sign::Positive) == Sign::Positive,
        sign => sign == Sign::Positive,
    }
}

impl Terrain<'_> {
    /// Walks toward a site in the flat of the others. It ends, as the simplices hide each other in no cycle.
    pub fn walk(self, mut place: u32, site: u32) -> Arrival {
        loop {
            let sites = self.sheet.sites(place);
            let exit = match sites.iter().position(|&corner| corner == NONE) {
                Some(_) if self.is_cut(place, site) => return Arrival::Cuts(place),
                Some(slot) => Some(slot),
                None => {
                    let mut lifted = self.span.seen_from_site(sites, site);
                    if cuts(&mut lifted, site) {
                        return Arrival::Cuts(place);
                    }
                    (0..sites.len()).find(|&slot| lifted.cofactor(slot) == Sign::Negative)
                }
            };
            let Some(slot) = exit else { return Arrival::Hidden(place) };
            place = self.sheet.opposite(place)[slot];
        }
    }

    /// [`is_cut`](Self::is_cut) for simplices of `K` corners. What floats decide takes no branch, so several can be under way at once.
    #[inline(always)]
    fn is_cut_in<const K: usize>(self, place: u32, site: u32) -> bool {
        let sites = &self.sheet.sites(place)[..K];
        if sites[K - 2].max(sites[K - 1]) != NONE {
            let Expansion { determinant, error, .. } =
                self.span.unfiltered(sites, site).expansion::<K>(self.span.ruler);
            if determinant.abs() > error {
                return determinant > 0.0;
            }
        }
        self.is_cut(place, site)
    }

    fn is_cut(self, place: u32, site: u32) -> bool {
        let sites = self.sheet.sites(place);
        let Some(slot) = sites.iter().position(|&corner| corner == NONE) else {
            return cuts(&mut self.span.seen_from_site(sites, site), site);
        };
        let mut corners = [site; ANY];
        corners[..sites.len()].copy_from_slice(sites);
        corners[slot] = site;
        match self.span.seen_from_site(&corners[..sites.len()], site).cofactor(slot) {
            // Within the plane of a hull facet, its sphere is that of the simplex behind it.
            Sign::Zero => self.is_cut(self.sheet.opposite(place)[slot], site),
            sign => sign == Sign::Positive,
        }
    }

    /// The places that can be reached from the first, which belongs, through others that belong. No simplex replaces them yet.
    fn flood(self, first: u32, belongs: impl Fn(u32) -> bool) -> Cavity {
        let (mut places, mut spread) = (Vec::with_capacity(50), 0);
        // The places that have been met, the number of each, and that of every neighbor of those that belong.
        let (mut met, mut numbers, mut neighbors) =
            (Vec::with_capacity(100), HashMap::with_capacity(100), Vec::with_capacity(200));
        let mut is_within = Vec::with_capacity(100);
        places.push(first);
        met.push(first);
        numbers.insert(first, 0);
        is_within.push(true);
        while spread < places.len() {
            for &other in places[spread..].iter().flat_map(|&place| self.sheet.opposite(place)) {
                neighbors.push(*numbers.entry(other).or_insert_with(|| {
                    met.push(other);
                    met.len() as u32 - 1
                }));
            }
            let judged = is_within.len();
            self.read_ahead(&met[judged..]);
            is_within.extend(met[judged..].iter().map(|&other| belongs(other)));
            spread = places.len();
            places.extend((judged..met.len()).filter(|&number| is_within[number]).map(|number| met[number]));
        }
        // Every facet is written, and kept by counting: a branch would be a coin toss.
        let (mut boundary, mut count) = (vec![(0, 0); neighbors.len()], 0);
        for (&place, neighbors) in places.iter().zip(neighbors.chunks_exact(self.sheet.width)) {
            for (slot, &number) in neighbors.iter().enumerate() {
                boundary[count] = (place, slot);
                count += usize::from(!is_within[number as usize]);
            }
        }
        boundary.truncate(count);
        Cavity { places, boundary, simplices: vec![] }
    }

    /// An edit finds little in the cache. Reading some simplices in one short loop, and then their sites, lets the misses overlap.
    fn read_ahead(self, places: &[u32]) {
        let (sheet, coordinates, dim) = (self.sheet, self.span.sites.coordinates(), self.span.sites.dim());
        let ends = |&place: &u32| sheet.sites(place)[0] ^ sheet.opposite(place)[sheet.width - 1];
        let mut read = u64::from(black_box(places.iter().map(ends).fold(0, u32::wrapping_add)));
        for &place in places {
            for &site in sheet.sites(place).iter().filter(|&&site| site != NONE) {
                let position = &coordinates[site as usize * dim..][..dim];
                read ^= position[0].to_bits()
                    ^ position[dim - 1].to_bits()
                    ^ u64::from(sheet.home(site).unwrap_or(0));
            }
        }
        black_box(read);
    }

    /// What a site cuts off, from one such place, and its cone over the boundary of that.
    pub fn cut(self, first: u32, site: u32) -> Cavity {
        let width = self.sheet.width;
        let mut cavity = match width {
            3 => self.flood(first, |place| self.is_cut_in::<3>(place, site)),
            4 => self.flood(first, |place| self.is_cut_in::<4>(place, site)),
            _ => self.flood(first, |place| self.is_cut(place, site)),
        };
        cavity.simplices.reserve(cavity.boundary.len() * width);
        with_dim!(width, K => for &(place, slot) in &cavity.boundary {
            let (width, corners) = (Dim::<K>::new(width), self.sheet.sites(place));
            let sites = width.array(|at| select_unpredictable(at == slot, site, corners[at]));
            cavity.simplices.extend_from_slice(&arranged(width, sites)[width.range()]);
        }, [3, 4]);
        cavity
    }

    /// The simplices at a corner, and those that it would cut off if it came back, unless the rest may span less without it.
    ///
    /// Their corners are its neighbors and the sites hidden under it, so they are in any triangulation of those and some others.
    pub fn uncut(self, first: u32, site: u32, budget: Budget) -> Result<Option<Cavity>> {
        let sheet = self.sheet;
        let Cavity { places, boundary, .. } = self.flood(first, |place| sheet.sites(place).contains(&site));
        let mut names = Vec::from_iter(
            places.iter().flat_map(|&place| sheet.sites(place).iter().chain(sheet.hidden_in(place))).copied(),
        );
        // On the hull the neighbors may lie in a flat, which the sites beyond them leave.
        if names.contains(&NONE) {
            names.extend(boundary.iter().flat_map(|&(place, slot)| sheet.sites(sheet.opposite(place)[slot])));
        }
        names.retain(|&other| other != site && other != NONE);
        names.sort_unstable();
        names.dedup();
        let small = Triangulation::builder().max_memory(budget.0).build(&self.span.sites.select(&names))?;
        if small.rank() < self.span.rank() {
            return Ok(None);
        }

        let (mut simplices, mut sites) = (vec![], vec![]);
        for place in small.tables.occupied() {
            sites.clear();
            sites.extend(small.tables.sites(place).iter().map(|&corner| names[corner as usize]));
            let mut lifted = self.span.seen_from_site(&sites, site);
            let is_cut = cuts(&mut lifted, site);
            simplices.extend(sites.iter().filter(|_| is_cut));
            for slot in small.tables.hull_slots(place) {
                if matches!((lifted.cofactor(slot), is_cut), (Sign::Negative, _) | (Sign::Zero, true)) {
                    push_beyond(&mut simplices, &sites, slot);
                }
            }
        }
        Ok(Some(Cavity { places, boundary, simplices }))
    }
}
