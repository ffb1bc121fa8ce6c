//! Weights that give every site a cell, and every group of cells a way to the mass it lacks.
//!
//! Both come from one move, the claim. A site whose weight rises until its cell first reaches another's centroid
//! takes about half of that cell, and leaves every other cell its centroid.

use super::laplacian::Groups;
use super::problem::{Problem, State};
use crate::{Diagram, Domain, Result, Sites};

/// The sites' own weights if they have any. Otherwise zeros, or weights that spread the cells over the domain.
pub(super) fn first_state(problem: &Problem<'_>) -> Result<State> {
    if let Some(weights) = problem.sites.weights() {
        return problem.evaluate(weights.to_vec());
    }
    let plain = problem.evaluate(vec![0.0; problem.sites.len()])?;
    let mut masses = plain.integrals.masses().iter();
    // Random sites have cells of up to about ten times the mean.
    let crowded = masses.any(|&mass| mass * plain.sites.len() as f64 > 16.0 * plain.mass);
    let weights = spread(problem.sites, problem.series.domain);
    if !(crowded || has_empty_cell(&plain)) || !weights.iter().all(|weight| weight.is_finite()) {
        return Ok(plain);
    }
    let spread = problem.evaluate(weights)?;
    // The solution has the highest energy of all.
    Ok(if spread.energy() > plain.energy() { spread } else { plain })
}

pub(super) fn has_empty_cell(state: &State) -> bool {
    state.integrals.volumes().contains(&0.0)
}

/// The weights whose cells are the Voronoi cells of the sites, scaled and moved to fit the domain's bounding box.
fn spread(sites: &Sites, domain: &Domain) -> Vec<f64> {
    let (mut scale, mut centers) = (f64::INFINITY, Vec::new());
    for axis in 0..sites.dim() {
        let coordinates = sites.positions().map(|position| position[axis]);
        let (low, high) =
            (coordinates.clone().fold(f64::MAX, f64::min), coordinates.fold(f64::MIN, f64::max));
        let room = domain.high()[axis] - domain.low()[axis];
        if room > 0.0 {
            // The margin keeps the outermost sites from meeting across a periodic wall.
            scale = scale.min(0.95 * room / (high - low));
        }
        let shift = domain.low()[axis].midpoint(domain.high()[axis]) - low.midpoint(high);
        centers.push((low.midpoint(high), if domain.is_periodic(axis) { 0.0 } else { shift }));
    }
    let term = |(coordinate, (center, shift)): (&f64, &(f64, f64))| {
        (coordinate - center) * ((1.0 - scale) * (coordinate - center) - 2.0 * shift)
    };
    sites.positions().map(|position| position.iter().zip(&centers).map(term).sum()).collect()
}

/// Lets one site without a cell claim from each site that has one, or returns `None` if none can.
pub(super) fn revive(problem: &Problem<'_>, state: &State) -> Result<Option<Vec<f64>>> {
    let mut claims = claims(problem, state, |site| state.integrals.volumes()[site] == 0.0)?;
    // As with the pivots of quicksort, a scrambled choice makes the number of rounds logarithmic.
    claims.sort_by_key(|claim| (claim.host, (claim.site as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    claims.dedup_by_key(|claim| claim.host);
    let mut weights = state.weights().to_vec();
    claims.iter().for_each(|claim| weights[claim.site] += claim.rise);
    Ok((weights != state.weights()).then_some(weights))
}

/// Raises together the weights of the component that lacks most, until it claims from another. Returns `None` if
/// every component has its mass already.
pub(super) fn bridge(
    problem: &Problem<'_>,
    state: &State,
    components: &Groups,
    shortfall: &[f64],
) -> Result<Option<Vec<f64>>> {
    let (lacks, shares) = (components.sums(shortfall), components.sums(&problem.shares));
    let tolerance = (problem.tolerance / 2.0).max(1e-13);
    if components.count == 1 || lacks.iter().zip(&shares).all(|(lack, share)| lack.abs() <= tolerance * share)
    {
        return Ok(None);
    }
    let neediest = (0..components.count).max_by(|&a, &b| lacks[a].total_cmp(&lacks[b]));
    let is_member = |site: usize| Some(components.of[site] as usize) == neediest;
    let rise = claims(problem, state, is_member)?.iter().map(|claim| claim.rise).reduce(f64::min);
    let raised = |rise| {
        state
            .weights()
            .iter()
            .enumerate()
            .map(move |(site, weight)| weight + f64::from(is_member(site)) * rise)
    };
    Ok(rise.map(|rise| raised(rise).collect()))
}

struct Claim {
    site: usize,
    /// The site whose centroid it reaches first.
    host: usize,
    /// How much more weight that takes.
    rise: f64,
}

/// The claim of each chosen site on the others.
fn claims(problem: &Problem<'_>, state: &State, is_chosen: impl Fn(usize) -> bool) -> Result<Vec<Claim>> {
    let State { sites, integrals, .. } = state;
    let power = |site: usize, point: &[f64]| {
        squared_distance(problem.series.domain, sites.position(site), point) - sites.weight(site)
    };
    let others = (0..sites.len()).filter(|&site| !is_chosen(site));
    let hosts: Vec<_> = others.filter_map(|site| Some((site, integrals.centroid(site)?))).collect();
    if hosts.is_empty() {
        return Ok(Vec::new());
    }
    // The least rise is a least power distance, from the site to the centroids with these weights.
    let powers: Vec<_> = hosts.iter().map(|&(host, centroid)| power(host, centroid)).collect();
    let centroids = Sites::from_rows(hosts.iter().map(|host| host.1))?.with_weights(powers)?;
    let diagram = Diagram::new(&centroids, problem.series.domain)?;
    let mut claims = Vec::new();
    for site in (0..sites.len()).filter(|&site| is_chosen(site)) {
        let (host, centroid) = hosts[diagram.locate(sites.position(site))?];
        let rise = power(site, centroid) - power(host, centroid);
        if rise > 0.0 && (sites.weight(site) + rise).is_finite() {
            claims.push(Claim { site, host, rise });
        }
    }
    Ok(claims)
}

/// Through the nearest periodic image.
fn squared_distance(domain: &Domain, a: &[f64], b: &[f64]) -> f64 {
    let gap = |axis: usize| {
        let (gap, period) = (a[axis] - b[axis], domain.high()[axis] - domain.low()[axis]);
        if domain.is_periodic(axis) { gap - period * (gap / period).round() } else { gap }
    };
    (0..a.len()).map(|axis| gap(axis) * gap(axis)).sum()
}
