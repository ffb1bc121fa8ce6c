//! The power diagram of some sites in a domain: the site tree, one cell, all cells in parallel.

mod across;
mod adjacency;
mod cell;
mod clipper;
mod complex;
mod facet;
mod locate;
mod parallel;
mod piece;
mod placement;
mod reach;
mod search;
mod series;
mod shape;
mod slice;
mod slope;
mod tiling;
mod tree;
mod vicinity;

use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

pub use cell::{Cell, Status};
pub use complex::Complex;
pub use facet::{Facet, Neighbor};
use placement::{Placement, Twins};
use series::Hints;
pub(crate) use series::Series;
#[cfg(feature = "io")]
pub(crate) use shape::Merger;
pub use shape::{Piece, Shape, Vertex};
pub use slice::{Hyperplane, Slice, SlicePiece};
pub(crate) use tiling::{Tiles, Tiling};
use tree::SiteTree;

use crate::memory::Budget;
use crate::polytope::{Simd, Ties};
use crate::sites::check_equal;
use crate::{Domain, Error, Result, SiteLists, Sites, Statistics};

/// The power diagram of some sites, clipped to a domain.
///
/// It holds only a search tree. Each cell is clipped when it is asked for and lent to a closure, so memory stays in
/// proportion to the sites. Work is spread over rayon's threads, whose number never changes a bit of a result.
///
/// ```
/// use powercell::{Diagram, Domain, Sites};
///
/// let sites = Sites::from_rows([[0.25, 0.5, 0.5], [0.75, 0.5, 0.5]])?.with_weights([0.25, 0.0])?;
/// let diagram = Diagram::new(&sites, &Domain::unit_cube(3)?)?;
/// let volumes = diagram.map(|cell| cell.volume())?;
/// assert!((volumes[0] - 0.75).abs() < 1e-15);
/// assert_eq!(diagram.locate(&[0.7, 0.1, 0.9])?, 0);
/// # Ok::<(), powercell::Error>(())
/// ```
pub struct Diagram {
    placement: Placement,
    tree: SiteTree,
    twins: Twins,
    /// The place of each site among those of the tree, then the duplicates, then the lighter twins.
    slots: Vec<u32>,
    /// The rivals of each slot, where the tree would be slow to find them.
    adjacency: OnceLock<Option<SiteLists>>,
    hints: Hints,
    simd: Simd,
    statistics: Mutex<Statistics>,
}

impl Diagram {
    /// Prepares the diagram. Sites may lie anywhere, inside the domain or not.
    pub fn new(sites: &Sites, domain: &Domain) -> Result<Self> {
        check_equal("the domain's dimension", sites.dim(), domain.dim())?;
        // The sites, their tree, and the row of results that nearly every caller keeps for each.
        Budget::default().check(sites.len().saturating_mul((3 * sites.dim() + 8) * size_of::<f64>()))?;
        let placement = Placement::new(sites, domain)?;
        let twins = placement.twins();
        let losers = || twins.duplicates.iter().chain(&twins.lighter);
        let mut slots = vec![0; sites.len()];
        losers().for_each(|&site| slots[site as usize] = u32::MAX);
        let tree =
            SiteTree::new(&placement, (0..sites.len() as u32).filter(|&site| slots[site as usize] == 0));
        tree.sites.iter().chain(losers()).zip(0..).for_each(|(&site, slot)| slots[site as usize] = slot);
        Ok(Self {
            placement,
            tree,
            twins,
            slots,
            adjacency: OnceLock::new(),
            hints: Hints::default(),
            simd: Simd::widest(),
            statistics: Mutex::default(),
        })
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        &self.placement.sites
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        &self.placement.domain
    }

    /// What `read` makes of each cell, in the order of the sites.
    ///
    /// Cells are visited in parallel, in an order of the library's choosing. An error ends the run; return
    /// [`Error::Stopped`] to end it on purpose.
    pub fn map<T: Send>(&self, read: impl Fn(&Cell) -> Result<T> + Sync) -> Result<Vec<T>> {
        self.collect(None, read)
    }

    /// [`map`](Self::map), for some sites. A cell has the same bits whichever others are asked for.
    pub fn map_sites<T: Send>(
        &self,
        sites: &[usize],
        read: impl Fn(&Cell) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        sites.iter().try_for_each(|&site| self.check_site(site))?;
        self.collect(Some(sites), read)
    }

    /// What `read` makes of one cell, on this thread.
    pub fn cell<T>(&self, site: usize, read: impl FnOnce(&Cell) -> Result<T>) -> Result<T> {
        self.check_site(site)?;
        self.choose_route();
        let (mut clipper, mut buffers) = (clipper::clipper(self, Ties::Keep), cell::Buffers::default());
        let result = read(&Cell::new(self, (site, self.slots[site] as usize), &mut *clipper, &mut buffers)?);
        self.count(clipper.statistics());
        result
    }

    /// Has `write` fill in a row of `width` values for each site, which allocates nothing per cell.
    ///
    /// A row starts as default values. Each thread calls `init` once, for scratch space of its own.
    ///
    /// ```
    /// # use powercell::{Diagram, Domain, Sites};
    /// # let diagram = Diagram::new(&Sites::from_rows([[0.1, 0.5], [0.9, 0.5]])?, &Domain::unit_cube(2)?)?;
    /// let mut centroids = [0.0; 4];
    /// diagram.fill(&mut centroids, 2, || (), |_, cell, row| Ok(row.copy_from_slice(cell.centroid()?)))?;
    /// assert!((centroids[2] - 0.75).abs() < 1e-15);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn fill<S, T: Default + Send>(
        &self,
        table: &mut [T],
        width: usize,
        init: impl Fn() -> S + Sync,
        write: impl Fn(&mut S, &Cell, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        check_equal("the length of the table", self.sites().len().saturating_mul(width), table.len())?;
        self.run(None, Ties::Keep, (table, width), init, write)
    }

    /// [`fill`](Self::fill), with a row for each of some sites.
    pub fn fill_sites<S, T: Default + Send>(
        &self,
        sites: &[usize],
        table: &mut [T],
        width: usize,
        init: impl Fn() -> S + Sync,
        write: impl Fn(&mut S, &Cell, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        sites.iter().try_for_each(|&site| self.check_site(site))?;
        check_equal("the length of the table", sites.len().saturating_mul(width), table.len())?;
        self.run(Some(sites), Ties::Keep, (table, width), init, write)
    }

    /// How many signs each stage of the predicate has decided for the cells so far.
    pub fn statistics(&self) -> Statistics {
        *self.statistics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn collect<T: Send>(
        &self,
        sites: Option<&[usize]>,
        read: impl Fn(&Cell) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let count = sites.map_or(self.sites().len(), <[usize]>::len);
        let mut table: Vec<Option<T>> = std::iter::repeat_with(|| None).take(count).collect();
        self.run(
            sites,
            Ties::Keep,
            (&mut table, 1),
            || (),
            |(), cell, row| read(cell).map(|value| row[0] = Some(value)),
        )?;
        Ok(table.into_iter().map(|value| value.expect("every row was written")).collect())
    }

    fn count(&self, more: Statistics) {
        *self.statistics.lock().unwrap_or_else(PoisonError::into_inner) += more;
    }

    fn check_site(&self, index: usize) -> Result<()> {
        let len = self.sites().len();
        if index < len { Ok(()) } else { Err(Error::Index { what: "site", index, len }) }
    }

    /// The status of the site in a slot beyond the tree.
    #[inline]
    fn lost_as(&self, slot: usize) -> Option<Status> {
        let loser = slot.checked_sub(self.tree.sites.len())?;
        Some(if loser < self.twins.duplicates.len() { Status::Duplicate } else { Status::Empty })
    }

    /// The inverse of `slots`.
    #[inline]
    fn site_in(&self, slot: usize) -> usize {
        let mut sites = self.tree.sites.iter().chain(&self.twins.duplicates).chain(&self.twins.lighter);
        *sites.nth(slot).expect("every site has a slot") as usize
    }
}

impl fmt::Debug for Diagram {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Diagram")
            .field("sites", &self.sites().len())
            .field("domain", self.domain())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let values =
            |count: u32| (1..=count).map(|at| (f64::from(at).sqrt() * 1e3).fract()).collect::<Vec<_>>();
        let weights: Vec<_> = values(300).iter().map(|value| value / 100.0).collect();
        let sites = Sites::new(3, values(900)).unwrap().with_weights(weights).unwrap();
        let tetrahedron = Domain::from_mesh(3, &values(12), 4, &[0, 1, 2, 3]).unwrap();
        for domain in [Domain::unit_cube(3).unwrap().periodic([1]).unwrap(), tetrahedron] {
            let volumes =
                |simd| Diagram { simd, ..Diagram::new(&sites, &domain).unwrap() }.map(|cell| cell.volume());
            Simd::available().for_each(|simd| assert_eq!(volumes(simd), volumes(Simd::Portable)));
        }
    }
}
