//! Inserts the sites round by round, within a memory limit and under an observer's eye.

use std::fmt;
use std::ops::ControlFlow;

use super::crew::Crew;
use super::lifted_diagram::{LiftedDiagram, bytes_for_sites};
use crate::delaunay::tables::Tables;
use crate::delaunay::triangulation::Triangulation;
use crate::predicates::in_sphere::{Span, Unrounded};
use crate::sites::check_dim;
use crate::spatial::along_curve;
use crate::support::{Budget, scrambled, with_dim};
use crate::{Error, Result, Sites, Statistics};

/// Each round of insertion has about 2 to this power times the sites of the round before.
const GROWTH: u32 = 3;

/// The options for building a [`Triangulation`].
///
/// ```
/// use std::ops::ControlFlow;
///
/// use powercell::{Sites, Triangulation};
///
/// let sites = Sites::from_rows([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
/// let mut inserted = 0;
/// Triangulation::builder()
///     .max_memory(1 << 30)
///     .observer(|progress| {
///         inserted = progress.inserted;
///         ControlFlow::Continue(())
///     })
///     .build(&sites)?;
/// assert_eq!(inserted, 3);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Builder<'a> {
    pub(in crate::delaunay) budget: Budget,
    is_furthest: bool,
    observer: Option<Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>>,
}

/// How far a triangulation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of sites dealt with.
    pub inserted: usize,
    /// The number of sites in all.
    pub sites: usize,
    /// About how many bytes it would take to finish with the sites so far.
    pub memory: usize,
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
}

impl<'a> Builder<'a> {
    /// Sets the bytes that the triangulation may take, work space included. Beyond that it ends with
    /// [`Error::MemoryLimit`]. The default is four fifths of what the process may use.
    pub fn max_memory(self, bytes: impl Into<Option<usize>>) -> Self {
        Self { budget: bytes.into().map_or_else(Budget::default, Budget), ..self }
    }

    /// Sets a function that is called many times a second, and after the last site. If it breaks, the build
    /// ends with [`Error::Stopped`].
    pub fn observer(self, observer: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Asks for the furthest-site triangulation, in which every site is inside or on every simplex's sphere. Without weights its
    /// corners are those of the convex hull, and the other sites count as hidden.
    ///
    /// ```
    /// use powercell::{Sites, Triangulation};
    ///
    /// let kite = Sites::from_rows([[0.0, 0.0], [2.0, -1.0], [4.0, 0.0], [2.0, 1.0], [2.0, 0.0]])?;
    /// let furthest = Triangulation::builder().furthest_site(true).build(&kite)?;
    /// assert_eq!(furthest.simplices().collect::<Vec<_>>(), [[0, 1, 2], [0, 2, 3]]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn furthest_site(self, is_furthest: bool) -> Self {
        Self { is_furthest, ..self }
    }

    /// Refuses furthest sites, for what is not built of those.
    pub(crate) fn require_nearest(&self) -> Result<()> {
        if self.is_furthest {
            Err(Error::Unsupported { what: "a furthest-site triangulation in a domain" })
        } else {
            Ok(())
        }
    }

    /// Triangulates the sites, on rayon's threads. Their number changes no simplex.
    pub fn build(mut self, sites: &Sites) -> Result<Triangulation> {
        check_dim(sites.dim())?;
        let is_furthest = self.is_furthest;
        self.build_in(sites, None, None, |order| Span {
            is_furthest,
            ..Span::new(sites, order.iter().copied())
        })
    }

    /// [`build`](Self::build), for sites that may be rounded, with the span that is made from the order of insertion. [`Tables::new`] explains
    /// `listed`.
    pub(in crate::delaunay) fn build_in(
        &mut self,
        sites: &Sites,
        unrounded: Option<&Unrounded>,
        listed: Option<&[bool]>,
        span: impl FnOnce(&[u32]) -> Span,
    ) -> Result<Triangulation> {
        self.budget.check(bytes_for_sites(sites))?;
        let (mut order, ends) = in_rounds(sites, self.budget)?;
        let span = span(&order);
        for (to, corner) in span.corners.iter().enumerate() {
            let from = order[to..].iter().take_while(|&site| site != corner).count();
            order[to..=to + from].rotate_right(1);
        }
        let (tables, statistics) = match span.corners.len() {
            1 => self.heaviest(sites),
            corners => {
                with_dim!(corners, K => self.clip::<K>(&span, &order, &ends, unrounded, listed), [2, 3, 4, 5, 6, 7, 8, 9])
            }
        }?;
        Ok(Triangulation::from_tables(span, tables, statistics, self.budget))
    }

    /// Sites all in one place have one simplex: the first of the heaviest, or for furthest sites of the lightest.
    fn heaviest(&mut self, sites: &Sites) -> Result<(Tables, Statistics)> {
        let weight = |site| if self.is_furthest { -sites.weight(site) } else { sites.weight(site) };
        let heavier = |best, site| if weight(site) > weight(best) { site } else { best };
        let site = (1..sites.len()).fold(0, heavier);
        self.observe(Progress { inserted: sites.len(), sites: sites.len(), memory: bytes_for_sites(sites) })?;
        Ok((Tables::point(site as u32), Statistics::default()))
    }

    fn clip<const K: usize>(
        &mut self,
        span: &Span,
        order: &[u32],
        ends: &[u32],
        unrounded: Option<&Unrounded>,
        listed: Option<&[bool]>,
    ) -> Result<(Tables, Statistics)> {
        let (mut crew, sites) =
            (Crew::new(LiftedDiagram::<K>::new(span, order, unrounded, self.budget)?), order.len());
        let mut start = span.corners.len() as u32;
        for &end in ends {
            crew.insert(start..end, &mut |inserted, memory| {
                self.observe(Progress { inserted, sites, memory })
            })?;
            start = start.max(end);
        }
        let (diagram, statistics) = crew.finish();
        self.observe(Progress { inserted: sites, sites, memory: diagram.bytes_to_finish(0) })?;
        Ok((diagram.into_tables(listed)?, statistics))
    }

    pub(crate) fn observe(&mut self, progress: Progress) -> Result<()> {
        self.budget.check(progress.memory)?;
        match self.observer.as_mut().map(|observer| observer(progress)) {
            Some(ControlFlow::Break(())) => Err(Error::Stopped),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Builder<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Builder").field("max_memory", &self.budget.0).finish_non_exhaustive()
    }
}

/// The sites in random rounds of growing size, each along a curve (Amenta, Choi and Rote's biased randomized
/// insertion order), and where each round ends. Chance bounds the work on structured input, and the curve keeps it local.
fn in_rounds(sites: &Sites, budget: Budget) -> Result<(Vec<u32>, Vec<u32>)> {
    let mut rounds = vec![vec![]; (u64::BITS / GROWTH) as usize + 1];
    for site in 0..sites.len() as u32 {
        rounds[(scrambled(site, 1).leading_zeros() / GROWTH) as usize].push(site);
    }
    let (mut order, mut ends) = (budget.vector(sites.len())?, vec![]);
    for mut round in rounds.into_iter().rev().filter(|round| !round.is_empty()) {
        along_curve(sites.dim(), sites.coordinates(), &mut round);
        order.extend(round);
        ends.push(order.len() as u32);
    }
    Ok((order, ends))
}
