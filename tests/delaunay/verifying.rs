use powercell::delaunay::{Fault, verify};
use powercell::sample::strategy;
use powercell::{Error, Sites};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{lattice, seeded, sorted, subsets, triangulate};

fn faults(points: &[[i32; 2]], triangles: &[[usize; 3]]) -> Vec<Fault> {
    verify(&Sites::from_rows(points.iter().map(|point| point.map(f64::from))).unwrap(), triangles)
        .unwrap()
        .faults
}

const CENTERED: [[i32; 2]; 5] = [[0, 0], [2, 0], [2, 2], [0, 2], [1, 1]];
const FAN: [[usize; 3]; 4] = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]];

#[test]
fn a_flat_simplex_is_named() {
    assert_eq!(
        faults(&CENTERED, &[[0, 1, 2], [0, 2, 4], [2, 3, 4], [3, 0, 4]])[0],
        Fault::Flat { simplex: 1 }
    );
    assert_eq!(faults(&[[0, 0], [1, 1], [2, 2]], &[[0, 1, 2]]), [Fault::Flat { simplex: 0 }]);
}

#[test]
fn a_repeated_simplex_overlaps() {
    assert_eq!(
        faults(&CENTERED, &[&FAN[..], &[[4, 2, 1]]].concat()),
        [Fault::Overlap { simplex: 1, other: 4 }]
    );
}

#[test]
fn a_double_cover_overlaps_though_every_facet_is_in_order() {
    let pentagram = [[0, 0], [10, 0], [-8, 6], [3, -10], [3, 10], [-8, -6]];
    let found = faults(&pentagram, &[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1]]);
    assert!(matches!(found[0], Fault::Overlap { simplex: 0, .. }), "{found:?}");
}

#[test]
fn a_notch_and_an_island_are_missing_simplices() {
    let notch = faults(&CENTERED, &FAN[..3]);
    assert!(matches!(
        notch[..],
        [Fault::Missing { simplex: 0, opposite: 1, beyond: 3 }, Fault::Missing { .. }]
    ));
    let islands = faults(&[[0, 0], [1, 0], [0, 1], [5, 0], [6, 0], [5, 1]], &[[0, 1, 2], [3, 4, 5]]);
    assert_eq!(islands, [Fault::Missing { simplex: 1, opposite: 4, beyond: 0 }]);
}

#[test]
fn a_site_one_ulp_inside_a_sphere_is_found() {
    let sites = Sites::from_rows([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1_f64.next_down()]]).unwrap();
    assert_eq!(
        verify(&sites, [[0, 1, 2], [1, 2, 3]]).unwrap().faults,
        [Fault::NotDelaunay { simplex: 0, site: 3 }]
    );
}

#[test]
fn a_site_may_be_left_out_only_if_hidden_or_a_duplicate() {
    assert_eq!(faults(&CENTERED, &[[0, 1, 2], [0, 2, 3]]), [Fault::Dropped { site: 4 }]);
    assert_eq!(faults(&[[0, 0], [1, 0], [0, 1], [-0, 0]], &[[3, 1, 2]]), []);
    let line =
        |middle, last| Sites::new(1, [0.0, 1.0, 2.0, last]).unwrap().with_weights([0.0, middle, 0.0, -99.0]);
    let dropped = |middle, last| verify(&line(middle, last).unwrap(), [[0, 2]]).unwrap().faults;
    assert_eq!(dropped(-1.0, 2.0), []);
    assert_eq!(dropped((-1_f64).next_up(), 2.0), [Fault::Dropped { site: 1 }]);
    assert_eq!(dropped(-1.0, 2.5), [Fault::Dropped { site: 3 }]);
}

#[test]
fn exactly_the_fourteen_triangulations_of_a_cocircular_hexagon_pass() {
    let hexagon =
        Sites::from_rows([[5, 0], [3, 4], [-3, 4], [-5, 0], [-4, -3], [0, -5]].map(|y| y.map(f64::from)))
            .unwrap();
    let triangles = subsets(6, 3);
    let passes = |chosen: &Vec<u32>| {
        verify(&hexagon, chosen.iter().map(|&at| &triangles[at as usize])).unwrap().is_valid()
    };
    assert_eq!((1..=4).flat_map(|size| subsets(triangles.len(), size)).filter(passes).count(), 14);
}

#[test]
fn rows_that_are_no_simplices_are_errors() {
    let sites = lattice(2, 2);
    assert!(matches!(verify(&sites, [[0, 1]]), Err(Error::Mismatch { expected: 3, found: 2, .. })));
    assert!(matches!(verify(&sites, [[0, 1, 4]]), Err(Error::Index { index: 4, .. })));
    assert!(matches!(verify(&sites, [[0, 1, -1]]), Err(Error::Index { .. })));
    assert!(matches!(verify(&sites, [&[0, 1, 2][..], &[1, 2]]), Err(Error::Ragged { row: 1, .. })));
    assert!(matches!(verify(&sites, [[0; 0]]), Err(Error::Mismatch { .. })));
    assert!(matches!(verify(&sites, [[0; 3]; 0]), Err(Error::NoRows { .. })));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_simplex_too_many_or_too_few_never_passes(sites in strategy(1..=4, 6..=20), picks in any::<[Index; 6]>()) {
        let right: Vec<_> = triangulate(&sites).simplices().map(sorted).collect();
        let extra = picks[..right[0].len()].iter().map(|pick| pick.index(sites.len()) as u32).collect();
        prop_assert!(!verify(&sites, right.iter().chain([&extra]))?.is_valid());
        let mut fewer = right;
        fewer.remove(picks[5].index(fewer.len()));
        prop_assert!(fewer.is_empty() || !verify(&sites, &fewer)?.is_valid());
    }
}
