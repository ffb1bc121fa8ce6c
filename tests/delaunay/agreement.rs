//! The lifted polytope and the cells reach the same dual by different routes.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use powercell::sample::{Family, Modifier, strategy};
use powercell::{Diagram, Domain, Sites};
use proptest::prelude::*;

use crate::{indices, seeded, triangulate};

/// Compares the two within a box. A vertex on one of its walls belongs to the cells alone.
fn compare(sites: &Sites) {
    let triangulation = triangulate(sites);
    let Ok(domain) = Domain::bounding_box(sites) else { return };
    let diagram = Diagram::new(sites, &domain).unwrap();
    let exact = |value| BigRational::from_float(value).unwrap();
    let is_inside = |vertex: &[BigRational]| {
        (0..sites.dim())
            .all(|axis| exact(domain.low()[axis]) < vertex[axis] && vertex[axis] < exact(domain.high()[axis]))
    };
    let full = (0..triangulation.len()).filter(|_| triangulation.rank() == sites.dim());
    let simplices: BTreeMap<_, _> =
        full.map(|at| (indices(triangulation.simplex(at)), triangulation.exact_dual_vertex(at))).collect();

    let restricted: BTreeSet<_> = diagram.restricted_simplices().unwrap().iter().map(indices).collect();
    let inside = || simplices.iter().filter(|(_, vertex)| is_inside(vertex));
    assert!(restricted.iter().all(|simplex| simplices.contains_key(simplex)), "{sites:?}");
    assert!(inside().all(|(simplex, _)| restricted.contains(simplex)), "{sites:?}");

    let cells: BTreeSet<_> = triangulation.merged_cells().iter().map(indices).collect();
    let complex = diagram.complex().unwrap();
    let inner = || complex.vertices().iter().filter(|vertex| is_inside(&vertex.exact()));
    let expected: BTreeSet<_> = inside().map(|(_, vertex)| vertex.clone()).collect();
    assert_eq!(inner().map(|vertex| vertex.exact()).collect::<BTreeSet<_>>(), expected, "{sites:?}");
    assert!(inner().all(|vertex| cells.contains(vertex.sites())), "{sites:?}");
}

#[test]
fn the_routes_agree_on_every_family() {
    for (dim, count) in [(1, 12), (2, 40), (3, 27), (4, 16)] {
        for family in Family::all(dim) {
            let sites = Modifier::Shuffle.apply(&family.sites(dim, count, 4).unwrap(), 5).unwrap();
            compare(&sites);
            compare(&Modifier::Rotate.apply(&sites, 6).unwrap());
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_routes_agree_on_degenerate_sites(sites in strategy(1..=3, 3..=12)) {
        compare(&sites);
    }
}
