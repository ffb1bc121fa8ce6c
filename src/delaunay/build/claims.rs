//! How threads keep out of each other's way in the lifted diagram.
//!
//! A thread claims every label of a vertex before it walks there, or spreads from it in a flood. It never waits for a claim. So:
//!
//! - A vertex is made and removed only by the holder of all its labels. One claim keeps it as it is, and the edges with that label.
//! - A thread reads only vertices of which it holds a label.
//! - It marks and rewires only those of which it holds all labels but one. With three or more, no two threads can.
//!
//! Infinity belongs to the whole hull. From four labels up the above holds without it, and it is not claimed.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::predicates::side_rd::Label;

const NOBODY: u16 = 0;
/// A thread keeps claims that it is done with, since the next sites are likely to need them. It may always keep so many.
const KEPT: usize = 64;

/// The holder of each label that has to be claimed. A thread that works alone has none.
pub(super) type Holders = [AtomicU16];

/// The labels that one thread holds.
pub(super) struct Claims {
    name: u16,
    held: Vec<Label>,
    allowed: usize,
}

impl Claims {
    pub const MOST_THREADS: usize = u16::MAX as usize;

    pub fn new(thread: usize) -> Self {
        Self { name: thread as u16 + 1, held: vec![], allowed: KEPT }
    }

    pub fn allow(&mut self, spare: usize) {
        self.allowed = spare.max(KEPT);
    }

    /// Claims some labels, and tells whether all were to be had.
    #[inline(always)]
    pub fn claim(&mut self, holders: &Holders, labels: &[Label]) -> bool {
        for &label in labels {
            if let Some(holder) = holders.get(label.index())
                && let name = holder.load(Relaxed)
                && name != self.name
            {
                // Even an exchange that fails takes the cache line from the holder.
                if name != NOBODY || holder.compare_exchange(NOBODY, self.name, Acquire, Relaxed).is_err() {
                    return false;
                }
                self.held.push(label);
            }
        }
        true
    }

    #[inline(always)]
    pub fn are_many(&self) -> bool {
        self.held.len() > self.allowed
    }

    /// Gives up all claims but some.
    pub fn release(&mut self, holders: &Holders, kept: &[Label]) {
        for label in self.held.extract_if(.., |label| !kept.contains(label)) {
            holders[label.index()].store(NOBODY, Release);
        }
    }
}
