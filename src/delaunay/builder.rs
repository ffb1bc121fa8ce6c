//! Inserts the sites one by one, within a memory limit and under an observer's eye.

use std::fmt;
use std::ops::ControlFlow;

use super::lifted::Number;
use super::polytope::{Polytope, bytes_for_sites};
use super::span::Span;
use super::tables::Tables;
use super::{Triangulation, order};
use crate::memory::Budget;
use crate::polytope::{ANY, Label};
use crate::{Diagram, Error, Result, SiteLists, Sites, Statistics};

/// The observer is called each time about this many simplices have been replaced.
const WORK_PER_CALL: usize = 1 << 14;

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
    budget: Budget,
    /// Keeps to one lane, as on a machine without AVX2.
    #[cfg(target_arch = "x86_64")]
    is_portable: bool,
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

    /// Triangulates the sites.
    pub fn build(mut self, sites: &Sites) -> Result<Triangulation> {
        self.budget.check(bytes_for_sites(sites))?;
        let mut order = order::in_rounds(sites);
        let span = Span::new(sites, order.iter().copied());
        for (to, corner) in span.corners.iter().enumerate() {
            let from = order[to..].iter().take_while(|&site| site != corner).count();
            order[to..=to + from].rotate_right(1);
        }
        // A debug build leaves more to the general code, and so compiles faster.
        let (tables, statistics) = match span.corners.len() {
            1 => self.heaviest(sites),
            2 => self.clip::<2>(&span, &order),
            3 => self.clip::<3>(&span, &order),
            4 => self.clip::<4>(&span, &order),
            #[cfg(not(debug_assertions))]
            5 => self.clip::<5>(&span, &order),
            #[cfg(not(debug_assertions))]
            6 => self.clip::<6>(&span, &order),
            #[cfg(not(debug_assertions))]
            7 => self.clip::<7>(&span, &order),
            #[cfg(not(debug_assertions))]
            8 => self.clip::<8>(&span, &order),
            #[cfg(not(debug_assertions))]
            9 => self.clip::<9>(&span, &order),
            _ => self.clip::<ANY>(&span, &order),
        }?;
        Ok(Triangulation::from_tables(span, tables, statistics, self.budget))
    }

    /// [`Diagram::restricted_simplices`], within this memory limit and under this observer.
    pub fn restricted_simplices(mut self, diagram: &Diagram) -> Result<SiteLists> {
        let sites = diagram.sites().len();
        diagram.watched_simplices(&mut |inserted, memory| self.observe(Progress { inserted, sites, memory }))
    }

    /// [`Diagram::restricted_cells`], within this memory limit and under this observer.
    pub fn restricted_cells(mut self, diagram: &Diagram) -> Result<SiteLists> {
        let sites = diagram.sites().len();
        diagram.watched_cells(&mut |inserted, memory| self.observe(Progress { inserted, sites, memory }))
    }

    /// Sites all in one place have one simplex: the first of the heaviest.
    fn heaviest(&mut self, sites: &Sites) -> Result<(Tables, Statistics)> {
        let heavier = |best, site| if sites.weight(site) > sites.weight(best) { site } else { best };
        let site = (1..sites.len()).fold(0, heavier);
        self.observe(Progress { inserted: sites.len(), sites: sites.len(), memory: bytes_for_sites(sites) })?;
        Ok((Tables::point(site as u32), Statistics::default()))
    }

    fn clip<const K: usize>(&mut self, span: &Span, order: &[u32]) -> Result<(Tables, Statistics)> {
        let mut polytope = Polytope::<K>::new(span, order, self.budget);
        self.insert_fastest(&mut polytope, span)?;
        let statistics = polytope.statistics;
        Ok((Tables::new(polytope.into_graph(), order, self.budget)?, statistics))
    }

    fn insert_fastest<const K: usize>(&mut self, polytope: &mut Polytope<K>, span: &Span) -> Result<()> {
        #[cfg(target_arch = "x86_64")]
        if let Some(isa) = pulp::x86::V3::try_new().filter(|_| !self.is_portable) {
            return isa.vectorize(crate::polytope::once(
                #[inline(always)]
                || self.insert(super::lifted::Quad::zero(isa), polytope, span),
            ));
        }
        self.insert(0.0, polytope, span)
    }

    #[inline(always)]
    fn insert<const N: usize, const K: usize>(
        &mut self,
        zero: impl Number<N>,
        polytope: &mut Polytope<K>,
        span: &Span,
    ) -> Result<()> {
        let sites = span.sites.len();
        let progress = |inserted, polytope: &Polytope<K>| Progress {
            inserted,
            sites,
            memory: polytope.bytes_to_finish(0),
        };
        let mut work = 0;
        for inserted in span.corners.len()..sites {
            let removed = polytope.find_removed(zero, Label(inserted as u32))?;
            if removed > 0 {
                polytope.cut(Label(inserted as u32))?;
            }
            work += removed + 1;
            if work >= WORK_PER_CALL {
                work = 0;
                self.observe(progress(inserted + 1, polytope))?;
            }
        }
        self.observe(progress(sites, polytope))
    }

    fn observe(&mut self, progress: Progress) -> Result<()> {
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

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use crate::sample::Family;

    #[test]
    fn one_lane_builds_what_four_do() {
        for dim in 1..=9 {
            for family in [Family::Cubic, Family::Duplicates, Family::Hidden, Family::Flat(dim - 1)] {
                let sites = family.sites(dim, dim + 6 + 200 / dim.pow(2), 0).unwrap();
                let portable = Builder { is_portable: true, ..Builder::default() }.build(&sites).unwrap();
                assert!(portable.simplices().eq(Triangulation::new(&sites).unwrap().simplices()));
            }
        }
    }
}
