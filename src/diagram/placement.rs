//! Sites in their domain, exactly: how they wrap, which of them coincide, and the constraints between them.

use std::cell::OnceCell;
use std::cmp::Ordering;

use hashbrown::HashMap;

use crate::domain::Region;
use crate::exact::{Chart, Dyadic, Row, Sign};
use crate::polytope::{Bisector, Constraint, Frame, ones};
use crate::sites::repeats;
use crate::{Domain, MAX_DIM, Result, Sites};

/// Sites and a domain of the same dimension. A site's *home* is its image within the period.
pub(super) struct Placement {
    pub sites: Sites,
    pub domain: Domain,
    /// The homes, rounded.
    pub homes: Sites,
    /// For each site that is not at home, how many periods beyond it is on each axis.
    turns: HashMap<u32, Vec<Dyadic>>,
}

/// The sites that lose to another at the same place.
#[derive(Default)]
pub(super) struct Twins {
    /// Equal in weight too, to a site of lower index.
    pub duplicates: Vec<u32>,
    pub lighter: Vec<u32>,
}

impl Placement {
    pub fn new(sites: &Sites, domain: &Domain) -> Result<Self> {
        let mut turns = HashMap::new();
        let wraps = |axis: usize, value: f64| !(domain.low()[axis]..domain.high()[axis]).contains(&value);
        for (site, position) in sites.positions().enumerate().take_while(|_| domain.periodic_axes() != 0) {
            for axis in ones(domain.periodic_axes().into()).filter(|&axis| wraps(axis, position[axis])) {
                turns.entry(site as u32).or_insert_with(|| vec![Dyadic::ZERO; sites.dim()])[axis] =
                    Dyadic::difference(position[axis], domain.low()[axis]).divide_floor(&domain.period(axis));
            }
        }
        let mut placement =
            Self { sites: sites.clone(), domain: domain.clone(), homes: sites.clone(), turns };
        if !placement.turns.is_empty() {
            let homes =
                (0..sites.len() as u32).flat_map(|site| (0..sites.dim()).map(move |axis| (site, axis)));
            let rounded = homes.map(|(site, axis)| placement.home(site, axis).trimmed().rounded().to_f64());
            placement.homes = Sites::new(sites.dim(), rounded.collect::<Vec<_>>())?;
        }
        Ok(placement)
    }

    /// Whether a site's home is the site itself, so that `homes` holds it exactly.
    #[inline]
    pub fn is_home(&self, site: u32) -> bool {
        self.turns.is_empty() || !self.turns.contains_key(&site)
    }

    pub fn home(&self, site: u32, axis: usize) -> Dyadic {
        let given = Dyadic::from(self.sites.position(site as usize)[axis]);
        match self.turns.get(&site) {
            Some(turns) => given - &(&turns[axis] * &self.domain.period(axis)),
            None => given,
        }
    }

    /// The order of two sites' homes along an axis.
    pub fn compare(&self, a: u32, b: u32, axis: usize) -> Ordering {
        let [first, second] = [a, b].map(|site| self.homes.position(site as usize)[axis] + 0.0);
        if first != second || self.is_home(a) && self.is_home(b) {
            return first.total_cmp(&second);
        }
        (self.home(a, axis) - &self.home(b, axis)).sign().cmp(&Sign::Zero)
    }

    pub fn twins(&self) -> Twins {
        let same = |a: usize, b: usize| {
            (0..self.sites.dim()).all(|axis| self.compare(a as u32, b as u32, axis).is_eq())
        };
        let pairs = repeats(self.sites.len(), |site| self.homes.position(site).iter().copied(), same);
        let mut members: Vec<_> =
            pairs.into_iter().flat_map(|(site, first)| [(first, site), (first, first)]).collect();
        let weight = |site: u32| self.sites.weight(site as usize) + 0.0;
        members.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then(weight(b.1).total_cmp(&weight(a.1))).then(a.1.cmp(&b.1))
        });
        members.dedup();
        let mut twins = Twins::default();
        for pair in members.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let equal = weight(pair[0].1) == weight(pair[1].1);
            if equal { &mut twins.duplicates } else { &mut twins.lighter }.push(pair[1].1);
        }
        twins
    }

    /// How many periods an image of a rival is from the rival as given, when seen from the owner as given.
    pub fn periods(&self, owner: u32, Bisector { rival, image }: Bisector, axis: usize) -> Dyadic {
        let turns = |site: u32| self.turns.get(&site).map_or(Dyadic::ZERO, |turns| turns[axis].clone());
        Dyadic::from(f64::from(image.shift(axis))) + &turns(owner) - &turns(rival)
    }

    /// The points that the owner wins from a rival, measured from the owner.
    pub fn bisector(&self, owner: u32, bisector: Bisector) -> Row {
        let [from, to] = [owner, bisector.rival].map(|site| site as usize);
        let mut toward = Dyadic::differences(self.sites.position(to), self.sites.position(from));
        for axis in ones(self.domain.periodic_axes().into()) {
            toward[axis] =
                (&self.periods(owner, bisector, axis) * &self.domain.period(axis) + &toward[axis]).trimmed();
        }
        Row::bisector(toward, &Dyadic::difference(self.sites.weight(from), self.sites.weight(to)))
    }
}

/// The exact geometry of one cell within a convex domain, or within one simplex of a mesh.
pub(super) struct CellFrame<'a> {
    pub placement: &'a Placement,
    pub owner: u32,
    /// The owner as given.
    pub site: [f64; MAX_DIM],
    /// The point that positions in the cell are measured from: the nearest one in the domain's bounding box, so that they stay
    /// short however far off the site is. Along a periodic axis it is the site itself.
    pub origin: [f64; MAX_DIM],
    pub simplex: Option<u32>,
    chart: OnceCell<Chart>,
}

impl<'a> CellFrame<'a> {
    pub fn new(placement: &'a Placement) -> Self {
        Self {
            placement,
            owner: 0,
            site: [0.0; MAX_DIM],
            origin: [0.0; MAX_DIM],
            simplex: None,
            chart: OnceCell::new(),
        }
    }

    /// Becomes the frame of the site that is at `position`.
    #[inline(always)]
    pub fn move_to(&mut self, owner: u32, position: &[f64], simplex: Option<u32>) {
        let domain = &self.placement.domain;
        let ranges = domain.low().iter().zip(domain.high());
        for (axis, (&given, (&low, &high))) in position.iter().zip(ranges).enumerate() {
            let is_kept = (low..=high).contains(&given) || domain.periodic_axes() >> axis & 1 == 1;
            (self.site[axis], self.origin[axis]) =
                (given, if is_kept { given } else { given.clamp(low, high) });
        }
        (self.owner, self.simplex) = (owner, simplex);
        self.chart.take();
    }

    #[inline]
    pub fn origin(&self) -> &[f64] {
        &self.origin[..self.placement.sites.dim()]
    }

    /// The origin in the coordinates of a convex domain's walls and vertices.
    #[inline]
    pub fn anchor(&self, axis: usize) -> f64 {
        if self.placement.domain.periodic_axes() >> axis & 1 == 1 { 0.0 } else { self.origin[axis] }
    }

    /// A bisector in space, measured from the origin.
    pub fn bisector(&self, bisector: Bisector) -> Row {
        let (row, site) = (self.placement.bisector(self.owner, bisector), &self.site[..self.origin().len()]);
        if site == self.origin() { row } else { row.seen_from(&Dyadic::differences(self.origin(), site)) }
    }
}

impl Frame for CellFrame<'_> {
    fn owner(&self) -> u32 {
        self.owner
    }

    fn unit(&self) -> i32 {
        self.placement.domain.unit()
    }

    fn row(&self, constraint: Constraint) -> Row {
        match (constraint, self.chart(), self.placement.domain.region()) {
            (Constraint::Bisector(bisector), None, _) => self.bisector(bisector),
            (Constraint::Bisector(bisector), Some(chart), _) => chart.pull_back(self.bisector(bisector)),
            (Constraint::Wall(corner), Some(chart), _) => chart.wall(corner as usize),
            (Constraint::Wall(wall), None, Region::Box(convex) | Region::HalfSpaces(convex)) => {
                let anchor: Vec<Dyadic> =
                    (0..self.origin().len()).map(|axis| self.anchor(axis).into()).collect();
                convex.rows[wall as usize].clone().seen_from(&anchor)
            }
            (Constraint::Wall(_), None, Region::Mesh(_)) => unreachable!("a piece of a mesh has a chart"),
        }
    }

    fn chart(&self) -> Option<&Chart> {
        let (simplex, mesh) = (self.simplex?, self.placement.domain.mesh()?);
        Some(self.chart.get_or_init(|| Chart::new(mesh.points(simplex), self.origin())))
    }
}
