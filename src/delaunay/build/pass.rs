//! Shares out the sites of a pass as stretches of the curve, so that threads work far apart and end together.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};

use crate::Sites;
use crate::predicates::side_rd::Label;

const STRETCHES_PER_THREAD: usize = 32;
/// A stretch no longer than this is not split.
const SHORT: usize = 8;
/// A thread chooses among about so many stretches.
const SAMPLE: usize = 64;

/// One attempt at each of some labels.
pub(super) struct Pass<'a> {
    pub labels: &'a [Label],
    pub threads: usize,
    pub is_paused: AtomicBool,
    sites: &'a Sites,
    order: &'a [u32],
    stretches: Mutex<Stretches>,
}

struct Stretches {
    left: Vec<Range<usize>>,
    /// A site in the stretch that each thread took last.
    taken: Vec<Option<u32>>,
}

impl<'a> Pass<'a> {
    /// `order` has the site of each label.
    pub fn new(labels: &'a [Label], threads: usize, sites: &'a Sites, order: &'a [u32]) -> Self {
        let length = labels.len().div_ceil(if threads == 1 { 1 } else { threads * STRETCHES_PER_THREAD });
        let left = (0..labels.len()).step_by(length).map(|start| start..labels.len().min(start + length));
        let stretches = Stretches { left: left.collect(), taken: vec![None; threads] }.into();
        Self { labels, threads, is_paused: false.into(), sites, order, stretches }
    }

    /// How many claims a thread may keep without being much in the way: those of half a stretch.
    pub fn spare_claims(&self) -> usize {
        self.labels.len() / (2 * self.threads * STRETCHES_PER_THREAD)
    }

    /// What choosing a stretch counts as, in signs: one for each distance. That is generous, since other threads may wait meanwhile.
    pub fn work_of_choice(&self) -> usize {
        SAMPLE * self.threads
    }

    /// Takes what is left of a thread's stretch, and gives it another.
    ///
    /// A finished stretch is followed by the next on the curve, as its records are in that core's cache. If that is taken, or the
    /// stretch is unfinished, the thread goes as far from the others as it can.
    pub fn exchange(&self, thread: usize, rest: Range<usize>) -> Option<Range<usize>> {
        let Stretches { left, taken } = &mut *self.stretches.lock().unwrap_or_else(PoisonError::into_inner);
        let next =
            left.iter().position(|stretch| rest.is_empty() && rest.end > 0 && stretch.start == rest.end);
        left.extend(Some(rest).filter(|rest| !rest.is_empty()));
        taken[thread] = None;
        let room = |&at: &usize| {
            let site = self.middle(&left[at]);
            taken.iter().flatten().map(|&other| self.distance(site, other).to_bits()).min()
        };
        let chosen = next.or_else(|| (0..left.len()).step_by(left.len() / SAMPLE + 1).max_by_key(room))?;
        let mut stretch = left.swap_remove(chosen);
        if self.threads > 1 && left.len() < 2 * self.threads && stretch.len() > SHORT {
            let half = stretch.start + stretch.len() / 2;
            left.push(half..std::mem::replace(&mut stretch.end, half));
        }
        taken[thread] = Some(self.middle(&stretch));
        Some(stretch)
    }

    fn middle(&self, stretch: &Range<usize>) -> u32 {
        self.order[self.labels[stretch.start + stretch.len() / 2].index()]
    }

    fn distance(&self, from: u32, to: u32) -> f64 {
        let pairs = self.sites.position(from as usize).iter().zip(self.sites.position(to as usize));
        pairs.map(|(from, to)| (from - to).abs()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_a_line(count: u32, test: impl FnOnce(&[Label], &Sites, &[u32])) {
        let sites = Sites::from_rows((0..count).map(|site| [f64::from(site)])).unwrap();
        test(&Vec::from_iter((0..count).map(Label)), &sites, &Vec::from_iter(0..count));
    }

    #[test]
    fn each_label_is_given_out_once_whatever_comes_back() {
        for (count, threads, period) in [(1, 1, 1), (5, 4, 1), (1000, 1, 7), (1000, 2, 1), (5000, 3, 11)] {
            on_a_line(count, |labels, sites, order| {
                let pass = Pass::new(labels, threads, sites, order);
                let (mut stretches, mut given) = (vec![0..0; threads], vec![]);
                for turn in 0..labels.len() * threads {
                    let (thread, stretch) = (turn % threads, &mut stretches[turn % threads]);
                    if stretch.start == stretch.end || turn % period == 0 {
                        *stretch = pass.exchange(thread, stretch.clone()).unwrap_or_default();
                    }
                    given.extend(stretch.next());
                }
                given.sort_unstable();
                assert_eq!(given, Vec::from_iter(0..labels.len()));
            });
        }
    }

    #[test]
    fn a_thread_follows_the_curve_until_it_leaves_a_stretch_and_then_keeps_its_distance() {
        on_a_line(6400, |labels, sites, order| {
            let pass = Pass::new(labels, 2, sites, order);
            assert_eq!(pass.exchange(0, 3000..3000), Some(3000..3100), "the next on the curve");
            assert_eq!(pass.exchange(1, 0..0), Some(6300..6400), "the farthest from the first");
            assert_eq!(pass.exchange(0, 3100..3100), Some(3100..3200), "on along the curve");
            assert_eq!(pass.exchange(0, 3150..3200), Some(0..100), "away from the second");
            assert_eq!(pass.exchange(0, 50..100), Some(50..100), "there is nothing farther");
        });
    }

    #[test]
    fn the_last_stretches_are_short() {
        on_a_line(64_000, |labels, sites, order| {
            let pass = Pass::new(labels, 2, sites, order);
            let lengths = Vec::from_iter((0..).map_while(|turn| Some(pass.exchange(turn % 2, 0..0)?.len())));
            assert_eq!(lengths[0], 1000);
            assert!(lengths[lengths.len() - 4..].iter().all(|&length| length <= SHORT), "{lengths:?}");
        });
    }
}
