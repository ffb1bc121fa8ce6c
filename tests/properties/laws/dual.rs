//! The triangulation, against its definition.

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};
use powercell::delaunay::verify;
use powercell::predicates::{in_sphere_with_tie_rule, orientation};
use powercell::sample::arbitrary_sites;
use powercell::{Sign, Statistics, Triangulation};

use super::symmetry::Symmetry;

/// A triangulation is valid, follows the tie rule, and has the same merged cells after any symmetry.
pub fn dual(bytes: &mut Unstructured) -> Result<Statistics> {
    let (dim, most) =
        *bytes.choose(&[(2, 40), (3, 24), (1, 12), (2, 12), (3, 10), (4, 14), (5, 11), (7, 11)])?;
    let (symmetry, chosen): (_, u8) = (Symmetry::new(bytes)?, bytes.arbitrary()?);
    let sites = &arbitrary_sites(bytes, dim..=dim, 1..=most)?;
    let triangulation = Triangulation::new(sites).unwrap();
    assert_eq!(verify(sites, triangulation.simplices()).unwrap().faults, [], "{sites:?}");
    assert_linked(&triangulation);
    if triangulation.rank() == dim {
        assert_empty_spheres(&triangulation);
    }
    if triangulation.len() > 1 {
        let mut simplices: Vec<_> = triangulation.simplices().collect();
        simplices.swap_remove(usize::from(chosen) % triangulation.len());
        assert!(!verify(sites, simplices).unwrap().is_valid(), "a hole passes among {sites:?}");
    }

    let symmetry = symmetry.exact_for(&[], sites);
    let moved = Triangulation::new(&symmetry.sites(sites)).unwrap();
    let owners = symmetry.owners(sites);
    assert_eq!(
        merged(&moved, |site| owners[site]),
        merged(&triangulation, |site| site),
        "{symmetry:?} of {sites:?}"
    );
    Ok(triangulation.statistics())
}

fn merged(triangulation: &Triangulation, name: impl Fn(usize) -> usize) -> BTreeSet<BTreeSet<usize>> {
    triangulation
        .merged_cells()
        .iter()
        .map(|cell| cell.iter().map(|&site| name(site as usize)).collect())
        .collect()
}

/// Neighbors share a facet and know each other, and each site is found, in its own first simplex if it has one.
fn assert_linked(triangulation: &Triangulation) {
    let sites = triangulation.sites();
    for (simplex, corners) in triangulation.simplices().enumerate() {
        for (opposite, neighbor) in corners.iter().zip(triangulation.neighbors(simplex)) {
            let Some(neighbor) = neighbor else { continue };
            let is_shared = |corner| triangulation.simplex(neighbor).contains(corner) == (corner != opposite);
            assert!(corners.iter().all(is_shared), "{sites:?}");
            assert!(triangulation.neighbors(neighbor).any(|back| back == Some(simplex)), "{sites:?}");
        }
    }
    for (site, found) in triangulation.find_simplices(sites.coordinates()).unwrap().into_iter().enumerate() {
        let first = triangulation.simplices().position(|corners| corners.contains(&(site as u32)));
        assert!(found.is_some() && (first.is_none() || found == first), "site {site} of {sites:?}");
    }
}

fn assert_empty_spheres(triangulation: &Triangulation) {
    let sites = triangulation.sites();
    for simplex in triangulation.simplices() {
        let simplex: Vec<_> = simplex.iter().map(|&site| site as usize).collect();
        assert_eq!(orientation(sites, &simplex), Ok(Sign::Positive), "{simplex:?} of {sites:?}");
        for site in (0..sites.len()).filter(|site| !simplex.contains(site)) {
            let side = in_sphere_with_tie_rule(sites, &simplex, site);
            assert_eq!(side, Ok(Sign::Negative), "{site} and {simplex:?} of {sites:?}");
        }
    }
}
