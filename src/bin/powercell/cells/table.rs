//! All that `cells` will write, gathered first so that an error leaves nothing half written.

use std::io::{self, Write};
use std::sync::OnceLock;

use powercell::io::write_float;
use powercell::{BigRational, Cell, Density, Diagram, Error, Facet, Integrator, Result, Status};
use rayon::prelude::*;

use crate::console::Console;

/// What to gather beyond the columns of doubles.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub exact: bool,
    pub facets: bool,
    pub shape: bool,
}

/// A row of doubles for each chosen site: its status, volume, mass, energy and centroid.
pub struct Table {
    pub dim: usize,
    subset: Option<Vec<usize>>,
    values: Vec<f64>,
    /// By site. It is allocated only once a cell has details.
    details: OnceLock<Vec<OnceLock<Box<Details>>>>,
}

/// What a row of doubles cannot hold.
#[derive(Default)]
pub struct Details {
    /// For each column from the volume on, its fraction, if it is given as one.
    pub fractions: Vec<Option<BigRational>>,
    /// The columns that are out of range, each with the error that has its value.
    beyond: Vec<(usize, Error)>,
    pub facets: Box<[Facet]>,
    /// The vertices and facets, as JSON.
    pub shape: Vec<u8>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub site: usize,
    numbers: &'a [f64],
    pub details: Option<&'a Details>,
}

const STATUSES: [Status; 3] = [Status::Ok, Status::Empty, Status::Duplicate];

impl Table {
    pub fn new(
        diagram: &Diagram,
        density: &Density,
        subset: Option<Vec<usize>>,
        wanted: Wanted,
        console: &Console,
    ) -> Result<Self> {
        let (dim, sites) = (diagram.sites().dim(), diagram.sites().len());
        let count = subset.as_ref().map_or(sites, Vec::len);
        let (mut values, details) = (vec![0.0; count * (dim + 4)], OnceLock::<Vec<OnceLock<_>>>::new());
        let progress = console.progress("cells", count);
        let integrator = (!density.is_uniform()).then(|| Integrator::new(diagram, density)).transpose()?;
        let write = |integrator: &mut Option<Integrator>, cell: &Cell, row: &mut [f64]| {
            progress.step();
            row[0] = STATUSES.iter().position(|&status| status == cell.status()).unwrap_or_default() as f64;
            let beyond = measure(cell, integrator.as_mut(), &mut row[1..])?;
            if wanted.exact || wanted.facets || !beyond.is_empty() {
                let all = details.get_or_init(|| std::iter::repeat_with(OnceLock::new).take(sites).collect());
                _ = all[cell.site()].set(Box::new(Details::new(cell, wanted, beyond)?));
            }
            Ok(())
        };
        match &subset {
            Some(subset) => diagram.fill_sites(subset, &mut values, dim + 4, || integrator.clone(), write)?,
            None => diagram.fill(&mut values, dim + 4, || integrator.clone(), write)?,
        }
        Ok(Self { dim, subset, values, details })
    }

    pub fn len(&self) -> usize {
        self.values.len() / (self.dim + 4)
    }

    fn row(&self, at: usize) -> Row<'_> {
        let site = self.subset.as_ref().map_or(at, |subset| subset[at]);
        let details = self.details.get().and_then(|all| all[site].get()).map(Box::as_ref);
        Row { site, numbers: &self.values[at * (self.dim + 4)..][..self.dim + 4], details }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|at| self.row(at))
    }

    /// Writes the text of every row in order, formatting it on all threads.
    pub fn write_rows(
        &self,
        out: &mut impl Write,
        text: impl Fn(&mut Vec<u8>, usize, Row) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        let block = |first: &usize| {
            let mut bytes = Vec::new();
            (*first..self.len())
                .take(256)
                .try_for_each(|at| text(&mut bytes, at, self.row(at)))
                .map(|()| bytes)
        };
        for firsts in (0..self.len()).step_by(256).collect::<Vec<_>>().chunks(64) {
            firsts
                .par_iter()
                .map(block)
                .collect::<Vec<_>>()
                .into_iter()
                .try_for_each(|bytes| out.write_all(&bytes?))?;
        }
        Ok(())
    }

    pub fn first_out_of_range(&self) -> Option<&Error> {
        self.details.get()?.iter().find_map(|details| Some(&details.get()?.beyond.first()?.1))
    }
}

/// Fills in the columns from the volume on, and returns those that are out of range.
fn measure(cell: &Cell, integrator: Option<&mut Integrator>, row: &mut [f64]) -> Result<Vec<(usize, Error)>> {
    let mut beyond = Vec::new();
    if let Some(integrator) = integrator {
        let integrals = integrator.integrate(cell)?;
        row[..3].copy_from_slice(&[cell.volume()?, integrals.mass, integrals.second_moment]);
        row[3..].copy_from_slice(integrals.centroid);
        return Ok(beyond);
    }
    for (column, measure) in [cell.volume(), cell.volume(), cell.second_moment()].into_iter().enumerate() {
        match measure {
            Err(error @ Error::OutOfRange { .. }) => beyond.push((column, error)),
            measure => row[column] = measure?,
        }
    }
    row[3..].copy_from_slice(cell.centroid()?);
    Ok(beyond)
}

impl Details {
    fn new(cell: &Cell, wanted: Wanted, beyond: Vec<(usize, Error)>) -> Result<Self> {
        let mut details = Self { beyond, ..Self::default() };
        if wanted.exact {
            let volume = Some(cell.exact_volume()?);
            details.fractions = [volume.clone(), volume, None]
                .into_iter()
                .chain(cell.exact_centroid()?.into_iter().map(Some))
                .collect();
        }
        if wanted.facets {
            details.facets = cell.facets()?.into();
        }
        if wanted.shape {
            super::json::write_shape(&mut details.shape, &cell.shape()?, wanted.exact)
                .expect("memory takes every write");
        }
        Ok(details)
    }
}

impl<'a> Row<'a> {
    pub fn status(self) -> Status {
        STATUSES[self.numbers[0] as usize]
    }

    /// The columns from the volume on.
    pub fn values(self) -> &'a [f64] {
        &self.numbers[1..]
    }

    pub fn facets(self) -> &'a [Facet] {
        self.details.map_or(&[], |details| &details.facets)
    }

    /// Writes one of the [values](Self::values). A fraction stands between two `quote`s.
    pub fn write_value(self, out: &mut Vec<u8>, column: usize, quote: &str) -> io::Result<()> {
        let fraction = self.details.and_then(|details| details.fractions.get(column)?.as_ref());
        let beyond = self.details.and_then(|details| details.beyond.iter().find(|beyond| beyond.0 == column));
        match (fraction, beyond) {
            (Some(fraction), _) => write!(out, "{quote}{fraction}{quote}"),
            (_, Some((_, error))) => write_measure(out, Err(error.clone())),
            _ => write_float(out, self.values()[column]),
        }
    }
}

/// Writes a measure, with its true exponent if that is out of range.
pub fn write_measure(out: &mut Vec<u8>, measure: Result<f64>) -> io::Result<()> {
    match measure {
        Ok(value) => write_float(out, value),
        Err(Error::OutOfRange { significand, exponent, .. }) => write!(out, "{significand}e{exponent}"),
        Err(other) => Err(io::Error::other(other)),
    }
}
