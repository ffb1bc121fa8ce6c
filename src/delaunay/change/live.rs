//! The sites with their rows, and how a batch of edits is checked, made, and taken back if it fails.

use std::fmt;
use std::sync::Arc;

use hashbrown::HashSet;

use super::cavity::{Arrival, Terrain};
use super::edit::{Change, Edit, Ledger};
use super::landmarks::Landmarks;
use super::sheet::{Cavity, ClosedSheet};
use crate::delaunay::tables::{NONE, Tables};
use crate::polytope::MAX_PLACES;
use crate::predicates::in_sphere::Span;
use crate::sites::{MAX_SITES, check_equal, check_rows};
use crate::support::Budget;
use crate::{Error, Result, Sites, Triangulation};

/// A batch is built afresh if it has an edit for every so many sites, and more than the second number.
const AFRESH: (usize, usize) = (8, 32);

/// A triangulation in which sites can be inserted, removed, moved and weighed, at a cost that follows the change.
///
/// It always has the simplices of a fresh [`Triangulation`] of the sites that are there, under the indices that they have.
///
/// ```
/// use powercell::delaunay::{Edit, LiveTriangulation};
/// use powercell::{Sites, Triangulation};
///
/// let triangle = Triangulation::new(&Sites::from_rows([[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]])?)?;
/// let mut live = LiveTriangulation::new(&triangle)?;
/// let change = live.insert(&[1.0, 1.0], 0.0)?;
/// assert_eq!((change.destroyed.len(), change.made.len()), (1, 3));
/// live.apply(&[Edit::Remove(0), Edit::Move(3, &[2.0, 2.0])])?;
/// assert_eq!(live.triangulation()?.simplex(0), [1, 3, 2]);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone)]
pub struct LiveTriangulation {
    /// Every row, with the flat of those that are there.
    span: Span,
    is_removed: Vec<bool>,
    /// The number of sites that are there.
    count: usize,
    sheet: ClosedSheet,
    landmarks: Arc<Landmarks>,
    /// The edits since the landmarks were chosen, and a corner near the last.
    edits: usize,
    last: u32,
    budget: Budget,
}

/// What a site is to a [`LiveTriangulation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SiteStatus {
    /// It is a corner of some simplices.
    Corner,
    /// It is a duplicate, or the weights of others hide it. It comes back when that ends.
    Covered,
    /// It has been removed.
    Removed,
}

impl LiveTriangulation {
    /// Starts from a triangulation, and keeps its limit on memory.
    pub fn new(triangulation: &Triangulation) -> Result<Self> {
        if triangulation.span.is_furthest {
            return Err(Error::Unsupported { what: "changing a furthest-site triangulation" });
        }
        let mut is_removed = vec![false; triangulation.sites().len()];
        triangulation.removed.iter().for_each(|&site| is_removed[site as usize] = true);
        let names = Vec::from_iter(0..is_removed.len() as u32);
        Self::from_built(triangulation, &names, triangulation.sites(), is_removed)
    }

    /// From a triangulation whose site k is the row `names[k]` of `sites`.
    fn from_built(
        built: &Triangulation,
        names: &[u32],
        sites: &Sites,
        is_removed: Vec<bool>,
    ) -> Result<Self> {
        let there = Vec::from_iter(names.iter().copied().filter(|&site| !is_removed[site as usize]));
        let sheet = ClosedSheet::new(built, names, sites.len(), built.budget)?;
        let corners = Vec::from_iter(built.simplex(0).iter().map(|&site| names[site as usize]));
        let (last, landmarks) = (corners[0], Arc::new(Landmarks::new(sites, &there)));
        let span = Span { sites: sites.clone(), corners, ..built.span.clone() };
        let mut live = Self {
            span,
            is_removed,
            count: there.len(),
            sheet,
            landmarks,
            edits: 0,
            last,
            budget: built.budget,
        };
        for site in there {
            if live.sheet.home(site).is_none() {
                live.hide(site, live.place_near(site));
            }
        }
        Ok(live)
    }

    /// Every site that has been given, the removed ones as they last were.
    pub fn sites(&self) -> &Sites {
        &self.span.sites
    }

    /// The dimension that the sites span. A simplex has one more corner.
    pub fn rank(&self) -> usize {
        self.span.rank()
    }

    /// The number of simplices, which is at least 1.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.sheet.len
    }

    /// What a site is now. Like indexing, it panics if there has been no such site.
    pub fn status(&self, site: usize) -> SiteStatus {
        match self.is_removed[site] {
            true => SiteStatus::Removed,
            false if self.sheet.is_hidden(site as u32) => SiteStatus::Covered,
            false => SiteStatus::Corner,
        }
    }

    /// The triangulation as it is now, with all its queries. The simplices are numbered anew, which reads them all.
    pub fn triangulation(&self) -> Result<Triangulation> {
        let (sheet, sites) = (&self.sheet, self.sites());
        self.budget.check(3 * sheet.bytes())?;
        let tables = match self.rank() {
            0 => Tables::point(self.last),
            _ => {
                let records = (0..sheet.room()).map(|place| [sheet.sites(place), sheet.opposite(place)]);
                Tables::from_places(sheet.width, records, sites.len(), self.budget)?
            }
        };
        let span = Span { corners: tables.sites(tables.place(0)).to_vec(), ..self.span.clone() };
        let mut triangulation = Triangulation::from_tables(span, tables, Default::default(), self.budget);
        triangulation.removed =
            (0..sites.len() as u32).filter(|&site| self.is_removed[site as usize]).collect();
        Ok(triangulation)
    }

    /// Adds a site. Its index is the number of [sites](Self::sites) before.
    pub fn insert(&mut self, position: &[f64], weight: f64) -> Result<Change> {
        self.apply(&[Edit::Insert(position, weight)])
    }

    /// Removes a site, unless it is the last one there.
    pub fn remove(&mut self, site: usize) -> Result<Change> {
        self.apply(&[Edit::Remove(site)])
    }

    /// Makes some edits in turn. If one is refused, or they run out of memory, none is made.
    ///
    /// A change of the [rank](Self::rank) replaces every simplex, and costs a build.
    pub fn apply(&mut self, edits: &[Edit]) -> Result<Change> {
        self.check(edits)?;
        let (rows, had_weights, mut ledger) =
            (self.sites().len(), self.sites().weights().is_some(), Ledger::default());
        let edited = edits.iter().filter_map(|edit| edit.site().filter(|&site| site < rows));
        let saved = Vec::from_iter(
            edited.map(|site| (site, self.sites().position(site).to_vec(), self.sites().weight(site))),
        );
        match self.make(edits, &mut ledger) {
            Ok(()) => Ok(ledger.balance()),
            Err(error) => {
                drop(ledger);
                for (site, position, weight) in saved {
                    self.span.sites.set(site, &position, weight);
                    self.is_removed[site] = false;
                }
                self.span.sites.truncate(rows, had_weights);
                self.is_removed.truncate(rows);
                // These sites fitted before, though a build takes more room than what it leaves.
                *self = Self { budget: self.budget, ..self.afresh(Budget(usize::MAX))? };
                Err(error)
            }
        }
    }

    fn check(&self, edits: &[Edit]) -> Result<()> {
        let (mut len, mut removed) = (self.sites().len(), HashSet::new());
        for &edit in edits {
            let row = edit.site().unwrap_or(len);
            if edit.site().is_some() && row >= len {
                return Err(Error::Index { what: "site", index: row, len });
            } else if self.is_removed.get(row) == Some(&true) || removed.contains(&row) {
                return Err(Error::Removed { site: row });
            }
            let in_row = |error| {
                if let Error::NotFinite { what, value, .. } = error {
                    Error::NotFinite { what, row, value }
                } else {
                    error
                }
            };
            if let Edit::Insert(position, _) | Edit::Move(_, position) = edit {
                check_equal("the site's dimension", self.sites().dim(), position.len())?;
                check_rows("site", position.len(), position).map_err(in_row)?;
            }
            if let Edit::Insert(_, weight) | Edit::Weigh(_, weight) = edit {
                check_rows("weight", 1, &[weight]).map_err(in_row)?;
            }
            len += usize::from(edit.site().is_none());
            removed.extend(matches!(edit, Edit::Remove(_)).then_some(row));
        }
        match self.count + len - self.sites().len() - removed.len() {
            0 => Err(Error::Unsupported { what: "removing every site" }),
            _ if len > MAX_SITES => Err(Error::TooMany { what: "sites", limit: MAX_SITES }),
            _ => Ok(()),
        }
    }

    /// Once an edit cannot be made locally, the rest only change the rows, and a build follows.
    fn make(&mut self, edits: &[Edit], ledger: &mut Ledger) -> Result<()> {
        let mut is_local = edits.len() <= (self.count / AFRESH.0).max(AFRESH.1);
        for &edit in edits {
            let site = edit.site().unwrap_or(self.sites().len());
            is_local = is_local && (edit.site().is_none() || self.take_out(site as u32, ledger)?);
            self.write(site, edit);
            is_local = is_local && (self.is_removed[site] || self.put_in(site as u32, ledger)?);
        }
        self.edits += edits.len();
        if !is_local {
            ledger.note(false, self.sheet.all());
            let budget = Budget(self.budget.0.saturating_sub(self.sheet.bytes() + ledger.bytes()));
            let exceeded =
                |error| if let Error::MemoryLimit { .. } = error { self.budget.exceeded() } else { error };
            *self = Self { budget: self.budget, ..self.afresh(budget).map_err(exceeded)? };
            ledger.note(true, self.sheet.all());
            self.budget.check(self.sheet.bytes() + ledger.bytes())?;
        } else if self.edits > self.landmarks.uses {
            (self.landmarks, self.edits) = (Arc::new(Landmarks::new(self.sites(), &self.there())), 0);
        }
        Ok(())
    }

    /// Changes a site's row.
    fn write(&mut self, site: usize, edit: Edit) {
        let sites = &mut self.span.sites;
        match edit {
            Edit::Insert(position, weight) => {
                sites.set(site, position, weight);
                self.is_removed.push(false);
                self.count += 1;
            }
            Edit::Remove(_) => (self.is_removed[site], self.count) = (true, self.count - 1),
            Edit::Move(_, position) => sites.set(site, position, sites.weight(site)),
            Edit::Weigh(_, weight) => sites.set(site, &Vec::from(sites.position(site)), weight),
        }
        self.span.ruler.admit(sites.position(site), sites.weight(site));
    }

    fn there(&self) -> Vec<u32> {
        (0..self.is_removed.len() as u32).filter(|&site| !self.is_removed[site as usize]).collect()
    }

    fn afresh(&self, budget: Budget) -> Result<Self> {
        let there = self.there();
        let built = Triangulation::builder().max_memory(budget.0).build(&self.sites().select(&there))?;
        Self::from_built(&built, &there, self.sites(), self.is_removed.clone())
    }

    fn terrain(&self) -> Terrain<'_> {
        Terrain { span: &self.span, sheet: &self.sheet }
    }

    /// Takes a site out of the sheet, unless that may lower the rank.
    fn take_out(&mut self, site: u32, ledger: &mut Ledger) -> Result<bool> {
        if self.sheet.is_hidden(site) {
            self.sheet.forget(site);
            return Ok(true);
        }
        let Some(home) = self.sheet.home(site).filter(|_| self.rank() > 0) else { return Ok(false) };
        let Some(cavity) = self.terrain().uncut(home, site, self.budget)? else { return Ok(false) };
        self.replace(&cavity, site, ledger).map(|()| true)
    }

    /// Puts a site into the sheet, unless it raises the rank, or there is only one point.
    fn put_in(&mut self, site: u32, ledger: &mut Ledger) -> Result<bool> {
        if self.rank() == 0 || !self.is_in_flat(site) {
            return Ok(false);
        }
        self.sheet.expect(site);
        match self.terrain().walk(self.place_near(site), site) {
            Arrival::Hidden(place) => self.sheet.hide(site, place),
            Arrival::Cuts(place) => self.replace(&self.terrain().cut(place, site), site, ledger)?,
        }
        Ok(true)
    }

    fn is_in_flat(&mut self, site: u32) -> bool {
        if self.rank() < self.sites().dim() {
            let (sheet, place) = (&self.sheet, self.last_place());
            let places = [place].into_iter().chain(sheet.opposite(place).iter().copied());
            let finite = places.map(|place| sheet.sites(place)).find(|sites| !sites.contains(&NONE));
            self.span.corners = finite.expect("a facet of the hull has a simplex behind it").to_vec();
        }
        self.span.contains(self.sites().position(site as usize))
    }

    /// Replaces a cavity that a site has made, and hides the other sites that are then loose.
    fn replace(
        &mut self,
        cavity @ Cavity { places, simplices, .. }: &Cavity,
        site: u32,
        ledger: &mut Ledger,
    ) -> Result<()> {
        let made = simplices.chunks_exact(self.sheet.width);
        if self.sheet.room() as usize + made.len() >= MAX_PLACES {
            return Err(Error::TooMany { what: "simplices", limit: MAX_PLACES });
        }
        self.budget.check(self.sheet.bytes() + ledger.bytes() + 16 * size_of_val(&simplices[..]))?;
        self.sheet.reserve(made.len(), self.budget)?;
        ledger.note(false, places.iter().map(|&place| self.sheet.sites(place)));
        ledger.note(true, made);
        let loose = self.sheet.replace(cavity);
        self.last = simplices[0].min(simplices[1]);
        loose
            .into_iter()
            .filter(|&other| other != site)
            .for_each(|other| self.hide(other, self.last_place()));
        Ok(())
    }

    /// Files a site that is in no simplex under one that holds it.
    fn hide(&mut self, site: u32, start: u32) {
        let (Arrival::Hidden(place) | Arrival::Cuts(place)) =
            if self.rank() == 0 { Arrival::Hidden(start) } else { self.terrain().walk(start, site) };
        self.sheet.hide(site, place);
    }

    fn last_place(&self) -> u32 {
        self.sheet.home(self.last).expect("the last corner is one until the next cavity")
    }

    /// A place at the nearer of a landmark and the last edit.
    fn place_near(&self, site: u32) -> u32 {
        let position = self.sites().position(site as usize);
        let distance = |other: u32| {
            self.sites()
                .position(other as usize)
                .iter()
                .zip(position)
                .map(|(a, b)| (a - b).abs())
                .sum::<f64>()
        };
        let landmark =
            Some(self.landmarks.near(position)).filter(|&landmark| distance(landmark) < distance(self.last));
        landmark.and_then(|landmark| self.sheet.home(landmark)).unwrap_or_else(|| self.last_place())
    }
}

impl fmt::Debug for LiveTriangulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("LiveTriangulation")
            .field("sites", &self.count)
            .field("simplices", &self.len())
            .finish_non_exhaustive()
    }
}
