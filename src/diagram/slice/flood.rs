//! The cells within some sections, found one from another.
//!
//! A section is clipped by the rivals of one site, and every rival that bounds the result, or that empties it, is
//! tried in its turn. Wherever a site loses, one of those rivals beats it. So from any first site the flood comes
//! to the winner of every point, and it seldom tries a site whose cell misses the section.

use hashbrown::HashSet;
use rayon::prelude::*;

use super::section::{Section, is_void};
use crate::diagram::Diagram;
use crate::diagram::cell::{CellFrame, Vertex};
use crate::diagram::search::{Owner, Search};
use crate::exact::{Dyadic, Point, Wide};
use crate::moments::{ExactMoments, Pyramids};
use crate::polytope::{Cut, Polytope};
use crate::predicates::side_rd::{Chart, Constraint, Estimate, Frame, Plane, Row, Ties};
use crate::support::{ANY, Dim, default_limit, ones};
use crate::{MAX_DIM, Result};

/// An image of a site, to be tried on a section.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Claim {
    pub site: u32,
    /// How many periods the image is from the site's home, on each axis.
    pub shift: [i8; MAX_DIM],
    pub section: usize,
}

/// What a claim wins.
pub(super) struct Share {
    pub vertices: Vec<Vertex>,
    pub facets: Vec<Vec<usize>>,
    pub volume: Wide,
}

/// The claims that win some volume, in order.
pub(super) fn flood(diagram: &Diagram, sections: &[Section]) -> Result<Vec<(Claim, Share)>> {
    let first = sections.par_iter().enumerate().map(|(at, section)| first_claim(diagram, at, section));
    let mut front: Vec<_> = first.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
    let (mut tried, mut shares) = (front.iter().copied().collect::<HashSet<_>>(), Vec::new());
    while !front.is_empty() {
        let worker = || Attempts::new(diagram, sections[0].flat.rank());
        let attempt = |worker: &mut Attempts, claim: &Claim| worker.attempt(claim, &sections[claim.section]);
        let outcomes: Vec<_> = front.par_iter().map_init(worker, attempt).collect();
        for (claim, outcome) in std::mem::take(&mut front).into_iter().zip(outcomes) {
            let (share, rivals) = outcome?;
            shares.extend(share.map(|share| (claim, share)));
            front.extend(rivals.into_iter().filter(|&rival| tried.insert(rival)));
        }
    }
    shares.sort_unstable_by_key(|share| share.0);
    Ok(shares)
}

/// The claim that wins near the middle of a section. Any other would give the same result, after more work.
fn first_claim(diagram: &Diagram, at: usize, section: &Section) -> Result<Claim> {
    let (domain, count) = (diagram.domain(), section.points.len() as f64);
    let mut middle = vec![0.0; domain.dim()];
    for (axis, coordinate) in section.points.iter().flat_map(|point| point.rounded().enumerate()) {
        middle[axis] = (middle[axis] + (coordinate / count.into()).to_f64()).clamp(f64::MIN, f64::MAX);
    }
    let (site, mut shift) = (diagram.locate(&middle)?, [0; MAX_DIM]);
    for axis in ones(domain.periodic_axes().into()) {
        let offset = Wide::from(middle[axis]) - diagram.placement.homes.position(site)[axis].into();
        shift[axis] = (offset / domain.period(axis).rounded()).to_f64().round().clamp(-1.0, 1.0) as i8;
    }
    Ok(Claim { site: site as u32, shift, section: at })
}

/// A section as one claim sees it. The walls of the period around the site are numbered after the section's.
struct ClaimFrame<'a> {
    cell: CellFrame<'a>,
    section: &'a Section,
    /// The origin of space, seen from that of the cell.
    zero: Vec<Dyadic>,
}

impl<'a> ClaimFrame<'a> {
    fn new(diagram: &'a Diagram, claim: &Claim, section: &'a Section) -> Self {
        let (mut cell, domain) = (CellFrame::new(&diagram.placement), diagram.domain());
        cell.move_to(claim.site, diagram.sites().position(claim.site as usize), None);
        let mut origin = Dyadic::vector(cell.origin());
        for axis in ones(domain.periodic_axes().into()) {
            let shift = &Dyadic::from(f64::from(claim.shift[axis])) * &domain.period(axis);
            origin[axis] = diagram.placement.home(claim.site, axis) + &shift;
        }
        Self { cell, section, zero: origin.into_iter().map(|coordinate| -coordinate).collect() }
    }

    /// The number that the domain gives to a wall, if it is a wall of the period.
    fn period_wall(&self, constraint: Constraint) -> Option<usize> {
        (constraint.wall()? as usize).checked_sub(self.section.flat.walls.len())
    }

    /// The claim on the other side of a constraint.
    fn beyond(&self, constraint: Constraint, mut claim: Claim) -> Option<Claim> {
        if let Constraint::Bisector(bisector) = constraint {
            claim.site = bisector.rival;
            (0..MAX_DIM).for_each(|axis| claim.shift[axis] += bisector.image.shift(axis) as i8);
        } else {
            let wall = self.period_wall(constraint)?;
            claim.shift[wall / 2] += if wall % 2 == 0 { -1 } else { 1 };
        }
        Some(claim)
    }
}

impl Frame for ClaimFrame<'_> {
    fn owner(&self) -> u32 {
        self.cell.owner
    }

    fn unit(&self) -> i32 {
        self.cell.unit()
    }

    fn row(&self, constraint: Constraint) -> Row {
        let row = match (constraint, self.period_wall(constraint)) {
            (Constraint::Bisector(bisector), _) => self.cell.bisector(bisector),
            (_, Some(wall)) => self.cell.row(Constraint::Wall(wall as u32)),
            (_, None) => return self.section.flat.row(constraint),
        };
        self.section.flat.pull_back(row.seen_from(&self.zero))
    }

    fn chart(&self) -> Option<&Chart> {
        self.section.flat.chart()
    }

    fn embed(&self, point: &Point) -> Point {
        self.section.flat.embed(point).translated(&self.zero)
    }
}

struct Attempts<'a> {
    diagram: &'a Diagram,
    polytope: Polytope<ANY, ANY>,
    pyramids: Pyramids,
    search: Search<ANY>,
}

impl<'a> Attempts<'a> {
    fn new(diagram: &'a Diagram, rank: usize) -> Self {
        let (dim, memory) = (diagram.domain().dim(), default_limit() / rayon::current_num_threads() / 2);
        let polytope = Polytope::new(Dim::new(dim), Dim::new(rank), Ties::Keep, diagram.simd, memory);
        Self { diagram, polytope, pyramids: Pyramids::new(memory), search: Search::new(diagram.simd) }
    }

    /// What a claim wins, and the claims that beat it elsewhere.
    fn attempt(&mut self, claim: &Claim, section: &Section) -> Result<(Option<Share>, Vec<Claim>)> {
        let frame = ClaimFrame::new(self.diagram, claim, section);
        let last = self.clip(&frame)?;
        self.diagram.count(std::mem::take(&mut self.polytope.side_rd.statistics));
        let skeleton = self.polytope.skeleton(&frame);
        let bounds = skeleton.facets.iter().map(|facet| self.polytope.constraint(facet.0));
        let rivals = bounds.chain(last).filter_map(|constraint| frame.beyond(constraint, *claim)).collect();
        if last.is_some() {
            return Ok((None, rivals));
        }
        self.pyramids.build(&self.polytope, false)?;
        let exact = ExactMoments::<Wide>::new(&mut self.polytope, &self.pyramids, &frame, true);
        let volume = exact.faces[self.pyramids.whole].measure * section.flat.stretch();
        let vertex =
            |&vertex| Vertex::new(section.flat.embed(self.polytope.point(vertex, &frame)), Vec::new());
        let vertices = skeleton.vertices.iter().map(vertex).collect();
        let facets = skeleton.facets.into_iter().map(|facet| facet.1).collect();
        Ok((Some(Share { vertices, facets, volume }), rivals))
    }

    /// Cuts the section by all rivals, or up to one that would leave nothing, which it returns.
    fn clip(&mut self, frame: &ClaimFrame) -> Result<Option<Constraint>> {
        let Self { diagram, polytope, search, .. } = self;
        let (dim, unit, section) = (polytope.dim(), frame.unit(), frame.section);
        let seen = |vertex: usize| section.points[vertex].translated(&frame.zero).scaled(-unit);
        polytope.reset(&section.start, |vertex| Estimate::rounded(dim, &seen(vertex)));

        for wall in ones(diagram.domain().periodic_axes().into()).flat_map(|axis| [2 * axis, 2 * axis + 1]) {
            let constraint = Constraint::Wall((section.flat.walls.len() + wall) as u32);
            let rounded = Plane::rounded(dim, &frame.cell.row(Constraint::Wall(wall as u32)), unit);
            // A section that lies between two images of the site goes to the higher.
            let stays = wall % 2 == 0 && is_void(&frame.row(constraint));
            if !stays && polytope.cut(constraint, &rounded, frame)? == Cut::Emptied {
                return Ok(Some(constraint));
            }
        }
        let slot = diagram.slots[frame.owner() as usize] as usize;
        let owner = Owner::new(&diagram.tree, &diagram.placement, dim, slot).seen_from(&frame.cell.origin);
        let (mut shell, mut rivals) = (search.start(&owner), Vec::new());
        loop {
            search.rivals(&owner, &|bisector| frame.cell.bisector(bisector), &mut rivals);
            for rival in &rivals {
                if polytope.cut(rival.constraint, &rival.plane, frame)? == Cut::Emptied {
                    return Ok(Some(rival.constraint));
                }
            }
            if !search.advance(&mut shell, &owner, || polytope.extent(), polytope.estimates()) {
                return Ok(None);
            }
        }
    }
}
