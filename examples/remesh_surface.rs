//! Remeshes a torus of long, thin triangles with even ones, and writes them to `remeshed.obj`.
//!
//! Sites are spread over the surface by quantization. The new triangles are dual to the vertices of their cells.

use std::f64::consts::TAU;

use powercell::io::{Drawing, Output};
use powercell::{Diagram, Domain, Quantize, sample};

fn torus(around: usize, across: usize) -> powercell::Result<Domain> {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for (i, j) in (0..around).flat_map(|i| (0..across).map(move |j| (i, j))) {
        let (u, v) = (TAU * i as f64 / around as f64, TAU * j as f64 / across as f64);
        let radius = 1.0 + 0.4 * v.cos();
        vertices.extend([radius * u.cos(), radius * u.sin(), 0.4 * v.sin()]);
        let corner = |(di, dj)| (i + di) % around * across + (j + dj) % across;
        triangles.extend([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(corner));
    }
    Domain::from_mesh(3, &vertices, 3, &triangles)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let surface = torus(24, 64)?;
    let sites = Quantize::new().iterations(30).run(&sample::white(&surface, 600, 0)?, &surface)?.sites;
    let triangles = Diagram::new(&sites, &surface)?.restricted_simplices()?;
    println!("{} vertices and {} triangles", sites.len(), triangles.len());
    assert_eq!(triangles.len(), 2 * sites.len(), "Euler's formula holds for a torus");

    let mut out = Output::create(std::env::args().nth(1).unwrap_or("remeshed.obj".into()))?;
    Drawing::simplices(&sites, triangles.iter())?.write_obj(&mut out)?;
    Ok(out.finish()?)
}
