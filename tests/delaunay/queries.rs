use std::collections::BTreeSet;

use num_rational::BigRational;
use powercell::predicates::orientation;
use powercell::sample::strategy;
use powercell::{Error, Sign, Sites};
use proptest::prelude::*;

use crate::{indices, lattice, random_sites, seeded, sorted, subsets, triangulate};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn faces_and_stars_are_those_of_the_simplices(sites in strategy(1..=4, 1..=20)) {
        let triangulation = triangulate(&sites);
        let mut euler = 0;
        for dim in 0..=triangulation.rank() {
            let choices = subsets(triangulation.rank() + 1, dim + 1);
            let faces_of = |corners: Vec<u32>| {
                choices.iter().map(move |slots| slots.iter().map(|&slot| corners[slot as usize]).collect::<Vec<_>>())
            };
            let expected: BTreeSet<_> = triangulation.simplices().map(sorted).flat_map(faces_of).collect();
            prop_assert!(triangulation.faces(dim)?.iter().eq(&expected));
            euler += expected.len() as i32 * (-1_i32).pow(dim as u32);
        }
        prop_assert_eq!(euler, 1);
        for site in 0..sites.len() {
            let around = (0..triangulation.len()).filter(|&at| triangulation.simplex(at).contains(&(site as u32)));
            prop_assert!(around.eq(triangulation.simplices_around(site)));
        }
    }

    #[test]
    fn a_dual_vertex_is_nearest_in_power_to_its_corners(sites in strategy(1..=3, 1..=7)) {
        let (triangulation, exact) = (triangulate(&sites), |value| BigRational::from_float(value).unwrap());
        let vertex = triangulation.exact_dual_vertex(0);
        let power = |site: usize| {
            let squares = vertex.iter().zip(sites.position(site)).map(|(x, &y)| (x - exact(y)).pow(2));
            squares.sum::<BigRational>() - exact(sites.weight(site))
        };
        let least = (0..sites.len()).map(power).min().unwrap();
        prop_assert!(triangulation.simplex(0).iter().all(|&site| power(site as usize) == least));
    }
}

#[test]
fn the_dual_vertex_of_sites_in_a_plane_is_in_that_plane() {
    let sites = Sites::from_rows([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).unwrap();
    assert_eq!(triangulate(&sites).dual_vertex(0), [1.0 / 3.0; 3]);
}

#[test]
fn no_site_is_beyond_a_facet_of_the_hull() {
    for sites in [random_sites(2, 40), random_sites(3, 40), lattice(4, 2)] {
        for facet in triangulate(&sites).hull().iter().map(indices) {
            let side = |site| orientation(&sites, &[&[site], &facet[..]].concat()).unwrap();
            assert!(
                (0..sites.len())
                    .map(side)
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .eq([Sign::Zero, Sign::Positive])
            );
        }
    }
    assert_eq!(triangulate(&lattice(3, 4)).hull().len(), 6 * 9 * 2);
}

#[test]
fn a_point_is_found_in_the_first_simplex_that_holds_it() {
    for dim in 1..=3 {
        let sites = lattice(dim, 3);
        let triangulation = triangulate(&sites);
        let mut points: Vec<_> =
            lattice(dim, 7).coordinates().iter().map(|value| value / 2.0 - 0.5).collect();
        points.extend(random_sites(dim, 50).coordinates().iter().map(|value| 2.0 * value));
        let all = Sites::new(dim, [sites.coordinates(), &points].concat()).unwrap();
        for (point, found) in (sites.len()..).zip(triangulation.find_simplices(&points).unwrap()) {
            let holds = |corners: &[u32]| {
                (0..=dim).all(|slot| {
                    let mut moved = indices(corners);
                    moved[slot] = point;
                    orientation(&all, &moved) != Ok(Sign::Negative)
                })
            };
            assert_eq!(found, triangulation.simplices().position(holds));
            assert_eq!(triangulation.find_simplex(all.position(point)), Ok(found));
        }
    }
}

#[test]
fn a_point_off_the_flat_of_the_sites_is_in_no_simplex() {
    let line = triangulate(&Sites::from_rows([[0.0, 0.0], [1.0, 2.0], [2.0, 4.0]]).unwrap());
    assert_eq!(line.find_simplices(&[1.5, 3.0, 1.5, 3_f64.next_up()]), Ok(vec![Some(1), None]));
}

#[test]
fn bad_queries_are_errors() {
    let triangulation = triangulate(&lattice(2, 2));
    assert!(matches!(triangulation.find_simplex(&[0.5]), Err(Error::Mismatch { .. })));
    assert!(matches!(
        triangulation.find_simplices(&[0.0, 0.0, 0.5, f64::NAN]),
        Err(Error::NotFinite { row: 1, .. })
    ));
    assert!(matches!(triangulation.faces(3), Err(Error::Index { .. })));
    assert_eq!(triangulation.find_simplices(&[]), Ok(vec![]));
}
