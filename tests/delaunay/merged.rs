use std::collections::BTreeSet;

use powercell::Sites;
use powercell::sample::{Family, Modifier, strategy};
use proptest::prelude::*;

use crate::{lattice, seeded, triangulate};

#[test]
fn a_lattice_merges_into_its_cubes() {
    for (dim, side) in [(1, 5), (2, 5), (3, 4), (4, 3), (5, 2), (6, 2)] {
        let cells = triangulate(&lattice(dim, side)).merged_cells();
        assert_eq!(cells.len(), (side - 1).pow(dim as u32));
        assert!(cells.iter().all(|cell| cell.len() == 1 << dim));
    }
}

#[test]
fn sites_on_a_sphere_are_one_cell() {
    let cells = triangulate(&Family::Sphere.sites(3, 100, 0).unwrap()).merged_cells();
    assert_eq!((cells.len(), cells.as_flattened()), (1, &(0..100).collect::<Vec<_>>()[..]));
}

#[test]
fn weighted_sites_within_a_face_of_a_cell_are_not_its_corners() {
    for dim in 1..=4 {
        let tied = Family::TiedWeights.sites(dim, 3_usize.pow(dim as u32), 0).unwrap();
        let sites = Modifier::Shuffle.apply(&tied, 3).unwrap();
        let corners = (0..sites.len() as u32).filter(|&site| !sites.position(site as usize).contains(&1.0));
        assert_eq!(
            triangulate(&sites).merged_cells().iter().collect::<Vec<_>>(),
            [corners.collect::<Vec<_>>()]
        );
    }
}

/// The cells by the positions of their corners, which do not depend on the order of the sites.
fn placed_cells(sites: &Sites) -> BTreeSet<BTreeSet<Vec<u64>>> {
    let place =
        |&site: &u32| sites.position(site as usize).iter().map(|value| (value + 0.0).to_bits()).collect();
    triangulate(sites).merged_cells().iter().map(|cell| cell.iter().map(place).collect()).collect()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn merged_cells_owe_nothing_to_the_tie_rule(sites in strategy(1..=4, 1..=24)) {
        prop_assert_eq!(placed_cells(&Modifier::Shuffle.apply(&sites, 1)?), placed_cells(&sites));
    }
}
