//! Tests a triangulator of your own on degenerate sites, and lets `verify` judge it exactly.
//!
//! The one here is the textbook definition in plain floats. Put yours in place of `triangulate`.

use powercell::delaunay::verify;
use powercell::sample::{Family, Modifier, white};
use powercell::{Domain, Result, Sites};

/// Every triangle whose circle holds no other site.
fn triangulate(sites: &Sites) -> Vec<[usize; 3]> {
    let point = |site: usize| [sites.position(site)[0], sites.position(site)[1]];
    let minus = |a: usize, b: usize| [point(a)[0] - point(b)[0], point(a)[1] - point(b)[1]];
    let cross = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
    let square = |u: [f64; 2]| u[0] * u[0] + u[1] * u[1];
    let is_delaunay = |&[a, b, c]: &[usize; 3]| {
        let turn = cross(minus(b, a), minus(c, a));
        let is_inside = |site: usize| {
            let [u, v, w] = [a, b, c].map(|corner| minus(corner, site));
            turn * (square(u) * cross(v, w) + square(v) * cross(w, u) + square(w) * cross(u, v)) > 0.0
        };
        turn != 0.0 && !(0..sites.len()).any(is_inside)
    };
    let triples = (0..sites.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    triples.filter(is_delaunay).collect()
}

fn judge(name: &str, sites: &Sites) {
    match verify(sites, triangulate(sites)).map(|report| report.faults) {
        Ok(faults) if faults.is_empty() => println!("{name:24} right"),
        Ok(faults) => println!("{name:24} WRONG: {}, and {} more", faults[0], faults.len() - 1),
        Err(error) => println!("{name:24} WRONG: {error}"),
    }
}

fn main() -> Result<()> {
    let (count, seed) = (25, 0);
    judge("white noise", &white(&Domain::unit_cube(2)?, count, seed)?);
    for family in [Family::Cubic, Family::Sphere, Family::MomentCurve, Family::Duplicates, Family::Outlier] {
        let sites = family.sites(2, count, seed)?;
        judge(&format!("{family:?}"), &sites);
        // Rounding turns exact ties into near ties.
        judge(&format!("{family:?}, rotated"), &Modifier::Rotate.apply(&sites, seed)?);
    }
    Ok(())
}
