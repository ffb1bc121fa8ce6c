//! Float measures against exact ones, and against identities that the integration does not use.

use crate::*;

/// Holds each cell of the unit cube against its fractions, and its facets against the divergence theorem.
#[track_caller]
fn assert_measures(sites: &Sites, share: f64) {
    let dim = sites.dim();
    let check = |cell: &powercell::Cell| {
        assert_close(cell.volume()?, rounded(&cell.exact_volume()?), share);
        for (found, exact) in cell.centroid()?.iter().zip(cell.exact_centroid()?) {
            assert_close(*found, rounded(&exact), share);
        }
        let (own, mut flux, mut surface) = (sites.position(cell.site()), vec![0.0; dim], 0.0);
        for facet in cell.facets()? {
            let outward = |axis: usize| match facet.neighbor() {
                Neighbor::Site(other) => sites.position(other)[axis] - own[axis],
                Neighbor::Wall(wall) => f64::from(wall / 2 == axis) * [-1.0, 1.0][wall % 2],
            };
            let (measure, length) = (facet.measure()?, (0..dim).map(outward).fold(0.0, f64::hypot));
            (0..dim).for_each(|axis| flux[axis] += measure * outward(axis) / length);
            surface += measure;
        }
        assert!(flux.iter().all(|flux| flux.abs() <= 100.0 * share * surface), "{flux:?} of {surface}");
        Ok(())
    };
    let some: Vec<_> = (0..sites.len()).step_by(sites.len().div_ceil(30)).collect();
    diagram(sites, &cube(dim, 0.0, 1.0)).map_sites(&some, check).unwrap();
}

#[test]
fn ordinary_cells_have_thirteen_digits_in_every_dimension() {
    for (dim, count) in [(1, 30), (2, 200), (3, 200), (4, 20), (5, 6), (6, 3), (7, 2), (8, 2)] {
        assert_measures(&random_sites(dim, count), 1e-13);
    }
}

#[test]
fn slabs_and_needles_have_ten_digits() {
    for dim in [2, 3, 4] {
        for width in [1e-2, 1e-4, 1e-7, 1e-10, 1e-13] {
            for thin in [1, dim] {
                // Sites huddle along the first axes, so their cells are long there and thin elsewhere.
                let huddle =
                    |(at, value): (usize, f64)| if at % dim < thin { 0.5 + width * value } else { value };
                let values: Vec<_> = uniform(dim * 16, 1).into_iter().enumerate().map(huddle).collect();
                assert_measures(&Sites::new(dim, values).unwrap(), 1e-10);
            }
        }
    }
}

#[test]
fn sites_at_minute_distances_have_cells_with_all_their_digits() {
    for (dim, power) in
        [2, 3, 4].into_iter().flat_map(|dim| [-300, -520, -600, -800, -1000].map(|power| (dim, power)))
    {
        // The sites huddle at the origin, and their cells are cones that reach the walls.
        let values: Vec<_> =
            uniform(dim * (dim + 1), 2).iter().map(|value| value * 2_f64.powi(power)).collect();
        let diagram = diagram(&Sites::new(dim, values).unwrap(), &cube(dim, -1.0, 1.0));
        for (found, exact) in volumes(&diagram).into_iter().zip(exact_volumes(&diagram)) {
            assert_close(found, rounded(&exact), 1e-10);
        }
    }
}

#[test]
fn a_box_and_its_mesh_agree_on_second_moments() {
    for (dim, count) in [(2, 100), (3, 60), (4, 20), (5, 6)] {
        let moments = |domain| diagram(&random_sites(dim, count), &domain).map(|cell| cell.second_moment());
        let (in_box, on_mesh) = (moments(cube(dim, 0.0, 1.0)).unwrap(), moments(kuhn_mesh(dim, 1)).unwrap());
        in_box.into_iter().zip(on_mesh).for_each(|(in_box, on_mesh)| assert_close(in_box, on_mesh, 1e-12));
    }
}
