//! Small inputs in which ties are the rule, and large ones in which the site tree has work to do.

use std::collections::BTreeSet;

use powercell::{Cell, Domain, Neighbor, Sites, Status};
use proptest::prelude::*;

use crate::brute::{Polytope, Vector, bisectors, dot, minus};
use crate::*;

/// Up to `most` weighted sites with coordinates from −1 to 3, some of them nudged by an ulp.
pub fn tied_sites(dim: usize, most: usize) -> impl Strategy<Value = Sites> {
    let coordinate = (-1..4, 0..40).prop_map(|(whole, nudge)| match (f64::from(whole), nudge) {
        (value, 0) if value != 0.0 => value.next_up(),
        (value, _) => value,
    });
    let site = (prop::collection::vec(coordinate, dim), prop_oneof![3 => Just(0), 1 => -2..3]);
    prop::collection::vec(site, 1..=most).prop_map(|rows| {
        let weights: Vec<_> = rows.iter().map(|row| f64::from(row.1)).collect();
        Sites::from_rows(rows.iter().map(|row| &row.0)).unwrap().with_weights(weights).unwrap()
    })
}

/// The rows of the cube from 0 to 2, in the order of a box's walls.
pub fn cube_rows(dim: usize) -> Vec<f64> {
    let row = |wall: usize| {
        let normal = (0..dim).map(move |axis| if axis == wall / 2 { [-1.0, 1.0][wall % 2] } else { 0.0 });
        normal.chain([[0.0, 2.0][wall % 2]])
    };
    (0..2 * dim).flat_map(row).collect()
}

/// The rows of the cross-polytope of radius 2 around (1, …, 1), which is not simple.
fn cross_rows(dim: usize) -> Vec<f64> {
    let row = |corner: &Vec<f64>| {
        let normal: Vec<_> = corner.iter().map(|value| 2.0 * value - 1.0).collect();
        [normal.clone(), vec![2.0 + normal.iter().sum::<f64>()]].concat()
    };
    grid(dim, 2).iter().flat_map(row).collect()
}

fn assert_matches_brute_force(sites: &Sites, domain: &Domain, walls: &[f64]) {
    let (dim, count) = (sites.dim(), sites.len());
    let walls: Vec<Vector> =
        walls.chunks(dim + 1).map(|row| row.iter().map(|&value| rational(value)).collect()).collect();
    let cells: Vec<_> = (0..count)
        .map(|site| Polytope::new(dim, &[bisectors(sites, site), walls.clone()].concat()))
        .collect();
    let same =
        |a: usize, b: usize| sites.position(a) == sites.position(b) && sites.weight(a) == sites.weight(b);
    let status = |site: usize| match cells[site].rank(&cells[site].all()) {
        _ if (0..site).any(|earlier| same(earlier, site)) => Status::Duplicate,
        Some(rank) if rank == dim => Status::Ok,
        _ => Status::Empty,
    };
    let (diagram, status) = (diagram(sites, domain), (0..count).map(status).collect::<Vec<_>>());
    assert_eq!(statuses(&diagram), status);
    for site in (0..count).filter(|&site| status[site] == Status::Ok) {
        let brute = &cells[site];
        let across = |facet: Vec<usize>| {
            let holds = |row: &usize| brute.on[*row] == facet;
            let wall = (count..brute.on.len()).find(holds).map(|row| Neighbor::Wall(row - count));
            let rival =
                || (0..count).filter(holds).find(|&rival| status[rival] == Status::Ok).map(Neighbor::Site);
            (wall.or_else(rival).unwrap(), facet)
        };
        let facets: BTreeSet<_> = brute.sides(&brute.all(), dim).into_iter().map(across).collect();
        let about: Vector = sites.position(site).iter().map(|&value| rational(value)).collect();
        diagram.cell(site, |cell| assert_same_cell(cell, brute, &facets, &about)).unwrap();
    }
}

fn assert_same_cell(
    cell: &Cell,
    brute: &Polytope,
    facets: &BTreeSet<(Neighbor, Vec<usize>)>,
    about: &Vector,
) -> powercell::Result<()> {
    let (dim, (volume, centroid, second)) = (about.len(), brute.moments(about));
    assert_close(cell.volume()?, rounded(&volume), 1e-10);
    assert_close(cell.second_moment()?, rounded(&second), 1e-10);
    assert!(
        cell.centroid()?.iter().zip(&centroid).all(|(found, exact)| (found - rounded(exact)).abs() < 1e-9)
    );
    assert_eq!(cell.facets()?.len(), facets.len());
    for (found, (neighbor, face)) in cell.facets()?.iter().zip(facets) {
        assert_eq!(found.neighbor(), *neighbor);
        assert_close(found.measure()?, brute.measure(face, dim - 1), 1e-8);
    }
    assert_eq!((cell.exact_volume()?, cell.exact_centroid()?), (volume, centroid));

    let shape = cell.shape()?;
    let index = |vertex: &powercell::Vertex| brute.vertices.binary_search(&vertex.exact()).unwrap();
    let numbers: Vec<_> = shape.vertices().iter().map(index).collect();
    let renumbered =
        |face: &Vec<usize>| face.iter().map(|&at| numbers[at]).collect::<BTreeSet<_>>().into_iter().collect();
    assert_eq!(
        shape.facets().iter().map(|(other, face)| (*other, renumbered(face))).collect::<BTreeSet<_>>(),
        *facets
    );
    assert_eq!(cell.vertex_count()?, brute.vertices.len());
    let mut faces = BTreeSet::from([brute.all()]);
    for below in (0..dim).rev() {
        faces = faces.iter().flat_map(|face| brute.sides(face, below + 1)).collect();
        assert_eq!(shape.faces(below).iter().map(renumbered).collect::<BTreeSet<_>>(), faces);
    }
    Ok(())
}

/// The lowest site of least power at a point.
fn owner(sites: &Sites, point: &[f64]) -> usize {
    let exact = |values: &[f64]| values.iter().map(|&value| rational(value)).collect::<Vector>();
    let power = |&site: &usize| {
        let offset = minus(&exact(point), &exact(sites.position(site)));
        dot(&offset, &offset) - rational(sites.weight(site))
    };
    (0..sites.len()).min_by_key(power).unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn cells_in_a_box_match_brute_force(sites in prop_oneof![tied_sites(1, 6), tied_sites(2, 10), tied_sites(3, 7)]) {
        assert_matches_brute_force(&sites, &cube(sites.dim(), 0.0, 2.0), &cube_rows(sites.dim()));
    }

    #[test]
    fn locate_finds_the_lowest_site_of_least_power(sites in (1..4_usize).prop_flat_map(|dim| tied_sites(dim, 80))) {
        let diagram = diagram(&sites, &cube(sites.dim(), 0.0, 2.0));
        for point in grid(sites.dim(), 3).into_iter().chain([vec![-1e300; sites.dim()]]) {
            let point: Vec<_> = point.iter().map(|value| 1.5 * value).collect();
            prop_assert_eq!(diagram.locate(&point).unwrap(), owner(&sites, &point));
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn cells_in_four_dimensions_match_brute_force(sites in tied_sites(4, 4)) {
        assert_matches_brute_force(&sites, &cube(4, 0.0, 2.0), &cube_rows(4));
    }

    #[test]
    fn cells_in_an_octahedron_match_brute_force(sites in tied_sites(3, 6)) {
        assert_matches_brute_force(&sites, &Domain::from_halfspaces(3, &cross_rows(3)).unwrap(), &cross_rows(3));
    }
}

#[test]
fn random_cells_tile_the_cube_in_every_dimension() {
    for (dim, count) in [(1, 500), (2, 3000), (3, 1000), (4, 200), (5, 40), (6, 12), (7, 5), (9, 3)] {
        let (sites, spacing) = (random_sites(dim, count), (count as f64).powf(-1.0 / dim as f64));
        let weights: Vec<_> = uniform(count, 1).iter().map(|weight| weight * spacing * spacing).collect();
        assert_tiles(&diagram(&sites, &cube(dim, 0.0, 1.0)), 1.0);
        assert_tiles(&diagram(&sites.with_weights(weights).unwrap(), &cube(dim, 0.0, 1.0)), 1.0);
    }
}

#[test]
fn weights_that_move_sites_far_from_their_cells_leave_the_cells_alone() {
    let voronoi = random_sites(3, 1500);
    let expected = diagram(&voronoi, &cube(3, 0.0, 1.0));
    for (scale, shift) in [(0.125, 0.0), (16.0, 5.0), (1.0 / 1024.0, -2.0)] {
        let moved =
            Sites::new(3, voronoi.coordinates().iter().map(|x| scale * x + shift).collect::<Vec<_>>())
                .unwrap();
        let square = |position: &[f64]| position.iter().map(|value| value * value).sum::<f64>();
        let weights: Vec<_> =
            moved.positions().zip(voronoi.positions()).map(|(y, x)| square(y) - scale * square(x)).collect();
        let found = diagram(&moved.with_weights(weights).unwrap(), &cube(3, 0.0, 1.0));
        volumes(&found)
            .into_iter()
            .zip(volumes(&expected))
            .for_each(|(found, expected)| assert_close(found, expected, 1e-6));
        assert!(
            found.statistics().filtered < 3 * expected.statistics().filtered,
            "the tree should follow the weights"
        );
    }
}

#[test]
fn neither_threads_nor_subsets_change_a_bit() {
    let diagram = diagram(&random_sites(3, 600), &cube(3, 0.0, 1.0));
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let all = on(1).install(|| volumes(&diagram));
    assert_eq!(on(3).install(|| volumes(&diagram)), all);
    assert_eq!(
        diagram.map_sites(&[599, 7, 7], |cell| cell.facets().and(cell.volume())).unwrap(),
        [all[599], all[7], all[7]]
    );
    let fail = |cell: &Cell| {
        if cell.site() % 100 == 3 { diagram.cell(1000 + cell.site(), |_| Ok(())) } else { Ok(()) }
    };
    assert_eq!(
        on(3).install(|| diagram.map(fail)).unwrap_err(),
        on(1).install(|| diagram.map(fail)).unwrap_err()
    );
}

#[test]
fn a_centroid_is_located_in_its_own_cell() {
    let diagram = diagram(&random_sites(4, 300), &cube(4, 0.0, 1.0));
    let owners = diagram.map(|cell| diagram.locate(cell.centroid()?)).unwrap();
    assert_eq!(owners, (0..300).collect::<Vec<_>>());
}
