//! Valid inputs at the edges of what doubles hold.

use powercell::sample::{Family, Modifier};
use powercell::{Cell, Density, Error, Integrator};
use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
use proptest::prelude::*;

use crate::*;

#[test]
fn a_power_of_two_scales_every_measure_exactly() {
    let sites = random_sites(2, 100);
    let expected = volumes(&diagram(&sites, &cube(2, 0.0, 1.0)));
    for scale in [2_f64.powi(-500), 2_f64.powi(500)] {
        let scaled =
            Sites::new(2, sites.coordinates().iter().map(|value| value * scale).collect::<Vec<_>>()).unwrap();
        let found: Vec<_> = volumes(&diagram(&scaled, &cube(2, 0.0, scale)))
            .iter()
            .map(|volume| volume / scale / scale)
            .collect();
        assert_eq!(found, expected);
    }
}

#[test]
fn a_measure_beyond_a_double_is_reported_with_its_value() {
    for (side, expected) in [(2e200, 600), (2e-200, -600)] {
        let diagram = diagram(&Sites::new(3, [0.0; 3]).unwrap(), &cube(3, 0.0, side));
        let Err(Error::OutOfRange { significand, exponent, .. }) = diagram.cell(0, |cell| cell.volume())
        else {
            panic!()
        };
        assert_close(significand, 8.0, 1e-14);
        assert_eq!(exponent, expected);
        assert_close(diagram.cell(0, |cell| Ok(cell.centroid()?[2])).unwrap(), side / 2.0, 1e-14);
    }
}

#[test]
fn a_thin_cell_has_all_its_digits() {
    let middle: f64 = 0.3;
    let sites =
        Sites::from_rows([middle.next_down(), middle, middle.next_up()].map(|at| [at, at, 0.4])).unwrap();
    let diagram = diagram(&sites, &cube(3, 0.0, 1.0));
    assert_close(volumes(&diagram)[1], rounded(&exact_volumes(&diagram)[1]), 1e-13);
    assert_tiles(&diagram, 1.0);
}

/// Vertices that are interpolated from far walls are rough, and their mean may lie well outside a cell.
#[test]
fn far_walls_do_not_change_the_second_moment_of_an_inner_cell() {
    let mut sites = Family::BodyCentered.sites(3, 249, 0).unwrap();
    for modifier in [Modifier::Scale(0.1), Modifier::Shift(100.0)] {
        sites = modifier.apply(&sites, 0).unwrap();
    }
    let inner = diagram(&sites, &cube(3, 90.0, 110.0)).map(|cell| {
        let is_inner = cell.facets()?.iter().all(|facet| matches!(facet.neighbor(), Neighbor::Site(_)));
        Ok(is_inner.then_some(cell.second_moment()?))
    });
    let inner = inner.unwrap();
    assert!(inner.iter().flatten().count() > 100);
    for side in (20..=120).step_by(4).map(|power| 2_f64.powi(power)) {
        let found = diagram(&sites, &cube(3, -side, side)).map(|cell| cell.second_moment()).unwrap();
        for (found, expected) in found.into_iter().zip(&inner) {
            expected.inspect(|&expected| assert_close(found, expected, 2_f64.powi(-32)));
        }
    }
}

/// The middle cell of a grid of step h is a cube, whose second moment is d·hᵈ⁺²/12.
#[test]
fn a_cell_far_smaller_than_its_domain_keeps_its_moments() {
    let varying = Density::from_fn(|_| 1.0);
    for (dim, step) in [(1, 1e-10), (1, 1e-90), (2, 1e-10), (3, 1e-10)] {
        let rows =
            grid(dim, 3).into_iter().map(|row| row.iter().map(|at| (at - 1.0) * step).collect::<Vec<_>>());
        let sites = Sites::from_rows(rows).unwrap();
        for size in (0..=300).step_by(3).map(|power| 10_f64.powi(power)) {
            let diagram = diagram(&sites, &cube(dim, -size, size));
            let mut integrator = Integrator::new(&diagram, &varying).unwrap();
            let both = |cell: &Cell| Ok([cell.second_moment()?, integrator.integrate(cell)?.second_moment]);
            for found in diagram.cell(sites.len() / 2, both).unwrap() {
                assert_close(found, dim as f64 * step.powi(dim as i32 + 2) / 12.0, 1e-10);
            }
        }
    }
}

/// The far segment holds a billionth of the length, and most of the second moment.
#[test]
fn a_speck_far_from_its_site_keeps_its_share_of_the_second_moment() {
    let ends = [0.0, 1.0, 32_768.3, 32_768.3 + 1e-9];
    let segments = Domain::from_mesh(1, &ends, 2, &[0, 1, 2, 3]).unwrap();
    for site in uniform(20, 0) {
        let cubes = ends.map(|end| (rational(end) - rational(site)).pow(3) / rational(3.0));
        let found = diagram(&Sites::new(1, [site]).unwrap(), &segments).cell(0, |cell| cell.second_moment());
        assert_close(found.unwrap(), rounded(&(&cubes[1] - &cubes[0] + &cubes[3] - &cubes[2])), 1e-10);
    }
}

/// The sites are nearly mirror images in the line of a segment, so their bisector crosses it at a tiny angle.
#[test]
fn a_bisector_that_grazes_a_mesh_leaves_its_measures_accurate() {
    for (case, values) in uniform(4 * 3000, 0).chunks(4).enumerate() {
        let (angle, end) = (2_f64.powi(-10 - case as i32 % 25), [0.6 + values[0], 0.8]);
        let (middle, away) = (0.2 + 0.6 * values[1], values[2]);
        let site = |side: f64| {
            let (along, across) = (middle + side * angle * away, side * away);
            [along * end[0] - across * end[1], along * end[1] + across * end[0]]
        };
        let segment = Domain::from_mesh(2, &[0.0, 0.0, end[0], end[1]], 2, &[0, 1]).unwrap();
        let lengths = |cell: &Cell| {
            let heights: Vec<_> =
                cell.shape()?.vertices().iter().map(|vertex| vertex.position()[1]).collect();
            Ok((cell.volume()?, (heights[1] - heights[0]) / end[1] * end[0].hypot(end[1])))
        };
        for (found, exact) in
            diagram(&Sites::from_rows([site(-1.0), site(1.0)]).unwrap(), &segment).map(lengths).unwrap()
        {
            assert_close(found, exact, 2_f64.powi(-33));
        }
    }
}

#[test]
fn a_tight_cluster_beside_an_outlier_stays_in_floats() {
    let sites = Sites::new(2, [uniform(4000, 0), vec![1e30, 1e30]].concat()).unwrap();
    let diagram = diagram(&sites, &Domain::bounding_box(&sites).unwrap());
    // The outlier's own bisectors differ only beyond the last digit, so its cell is left out.
    let cluster = diagram.map_sites(&(0..2000).collect::<Vec<_>>(), |cell| cell.volume()).unwrap();
    assert_close(cluster.iter().sum(), 0.5e60, 1e-12);
    assert!(
        diagram.statistics().exact < 200 && diagram.statistics().filtered < 2000 * 1000,
        "{:?}",
        diagram.statistics()
    );
}

#[test]
fn one_site_fills_sixteen_dimensions() {
    let diagram = diagram(&Sites::new(16, [0.5; 16]).unwrap(), &cube(16, 0.0, 1.0));
    let (volume, second) = diagram.cell(0, |cell| Ok((cell.volume()?, cell.second_moment()?))).unwrap();
    assert_close(volume, 1.0, 1e-12);
    assert_close(second, 16.0 / 12.0, 1e-12);
}

fn any_double() -> impl Strategy<Value = f64> {
    prop_oneof![-1.0..2.0, POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, Just(f64::MAX), Just(f64::MIN)]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_doubles_tile_any_box_exactly(
        rows in prop::collection::vec([any_double(), any_double(), any_double()], 1..12),
        ends in [any_double(), any_double(), any_double(), any_double()],
        wraps in any::<bool>(),
    ) {
        let [low, high] = [f64::min, f64::max].map(|pick| [pick(ends[0], ends[1]), pick(ends[2], ends[3])]);
        prop_assume!(low[0] < high[0] && low[1] < high[1]);
        let weights: Vec<_> = rows.iter().map(|row| row[2]).collect();
        let sites = Sites::from_rows(rows.iter().map(|row| &row[..2])).unwrap().with_weights(weights).unwrap();
        let diagram = diagram(&sites, &Domain::cuboid(&low, &high).unwrap().periodic(wraps.then_some(0)).unwrap());
        let (exact, side) = (exact_volumes(&diagram), |axis: usize| rational(high[axis]) - rational(low[axis]));
        prop_assert_eq!(exact.iter().sum::<BigRational>(), side(0) * side(1));
        for (site, exact) in exact.iter().enumerate() {
            match diagram.cell(site, |cell| cell.facets().and(cell.volume())) {
                Ok(volume) => assert_close(volume, rounded(exact), 1e-9),
                Err(_) => prop_assert!(!rounded(exact).is_normal()),
            }
        }
    }
}
