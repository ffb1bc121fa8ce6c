//! Inputs that once broke a law.

use arbitrary::Unstructured;
use powercell::Sites;

use crate::laws::cells::obey;
use crate::laws::problem::{Problem, Region};
use crate::laws::symmetry::Symmetry;

fn assert_laws(sites: Sites, region: Region) {
    obey(&Problem { sites, region }, Symmetry::new(&mut Unstructured::new(&[])).unwrap()).unwrap();
}

fn cube(dim: usize, low: f64, high: f64) -> Region {
    Region::Box { low: vec![low; dim], high: vec![high; dim], periodic: vec![] }
}

/// The bisectors between a tight cluster and a far site meet at tiny angles, where vertices slide.
#[test]
fn measures_are_accurate_between_nearly_parallel_facets() {
    for (dim, seed) in [2, 3, 4].into_iter().flat_map(|dim| (0..3).map(move |seed| (dim, seed))) {
        assert_laws(powercell::sample::Family::Outlier.sites(dim, 6, seed).unwrap(), cube(dim, -1.0, 1.1));
    }
}

#[test]
fn a_cell_may_have_every_corner_in_common_with_images_of_one_rival() {
    let sites = Sites::from_rows([[0.0, 0.0], [1.0, 1.0]]).unwrap();
    assert_laws(sites, Region::Box { low: vec![0.0; 2], high: vec![2.0; 2], periodic: vec![0, 1] });
}

/// The checker's test of dimension divides by pivots with even mantissas here.
#[test]
fn pieces_with_fractional_vertices_have_their_full_dimension() {
    let corners = [0b111111, 0b111100, 0b000111, 0b011110, 0b110001];
    let bits = |corner: u8| (0..6).rev().map(move |axis| f64::from(corner >> axis & 1));
    let vertices: Vec<_> = corners.into_iter().flat_map(bits).collect();
    let simplices = vec![0, 1, 2, 3, 0, 1, 2, 4, 0, 1, 3, 4, 0, 2, 3, 4, 1, 2, 3, 4];
    assert_laws(Sites::new(6, vertices.clone()).unwrap(), Region::Mesh { vertices, corners: 4, simplices });
}
