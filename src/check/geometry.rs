//! The definitions of a domain and of power, applied to exact points as plainly as possible.

use hashbrown::HashMap;

use crate::domain::Region;
use crate::exact::{Dyadic, Fraction, Point, Sign, determinant, power_of_two};
use crate::{Diagram, Domain, Result, Sites, Vertex};

pub(super) struct Geometry<'a> {
    pub sites: &'a Sites,
    pub domain: &'a Domain,
    /// The corners of each simplex of a mesh, by the index that the user knows it by.
    pub simplices: HashMap<usize, Vec<&'a [f64]>>,
}

impl<'a> Geometry<'a> {
    pub fn new(sites: &'a Sites, domain: &'a Domain) -> Self {
        let simplices = domain.mesh().into_iter().flat_map(|mesh| {
            (0..mesh.len() as u32).map(|simplex| (mesh.source(simplex), mesh.points(simplex).collect()))
        });
        Self { sites, domain, simplices: simplices.collect() }
    }

    /// The sign of a rival's power minus the owner's. The rival is taken at its nearest image, the owner as given.
    pub fn margin(&self, vertex: &Vertex, owner: usize, rival: usize) -> Sign {
        if self.is_clearly_farther(vertex.position(), owner, rival) {
            return Sign::Positive;
        }
        self.margin_at(vertex.point(), owner, rival)
    }

    pub fn margin_at(&self, Point { numerators, denominator }: &Point, owner: usize, rival: usize) -> Sign {
        let mut margin =
            &Dyadic::difference(self.sites.weight(owner), self.sites.weight(rival)) * denominator;
        margin = &margin * denominator;
        for (axis, numerator) in numerators.iter().enumerate() {
            let step = |site: usize| numerator - &(denominator * &self.sites.position(site)[axis].into());
            let (ours, mut theirs) = (step(owner), step(rival));
            if self.domain.is_periodic(axis) {
                let period = denominator * &self.domain.period(axis);
                theirs = &theirs - &(&(period.clone().scaled(-1) + &theirs).divide_floor(&period) * &period);
            }
            margin = margin + &(&theirs * &theirs) - &(&ours * &ours);
        }
        margin.sign()
    }

    /// Floats settle only what is some thousand times clearer than their rounding, and nothing on overflow.
    fn is_clearly_farther(&self, position: &[f64], owner: usize, rival: usize) -> bool {
        let weights = [owner, rival].map(|site| self.sites.weight(site));
        let (mut margin, mut size) = (weights[0] - weights[1], weights[0].abs() + weights[1].abs());
        for (axis, at) in position.iter().enumerate() {
            let [ours, mut theirs] = [owner, rival].map(|site| at - self.sites.position(site)[axis]);
            let length = at.abs() + ours.abs() + theirs.abs();
            if self.domain.is_periodic(axis) {
                let period = self.domain.high()[axis] - self.domain.low()[axis];
                theirs -= period * (theirs / period).round();
            }
            (margin, size) = (margin + (theirs * theirs - ours * ours), size + length * length);
        }
        margin.is_finite() && margin > power_of_two(-36) * size + f64::MIN_POSITIVE
    }

    /// For each wall of a convex domain or of a simplex, the side that a point is on: positive is outside.
    /// There is no answer for a point off the simplex's span.
    pub fn sides(&self, point: &Point, simplex: Option<usize>) -> Option<Vec<Sign>> {
        match self.domain.region() {
            Region::Box(convex) | Region::HalfSpaces(convex) => {
                let side = |wall: usize| match self.domain.is_periodic(wall / 2) {
                    true => Sign::Negative,
                    false => convex.rows[wall].excess(point).sign(),
                };
                Some((0..convex.rows.len()).map(side).collect())
            }
            Region::Mesh(_) => barycentric_sides(point, self.simplices.get(&simplex?)?),
        }
    }

    /// The vertices of a facet, in a form that is the same from both sides: sorted, and moved by whole periods.
    pub fn key<'v>(&self, vertices: impl Iterator<Item = &'v Vertex>) -> Vec<Vec<Fraction>> {
        let mut points: Vec<Point> = vertices.map(|vertex| vertex.point().clone()).collect();
        for axis in (0..self.domain.dim()).filter(|&axis| self.domain.is_periodic(axis)) {
            let period = self.domain.period(axis);
            let turns = points
                .iter()
                .map(|point| point.numerators[axis].divide_floor(&(&point.denominator * &period)));
            let shift = &turns.min_by(|a, b| (a - b).sign().cmp(&Sign::Zero)).unwrap_or_default() * &period;
            for Point { numerators, denominator } in &mut points {
                numerators[axis] = &numerators[axis] - &(&shift * denominator);
            }
        }
        let fractions =
            |point: &Point| point.numerators.iter().map(|at| at.over(&point.denominator)).collect();
        let mut key: Vec<Vec<Fraction>> = points.iter().map(fractions).collect();
        key.sort_unstable();
        key
    }

    /// The volume of a domain that has the dimension of its space.
    pub fn volume(&self) -> Result<Fraction> {
        let dim = self.domain.dim();
        let product = |factors: &mut dyn Iterator<Item = Dyadic>| factors.fold(Dyadic::ONE, |a, b| &a * &b);
        match self.domain.region() {
            Region::Box(_) => {
                Ok(product(&mut (0..dim).map(|axis| self.domain.period(axis))).over(&Dyadic::ONE))
            }
            Region::Mesh(_) => {
                let volumes =
                    self.simplices.values().map(|corners| determinant(dim, edges(corners).concat()).abs());
                Ok(volumes
                    .sum::<Dyadic>()
                    .over(&product(&mut (1..=dim).map(|factor| (factor as f64).into()))))
            }
            // No formula gives it, so it is that of the cell of a lone site.
            Region::HalfSpaces(_) => {
                let whole = Diagram::new(&Sites::new(dim, self.domain.low())?, self.domain)?;
                whole.cell(0, |cell| Ok(cell.fractions()?.measure.clone()))
            }
        }
    }
}

fn edges(corners: &[&[f64]]) -> Vec<Vec<Dyadic>> {
    corners[1..].iter().map(|corner| Dyadic::differences(corner, corners[0])).collect()
}

fn barycentric_sides(point: &Point, corners: &[&[f64]]) -> Option<Vec<Sign>> {
    let edges = edges(corners);
    let from_first = point
        .numerators
        .iter()
        .zip(corners[0])
        .map(|(at, &first)| at - &(&point.denominator * &first.into()));
    let from_first: Vec<_> = from_first.collect();
    let products = |edge| edges.iter().chain([&from_first]).map(move |other| Dyadic::dot(edge, other));
    let Point { numerators: shares, denominator } =
        Point::solve(edges.len(), edges.iter().flat_map(products).collect())?;
    let is_spanned = |axis: usize| {
        Dyadic::dot(&shares, edges.iter().map(|edge| &edge[axis])) == &from_first[axis] * &denominator
    };
    let first = shares.iter().fold(&denominator * &point.denominator, |rest, share| rest - share);
    let sides = [&first].into_iter().chain(&shares).map(|share| -share.sign());
    (0..from_first.len()).all(is_spanned).then(|| sides.collect())
}

/// Whether `count` of the vertices are affinely independent, by Bareiss's elimination of one after another.
pub(super) fn spans<'v>(vertices: impl Iterator<Item = &'v Vertex>, count: usize) -> bool {
    let mut pivots: Vec<(usize, Vec<Dyadic>)> = Vec::new();
    for Point { numerators, denominator } in vertices.map(Vertex::point) {
        let mut row: Vec<_> = [denominator].into_iter().chain(numerators).cloned().collect();
        let mut divisor = &Dyadic::ONE;
        for (column, pivot) in &pivots {
            let minor = |(ours, theirs): (&Dyadic, &Dyadic)| {
                (ours * &pivot[*column] - &(theirs * &row[*column])).divide_exactly(divisor)
            };
            row = row.iter().zip(pivot).map(minor).collect();
            divisor = &pivot[*column];
        }
        pivots.extend(row.iter().position(|entry| !entry.is_zero()).map(|column| (column, row)));
        if pivots.len() == count {
            return true;
        }
    }
    false
}

/// A point strictly within the hull of the vertices: their mean, weighted by their denominators.
pub(super) fn inner_point<'v>(vertices: impl Iterator<Item = &'v Vertex> + Clone, dim: usize) -> Point {
    let points = || vertices.clone().map(Vertex::point);
    let numerators =
        (0..dim).map(|axis| points().map(|point| point.numerators[axis].clone()).sum()).collect();
    Point { numerators, denominator: points().map(|point| point.denominator.clone()).sum() }
}
