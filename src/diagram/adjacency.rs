//! The neighbors of every site from the triangulation, for inputs on which the site tree rules out too little.
//!
//! Sites on a sphere, a torus or a line have long cells whose tips nearly tie with very many sites. Searching is then up to
//! quadratic, while the whole dual is not. A few cells are tried first, and the same ones whichever are asked for.

use super::Diagram;
use super::clipper::clipper;
use crate::polytope::Ties;
use crate::{SiteLists, Triangulation};

/// How many cells are tried.
const PROBES: usize = 32;

impl Diagram {
    /// Decides, once, whether cells take their rivals from the triangulation.
    pub(super) fn choose_route(&self) {
        // Waiting for another thread's answer could deadlock a rayon pool, and every thread finds the same one.
        if self.adjacency.get().is_none() {
            _ = self.adjacency.set(self.is_search_costly().then(|| self.triangulated_rivals()).flatten());
        }
    }

    fn is_search_costly(&self) -> bool {
        // About four times what a cell of uniform sites is offered.
        let (domain, count) = (self.domain(), self.tree.sites.len());
        let most = 32 + (2 << (2 * domain.dim().min(12)));
        if domain.mesh().is_some() || domain.periodic_axes() != 0 || count < (16 * PROBES).max(2 * most) {
            return false;
        }
        let mut clipper = clipper(self, Ties::Keep);
        (0..PROBES).any(|probe| {
            clipper.clip(count / (2 * PROBES) * (2 * probe + 1)).is_ok() && clipper.offered() > PROBES * most
        })
    }

    /// For each slot, the slots of its neighbors; none if the site is hidden. `None` if the search has to serve after all.
    fn triangulated_rivals(&self) -> Option<SiteLists> {
        let triangulation = Triangulation::new(self.sites()).ok()?;
        // The tie rule can put a weighted site without volume between two true neighbors.
        if !self.tree.weights.is_empty() && triangulation.statistics().ties > 0 {
            return None;
        }
        let stars = SiteLists::inverse(self.sites().len(), triangulation.simplices());
        let (mut lists, mut last_seen_from) = (SiteLists::default(), vec![u32::MAX; self.sites().len()]);
        for &site in &self.tree.sites {
            last_seen_from[site as usize] = site;
            let corners = stars[site as usize].iter().flat_map(|&at| triangulation.simplex(at as usize));
            let is_new =
                |&&other: &&u32| std::mem::replace(&mut last_seen_from[other as usize], site) != site;
            lists.push(corners.filter(is_new).map(|&other| self.slots[other as usize]));
        }
        // A lone site has no neighbors, and would pass for hidden.
        (triangulation.rank() > 0).then_some(lists)
    }
}
