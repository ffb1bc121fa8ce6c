//! One region given in different ways, and regions that are refused.

use powercell::Error;
use proptest::prelude::*;

use crate::properties::{cube_rows, tied_sites};
use crate::*;

fn assert_same_in_every_form(sites: &Sites) {
    let dim = sites.dim();
    let in_box = diagram(sites, &cube(dim, 0.0, 2.0));
    for domain in [Domain::from_halfspaces(dim, &cube_rows(dim)).unwrap(), kuhn_mesh(dim, 2)] {
        let other = diagram(sites, &domain);
        assert_eq!(exact_volumes(&other), exact_volumes(&in_box));
        assert_eq!(statuses(&other), statuses(&in_box));
        assert_same_neighbors(&neighbors(&other), &neighbors(&in_box));
        assert_eq!(other.restricted_simplices(), in_box.restricted_simplices());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_cube_is_the_same_as_a_box_as_halfspaces_and_as_a_mesh(sites in (1..4_usize).prop_flat_map(|dim| tied_sites(dim, 14))) {
        assert_same_in_every_form(&sites);
    }
}

#[test]
fn lattice_sites_are_the_same_in_every_form_of_a_cube() {
    for dim in 2..=4 {
        let centers = grid(dim, 2).concat().iter().map(|value| value + 0.5).collect::<Vec<_>>();
        assert_same_in_every_form(&Sites::new(dim, centers).unwrap());
    }
    assert_same_in_every_form(&Sites::from_rows(grid(3, 3)).unwrap());
    assert_same_in_every_form(&random_sites(3, 40));
}

#[test]
fn redundant_halfspaces_change_nothing() {
    let rows =
        [&[0.0, 0.0, 0.0, 1.0, 1.0, 4.0, 1e-300, 0.0, 1e300], &cube_rows(2)[..], &[2.0, 0.0, 4.0]].concat();
    let diagram = diagram(&Sites::new(2, [1.0, 1.0]).unwrap(), &Domain::from_halfspaces(2, &rows).unwrap());
    let walls =
        diagram.cell(0, |cell| Ok(cell.facets()?.iter().map(|facet| facet.neighbor()).collect::<Vec<_>>()));
    assert_eq!(walls.unwrap(), [3, 4, 5, 6].map(Neighbor::Wall));
    assert_eq!((diagram.domain().low(), diagram.domain().high()), (&[0.0; 2][..], &[2.0; 2][..]));
}

#[test]
fn a_bad_domain_is_refused_with_its_cause() {
    let halfspaces = |rows: &[&[f64]]| Domain::from_halfspaces(2, &rows.concat()).unwrap_err();
    assert_eq!(halfspaces(&[&cube_rows(2)[..9]]), Error::Unbounded { axis: 1 });
    assert_eq!(halfspaces(&[&cube_rows(2), &[1.0, 1.0, 0.0]]), Error::EmptyDomain { row: 4 });
    assert_eq!(halfspaces(&[&[0.0, 0.0, -1.0]]), Error::EmptyDomain { row: 0 });
    assert!(matches!(halfspaces(&[&cube_rows(2), &[1.0, f64::NAN, 0.0]]), Error::NotFinite { row: 4, .. }));
    assert!(matches!(halfspaces(&[&cube_rows(2), &[1.0]]), Error::Ragged { row: 4, .. }));
    assert!(matches!(Domain::cuboid(&[0.0, 1.0], &[1.0, 1.0]), Err(Error::FlatBox { axis: 1, .. })));
    assert!(matches!(Domain::unit_cube(17), Err(Error::Dimension { dim: 17 })));
    assert!(matches!(Domain::from_mesh(1, &[0.0, 1.0], 2, &[0, 2]), Err(Error::Index { index: 2, .. })));
    assert!(matches!(Domain::from_mesh(1, &[0.0, 0.0], 2, &[0, 1]), Err(Error::NoRows { .. })));
    assert!(matches!(kuhn_mesh(2, 1).periodic([0]), Err(Error::Unsupported { .. })));
    assert!(matches!(Diagram::new(&random_sites(3, 2), &cube(2, 0.0, 1.0)), Err(Error::Mismatch { .. })));
}

#[test]
fn a_mesh_of_cubes_is_joined_along_their_sides() {
    let firsts =
        grid(3, 2).into_iter().map(|at| (9.0 * at[0] + 3.0 * at[1] + at[2]) as usize).collect::<Vec<_>>();
    let mut cubes: Vec<Vec<usize>> =
        firsts.iter().map(|first| firsts.iter().map(|step| first + step).collect()).collect();
    cubes.push(vec![0, 1, 3, 4]);
    let domain = Domain::from_polytopes(3, &grid(3, 3).concat(), 3, &cubes).unwrap();
    assert_eq!(domain.skipped(), [8]);
    let sites =
        Sites::new(3, grid(3, 2).concat().iter().map(|value| value + 0.5).collect::<Vec<_>>()).unwrap();
    let (meshed, in_box) = (diagram(&sites, &domain), diagram(&sites, &cube(3, 0.0, 2.0)));
    assert_eq!(exact_volumes(&meshed), exact_volumes(&in_box));
    assert_same_neighbors(&neighbors(&meshed), &neighbors(&in_box));
    let outside = meshed.cell(5, |cell| Ok(cell.facets()?[3].clone())).unwrap();
    assert_eq!(outside.neighbor(), Neighbor::Wall(5));
    assert_close(outside.measure().unwrap(), 3.0, 1e-14);
    assert!(matches!(
        Domain::from_polytopes(3, &grid(3, 3).concat(), 2, &cubes),
        Err(Error::Mismatch { .. })
    ));
}
