//! What one site asks about the vertices of the lifted diagram: whether it cuts one off, and which way to walk if not.

use super::claims::{Claims, Holders};
use super::lifted_diagram::{LiftedDiagram, REMOVED, SharedRecords};
use crate::polytope::{Crossing, RecordStore, VertexId};
use crate::predicates::in_sphere::{AimedFilter, Expansion, Lifted, Verdicts};
use crate::predicates::side_rd::Label;
use crate::support::{Isa, Lanes, ones};
use crate::{Sign, Statistics};

/// The insertion of one site.
pub(super) struct Insertion<'a, const K: usize> {
    pub diagram: &'a LiftedDiagram<'a, K>,
    pub records: SharedRecords<'a, K>,
    pub holders: &'a Holders,
    pub filter: AimedFilter<'a, K>,
}

/// What a walk finds out at a vertex.
pub(super) enum Move {
    /// The site cuts it off.
    Removed,
    /// The site is beyond the facet opposite this slot.
    Across(usize),
    /// The site is within the simplex and above it, so it cuts off nothing at all.
    Hidden,
}

impl<'a, const K: usize> Insertion<'a, K> {
    #[inline(always)]
    pub fn new(diagram: &'a LiftedDiagram<'a, K>, holders: &'a Holders, label: Label) -> Self {
        Self { diagram, records: diagram.records(), holders, filter: diagram.filter.aim(label) }
    }

    #[inline(always)]
    pub fn claim(&self, claims: &mut Claims, vertices: &[VertexId]) -> bool {
        let Self { records, holders, .. } = *self;
        for &vertex in if holders.is_empty() { &[] } else { vertices } {
            if !claims.claim(holders, &records.labels(vertex)[records.rank.range()]) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    pub fn step(&self, vertex: VertexId, statistics: &mut Statistics) -> Move {
        let Some(expansion) = self.filter.expand(self.records.reader(vertex)) else {
            return self.exact_step(vertex, None, statistics);
        };
        statistics.filtered += 1;
        let determinant = expansion.determinant * self.filter.sense;
        if determinant > expansion.error {
            return Move::Removed;
        }
        let lower = |least: (usize, f64), other: (usize, f64)| if other.1 < least.1 { other } else { least };
        let (slot, least) = expansion.cofactors.into_iter().enumerate().fold((0, f64::INFINITY), lower);
        // At a hull facet, every cofactor but that of infinity is zero.
        if least < -expansion.cofactor_error {
            Move::Across(slot)
        } else if least > expansion.cofactor_error && determinant < -expansion.error {
            Move::Hidden
        } else {
            statistics.filtered -= 1;
            self.exact_step(vertex, Some(&expansion), statistics)
        }
    }

    /// An edge from a removed vertex, and whether the site cuts off its far end too.
    #[inline(always)]
    pub fn follow(&self, outside: VertexId, slot: u32, statistics: &mut Statistics) -> (Crossing, bool) {
        let inside = self.records.neighbor(outside, slot as usize);
        let is_removed = match self.filter.expand(self.records.reader(inside)) {
            Some(Expansion { determinant, error, .. }) if determinant.abs() > error => {
                statistics.filtered += 1;
                determinant * self.filter.sense > 0.0
            }
            // Expanding again keeps what only this case needs out of the loop.
            _ => self.is_removed_anew(inside, statistics),
        };
        (Crossing { outside, inside, slot, new: inside }, is_removed)
    }

    /// A bit for each of the first so many vertices that the site cuts off. `rows` is work space.
    #[inline(always)]
    pub fn judge<I: Isa<N>, const N: usize>(
        &self,
        isa: I,
        (vertices, count): ([VertexId; N], usize),
        rows: &mut [[Lanes<I, N>; K]; K],
        statistics: &mut Statistics,
    ) -> u8 {
        let mut simplices = [self.records.reader(vertices[0]); N];
        for lane in 1..N {
            simplices[lane] = self.records.reader(vertices[lane]);
        }
        let Verdicts { mut removed, kept, expansion } = self.filter.judge(isa, simplices, rows);
        let lanes = (1 << count) - 1;
        statistics.filtered += count as u64;
        for lane in ones((!(removed | kept) & lanes).into()) {
            let expansion = expansion.as_ref().map(
                #[inline(always)]
                |expansion| expansion.lane(lane),
            );
            removed |= u8::from(self.is_removed(vertices[lane], expansion.as_ref(), statistics)) << lane;
            statistics.filtered -= 1;
        }
        removed & lanes
    }

    #[inline(never)]
    fn exact_step(
        &self,
        vertex: VertexId,
        expansion: Option<&Expansion<f64, K>>,
        statistics: &mut Statistics,
    ) -> Move {
        if self.is_removed(vertex, expansion, statistics) {
            return Move::Removed;
        }
        let (sites, infinity) = self.sites(vertex);
        let mut lifted = self.diagram.span.unfiltered(&sites[self.records.rank.range()], self.site());
        self.inform(&mut lifted, expansion);
        let beyond = || self.records.rank.range().find(|&slot| lifted.cofactor(slot) == Sign::Negative);
        let exit = infinity.or_else(beyond);
        *statistics += lifted.statistics;
        exit.map_or(Move::Hidden, Move::Across)
    }

    /// Whether the site cuts off the vertex, exactly and under the tie rule.
    #[inline(never)]
    pub fn is_removed(
        &self,
        vertex: VertexId,
        expansion: Option<&Expansion<f64, K>>,
        statistics: &mut Statistics,
    ) -> bool {
        let (sites, infinity) = self.sites(vertex);
        let mut lifted = self.diagram.span.unfiltered(&sites[self.records.rank.range()], self.site());
        self.inform(&mut lifted, expansion);
        let sign = match infinity {
            Some(slot) => lifted.cofactor(slot),
            None => match lifted.in_sphere() {
                Sign::Zero => lifted.break_tie(self.site(), Sign::Positive),
                sign if self.diagram.span.is_furthest => -sign,
                sign => sign,
            },
        };
        *statistics += lifted.statistics;
        match (sign, infinity) {
            // Within the plane of a hull facet, its sphere is that of the simplex behind it.
            (Sign::Zero, Some(slot)) => self.is_removed_anew(self.records.neighbor(vertex, slot), statistics),
            _ => sign == Sign::Positive,
        }
    }

    #[inline(never)]
    fn is_removed_anew(&self, vertex: VertexId, statistics: &mut Statistics) -> bool {
        self.records.mark(vertex) & REMOVED != 0
            || self.is_removed(vertex, self.filter.expand(self.records.reader(vertex)).as_ref(), statistics)
    }

    #[inline(always)]
    fn site(&self) -> u32 {
        self.diagram.order[self.filter.query.index()]
    }

    /// The site of each label of a vertex, with the query's in place of infinity; and the slot of that.
    #[inline(always)]
    fn sites(&self, vertex: VertexId) -> ([u32; K], Option<usize>) {
        let (mut sites, mut infinity) = ([self.site(); K], None);
        for slot in self.records.rank.range() {
            match self.diagram.order.get(self.records.label(vertex, slot).index()) {
                Some(&site) => sites[slot] = site,
                None => infinity = Some(slot),
            }
        }
        (sites, infinity)
    }

    /// Adds what the sites as doubles do not tell, and what floats have found. It is done in place, since a copy costs as much as a tie.
    #[inline(always)]
    fn inform<'b>(&'b self, lifted: &mut Lifted<'b>, expansion: Option<&Expansion<f64, K>>) {
        if let Some(unrounded) = self.diagram.unrounded {
            lifted.unround(unrounded, self.site());
        }
        if let Some(expansion) = expansion {
            lifted.learn(expansion, self.diagram.span.ruler);
        }
    }
}
