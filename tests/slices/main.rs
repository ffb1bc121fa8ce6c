//! Slices, and drawings of them.

mod cutting;
#[cfg(feature = "io")]
mod drawing;

use powercell::{Diagram, Domain, Hyperplane, Sites, Slice};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random_sites(dim: usize, count: usize, seed: u64) -> Sites {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Sites::new(dim, (0..dim * count).map(|_| random.random()).collect::<Vec<f64>>()).unwrap()
}

/// The middles of the cubes that divide the unit cube into `side` along each axis.
fn lattice(dim: usize, side: usize) -> Sites {
    let site = |at: usize| {
        (0..dim as u32).map(move |axis| ((at / side.pow(axis) % side) as f64 + 0.5) / side as f64)
    };
    Sites::new(dim, (0..side.pow(dim as u32)).flat_map(site).collect::<Vec<_>>()).unwrap()
}

fn in_cube(sites: &Sites) -> Diagram {
    Diagram::new(sites, &Domain::unit_cube(sites.dim()).unwrap()).unwrap()
}

fn slice(sites: &Sites, domain: &Domain, planes: &[Hyperplane]) -> Slice {
    Diagram::new(sites, domain).unwrap().slice(planes).unwrap()
}

/// The unit cube as a simplex for each order of the axes.
fn cube_mesh(dim: usize) -> Domain {
    let vertices: Vec<_> =
        (0..1 << dim).flat_map(|at| (0..dim).map(move |axis| f64::from(at >> axis & 1))).collect();
    let mut paths = vec![vec![0_usize]];
    for _ in 0..dim {
        let longer = |path: Vec<usize>| {
            let last = path[path.len() - 1];
            (0..dim)
                .filter(move |axis| last >> axis & 1 == 0)
                .map(move |axis| [&path[..], &[last | 1 << axis]].concat())
        };
        paths = paths.into_iter().flat_map(longer).collect();
    }
    Domain::from_mesh(dim, &vertices, dim + 1, &paths.concat()).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-12 * expected.abs(), "{found} is not {expected}");
}
