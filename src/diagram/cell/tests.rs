//! The small polytope against the general one, and its bounds against exact numbers.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::clipper::Clipper;
use super::piece::{Precision, Sums};
use super::worker::{Setting, Worker};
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
    general.small = None;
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
        if small.is_small() {
            let (found, expected) =
                (moments(&mut small, Precision::Small), moments(&mut general, Precision::Refined));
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
}
