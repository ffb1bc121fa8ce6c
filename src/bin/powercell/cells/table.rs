//! The rows that `cells` writes. Their numbers are all gathered first, so that an error leaves nothing half written.
//! Their facets and shapes are far larger, and are lent out a batch at a time.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::OnceLock;

use powercell::io::{write_float, write_npy_header};
use powercell::{BigRational, Cell, Density, Diagram, Error, Facet, Integrator, Result, Shape, Status};

use crate::console::Console;
use crate::failure::Outcome;
use crate::output;

/// About the bytes of the facets and shapes in one batch. A smaller one has fewer cells that are near each other.
const BATCH_BYTES: usize = 32 << 20;

type WriteShape = fn(&mut Vec<u8>, &Shape, bool) -> io::Result<()>;

/// What to gather beyond the columns of doubles.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub exact: bool,
    pub facets: bool,
    /// What turns a shape into text, exactly or not.
    pub shape: Option<WriteShape>,
}

/// A row of doubles for each chosen site: its status, volume, mass, energy and centroid, and with a density the error in its mass.
pub struct Table {
    pub dim: usize,
    width: usize,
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
    /// `lend` gets each batch of rows in turn, while they have the facets and shapes that were `wanted`.
    pub fn new(
        diagram: &Diagram,
        density: &Density,
        subset: Option<Vec<usize>>,
        wanted: Wanted,
        console: &Console,
        mut lend: impl FnMut(&Self, Range<usize>) -> io::Result<()>,
    ) -> Outcome<Self> {
        let (dim, sites) = (diagram.sites().dim(), diagram.sites().len());
        let (count, width) =
            (subset.as_ref().map_or(sites, Vec::len), dim + 4 + usize::from(!density.is_uniform()));
        let mut table =
            Self { dim, width, subset, values: vec![0.0; count * width], details: OnceLock::new() };
        let progress = console.progress("cells", count);
        let integrator = (!density.is_uniform()).then(|| Integrator::new(diagram, density)).transpose()?;
        let mut rows = 0..if wanted.facets { count.min(4 * rayon::current_num_threads()) } else { count };
        while !rows.is_empty() {
            let write = |integrator: &mut Option<Integrator>, cell: &Cell, row: &mut [f64]| {
                progress.step();
                row[0] =
                    STATUSES.iter().position(|&status| status == cell.status()).unwrap_or_default() as f64;
                let beyond = measure(cell, integrator.as_mut(), &mut row[1..])?;
                if wanted.exact || wanted.facets || !beyond.is_empty() {
                    let all = table
                        .details
                        .get_or_init(|| std::iter::repeat_with(OnceLock::new).take(sites).collect());
                    _ = all[cell.site()].set(Box::new(Details::new(cell, wanted, beyond)?));
                }
                Ok(())
            };
            let batch = (rows.len() < sites).then(|| Vec::from_iter(rows.clone().map(|at| table.site(at))));
            let values = &mut table.values[rows.start * width..rows.end * width];
            match batch {
                Some(batch) => diagram.fill_sites(&batch, values, width, || integrator.clone(), write)?,
                None => diagram.fill(values, width, || integrator.clone(), write)?,
            }
            if !wanted.facets {
                break;
            }
            lend(&table, rows.clone())?;
            let bytes: usize = rows.clone().map(|at| table.shed(table.site(at))).sum();
            let next = (BATCH_BYTES / (bytes / rows.len() + 1)).min(16 * rows.len());
            rows = rows.end..count.min(rows.end + next.max(4 * rayon::current_num_threads()));
        }
        Ok(table)
    }

    /// Drops a site's facets and shape, and returns about how many bytes they took.
    fn shed(&mut self, site: usize) -> usize {
        let Some(slot) = self.details.get_mut().map(|all| &mut all[site]) else { return 0 };
        let Details { fractions, beyond, facets, shape } = *slot.take().unwrap_or_default();
        if !(fractions.is_empty() && beyond.is_empty()) {
            _ = slot.set(Box::new(Details { fractions, beyond, ..Details::default() }));
        }
        size_of::<Details>() + size_of_val(&*facets) + shape.capacity()
    }

    fn site(&self, at: usize) -> usize {
        self.subset.as_ref().map_or(at, |subset| subset[at])
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    fn row(&self, at: usize) -> Row<'_> {
        let site = self.site(at);
        let details = self.details.get().and_then(|all| all[site].get()).map(Box::as_ref);
        Row { site, numbers: &self.values[at * self.width..][..self.dim + 4], details }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|at| self.row(at))
    }

    /// Writes the text of some rows in order.
    pub fn write_rows(
        &self,
        out: &mut impl Write,
        rows: Range<usize>,
        text: impl Fn(&mut Vec<u8>, usize, Row) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        output::write_rows(out, rows, |bytes, mut block| {
            block.try_for_each(|at| text(bytes, at, self.row(at)))
        })
    }

    /// Writes the columns from the volume on as `.npy`.
    pub fn write_array(&self, out: &mut impl Write) -> io::Result<()> {
        write_npy_header(out, "<f8", &[self.len(), self.dim + 3])?;
        output::write_rows(out, 0..self.len(), |bytes, block| {
            let rows = self.values[block.start * self.width..].chunks_exact(self.width);
            for (words, row) in output::word_rows(bytes, block.len(), self.dim + 3).zip(rows) {
                words.iter_mut().zip(&row[1..]).for_each(|(word, value)| *word = value.to_le_bytes());
            }
            Ok(())
        })
    }

    /// With a density, the estimated error in the mass of each row.
    pub fn errors(&self) -> impl Iterator<Item = f64> {
        self.values.chunks_exact(self.width).filter_map(|row| row.get(self.dim + 4).copied())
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
        row[3..][..integrals.centroid.len()].copy_from_slice(integrals.centroid);
        row[3 + integrals.centroid.len()] = integrals.error;
        return Ok(beyond);
    }
    for (columns, measure) in [(0..2, cell.volume()), (2..3, cell.second_moment())] {
        match measure {
            Ok(value) => row[columns].fill(value),
            Err(error @ Error::OutOfRange { .. }) => {
                beyond.extend(columns.map(|column| (column, error.clone())))
            }
            Err(error) => return Err(error),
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
        if let Some(write_shape) = wanted.shape {
            write_shape(&mut details.shape, &cell.shape()?, wanted.exact).expect("memory takes every write");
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
