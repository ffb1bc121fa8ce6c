//! `powercell locate`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use powercell::io::{Column, write_npy_i64};
use powercell::{Diagram, Domain, Sites};
use rayon::prelude::*;

use crate::console::Console;
use crate::domain::DomainFlags;
use crate::failure::{Failure, Outcome};
use crate::input::{SITES_HELP, SiteFlags};
use crate::output;

/// Print the site whose cell holds each point, one to a line
///
/// That is the site of least power, decided exactly, and the lowest of several. A point need not lie in the domain,
/// which matters only where it is periodic.
#[derive(Args)]
pub struct Arguments {
    #[arg(help = SITES_HELP)]
    sites: PathBuf,
    /// The points, in any format that sites may have
    points: PathBuf,
    /// Write to this file: text, or .npy
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Coordinate columns of the points, by name or by index from 0
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    point_columns: Vec<Column>,
    #[command(flatten)]
    domain: DomainFlags,
    #[command(flatten)]
    flags: SiteFlags,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (mut out, format) = output::open(arguments.output.as_deref(), &["npy"])?;
    let (sites, domain) = arguments.domain.optional(&arguments.sites, &arguments.flags, console)?;
    let reader =
        arguments.flags.reader().dim(sites.value.dim()).columns(arguments.point_columns.iter().cloned());
    let advice = |error: powercell::io::Error| {
        Failure::refused(error.to_string().replace("--columns", "--point-columns"))
    };
    let points = console.noted(reader.points(&arguments.points).map_err(advice)?);
    if points.value.width != sites.value.dim() {
        let (file, found, dim) = (&points.file, points.value.width, sites.value.dim());
        return Err(Failure::refused(format!(
            "{file}: the points are {found}-D, but the sites are {dim}-D; see --point-columns"
        )));
    }

    let diagram = Diagram::new(&sites.value, &domain.map_or_else(|| cube_around(&sites.value), Ok)?)?;
    let owner = |point: &[f64]| diagram.locate(point).map(|site| site as i64);
    let owners: Result<Vec<_>, _> =
        console.timed("locating", || points.value.values.par_chunks(points.value.width).map(owner).collect());
    let owners = owners?;
    match format {
        "npy" => write_npy_i64(&mut out, &[owners.len()], owners.iter().copied())?,
        _ => owners.iter().try_for_each(|site| writeln!(out, "{site}"))?,
    }
    Ok(out.finish()?)
}

/// A domain of the sites' size that has volume even if they are flat.
fn cube_around(sites: &Sites) -> powercell::Result<Domain> {
    let size = sites.coordinates().iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs()));
    Domain::cuboid(&vec![-size; sites.dim()], &vec![size; sites.dim()])
}
