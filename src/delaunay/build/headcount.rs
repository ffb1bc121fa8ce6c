//! How many threads take part in each pass of a round.
//!
//! If most of a pass's work was in vain, half the threads rest. The others insert samples of the sites until the diagram has doubled, which
//! makes room for twice as many again. So a poor start does not cost the whole round, and a hopeless round has few tries.

use super::claims::Claims;

/// A round has room for a thread with every so many sites, and a pass has work for one with every so many. Both are halved for each
/// corner of a simplex.
const LEAST_ROOM: usize = 1 << 13;
const LEAST_SHARE: usize = 1 << 10;

pub(super) struct Headcount {
    share: usize,
    most: usize,
    allowed: usize,
    /// How many sites were in when `allowed` last changed.
    sites: usize,
}

impl Headcount {
    /// For a round of so many sites, with so many threads at hand.
    pub fn new(round: usize, corners: usize, pool: usize) -> Self {
        let [room, share] = [LEAST_ROOM, LEAST_SHARE].map(|least| (least >> corners).max(4));
        let most = if corners < 3 { 1 } else { pool.min(round / room).clamp(1, Claims::MOST_THREADS) };
        Self { share, most, allowed: most, sites: 0 }
    }

    /// The next pass takes one in so many of the sites that are left.
    pub fn stride(&self, left: usize) -> usize {
        if self.allowed == self.most { 1 } else { (left / self.sites).max(1) }
    }

    /// The threads for a pass of so many sites.
    pub fn threads(&self, sites: usize) -> usize {
        (sites / self.share).clamp(1, self.allowed)
    }

    /// Learns from a pass of so many threads, after which so many sites are in.
    pub fn learn(&mut self, threads: usize, was_in_vain: bool, sites: usize) {
        if was_in_vain {
            (self.allowed, self.sites) = ((threads / 2).max(1), sites);
        } else if sites >= 2 * self.sites {
            (self.allowed, self.sites) = (self.most.min(2 * self.allowed), sites);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_rest_after_a_vain_pass_and_come_back_as_the_diagram_doubles() {
        let mut headcount = Headcount::new(70_000, 6, 8);
        assert_eq!((headcount.stride(70_000), headcount.threads(70_000)), (1, 8));
        let passes = [
            (true, 10_000, 7, 4),
            (true, 10_000, 7, 2),
            (false, 19_000, 6, 2),
            (false, 20_000, 3, 4),
            (false, 40_000, 1, 8),
        ];
        for (was_in_vain, sites, stride, threads) in passes {
            headcount.learn(headcount.threads(10_000), was_in_vain, sites);
            assert_eq!((headcount.stride(80_000 - sites), headcount.threads(10_000)), (stride, threads));
        }
    }

    #[test]
    fn a_short_pass_of_a_large_round_has_threads_but_a_small_round_or_a_line_has_one() {
        let threads = |round, corners, sites| Headcount::new(round, corners, 8).threads(sites);
        assert_eq!(
            [threads(9000, 6, 100), threads(9000, 6, 1), threads(200, 6, 200), threads(1 << 20, 2, 1 << 20)],
            [6, 1, 1, 1]
        );
    }
}
