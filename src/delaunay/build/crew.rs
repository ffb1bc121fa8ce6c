//! Inserts a round of sites on several threads.
//!
//! The threads take stretches of the curve that lie far apart. A site that meets another thread is put off to a later *pass*. All pause
//! whenever the diagram must grow, or the observer is due.

use std::ops::Range;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::claims::Holders;
use super::headcount::Headcount;
use super::inserter::Inserter;
use super::insertion::Insertion;
use super::lifted_diagram::LiftedDiagram;
use super::pass::Pass;
use crate::predicates::side_rd::Label;
use crate::support::{Isa, Simd, vectorize};
use crate::{Result, Statistics};

/// The observer is due when one thread has decided about this many signs.
const WORK_PER_CALL: u64 = 1 << 18;

pub(super) struct Crew<'a, const K: usize> {
    diagram: LiftedDiagram<'a, K>,
    hands: Vec<Hand<K>>,
    holders: Vec<AtomicU16>,
    simd: Simd,
}

/// A thread's part in a pass. It has cache lines of its own.
#[repr(align(128))]
struct Hand<const K: usize> {
    thread: usize,
    inserter: Inserter<K>,
    is_active: bool,
    /// What is left of its stretch, and the site whose cut waits for memory.
    stretch: Range<usize>,
    waiting: Option<Label>,
    put_off: Vec<Label>,
    inserted: usize,
    /// The work that went into sites that are in, less that for sites that were put off and for moving away from them.
    gain: i64,
}

impl<'a, const K: usize> Crew<'a, K> {
    pub fn new(diagram: LiftedDiagram<'a, K>) -> Self {
        Self { diagram, hands: vec![], holders: vec![], simd: Simd::widest() }
    }

    /// Inserts some labels. `observe` is told how many sites are in, and how much memory it takes to finish with those.
    pub fn insert(
        &mut self,
        round: Range<u32>,
        observe: &mut dyn FnMut(usize, usize) -> Result<()>,
    ) -> Result<()> {
        let LiftedDiagram { span, order, rank, .. } = self.diagram;
        let mut headcount = Headcount::new(round.len(), rank.get(), rayon::current_num_threads());
        let (end, mut left) = (round.end as usize, Vec::from_iter(round.map(Label)));
        while !left.is_empty() {
            let mut turns = (0..headcount.stride(left.len())).cycle();
            let labels = Vec::from_iter(left.extract_if(.., |_| turns.next() == Some(0)));
            let threads = headcount.threads(labels.len());
            self.run(&Pass::new(&labels, threads, &span.sites, order), observe)?;
            left.extend(self.hands.iter_mut().flat_map(|hand| hand.put_off.drain(..)));
            left.sort();
            let gain: i64 = self.hands.iter_mut().map(|hand| std::mem::take(&mut hand.gain)).sum();
            headcount.learn(threads, gain <= 0, end - left.len());
        }
        Ok(())
    }

    pub fn finish(self) -> (LiftedDiagram<'a, K>, Statistics) {
        let mut statistics = Statistics::default();
        self.hands.iter().for_each(|hand| statistics += hand.inserter.statistics);
        (self.diagram, statistics)
    }

    fn run(&mut self, pass: &Pass, observe: &mut dyn FnMut(usize, usize) -> Result<()>) -> Result<()> {
        let Self { diagram, hands, holders, simd } = self;
        let (rank, budget) = (diagram.rank, diagram.budget);
        for thread in hands.len()..pass.threads {
            hands.push(Hand {
                thread,
                inserter: Inserter::new(thread, diagram)?,
                is_active: false,
                stretch: 0..0,
                waiting: None,
                put_off: vec![],
                inserted: 0,
                gain: 0,
            });
        }
        let claimed = if pass.threads == 1 { 0 } else { diagram.order.len() + usize::from(rank.get() == 3) };
        budget.extend(holders, claimed, |_| 0.into())?;
        let holders = &holders[..claimed];
        for hand in &mut hands[..pass.threads] {
            (hand.is_active, hand.stretch) =
                (hand.inserter.enter(diagram, holders, pass.spare_claims()), 0..0);
        }
        while hands.iter().any(|hand| hand.is_active) {
            pass.is_paused.store(false, Relaxed);
            hands[..pass.threads].par_iter_mut().with_max_len(1).try_for_each(|hand| {
                let outcome = vectorize!(narrow * simd, |isa| hand.work(isa, diagram, holders, pass));
                outcome.inspect_err(|_| pass.is_paused.store(true, Relaxed))
            })?;
            let sum = |count: fn(&Hand<K>) -> usize| hands.iter().map(count).sum::<usize>();
            let lack = sum(|hand| hand.waiting.map_or(0, |_| hand.inserter.lack()));
            let memory = diagram.bytes_to_finish(lack).saturating_add(sum(|hand| hand.inserter.bytes()));
            observe(rank.get() + sum(|hand| hand.inserted), memory)?;
            for hand in hands.iter_mut().filter(|hand| hand.waiting.is_some()) {
                hand.inserter.make_room(budget)?;
                diagram.grow(lack, pass.threads)?;
            }
        }
        Ok(())
    }
}

impl<const K: usize> Hand<K> {
    /// Inserts sites until the pass has none left, or pauses.
    #[inline(always)]
    fn work<const N: usize>(
        &mut self,
        isa: impl Isa<N>,
        diagram: &LiftedDiagram<K>,
        holders: &Holders,
        pass: &Pass,
    ) -> Result<()> {
        let mut work = 0;
        while self.is_active
            && work < WORK_PER_CALL
            && (self.waiting.is_some() || !pass.is_paused.load(Relaxed))
        {
            let Some(label) = self.waiting.or_else(|| self.next(pass)) else {
                self.inserter.leave(holders);
                self.is_active = false;
                return Ok(());
            };
            let site = Insertion::new(diagram, holders, label);
            if self.waiting.is_none() {
                let before = self.inserter.signs();
                let found = self.inserter.find_removed(isa, &site)?;
                let spent = self.inserter.signs() - before + 1;
                work += spent;
                let Some(removed) = found else {
                    self.give_way(label, spent, pass);
                    continue;
                };
                (self.gain, self.waiting) = (self.gain + spent as i64, (removed > 0).then_some(label));
            }
            if self.waiting.is_some() && !self.inserter.cut(&site) {
                break;
            }
            (self.inserted, self.waiting) = (self.inserted + 1, None);
        }
        pass.is_paused.fetch_or(self.is_active, Relaxed);
        Ok(())
    }

    #[inline(always)]
    fn next(&mut self, pass: &Pass) -> Option<Label> {
        if self.stretch.is_empty() {
            self.stretch = pass.exchange(self.thread, self.stretch.clone())?;
        }
        self.stretch.next().map(|at| pass.labels[at])
    }

    /// Leaves a site that met another thread to the next pass. Those after it would meet the same, so it moves away, as long as its gain
    /// pays for that.
    #[cold]
    fn give_way(&mut self, label: Label, spent: u64, pass: &Pass) {
        self.put_off.push(label);
        self.gain -= spent as i64;
        if self.gain > 0 && !self.stretch.is_empty() {
            self.gain -= pass.work_of_choice() as i64;
            self.stretch = pass.exchange(self.thread, self.stretch.clone()).unwrap_or_default();
        }
    }
}
