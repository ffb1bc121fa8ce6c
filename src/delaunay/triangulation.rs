//! The finished triangulation, and what can be read straight off its tables.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_rational::BigRational;
use rayon::prelude::*;

use super::tables::{NONE, Tables};
use crate::predicates::in_sphere::Span;
use crate::support::{Budget, TASK};
use crate::{Sites, Statistics};

/// The Delaunay triangulation of some sites or, if they have weights, their regular triangulation.
///
/// No simplex is flat, and together they fill the sites' convex hull. Where the sites allow several
/// triangulations, the tie rule picks one: it raises the weight of site i by εⁱ⁺¹. Sites that span only k
/// dimensions get k-simplices.
///
/// Methods that take the index of a simplex or a site panic if there is none, as indexing does.
///
/// ```
/// use powercell::{Sites, Triangulation};
///
/// let square = Sites::from_rows([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])?;
/// let triangulation = Triangulation::new(&square)?;
/// assert_eq!(triangulation.simplices().collect::<Vec<_>>(), [[0, 1, 3], [0, 3, 2]]);
/// assert_eq!(triangulation.neighbors(0).collect::<Vec<_>>(), [None, Some(1), None]);
/// assert_eq!(triangulation.dual_vertex(0), [0.5, 0.5]);
/// assert_eq!(triangulation.find_simplex(&[0.25, 0.5])?, Some(1));
/// assert_eq!(triangulation.merged_cells()[0], [0, 1, 2, 3]);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Triangulation {
    pub(super) span: Span,
    pub(super) budget: Budget,
    pub(super) tables: Tables,
    /// The sites that a [`LiveTriangulation`](super::LiveTriangulation) has removed, ascending.
    pub(super) removed: Vec<u32>,
    statistics: Statistics,
    /// The place of some simplex at each site, or `NONE`.
    anchors: OnceLock<Vec<u32>>,
}

/// The simplices depend on the sites alone.
impl PartialEq for Triangulation {
    fn eq(&self, other: &Self) -> bool {
        self.sites() == other.sites()
            && self.removed == other.removed
            && self.span.is_furthest == other.span.is_furthest
    }
}

/// Why a site is a corner of no simplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum LeftOut {
    /// It has the position and weight of this earlier site.
    Duplicate(usize),
    /// The other sites leave its cell no volume, which takes weights or furthest sites.
    Hidden,
    /// A [`LiveTriangulation`](super::LiveTriangulation) has removed it.
    Removed,
}

impl Triangulation {
    pub(super) fn from_tables(span: Span, tables: Tables, statistics: Statistics, budget: Budget) -> Self {
        Self { span, budget, tables, removed: vec![], statistics, anchors: OnceLock::new() }
    }

    /// The sites.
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
        self.tables.len()
    }

    /// The sites at the corners of a simplex: ascending, but for the last two, which are in the order that
    /// makes it positive. Sites in a flat are oriented by their first independent coordinates.
    #[inline]
    pub fn simplex(&self, simplex: usize) -> &[u32] {
        self.tables.sites(self.tables.place(simplex))
    }

    /// Each [simplex](Self::simplex), in lexicographic order.
    pub fn simplices(&self) -> impl ExactSizeIterator<Item = &[u32]> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|simplex| self.tables.sites_in_turn(simplex))
    }

    /// The simplex opposite each corner of this one, or `None` where that facet is on the hull.
    #[inline]
    pub fn neighbors(&self, simplex: usize) -> impl ExactSizeIterator<Item = Option<usize>> + Clone {
        self.tables.opposite(self.tables.place(simplex)).map(|place| self.tables.simplex(place))
    }

    /// The sites that are in no simplex, ascending, each with the reason.
    ///
    /// ```
    /// use powercell::delaunay::LeftOut;
    /// use powercell::{Sites, Triangulation};
    ///
    /// let sites = Sites::new(1, [0.0, 1.0, 2.0, 0.0])?.with_weights([0.0, -5.0, 0.0, 0.0])?;
    /// assert_eq!(Triangulation::new(&sites)?.left_out(), [(1, LeftOut::Hidden), (3, LeftOut::Duplicate(0))]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn left_out(&self) -> Vec<(usize, LeftOut)> {
        if self.tables.uses_all {
            return vec![];
        }
        let is_used = Vec::from_iter((0..self.sites().len()).map(|_| AtomicBool::new(false)));
        (0..self.tables.room())
            .into_par_iter()
            .with_min_len(TASK)
            .filter(|&place| self.tables.is_occupied(place))
            .for_each(|place| {
                // Threads can share a cache line for as long as none of them writes to it.
                let flags = self.tables.sites(place).iter().map(|&site| &is_used[site as usize]);
                flags.filter(|flag| !flag.load(Relaxed)).for_each(|flag| flag.store(true, Relaxed));
            });
        let is_used = Vec::from_iter(is_used.into_iter().map(AtomicBool::into_inner));
        if !is_used.contains(&false) {
            return vec![];
        }
        let is_removed = |site: usize| self.removed.binary_search(&(site as u32)).is_ok();
        let there = Vec::from_iter((0..is_used.len() as u32).filter(|&site| !is_removed(site as usize)));
        let sites = if self.removed.is_empty() { self.sites().clone() } else { self.sites().select(&there) };
        let named = |pair: (u32, u32)| (there[pair.0 as usize] as usize, there[pair.1 as usize] as usize);
        let mut duplicates = sites.duplicates().into_iter().map(named).peekable();
        let reason = |site: usize| match duplicates.next_if(|&(duplicate, _)| duplicate == site) {
            Some((_, first)) => (site, LeftOut::Duplicate(first)),
            None if is_removed(site) => (site, LeftOut::Removed),
            None => (site, LeftOut::Hidden),
        };
        (0..is_used.len()).filter(|&site| !is_used[site]).map(reason).collect()
    }

    /// The vertex of the power diagram that is dual to a simplex: without weights, its circumcenter. For
    /// sites in a flat it is the one in that flat.
    ///
    /// This is the [exact vertex](Self::exact_dual_vertex) rounded, however thin the simplex. A coordinate
    /// beyond the range of doubles is infinite.
    pub fn dual_vertex(&self, simplex: usize) -> Vec<f64> {
        self.span
            .dual_vertex(self.simplex(simplex))
            .rounded_twice()
            .map(|(leading, _)| leading.to_f64())
            .collect()
    }

    /// The [dual vertex](Self::dual_vertex) as fractions.
    pub fn exact_dual_vertex(&self, simplex: usize) -> Vec<BigRational> {
        self.span.dual_vertex(self.simplex(simplex)).fractions()
    }

    /// How many signs each stage decided while the triangulation was built. On several threads that varies from run to run.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// The places of the simplices that have this site as a corner.
    pub(super) fn star(&self, site: usize) -> Vec<usize> {
        let anchors = self.anchors.get_or_init(|| {
            let mut anchors = vec![NONE; self.sites().len()];
            for place in self.tables.occupied() {
                self.tables.sites(place).iter().for_each(|&site| anchors[site as usize] = place as u32);
            }
            anchors
        });
        match anchors[site] {
            NONE => vec![],
            anchor => self
                .tables
                .flood(anchor as usize, |place, slot| self.tables.sites(place)[slot] as usize != site),
        }
    }
}
