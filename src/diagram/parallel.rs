//! Cells on every thread, with results that do not depend on how many there are.
//!
//! Threads take batches of sites in the tree's order, which keeps their neighbors in cache, and file each batch's rows
//! under their sites.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::cell::Buffers;
use super::clipper::clipper;
use super::{Cell, Diagram};
use crate::Result;
use crate::polytope::Ties;

impl Diagram {
    /// Has `job` write one row of `table` for each of `sites`, or for every site.
    ///
    /// Of several errors, the same one is returned on any number of threads.
    pub(super) fn run<S, T: Default + Send>(
        &self,
        sites: Option<&[usize]>,
        ties: Ties,
        (table, width): (&mut [T], usize),
        init: impl Fn() -> S + Sync,
        job: impl Fn(&mut S, &Cell, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        self.choose_route();
        let rows = sites.map(|sites| {
            let mut rows: Vec<usize> = (0..sites.len()).collect();
            rows.sort_unstable_by_key(|&row| (self.slots[sites[row]], row));
            rows
        });
        let row_at = |at: usize| rows.as_ref().map_or_else(|| self.site_in(at), |rows| rows[at]);
        let site_and_slot = |at: usize| match sites {
            Some(sites) => (sites[row_at(at)], self.slots[sites[row_at(at)]] as usize),
            None => (row_at(at), at),
        };
        let count = sites.map_or(self.sites().len(), <[usize]>::len);
        let threads = rayon::current_num_threads().min(count);
        let batch = (count / (64 * threads).max(1)).clamp(1, 256);
        let (next, table) = (AtomicUsize::new(0), Mutex::new(table));

        let work = |_| {
            let (mut clipper, mut buffers, mut scratch, mut results) =
                (clipper(self, ties), Buffers::default(), init(), Vec::new());
            let batches =
                std::iter::repeat_with(|| next.fetch_add(batch, Relaxed)).take_while(|&first| first < count);
            let outcome = batches.map(|first| first..count.min(first + batch)).try_for_each(|range| {
                results.resize_with(range.len() * width, T::default);
                for (index, at) in range.clone().enumerate() {
                    let cell = Cell::new(self, site_and_slot(at), &mut *clipper, &mut buffers);
                    cell.and_then(|cell| job(&mut scratch, &cell, &mut results[index * width..][..width]))
                        .map_err(|error| (at, error))?;
                }
                let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
                let mut values = results.drain(..);
                for at in range {
                    table[row_at(at) * width..][..width]
                        .iter_mut()
                        .zip(&mut values)
                        .for_each(|(to, from)| *to = from);
                }
                Ok(())
            });
            self.count(clipper.statistics());
            // Batches are taken in order, so those before a failed one are all under way, and still finish.
            outcome.err().inspect(|_| next.store(count, Relaxed))
        };
        let first_error =
            (0..threads).into_par_iter().with_max_len(1).filter_map(work).min_by_key(|(at, _)| *at);
        first_error.map_or(Ok(()), |(_, error)| Err(error))
    }
}
