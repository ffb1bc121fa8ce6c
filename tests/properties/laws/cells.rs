//! Diagrams in every kind of domain, against the exact checker and against each other.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use powercell::{
    Cell, Diagram, Domain, Error, Hyperplane, Neighbor, Sites, Statistics, Status, Triangulation, check,
};

use super::predicates::integers;
use super::problem::Problem;
use super::symmetry::Symmetry;

/// The laws of a diagram hold in a box, a period or a polytope.
pub fn cells(bytes: &mut Unstructured) -> Result<Statistics> {
    let symmetry = Symmetry::new(bytes)?;
    obey(&Problem::convex(bytes)?, symmetry)
}

/// The laws of a diagram hold on a mesh of any dimension, manifold or not.
pub fn meshes(bytes: &mut Unstructured) -> Result<Statistics> {
    let symmetry = Symmetry::new(bytes)?;
    obey(&Problem::on_mesh(bytes)?, symmetry)
}

pub fn obey(problem: &Problem, symmetry: Symmetry) -> Result<Statistics> {
    let Some(domain) = problem.domain().filter(|_| problem.is_affordable()) else {
        return Ok(Statistics::default());
    };
    let (sites, is_solid) = (&problem.sites, domain.rank() == domain.dim());
    let diagram = Diagram::new(sites, &domain).unwrap();
    let summaries = diagram.map(|cell| Ok(Summary::new(cell, &domain, problem))).unwrap();
    let statistics = diagram.statistics();
    assert_eq!(check::verify(&diagram).unwrap().faults, [], "{problem:?}");

    for (site, summary) in summaries.iter().enumerate() {
        for &(other, measure) in &summary.neighbors {
            let back = summaries[other].neighbors.iter().find(|back| back.0 == site).unwrap().1;
            assert!(
                is_near(measure, back, 1e-7),
                "facet {site}-{other}: {measure:?}, {back:?} in {problem:?}"
            );
        }
    }
    let middle: Vec<_> = sites
        .position(0)
        .iter()
        .zip(sites.position(sites.len() / 2))
        .map(|(a, b)| a / 2.0 + b / 2.0)
        .collect();
    for point in [&middle, domain.low(), sites.position(sites.len() - 1)] {
        assert_eq!(diagram.locate(point), Ok(least_power(sites, &domain, point)), "{point:?} in {problem:?}");
    }
    if is_solid && !(0..domain.dim()).any(|axis| domain.is_periodic(axis)) {
        let whole = Triangulation::new(sites).unwrap();
        for simplex in diagram.restricted_simplices().unwrap().iter() {
            let is_same = |other: &[u32]| other == simplex;
            assert!(whole.simplices().any(is_same), "{simplex:?} is not in the whole dual of {problem:?}");
        }
    }
    if domain.is_box() && domain.dim() > 1 {
        assert_section_is_filled(&diagram, middle[0], problem);
    }
    // Off a solid, a whole simplex can tie and then goes by index.
    if let Some((moved, symmetry)) = problem.moved(symmetry).filter(|_| is_solid) {
        let (domain, owners) = (moved.domain().unwrap(), symmetry.owners(sites));
        let others =
            Diagram::new(&moved.sites, &domain).unwrap().map(|cell| Ok(Summary::new(cell, &domain, &moved)));
        let owners: Vec<_> =
            owners.into_iter().map(|site| first_image(sites, diagram.domain(), site)).collect();
        let (ours, theirs) =
            (topology(&summaries, |site| site), topology(&others.unwrap(), |site| owners[site]));
        assert_eq!(ours, theirs, "{symmetry:?} of {problem:?}");
    }
    Ok(statistics)
}

/// The pieces of a slice through a box fill it once, even where it runs along facets.
fn assert_section_is_filled(diagram: &Diagram, at: f64, problem: &Problem) {
    let (low, high) = (diagram.domain().low(), diagram.domain().high());
    let sides = low.iter().zip(high).skip(1).map(|(low, high)| high - low);
    if sides.clone().all(|side| (1e-60..1e60).contains(&side)) {
        let slice = diagram.slice(&[Hyperplane::at(0, at.clamp(low[0], high[0]))]).unwrap();
        let total = slice.pieces().iter().filter_map(|piece| in_range(piece.volume())).sum();
        assert!(is_near(Some(total), Some(sides.product()), 1e-9), "{total:?} at {at:?} in {problem:?}");
    }
}

/// What is compared between cells.
struct Summary {
    /// The numbers of faces of each dimension.
    faces: Vec<usize>,
    /// Each neighboring site, with the measure of all that is shared with it if a double holds that.
    neighbors: Vec<(usize, Option<f64>)>,
}

impl Summary {
    /// Also checks that the cell's fast answers agree with its exact ones.
    fn new(cell: &Cell, domain: &Domain, problem: &Problem) -> Self {
        let (site, shape, facets) = (cell.site(), cell.shape().unwrap(), cell.facets().unwrap());
        assert_eq!(cell.vertex_count(), Ok(shape.vertices().len()), "cell {site} of {problem:?}");
        assert_eq!(cell.status() == Status::Ok, !shape.pieces().is_empty(), "cell {site} of {problem:?}");
        let across: BTreeSet<_> = facets.iter().map(|facet| facet.neighbor()).collect();
        assert_eq!(
            across,
            shape.facets().iter().map(|facet| facet.0).collect(),
            "cell {site} of {problem:?}"
        );
        if cell.status() == Status::Ok && domain.rank() == domain.dim() {
            let (volume, exact) = (in_range(cell.volume()), cell.exact_volume().unwrap().to_f64());
            assert!(is_near(volume, exact, 1e-9), "cell {site}: {volume:?} for {exact:?} in {problem:?}");
            let ends = |axis: usize| shape.vertices().iter().map(move |vertex| vertex.position()[axis]);
            let length = |axis| ends(axis).fold(f64::MIN, f64::max) - ends(axis).fold(f64::MAX, f64::min);
            let size = (0..domain.dim()).map(length).fold(f64::MIN_POSITIVE, f64::max);
            // A centroid is found as a step from the site, and rounded as that step is.
            let pairs = cell.centroid().unwrap().iter().zip(cell.exact_centroid().unwrap());
            for ((&at, exact), from) in pairs.zip(problem.sites.position(site)) {
                let exact = exact.to_f64().unwrap();
                let is_close =
                    at == exact || (at - exact).abs() <= 1e-8 * size + 1e-15 * exact.abs().max(from.abs());
                assert!(is_close, "the centroid of {site}: {at:?} for {exact:?} in {problem:?}");
            }
        }
        let shared = |neighbor| {
            let Neighbor::Site(other) = neighbor else { return None };
            let parts = facets.iter().filter(|facet| facet.neighbor() == neighbor);
            Some((other, parts.map(|facet| in_range(facet.measure())).sum()))
        };
        let faces = (0..=domain.rank()).map(|dim| shape.faces(dim).len()).collect();
        Self { faces, neighbors: across.into_iter().filter_map(shared).collect() }
    }
}

fn in_range(measure: powercell::Result<f64>) -> Option<f64> {
    if let Err(Error::OutOfRange { .. }) = measure { None } else { Some(measure.unwrap()) }
}

/// Whether two measures agree to a share. Near the ends of the range of doubles, either may be beyond it.
fn is_near(a: Option<f64>, b: Option<f64>, share: f64) -> bool {
    match (a, b) {
        (Some(a), Some(b)) => a == b || (a - b).abs() <= share * b,
        _ => a.or(b).is_none_or(|measure| !(1e-307..1e308).contains(&measure)),
    }
}

fn topology(
    summaries: &[Summary],
    name: impl Fn(usize) -> usize,
) -> BTreeSet<(usize, Vec<usize>, BTreeSet<usize>)> {
    let entry = |(site, summary): (usize, &Summary)| {
        (name(site), summary.faces.clone(), summary.neighbors.iter().map(|other| name(other.0)).collect())
    };
    summaries.iter().enumerate().filter(|(_, summary)| summary.faces[0] > 0).map(entry).collect()
}

/// The squared distance from a point to the nearest image of each site, and the sites' weights, in one unit.
fn squares(sites: &Sites, domain: &Domain, point: &[f64]) -> (Vec<BigInt>, Vec<BigInt>) {
    let weights: Vec<_> = (0..sites.len()).map(|site| sites.weight(site)).chain([0.0; 3]).collect();
    let all = Sites::from_rows(sites.positions().chain([point, domain.low(), domain.high()]));
    let (points, weights) = integers(&all.unwrap().with_weights(weights).unwrap());
    let [points @ .., point, low, high] = &points[..] else { unreachable!() };
    let step = |position: &[BigInt], axis: usize| {
        let (step, period) = (&position[axis] - &point[axis], &high[axis] - &low[axis]);
        if domain.is_periodic(axis) { step.mod_floor(&period).min((-step).mod_floor(&period)) } else { step }
    };
    (
        points
            .iter()
            .map(|position| (0..sites.dim()).map(|axis| step(position, axis).pow(2)).sum())
            .collect(),
        weights,
    )
}

fn least_power(sites: &Sites, domain: &Domain, point: &[f64]) -> usize {
    let (squares, weights) = squares(sites, domain, point);
    (0..sites.len()).min_by_key(|&site| &squares[site] - &weights[site]).unwrap()
}

/// The first site with the same weight and, but for whole periods, the same position.
fn first_image(sites: &Sites, domain: &Domain, site: usize) -> usize {
    if !(0..domain.dim()).any(|axis| domain.is_periodic(axis)) {
        return site;
    }
    let (squares, weights) = squares(sites, domain, sites.position(site));
    (0..site).find(|&first| squares[first] == BigInt::ZERO && weights[first] == weights[site]).unwrap_or(site)
}
