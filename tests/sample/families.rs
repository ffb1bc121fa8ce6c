//! Each family has the degeneracy that it is named for.

use powercell::sample::Family;
use powercell::{Error, MAX_DIM, Sites};

use crate::{distance, distinct, fingerprint};

fn square(point: &[f64]) -> i128 {
    assert!(point.iter().all(|at| at.fract() == 0.0));
    point.iter().map(|&at| (at as i128).pow(2)).sum()
}

/// The dimension of the affine hull of integer points, by elimination modulo a large prime.
fn rank(sites: &Sites) -> usize {
    let edge = |point: &[f64]| point.iter().zip(sites.position(0)).map(|(a, b)| (a - b) as i128).collect();
    let mut rows: Vec<Vec<i128>> = sites.positions().map(edge).collect();
    let eliminate = |&axis: &usize| {
        let Some(pivot) = rows.iter().find(|row| row[axis] != 0).cloned() else { return false };
        for row in &mut rows {
            *row = row
                .iter()
                .zip(&pivot)
                .map(|(a, b)| (a * pivot[axis] - b * row[axis]) % ((1 << 61) - 1))
                .collect();
        }
        true
    };
    (0..sites.dim()).filter(eliminate).count()
}

#[test]
fn every_family_gives_the_count_asked_for_in_every_dimension() {
    for (dim, count) in (1..=MAX_DIM).flat_map(|dim| [(dim, 1), (dim, 2), (dim, 37)]) {
        for family in Family::all(dim).take(13) {
            let sites = family.sites(dim, count, 1).unwrap();
            let expected = match family {
                Family::Duplicates => count.div_ceil(3),
                Family::Flat(0) => 1,
                Family::Sphere if dim == 1 => count.min(2),
                _ => count,
            };
            assert_eq!((sites.dim(), sites.len(), distinct(&sites)), (dim, count, expected), "{family:?}");
        }
    }
}

#[test]
fn lattices_have_their_kissing_numbers() {
    let lattices = [
        (Family::Cubic, 3, 125, 6),
        (Family::BodyCentered, 3, 128, 8),
        (Family::FaceCentered, 3, 108, 12),
        (Family::FaceCentered, 4, 313, 24),
    ];
    for (family, dim, count, kissing) in lattices {
        let sites = family.sites(dim, count, 0).unwrap();
        let mut distances: Vec<_> = sites.positions().map(|point| distance(point, &vec![2.0; dim])).collect();
        distances.sort_by(f64::total_cmp);
        assert_eq!(distances[0], 0.0);
        assert_eq!(distances.iter().filter(|&&other| other == distances[1]).count(), kissing, "{family:?}");
    }
}

#[test]
fn spheres_and_products_of_polygons_are_exactly_cospherical_and_span_their_space() {
    let spheres = [(2, 5000), (3, 5000), (4, 500), (5, 50), (16, 200)].map(|size| (Family::Sphere, size));
    let products = [(2, 7), (4, 100), (6, 100)].map(|size| (Family::Polygons, size));
    for (family, (dim, count)) in spheres.into_iter().chain(products) {
        let sites = family.sites(dim, count, 2).unwrap();
        assert!(sites.positions().all(|point| square(point) == square(sites.position(0))));
        assert_eq!((distinct(&sites), rank(&sites)), (count, dim));
    }
}

#[test]
fn a_flat_has_exactly_its_dimension() {
    for (dim, flat) in (1..=6).flat_map(|dim| (0..=dim).map(move |flat| (dim, flat))) {
        assert_eq!(rank(&Family::Flat(flat).sites(dim, 64, 3).unwrap()), flat);
    }
}

#[test]
fn the_moment_curve_holds_the_powers_of_integers() {
    let expected = Sites::from_rows([[-2.0, 4.0, -8.0], [-1.0, 1.0, -1.0], [0.0; 3], [1.0; 3]]);
    assert_eq!(Family::MomentCurve.sites(3, 4, 0), expected);
}

#[test]
fn tied_weights_put_every_site_at_power_distance_zero_from_the_middle() {
    let sites = Family::TiedWeights.sites(3, 125, 0).unwrap();
    for (site, point) in sites.positions().enumerate() {
        let offset: Vec<_> = point.iter().map(|at| at - 2.0).collect();
        assert_eq!(square(&offset) as f64, sites.weight(site));
    }
}

#[test]
fn impossible_samples_are_refused_before_any_work() {
    for family in Family::all(2) {
        assert_eq!(family.sites(0, 5, 0), Err(Error::Dimension { dim: 0 }));
        assert_eq!(family.sites(usize::MAX, 5, 0), Err(Error::Dimension { dim: usize::MAX }));
        assert!(matches!(family.sites(2, 0, 0), Err(Error::NoRows { .. })));
        assert!(matches!(family.sites(2, usize::MAX, 0), Err(Error::TooMany { .. })));
    }
    assert!(matches!(Family::Sphere.sites(2, 500_001, 0), Err(Error::TooMany { .. })));
    assert!(matches!(Family::Flat(3).sites(2, 5, 0), Err(Error::TooMany { .. })));
}

/// The number records the first release: a user's seed must keep its meaning.
#[test]
fn the_families_keep_their_bits() {
    assert_eq!(
        fingerprint(Family::all(3).map(|family| family.sites(3, 50, 1).unwrap())),
        2828788142354482961
    );
}
