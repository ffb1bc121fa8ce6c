//! The finished triangulation, and what can be read straight off its tables.

use std::sync::OnceLock;

use num_rational::BigRational;

use super::span::Span;
use super::tables::Tables;
use super::{Builder, NONE};
use crate::exact::to_rational;
use crate::memory::Budget;
use crate::{Result, Sites, Statistics};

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
    statistics: Statistics,
    /// The place of some simplex at each site, or `NONE`.
    anchors: OnceLock<Vec<u32>>,
}

/// Why a site is a corner of no simplex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LeftOut {
    /// It has the position and weight of this earlier site.
    Duplicate(usize),
    /// The weights of other sites leave its cell no volume.
    Hidden,
}

impl Triangulation {
    /// Triangulates the sites with the default options.
    pub fn new(sites: &Sites) -> Result<Self> {
        Self::builder().build(sites)
    }

    /// The options: a memory limit and an observer.
    pub fn builder<'a>() -> Builder<'a> {
        Builder::default()
    }

    pub(super) fn from_tables(span: Span, tables: Tables, statistics: Statistics, budget: Budget) -> Self {
        Self { span, budget, tables, statistics, anchors: OnceLock::new() }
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
        let mut is_used = vec![false; self.sites().len()];
        self.tables
            .occupied()
            .flat_map(|place| self.tables.sites(place))
            .for_each(|&site| is_used[site as usize] = true);
        if !is_used.contains(&false) {
            return vec![];
        }
        let mut duplicates = self.sites().duplicates().into_iter().peekable();
        let reason = |site: usize| match duplicates.next_if(|&(duplicate, _)| duplicate as usize == site) {
            Some((_, first)) => (site, LeftOut::Duplicate(first as usize)),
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
        let vertex = self.span.dual_vertex(self.simplex(simplex));
        vertex.numerators.iter().map(|numerator| to_rational(&numerator.over(&vertex.denominator))).collect()
    }

    /// How many signs each stage decided while the triangulation was built.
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
