//! White and blue noise, in every kind of domain.

use powercell::sample::{blue, white};
use powercell::{Diagram, Domain, Error, Sites};

type Test = fn(&[f64]) -> bool;

/// Domains, each with a test for being inside it.
fn domains() -> Vec<(Domain, Test)> {
    let ell = [0.0, 0.0, 2.0, 0.0, 2.0, 1.0, 1.0, 1.0, 1.0, 2.0, 0.0, 2.0];
    let needle = [1.0, -1.0, 1e-5, -1.0, 1.0, 1e-5, 1.0, 1.0, 2.0, -1.0, -1.0, 0.0];
    let islands = [0.0, 1.0, 100.0, 103.0];
    let slope = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let in_cube: Test = |y| y.iter().all(|at| (0.0..=1.0).contains(at));
    let domains: [(_, Test); 10] = [
        (Domain::unit_cube(1), in_cube),
        (Domain::unit_cube(4), in_cube),
        (Domain::unit_cube(3).unwrap().periodic([0, 2]), in_cube),
        (Domain::cuboid(&[0.0, 0.0], &[1.0, 1e-9]), |y| y[1] <= 1e-9),
        (Domain::cuboid(&[5e6, 5e6], &[5e6 + 1.0, 5e6 + 3.0]), |y| y[0] >= 5e6 && y[0] <= 5e6 + 1.0),
        (Domain::from_halfspaces(2, &[-1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 1.0, 2.0]), |y| {
            y[0] + y[1] <= 2.0
        }),
        (Domain::from_halfspaces(2, &needle), |y| (y[0] - y[1]).abs() <= 1.000001e-5),
        (Domain::from_mesh(2, &ell, 3, &[0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5]), |y| y[0].min(y[1]) <= 1.0),
        (Domain::from_mesh(1, &islands, 2, &[0, 1, 2, 3]), |y| y[0] <= 1.0 || y[0] >= 100.0),
        (Domain::from_mesh(3, &slope, 3, &[0, 1, 2]), |y| (y.iter().sum::<f64>() - 1.0).abs() < 1e-15),
    ];
    domains.map(|(domain, holds)| (domain.unwrap(), holds)).into()
}

fn least_distance(sites: &Sites, domain: &Domain) -> f64 {
    let step = |a: usize, b: usize, axis: usize| {
        let step = (sites.position(a)[axis] - sites.position(b)[axis]).abs();
        if domain.is_periodic(axis) {
            step.min(domain.high()[axis] - domain.low()[axis] - step)
        } else {
            step
        }
    };
    let distance = |(a, b)| (0..sites.dim()).map(|axis| step(a, b, axis)).fold(0.0, f64::hypot);
    (0..sites.len()).flat_map(|a| (0..a).map(move |b| (a, b))).map(distance).fold(f64::MAX, f64::min)
}

#[test]
fn white_noise_falls_in_each_cell_by_its_volume() {
    for (domain, holds) in domains() {
        let sites = white(&domain, 5000, 1).unwrap();
        assert!(sites.positions().all(holds), "{domain:?}");
        let bins = Diagram::new(&white(&domain, 6, 2).unwrap(), &domain).unwrap();
        let volumes = bins.map(|cell| cell.volume()).unwrap();
        let mut counts = [0.0; 6];
        sites.positions().for_each(|position| counts[bins.locate(position).unwrap()] += 1.0);
        for (count, volume) in counts.iter().zip(&volumes) {
            let expected = 5000.0 * volume / volumes.iter().sum::<f64>();
            assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{domain:?}: {count} for {expected}");
        }
    }
}

#[test]
fn blue_noise_keeps_its_distance_and_leaves_no_wide_gap() {
    for (domain, holds) in domains() {
        let noise = blue(&domain, 300, 1).unwrap();
        assert!(noise.sites.len() == 300 && noise.sites.positions().all(holds), "{domain:?}");
        assert!(least_distance(&noise.sites, &domain) >= noise.radius * (1.0 - 1e-12), "{domain:?}");
        for probe in white(&domain, 300, 2).unwrap().positions() {
            let is_near = |site| crate::distance(site, probe) < 2.0 * noise.radius;
            assert!(noise.sites.positions().any(is_near), "{domain:?}: a gap at {probe:?}");
        }
    }
}

#[test]
fn blue_noise_keeps_its_distance_in_any_dimension_and_at_any_scale() {
    for (dim, side) in [(2, 1e300), (3, 1e-300), (6, 1.0), (9, 1.0), (16, 1.0)] {
        let domain = Domain::cuboid(&vec![0.0; dim], &vec![side; dim]).unwrap();
        let noise = blue(&domain, 100, 0).unwrap();
        assert!(least_distance(&noise.sites, &domain) >= noise.radius * (1.0 - 1e-12));
        assert!(noise.radius > 1.5 * least_distance(&white(&domain, 100, 0).unwrap(), &domain), "{dim}-D");
    }
}

#[test]
fn the_seed_decides_the_noise() {
    let cube = Domain::unit_cube(3).unwrap();
    assert_eq!(blue(&cube, 50, 1), blue(&cube, 50, 1));
    assert_ne!(blue(&cube, 50, 1), blue(&cube, 50, 2));
    assert_eq!(white(&cube, 50, 1), white(&cube, 50, 1));
    assert_ne!(white(&cube, 50, 1), white(&cube, 50, 2));
}

#[test]
fn a_domain_with_too_few_doubles_refuses_blue_noise() {
    let two_doubles = Domain::cuboid(&[1.0], &[1.0_f64.next_up()]).unwrap();
    assert!(matches!(blue(&two_doubles, 3, 0), Err(Error::TooMany { limit: 2, .. })));
}
