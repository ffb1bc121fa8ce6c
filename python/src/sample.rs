//! Seeded sites.

use numpy::ToPyArray;
use powercell::sample::{self, Family, Modifier};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Array;
use crate::density::Density;
use crate::input::{Domain, Sites};
use crate::job::run;

/// The coordinates of some sites, and their weights if they have any.
pub type Sample<'py> = (Array<'py, f64>, Option<Array<'py, f64>>);

pub fn arrays<'py>(py: Python<'py>, sites: &powercell::Sites) -> Sample<'py> {
    (sites.coordinates().to_pyarray(py), sites.weights().map(|weights| weights.to_pyarray(py)))
}

#[pyfunction]
pub fn random<'py>(
    py: Python<'py>,
    domain: &Domain,
    density: Option<Density>,
    count: usize,
    seed: u64,
) -> PyResult<Sample<'py>> {
    let domain = domain.0.clone();
    let sites = run(py, move |job| match density {
        Some(density) => density.build(job)?.sample(&domain, count, seed),
        None => sample::white(&domain, count, seed),
    })?;
    Ok(arrays(py, &sites))
}

#[pyfunction]
pub fn blue<'py>(py: Python<'py>, domain: &Domain, count: usize, seed: u64) -> PyResult<Sample<'py>> {
    let domain = domain.0.clone();
    Ok(arrays(py, &run(py, move |_| sample::blue(&domain, count, seed))?.sites))
}

#[pyfunction]
pub fn family<'py>(
    py: Python<'py>,
    kind: &str,
    dim: usize,
    rank: usize,
    count: usize,
    seed: u64,
) -> PyResult<Sample<'py>> {
    let family = match kind {
        "cubic" => Family::Cubic,
        "bcc" => Family::BodyCentered,
        "fcc" => Family::FaceCentered,
        "sphere" => Family::Sphere,
        "polygons" => Family::Polygons,
        "moment" => Family::MomentCurve,
        "flat" => Family::Flat(rank),
        "duplicates" => Family::Duplicates,
        "tied-weights" => Family::TiedWeights,
        "outlier" => Family::Outlier,
        "hidden" => Family::Hidden,
        _ => return Err(PyValueError::new_err(format!("there is no family {kind:?}"))),
    };
    Ok(arrays(py, &run(py, move |_| family.sites(dim, count, seed))?))
}

/// Whether to rotate, the scale, the shift, the nudge, and whether to shuffle.
type Changes = (bool, Option<f64>, Option<f64>, Option<u32>, bool);

#[pyfunction]
pub fn modify<'py>(py: Python<'py>, sites: &Sites, changes: Changes, seed: u64) -> PyResult<Sample<'py>> {
    let (sites, (rotate, scale, shift, nudge, shuffle)) = (sites.0.clone(), changes);
    let modifiers = [
        rotate.then_some(Modifier::Rotate),
        scale.map(Modifier::Scale),
        shift.map(Modifier::Shift),
        nudge.map(Modifier::Nudge),
        shuffle.then_some(Modifier::Shuffle),
    ];
    let apply = move |sites, modifier: Modifier| modifier.apply(&sites, seed);
    Ok(arrays(py, &run(py, move |_| modifiers.into_iter().flatten().try_fold(sites, apply))?))
}
