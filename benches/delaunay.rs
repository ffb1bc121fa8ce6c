//! The whole dual: how ties, clusters and size change the cost of a simplex, and what the queries cost.
//!
//! Read the throughputs of a group as ratios to its `random`.

#![allow(missing_docs, reason = "criterion generates a public function")]

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use powercell::delaunay::verify;
use powercell::sample::{Family, Modifier, white};
use powercell::{Domain, Sites, Triangulation};

fn random(dim: usize, count: usize) -> Sites {
    white(&Domain::unit_cube(dim).unwrap(), count, count as u64).unwrap()
}

/// Twenty clusters, from a half to a millionth as wide as the space between them.
fn clustered(dim: usize, count: usize) -> Sites {
    let centers = random(dim, 20);
    let shrunk = |(site, offset): (usize, &[f64])| {
        let pairs = centers.position(site % 20).iter().zip(offset);
        pairs.map(|(center, offset)| center + offset / f64::from(2 << (site % 20))).collect::<Vec<_>>()
    };
    Sites::from_rows(random(dim, count).positions().enumerate().map(shrunk)).unwrap()
}

fn building(criterion: &mut Criterion) {
    for (dim, side) in [(2, 300_usize), (3, 30), (4, 8), (5, 4)] {
        let count = side.pow(dim as u32);
        let lattice = Family::Cubic.sites(dim, count, 0).unwrap();
        let inputs = [
            ("random", random(dim, count)),
            ("ten-times-as-many", random(dim, 10 * count)),
            ("clustered", clustered(dim, count)),
            ("decimal-lattice", Modifier::Scale(0.1).apply(&lattice, 0).unwrap()),
            ("rotated-lattice", Modifier::Rotate.apply(&lattice, 0).unwrap()),
            ("lattice", lattice),
        ];
        let mut group = criterion.benchmark_group(format!("delaunay-{dim}d"));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for (name, sites) in inputs {
            let build = || Triangulation::new(&sites).unwrap();
            group.throughput(Throughput::Elements(build().len() as u64));
            group.bench_function(name, |bencher| bencher.iter(build));
        }
    }
}

fn queries(criterion: &mut Criterion) {
    let (sites, points) = (random(3, 20_000), random(3, 100_000));
    let triangulation = Triangulation::new(&sites).unwrap();
    let mut group = criterion.benchmark_group("delaunay-queries");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.bench_function("build", |bencher| bencher.iter(|| Triangulation::new(&sites)));
    group.bench_function("merge", |bencher| bencher.iter(|| triangulation.merged_cells()));
    group.bench_function("edges", |bencher| bencher.iter(|| triangulation.faces(1)));
    group.bench_function("verify", |bencher| bencher.iter(|| verify(&sites, triangulation.simplices())));
    group.bench_function("find", |bencher| {
        bencher.iter(|| triangulation.find_simplices(points.coordinates()))
    });
}

criterion_group!(benches, building, queries);
criterion_main!(benches);
