//! Which simplices a site destroys when it comes or goes, and which take their place.

use std::hint::black_box;

use hashbrown::HashSet;

use super::sheet::{ClosedSheet, arrange, push_beyond};
use crate::delaunay::tables::NONE;
use crate::predicates::in_sphere::{Lifted, Span};
use crate::support::{ANY, Budget};
use crate::{Result, Sign, Triangulation};

/// The places of some simplices, and the sites of others with the same boundary, end to end.
pub(super) struct Cavity {
    pub places: Vec<u32>,
    pub simplices: Vec<u32>,
}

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

    fn is_cut(self, place: u32, site: u32) -> bool {
        let sites = self.sheet.sites(place);
        let Some(slot) = sites.iter().position(|&corner| corner == NONE) else {
            let mut lifted = self.span.unfiltered(sites, site);
            lifted.estimate(self.span.ruler);
            return cuts(&mut lifted, site);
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

    /// The places that can be reached from the first, which belongs, through others that belong.
    fn flood(self, first: u32, belongs: impl Fn(u32) -> bool) -> (Vec<u32>, HashSet<u32>) {
        let (mut places, mut layer, mut spread) = (Vec::with_capacity(50), Vec::with_capacity(50), 0);
        let (mut seen, mut border) = (HashSet::with_capacity(100), HashSet::with_capacity(50));
        places.push(first);
        seen.insert(first);
        while spread < places.len() {
            for &place in &places[spread..] {
                layer.extend(self.sheet.opposite(place).iter().filter(|&&other| seen.insert(other)));
            }
            spread = places.len();
            self.read_ahead(&layer);
            for other in layer.drain(..) {
                if belongs(other) { places.push(other) } else { _ = border.insert(other) }
            }
        }
        (places, border)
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
        let (places, border) = self.flood(first, |place| self.is_cut(place, site));
        let mut simplices = Vec::with_capacity(2 * border.len() * self.sheet.width);
        for &place in &places {
            for (slot, _) in
                self.sheet.opposite(place).iter().enumerate().filter(|(_, other)| border.contains(*other))
            {
                let start = simplices.len();
                simplices.extend_from_slice(self.sheet.sites(place));
                simplices[start + slot] = site;
                arrange(&mut simplices[start..]);
            }
        }
        Cavity { places, simplices }
    }

    /// The simplices at a corner, and those that it would cut off if it came back, unless the rest may span less without it.
    ///
    /// Their corners are its neighbors and the sites hidden under it, so they are in any triangulation of those and some others.
    pub fn uncut(self, first: u32, site: u32, budget: Budget) -> Result<Option<Cavity>> {
        let sheet = self.sheet;
        let (places, border) = self.flood(first, |place| sheet.sites(place).contains(&site));
        let mut names = Vec::from_iter(
            places.iter().flat_map(|&place| sheet.sites(place).iter().chain(sheet.hidden_in(place))).copied(),
        );
        // On the hull the neighbors may lie in a flat, which the sites beyond them leave.
        if names.contains(&NONE) {
            names.extend(border.iter().flat_map(|&place| sheet.sites(place)));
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
        Ok(Some(Cavity { places, simplices }))
    }
}
