//! Inserts the sites one by one, within a memory limit and under an observer's eye.

use std::fmt;
use std::ops::ControlFlow;

use super::canonical::{self, Tables};
use super::polytope::Polytope;
use super::span::Span;
use super::{NONE, Triangulation, order};
use crate::memory::Budget;
use crate::polytope::{ANY, Label};
use crate::{Error, Result, Sites, Statistics};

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
        let (tables, statistics) = match span.corners.len() {
            1 => self.heaviest(sites),
            2 => self.clip::<2>(&span, &order),
            3 => self.clip::<3>(&span, &order),
            4 => self.clip::<4>(&span, &order),
            5 => self.clip::<5>(&span, &order),
            6 => self.clip::<6>(&span, &order),
            7 => self.clip::<7>(&span, &order),
            _ => self.clip::<ANY>(&span, &order),
        }?;
        Ok(Triangulation::from_tables(span, tables, statistics, self.budget))
    }

    /// Sites all in one place have one simplex: the first of the heaviest.
    fn heaviest(&mut self, sites: &Sites) -> Result<(Tables, Statistics)> {
        let heavier = |best, site| if sites.weight(site) > sites.weight(best) { site } else { best };
        let simplices = vec![(1..sites.len()).fold(0, heavier) as u32];
        self.observe(Progress { inserted: sites.len(), sites: sites.len(), memory: bytes_for_sites(sites) })?;
        Ok((Tables { simplices, neighbors: vec![NONE] }, Statistics::default()))
    }

    fn clip<const K: usize>(&mut self, span: &Span, order: &[u32]) -> Result<(Tables, Statistics)> {
        let mut polytope = Polytope::<K>::new(span, order);
        let (fixed, per_vertex) =
            (bytes_for_sites(&span.sites), canonical::bytes_per_simplex(span.corners.len()));
        let progress = |inserted, polytope: &Polytope<K>| Progress {
            inserted,
            sites: order.len(),
            memory: fixed + polytope.bytes() + polytope.graph.places() * per_vertex,
        };
        let mut work = 0;
        for inserted in span.corners.len()..order.len() {
            let removed = polytope.find_removed(Label(inserted as u32));
            if removed > 0 {
                if !polytope.graph.has_room(removed) {
                    polytope.make_room(self.budget, fixed, per_vertex)?;
                }
                polytope.cut(Label(inserted as u32));
            }
            work += removed + 1;
            if work >= WORK_PER_CALL {
                work = 0;
                self.observe(progress(inserted + 1, &polytope))?;
            }
        }
        self.observe(progress(order.len(), &polytope))?;
        let statistics = polytope.statistics;
        Ok((canonical::tables(polytope.into_graph(), order, self.budget)?, statistics))
    }

    fn observe(&mut self, progress: Progress) -> Result<()> {
        self.budget.check(progress.memory)?;
        match self.observer.as_mut().map(|observer| observer(progress)) {
            Some(ControlFlow::Break(())) => Err(Error::Stopped),
            _ => Ok(()),
        }
    }
}

/// What the order of insertion and the filter's copy of the sites take.
fn bytes_for_sites(sites: &Sites) -> usize {
    sites.len().saturating_mul((sites.dim() + 2) * size_of::<f64>())
}

impl fmt::Debug for Builder<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Builder").field("max_memory", &self.budget.0).finish_non_exhaustive()
    }
}
