//! Diagrams of sites that change a little at a time, each of which starts from what the last one found.
//!
//! A cell is first cut by its last neighbors, which spares it a search and the cuts that later ones undo. The search
//! for any other rival still follows, so stale neighbors cost time and never change the cell.

use std::cell::{Cell, RefCell};
use std::sync::OnceLock;

use super::Diagram;
use super::placement::Placement;
use super::tree::SiteTree;
use crate::gather::Gather;
use crate::{Domain, Result, SiteLists, Sites};

/// What a diagram in a series reads and writes: for each site, the sites that bound its cell.
#[derive(Default)]
pub(super) struct Hints {
    pub last: Option<SiteLists>,
    pub next: Option<Gather<u32>>,
}

/// Diagrams of the same number of sites in one domain, which must have their dimension.
pub(crate) struct Series<'a> {
    pub domain: &'a Domain,
    count: Cell<usize>,
    last: RefCell<Option<Diagram>>,
}

impl<'a> Series<'a> {
    pub fn new(domain: &'a Domain) -> Self {
        Self { domain, count: Cell::new(0), last: RefCell::new(None) }
    }

    /// How many diagrams there have been.
    pub fn count(&self) -> usize {
        self.count.get()
    }

    /// What `read` makes of the next diagram. Only if it is `hinted` may its rounding, and the simplices of its
    /// cells, differ from those of a new one.
    pub fn next<T>(
        &self,
        sites: &Sites,
        hinted: bool,
        read: impl FnOnce(&Diagram) -> Result<T>,
    ) -> Result<T> {
        self.count.set(self.count.get() + 1);
        let mut last = self.last.take();
        let rivals = last.as_mut().and_then(|last| last.hints.last.take());
        let mut diagram = match last.filter(|last| last.has_distinct_sites_at(sites)) {
            Some(last) => {
                let placement = Placement::new(sites, self.domain)?;
                let tree = SiteTree::in_order(&placement, last.tree.sites);
                Diagram { placement, tree, adjacency: OnceLock::new(), hints: Hints::default(), ..last }
            }
            None => Diagram::new(sites, self.domain)?,
        };
        // For a Voronoi diagram of the plane, a search costs less than keeping the lists.
        if hinted && (sites.dim() > 2 || sites.weights().is_some()) {
            diagram.hints = Hints { last: rivals, next: Some(Gather::default()) };
        }
        let result = read(&diagram);
        // How far a failed run came depends on the threads, so it must leave no trace.
        if let Some(next) = diagram.hints.next.take().filter(|_| result.is_ok()) {
            diagram.hints.last = Some(SiteLists::gathered(next, sites.len()));
        }
        self.last.replace(Some(diagram));
        result
    }
}

impl Diagram {
    fn has_distinct_sites_at(&self, sites: &Sites) -> bool {
        self.tree.sites.len() == sites.len() && self.sites().coordinates() == sites.coordinates()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::{Random, white};

    #[test]
    fn hints_change_no_cell_however_stale_they_are() {
        let exactly = |diagram: &Diagram| {
            diagram.map(|cell| {
                let neighbors: Vec<_> = cell.facets()?.iter().map(|facet| facet.neighbor()).collect();
                Ok((cell.status(), cell.exact_volume()?, neighbors))
            })
        };
        for (dim, periodic) in [(1, 0), (2, 0), (2, 2), (3, 0), (3, 1)] {
            let domain = Domain::unit_cube(dim).unwrap().periodic(0..periodic).unwrap();
            let (series, mut random) = (Series::new(&domain), Random::new(0));
            for step in 0..8 {
                // A coarse grid gives ties and twins, and each set of places comes with two sets of weights.
                let grid = if step < 4 { 8.0 } else { 1024.0 };
                let places = white(&domain, 40, step / 2).unwrap();
                let places: Vec<_> = places.coordinates().iter().map(|x| (x * grid).round() / grid).collect();
                let weights: Vec<_> = (0..40).map(|_| random.below(3) as f64 / 64.0).collect();
                let sites = Sites::new(dim, places).unwrap().with_weights(weights).unwrap();
                assert_eq!(
                    series.next(&sites, true, exactly),
                    exactly(&Diagram::new(&sites, &domain).unwrap())
                );
            }
        }
    }
}
