//! Densities, the energy, quantization and transport, through the public interface.

#[cfg(feature = "cli")]
mod command;
mod density;
mod distributed;
mod energy;
mod obstacles;
mod quantize;
mod transport;
mod verdict;

use powercell::{Density, Diagram, Domain, Integrals, Sites};

fn cube(dim: usize) -> Domain {
    Domain::unit_cube(dim).unwrap()
}

fn torus(dim: usize) -> Domain {
    cube(dim).periodic(0..dim).unwrap()
}

fn mesh<const D: usize>(
    vertices: impl IntoIterator<Item = [f64; D]>,
    triangles: impl IntoIterator<Item = [usize; 3]>,
) -> Domain {
    let (vertices, triangles) = (Vec::from_iter(vertices), Vec::from_iter(triangles));
    Domain::from_mesh(D, vertices.as_flattened(), 3, triangles.as_flattened()).unwrap()
}

/// The unit squares with these low corners, as a mesh of triangles.
fn squares(corners: &[[f64; 2]]) -> Domain {
    let vertices =
        corners.iter().flat_map(|&[x, y]| [[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]);
    let triangles = (0..corners.len())
        .flat_map(|square| [[0, 1, 2], [0, 2, 3]].map(|corners| corners.map(|corner| 4 * square + corner)));
    mesh(vertices, triangles)
}

/// Seven squares in the shape of a U.
fn horseshoe() -> Domain {
    squares(&[[0.0, 2.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [2.0, 1.0], [2.0, 2.0]])
}

/// The surface |x| + |y| + |z| = 1.
fn octahedron() -> Domain {
    let vertices = (0..6)
        .map(|vertex| [0, 1, 2].map(|axis| if axis == vertex / 2 { [1.0, -1.0][vertex % 2] } else { 0.0 }));
    mesh(vertices, (0..8).map(|signs: usize| [0, 1, 2].map(|axis| 2 * axis + (signs >> axis & 1))))
}

/// Random sites in the unit cube.
fn random(dim: usize, count: usize) -> Sites {
    Density::uniform().sample(&cube(dim), count, 1).unwrap()
}

fn moved(sites: &Sites, map: impl Fn(f64) -> f64) -> Sites {
    Sites::new(sites.dim(), sites.coordinates().iter().map(|&x| map(x)).collect::<Vec<_>>()).unwrap()
}

fn formula(text: &str) -> Density {
    text.parse().unwrap()
}

fn integrate(sites: &Sites, domain: &Domain, density: &Density) -> Integrals {
    Diagram::new(sites, domain).unwrap().integrate(density).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not within {tolerance:e} of {expected}"
    );
}

/// A smooth grid with so many voxels along each axis.
fn waves(dim: usize, side: usize) -> Density {
    let value = |at: usize| {
        let phase: f64 = (0..dim as u32).map(|axis| (at / side.pow(axis) % side) as f64 / side as f64).sum();
        1.5 + (std::f64::consts::TAU * phase).sin()
    };
    Density::grid(&vec![side; dim], Vec::from_iter((0..side.pow(dim as u32)).map(value))).unwrap()
}

fn cube_of_tetrahedra() -> Domain {
    let vertices = Vec::from_iter((0..24).map(|at| f64::from((at / 3) >> (at % 3) & 1)));
    let simplices = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]].map(|[a, b]| [0, a, b, 7]);
    Domain::from_mesh(3, &vertices, 4, simplices.as_flattened()).unwrap()
}
