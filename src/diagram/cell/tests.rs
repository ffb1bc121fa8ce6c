//! The small polytope against the general one, and its bounds against exact numbers. Rivals that wait against those that do not.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::VOLUME_ERROR;
use super::clipper::Clipper;
use super::piece::{Outline, Precision, Sums};
use super::worker::{Setting, Worker};
use crate::moments::Moments;
use crate::predicates::side_rd::{Constraint, Ties};
use crate::support::Simd;
use crate::testing::{holds, seeded};
use crate::{Diagram, Domain, Sites, sample};

fn records(clipper: &mut dyn Clipper) -> BTreeSet<BTreeSet<Constraint>> {
    let mut records = BTreeSet::new();
    clipper
        .piece(0)
        .unwrap()
        .records(&mut |_, constraints, _| assert!(records.insert(constraints.into_iter().collect())));
    records
}

fn moments(clipper: &mut dyn Clipper, precision: Precision) -> Sums {
    let mut sums = Sums::default();
    clipper.add_floats(precision, &mut sums).unwrap();
    sums
}

/// The bits of the measure of each cell that stays small, having checked every cell.
fn small_cells<const D: usize>(diagram: &Diagram, ties: Ties) -> Vec<u64> {
    let (setting, mut bits) = (Setting { diagram, ties, listed: None }, vec![]);
    let [mut small, mut general] = [(); 2].map(|()| Worker::<D, D>::new(setting));
    (general.small, general.may_wait, small.may_wait) = (None, false, false);
    for slot in 0..diagram.tree.sites.len() {
        let pieces = general.clip(slot, false).unwrap();
        assert_eq!(small.clip(slot, false).unwrap(), pieces);
        if pieces == 0 {
            continue;
        }
        assert_eq!(records(&mut small), records(&mut general));
        let piece = &mut small.pieces[0];
        for vertex in Vec::from_iter(piece.polytope.vertices()) {
            let exact = piece.polytope.point(vertex, &piece.frame).clone().scaled(-diagram.domain().unit());
            assert!(holds(piece.polytope.dim(), &piece.polytope.estimate(vertex), &exact));
        }
        if small.has_early_moments() {
            let (found, expected) =
                (moments(&mut small, Precision::Early), moments(&mut general, Precision::Refined));
            let (error, reach) = (found.error + expected.error, general.pieces[0].polytope.extent().reach);
            assert!((found.measure - expected.measure).abs() <= error);
            assert!((0..D).all(|axis| (found.first[axis] - expected.first[axis]).abs() <= error * reach));
            assert!((found.second - expected.second).abs() <= error * reach * reach);
            bits.push(found.measure.to_bits());
        }
    }
    bits
}

/// How many cells stay small. Every instruction set must give them the same bits.
fn count_small(sites: &Sites, domain: &Domain, ties: Ties) -> usize {
    let check = if sites.dim() == 2 { small_cells::<2> } else { small_cells::<3> };
    let on = |simd| check(&Diagram { simd, ..Diagram::new(sites, domain).unwrap() }, ties);
    let results = Vec::from_iter(Simd::available().map(on));
    assert!(results.iter().all(|bits| *bits == results[0]));
    results[0].len()
}

#[test]
fn nearly_all_random_cells_stay_small() {
    for dim in [2, 3] {
        let cube = Domain::unit_cube(dim).unwrap();
        assert!(count_small(&sample::white(&cube, 300, 1).unwrap(), &cube, Ties::Keep) > 290);
    }
}

#[test]
fn a_cell_that_outgrows_the_small_polytope_goes_on() {
    for (dim, count) in [(2, 70), (2, 100), (3, 33), (3, 36), (3, 90)] {
        let cube = Domain::cuboid(&vec![-1.0; dim], &vec![1.0; dim]).unwrap();
        let mut coordinates = vec![0.0; dim];
        for (site, position) in sample::white(&cube, count, 2).unwrap().positions().enumerate() {
            let length = position.iter().map(|at| at * at).sum::<f64>().sqrt() * (1.0 + 1e-6 * site as f64);
            coordinates.extend(position.iter().map(|at| at / length));
        }
        assert!(count_small(&Sites::new(dim, coordinates).unwrap(), &cube, Ties::Keep) > 0);
    }
}

/// How many cells have rivals that wait, having checked every cell against one whose rivals do not.
fn waiting_cells<const D: usize>(diagram: &Diagram) -> usize {
    let [mut lazy, mut eager] =
        [(); 2].map(|()| Worker::<D, D>::new(Setting { diagram, ties: Ties::Keep, listed: None }));
    let (mut count, unit) = (0, diagram.domain().unit());
    eager.may_wait = false;
    for slot in 0..diagram.tree.sites.len() {
        let pieces = eager.clip(slot, false).unwrap();
        assert_eq!(lazy.clip(slot, false).unwrap(), pieces);
        if pieces == 0 {
            continue;
        }
        let early = (!lazy.waiting.is_empty()).then(|| moments(&mut lazy, Precision::Early));
        let [found, expected] = [&mut lazy, &mut eager].map(|worker| worker.piece(0).unwrap().outline());
        let across = |outline: &Outline| {
            let facets = outline.facets.iter();
            BTreeSet::from_iter(facets.map(|facet| (BTreeSet::from_iter(facet.0.clone()), facet.1.len())))
        };
        assert_eq!((across(&found), found.vertices.len()), (across(&expected), expected.vertices.len()));
        assert!(found.vertices.iter().all(|vertex| expected.vertices.contains(vertex)));
        if let Some(early) = early {
            assert_eq!(moments(&mut lazy, Precision::Early).measure.to_bits(), early.measure.to_bits());
            let mut exact = Moments::zero(D);
            eager.piece(0).unwrap().add_rounded(&mut exact).unwrap();
            let measure = exact.measure.scaled(-unit * D as i32).to_f64();
            let is_refused = early.error > VOLUME_ERROR * early.measure;
            assert!(
                is_refused || (early.measure - measure).abs() <= early.error + VOLUME_ERROR / 16.0 * measure
            );
            count += 1;
        }
    }
    count
}

fn count_waiting(sites: &Sites, domain: &Domain) -> usize {
    let check = [waiting_cells::<2>, waiting_cells::<3>, waiting_cells::<4>][sites.dim() - 2];
    check(&Diagram::new(sites, domain).unwrap())
}

/// Some points, turned about (c, …, c) by an angle in the plane of each two successive axes.
fn turned(dim: usize, mut coordinates: Vec<f64>, center: f64, angle: f64) -> Sites {
    let (sine, cosine) = angle.sin_cos();
    for position in coordinates.chunks_exact_mut(dim) {
        for axis in 1..dim {
            let (x, y) = (position[axis - 1] - center, position[axis] - center);
            (position[axis - 1], position[axis]) =
                (center + cosine * x - sine * y, center + sine * x + cosine * y);
        }
    }
    Sites::new(dim, coordinates).unwrap()
}

#[test]
fn grazing_rivals_wait_in_a_rotated_lattice() {
    for (dim, side) in [(2, 9_usize), (3, 4), (4, 3)] {
        let count = side.pow(dim as u32);
        let at = |entry: usize| {
            0.3 + (entry / dim / side.pow((entry % dim) as u32) % side) as f64 * 0.4 / side as f64
        };
        let sites = turned(dim, (0..count * dim).map(at).collect(), 0.5, 0.7);
        assert!(count_waiting(&sites, &Domain::unit_cube(dim).unwrap()) > count * 9 / 10);
    }
}

/// But for rounding, all these sites have the same power on one plane. So each cell between is a sliver or empty.
#[test]
fn grazing_rivals_do_not_wait_at_a_sliver() {
    for (dim, step) in (2..=4).flat_map(|dim| (0..20).map(move |step| (dim, f64::from(step)))) {
        let along = Vec::from_iter((0..12).map(|site| (f64::from(site) + 0.3) / 13.0));
        let coordinates = along.iter().flat_map(|&at| [at, 0.5, 0.5, 0.5].into_iter().take(dim));
        let weights = Vec::from_iter(along.iter().map(|at| (at - 0.03 - step / 21.0).powi(2)));
        let sites = Sites::new(dim, Vec::from_iter(coordinates)).unwrap().with_weights(weights).unwrap();
        count_waiting(&sites, &Domain::unit_cube(dim).unwrap());
    }
}

/// A box, a box with periods, or a simplex, near the origin or far from it.
fn domain(dim: usize, kind: usize, low: f64) -> crate::Result<Domain> {
    let upright = |axis| (0..dim).map(move |at| -f64::from(at == axis)).chain([-low]);
    let slanted = (0..dim).map(|_| 1.0 / 3.0).chain([(dim as f64 * low + 2.0) / 3.0]);
    match kind {
        0 => Domain::from_halfspaces(dim, &Vec::from_iter((0..dim).flat_map(upright).chain(slanted))),
        _ => Domain::cuboid(&vec![low; dim], &vec![low + 1.0; dim])?.periodic(1..kind.min(dim)),
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The sites are on a grid that doubles cannot hold, a little off it, or anywhere.
    #[test]
    fn a_small_polytope_has_the_records_of_the_general_one(
        (dim, kind, low, keep) in (2..4_usize, 0..4_usize, prop_oneof![Just(0.0), Just(1e4 + 0.1)], any::<bool>()),
        values in prop::collection::vec((-1..7, -1.0..1.0_f64), 8..90),
        [noise, spread] in prop::array::uniform2(prop_oneof![Just(0.0), Just(0.1), (-55..-20).prop_map(|size| 2_f64.powi(size))]),
    ) {
        let rows = || values.chunks_exact(dim + 1);
        let coordinates = rows().flat_map(|row| &row[..dim]).map(|&(at, off)| low + f64::from(at) / 6.0 + off * noise);
        let weights = Vec::from_iter(rows().map(|row| row[dim].1 * spread));
        let sites = Sites::new(dim, Vec::from_iter(coordinates))?.with_weights(weights)?;
        count_small(&sites, &domain(dim, kind, low)?, if keep { Ties::Keep } else { Ties::Break });
    }

    #[test]
    fn grazing_rivals_that_wait_change_no_cell(
        (dim, kind, low) in (2..5_usize, 0..4_usize, prop_oneof![Just(0.0), Just(1e4 + 0.1)]),
        values in prop::collection::vec((0..4, -1.0..1.0_f64), 10..70),
        [noise, spread] in prop::array::uniform2(prop_oneof![Just(0.0), (-55..-30).prop_map(|size| 2_f64.powi(size))]),
        angle in prop_oneof![Just(0.0), 0.0..1.0],
    ) {
        let rows = || values.chunks_exact(dim + 1);
        let coordinates = rows().flat_map(|row| &row[..dim]).map(|&(at, off)| low + f64::from(at) / 3.0 + off * noise);
        let weights = Vec::from_iter(rows().map(|row| row[dim].1 * spread));
        let sites = turned(dim, coordinates.collect(), low + 0.5, angle).with_weights(weights)?;
        count_waiting(&sites, &domain(dim, kind, low)?);
    }
}
