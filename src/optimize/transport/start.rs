//! Weights that give every site a cell.
//!
//! Solving the transport along each axis alone does that in a box, and within the density it gives each cell mass too. Where cells are
//! still empty, their sites claim one: a site whose weight rises until its cell first reaches another's centroid takes about half of that
//! cell, and leaves every other cell its centroid.

use super::marginal::{Marginal, spread_over};
use super::problem::{Problem, State};
use super::roots::feeds_all;
use crate::optimize::best::Best;
use crate::optimize::vector::least;
use crate::{Diagram, Result, Sites};

/// This many rounds of claims must leave fewer cells empty.
const PATIENCE: usize = 10;

/// The core of a density reaches so many standard deviations from its mean. The first lies within a ball in 2-D or 3-D, and the
/// second within a triangle.
const CORES: [f64; 2] = [1.2, 0.5];

/// The state of the sites' own weights if they have any, and otherwise that of zeros. Where that is poor and may be replaced, the state
/// of weights that spread the cells over the domain, the density's marginals or its core, if that is better.
pub(super) fn first_state(problem: &Problem<'_>, insists: bool) -> Result<State> {
    let (given, domain) = (problem.sites.weights(), problem.diagrams.domain);
    let mut state =
        problem.evaluate(given.map_or_else(|| vec![0.0; problem.sites.len()], <[f64]>::to_vec))?;
    // Skewed periods do not split into axes.
    if given.is_some() && insists || domain.lattice().is_some() {
        return Ok(state);
    }
    // The cells of random sites range from about a hundredth of the mean to ten times it.
    let count = problem.sites.len() as f64;
    let is_crowded =
        |state: &State| state.integrals.masses().iter().any(|&mass| mass * count > 16.0 * state.mass);
    let varies = problem.density.constant().is_none();
    // The solution has the highest energy of all.
    if least(state.integrals.volumes()) * count < 1e-3 * state.volume
        || state.integrals.volumes().iter().any(|&volume| volume * count > 16.0 * state.volume)
    {
        let whole = spread_over(problem, |axis| Marginal::even([domain.low()[axis], domain.high()[axis]]))?;
        state = whole.filter(|whole| whole.energy() > state.energy()).unwrap_or(state);
    }
    let improves = |next: &State, state: &State| next.energy() > state.energy() && feeds_all(problem, next);
    if varies && is_crowded(&state) {
        let shaped = spread_over(problem, |axis| Marginal::of(domain, &state, axis))?;
        state = shaped.filter(|shaped| improves(shaped, &state)).unwrap_or(state);
    }
    for deviations in CORES {
        if varies && !feeds_all(problem, &state) {
            let core = spread_over(problem, |axis| Marginal::core(domain, &state, axis, deviations))?;
            state = core.filter(|core| improves(core, &state)).unwrap_or(state);
        }
    }
    Ok(state)
}

/// Lets one site without a cell claim from each site that has one. Returns `None` if none can, or if the
/// `record` of empty cells shows that claims are in vain.
pub(super) fn revive(problem: &Problem<'_>, state: &State, record: &mut Best) -> Result<Option<State>> {
    if record.age(state.empty_cells().count() as f64, 0.0) >= PATIENCE {
        return Ok(None);
    }
    let mut claims = claims(problem, state)?;
    // As with the pivots of quicksort, a scrambled choice makes the number of rounds logarithmic.
    claims.sort_by_key(|claim| (claim.host, (claim.site as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    claims.dedup_by_key(|claim| claim.host);
    let mut weights = state.weights().to_vec();
    claims.iter().for_each(|claim| weights[claim.site] = claim.weight);
    (weights != state.weights()).then(|| problem.evaluate(weights)).transpose()
}

struct Foothold {
    site: usize,
    /// The site whose centroid it reaches first.
    host: usize,
    /// The weight that this takes.
    weight: f64,
}

/// The claim of each site without a cell on the others.
fn claims(problem: &Problem<'_>, state: &State) -> Result<Vec<Foothold>> {
    let (State { sites, integrals, .. }, domain) = (state, problem.diagrams.domain);
    let power = |site: usize, point: &[f64]| {
        domain.squared_distance(sites.position(site), point) - sites.weight(site)
    };
    let hosts: Vec<_> = (0..sites.len()).filter_map(|site| Some((site, integrals.centroid(site)?))).collect();
    // The least weight is a least power distance, from the site to the centroids with these weights.
    let powers: Vec<_> = hosts.iter().map(|&(host, centroid)| power(host, centroid)).collect();
    let centroids = Sites::from_rows(hosts.iter().map(|host| host.1))?.with_weights(powers)?;
    let diagram = Diagram::new(&centroids, domain)?;
    let mut claims = Vec::new();
    for site in state.empty_cells() {
        let (host, centroid) = hosts[diagram.locate(sites.position(site))?];
        let weight = domain.squared_distance(sites.position(site), centroid) - power(host, centroid);
        if weight.is_finite() {
            claims.push(Foothold { site, host, weight });
        }
    }
    Ok(claims)
}
