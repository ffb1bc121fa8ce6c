//! The true Delaunay cells: the tie rule's simplices, joined again where they share a sphere.

use rayon::prelude::*;

use super::{NONE, Triangulation};
use crate::{Sign, SiteLists};

impl Triangulation {
    /// The cells of the Delaunay subdivision, which owes nothing to the tie rule: sites on one empty sphere
    /// form one polytope. Each cell lists its corners, ascending, and the cells are in lexicographic order.
    ///
    /// ```
    /// use powercell::{Sites, Triangulation};
    ///
    /// let cube = Sites::from_rows((0..8).map(|corner| [1, 2, 4].map(|bit| f64::from(corner & bit != 0))))?;
    /// let triangulation = Triangulation::new(&cube)?;
    /// assert_eq!(triangulation.len(), 6);
    /// assert_eq!(triangulation.merged_cells().iter().collect::<Vec<_>>(), [[0, 1, 2, 3, 4, 5, 6, 7]]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn merged_cells(&self) -> SiteLists {
        let (cells, cell_of) = self.groups();
        // Without weights, every site on a sphere is a corner.
        if self.sites().weights().is_none() || cells.len() == self.len() {
            return cells.sorted();
        }
        let sites = (0..self.sites().len()).into_par_iter();
        let is_corner: Vec<_> = sites.map(|site| self.is_corner(site, &cells, &cell_of)).collect();
        let mut trimmed = SiteLists::default();
        cells
            .iter()
            .for_each(|cell| trimmed.push(cell.iter().copied().filter(|&site| is_corner[site as usize])));
        trimmed.sorted()
    }

    /// The sites of each group of simplices with one sphere, and the group of each simplex.
    fn groups(&self) -> (SiteLists, Vec<u32>) {
        let ties: Vec<_> = (0..self.len()).into_par_iter().map(|simplex| self.ties(simplex)).collect();
        let (mut cells, mut cell_of) = (SiteLists::default(), vec![NONE; self.len()]);
        let (mut pending, mut sites) = (vec![], vec![]);
        for first in 0..self.len() {
            if cell_of[first] != NONE {
                continue;
            }
            cell_of[first] = cells.len() as u32;
            pending.push(first);
            while let Some(simplex) = pending.pop() {
                sites.extend_from_slice(self.simplex(simplex));
                for (slot, neighbor) in self.neighbors(simplex).enumerate() {
                    let Some(neighbor) = neighbor.filter(|&neighbor| cell_of[neighbor] == NONE) else {
                        continue;
                    };
                    let is_tied_back = || {
                        ties[neighbor] != 0 && ties[neighbor] >> self.slot_facing(neighbor, simplex) & 1 == 1
                    };
                    if ties[simplex] >> slot & 1 == 1 || is_tied_back() {
                        cell_of[neighbor] = cell_of[first];
                        pending.push(neighbor);
                    }
                }
            }
            sites.sort_unstable();
            sites.dedup();
            cells.push(sites.drain(..));
        }
        (cells, cell_of)
    }

    /// A bit for each slot whose neighbor comes later and has the same sphere.
    fn ties(&self, simplex: usize) -> u32 {
        let is_tied = |neighbor: usize| {
            let apex = self.simplex(neighbor)[self.slot_facing(neighbor, simplex)];
            self.span.seen_from_site(self.simplex(simplex), apex).in_sphere() == Sign::Zero
        };
        let bit = |neighbor: Option<usize>| {
            u32::from(neighbor.is_some_and(|other| other > simplex && is_tied(other)))
        };
        self.neighbors(simplex).enumerate().map(|(slot, neighbor)| bit(neighbor) << slot).sum()
    }

    fn slot_facing(&self, simplex: usize, neighbor: usize) -> usize {
        self.neighbors(simplex).take_while(|&other| other != Some(neighbor)).count()
    }

    /// Whether a site is a corner of its cells, and not within a face where only the tie rule gave it room.
    ///
    /// The least face that holds the site is what its cells and the planes of its hull facets have in common.
    fn is_corner(&self, site: usize, cells: &SiteLists, cell_of: &[u32]) -> bool {
        let star = self.simplices_around(site);
        let cell = |simplex: usize| &cells[cell_of[simplex] as usize];
        let is_in_every_cell =
            |other: &u32| star.iter().all(|&simplex| cell(simplex).binary_search(other).is_ok());
        let is_on_every_facet = |&other: &u32| {
            star.iter().all(|&simplex| {
                let (corners, neighbors) = (self.simplex(simplex), self.neighbor_row(simplex));
                let mut facets = (0..corners.len())
                    .filter(|&slot| neighbors[slot] == NONE && corners[slot] as usize != site);
                facets.all(|slot| self.span.seen_from_site(corners, other).cofactor(slot) == Sign::Zero)
            })
        };
        // If that face is more than the site, an edge from the site lies in it.
        let mut others = star.iter().flat_map(|&simplex| self.simplex(simplex));
        !others.any(|other| *other as usize != site && is_in_every_cell(other) && is_on_every_facet(other))
    }
}
