//! `powercell cells`.

mod json;
mod subset;
mod table;
mod text;

use std::ops::Range;
use std::path::PathBuf;

use clap::Args;
use powercell::io::{Drawing, Output};
use powercell::{Diagram, Status};
use subset::Subset;
use table::{Table, Wanted};

use crate::console::{Console, counted};
use crate::density::DensityFlags;
use crate::domain::DomainFlags;
use crate::failure::{Failure, Outcome};
use crate::input::{SITES_HELP, SiteFlags};
use crate::output;
use crate::picture::{self, By, PictureFlags};

/// A mass is rough if its error may be this part of it, or of the mean mass if that is larger.
const ROUGH: f64 = 1e-3;

/// Compute each site's power cell within a domain
///
/// Prints CSV: site,status,volume,mass,energy,centroid_0,... The status is `ok`, `empty` or `duplicate`, and the energy is the
/// integral of the density times the squared distance to the site. Without a domain, the sites' bounding box is used.
#[derive(Args)]
pub struct Arguments {
    #[arg(help = SITES_HELP)]
    sites: PathBuf,
    /// Write to this file: .csv; .npy, with the columns from `volume` on; .json, with vertices and facets too;
    /// or a drawing in .svg, .vtu or .obj
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write CSV site,neighbor,measure for each facet; wall k is neighbor -1-k
    #[arg(long, value_name = "FILE")]
    neighbors: Option<PathBuf>,
    /// Give volumes, centroids and vertices as fractions
    #[arg(long)]
    exact: bool,
    /// Compute only these sites' cells, such as 0-999,1500; each row is the same as in a full run
    #[arg(long, value_name = "SITES")]
    subset: Option<Subset>,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    domain: DomainFlags,
    #[command(flatten)]
    density: DensityFlags,
    #[command(flatten)]
    flags: SiteFlags,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (mut out, format) = output::open(arguments.output.as_deref(), &["npy", "json", "svg", "vtu", "obj"])?;
    let (picture, drawn) = (&arguments.picture, picture::FORMATS.contains(&format));
    picture.check(format, drawn)?;
    let neighbors = arguments.neighbors.as_deref().map(|path| output::open(Some(path), &[])).transpose()?;
    let mut neighbors = neighbors.map(|(out, _)| out);
    if arguments.exact && format == "npy" {
        return Err(Failure::refused(
            "an .npy file cannot hold fractions; with --exact, write .csv or .json",
        ));
    } else if arguments.exact && arguments.density.is_given() {
        return Err(Failure::refused("--exact gives fractions only for the uniform density"));
    } else if drawn && (arguments.exact || arguments.subset.is_some()) {
        return Err(Failure::refused(
            "a drawing has all cells, rounded; with --exact or --subset, write .json",
        ));
    } else if arguments.neighbors.is_some() && arguments.neighbors == arguments.output {
        return Err(Failure::refused("--neighbors and --output name the same file"));
    }
    let (sites, domain) = arguments.domain.with_sites(&arguments.sites, &arguments.flags, console)?;
    let subset = arguments.subset.as_ref().map(|subset| subset.sites(sites.value.len())).transpose()?;
    let density = arguments.density.read(&domain, &arguments.flags.reader(), console)?;
    if drawn {
        picture::check_dimensions(domain.rank(), domain.dim(), "use `powercell slice`", console)?;
    }
    let given = picture.given(&sites, &arguments.flags, console)?;
    let diagram = console.timed("site tree", || Diagram::new(&sites.value, &domain))?;
    let wanted = Wanted {
        exact: arguments.exact,
        facets: neighbors.is_some() || format == "json",
        shape: (format == "json").then_some(json::write_shape),
    };
    let stream = |table: &Table, rows: Range<usize>| {
        neighbors.iter_mut().try_for_each(|out| text::write_neighbors(out, table, rows.clone()))?;
        if format == "json" { json::write(&mut out, table, rows) } else { Ok(()) }
    };
    let table = console.timed("cells", || Table::new(&diagram, &density, subset, wanted, console, stream))?;
    console.signs(diagram.statistics());
    summarize(&table, format, console)?;
    if !density.is_uniform() {
        judge_masses(&table, console);
    }

    let drawing =
        drawn.then(|| console.timed("drawing", || draw(&diagram, &table, picture, given))).transpose()?;

    console.timed("writing", || {
        neighbors.map(Output::finish).transpose()?;
        if let Some(drawing) = drawing {
            return picture::write(out, format, &drawing, &picture.style(&sites, ""));
        }
        write(&mut out, format, &table)?;
        Ok(out.finish()?)
    })
}

fn draw(
    diagram: &Diagram,
    table: &Table,
    picture: &PictureFlags,
    given: Option<Vec<f64>>,
) -> Outcome<Drawing> {
    let column = |column: usize| table.rows().map(|row| row.values()[column]).collect::<Vec<_>>();
    let values = match picture.color {
        Some(By::CellVolume) => Some(column(0)),
        Some(By::CellMass) => Some(column(1)),
        _ => given,
    };
    picture.finish(Drawing::cells(diagram)?.with_masses(column(1))?, values.as_deref())
}

/// Writes what has not been streamed.
fn write(out: &mut Output, format: &str, table: &Table) -> std::io::Result<()> {
    match format {
        "npy" => table.write_array(out),
        "json" => Ok(()),
        _ => text::write_cells(out, table),
    }
}

/// Tells of masses that are rough, or all zero.
fn judge_masses(table: &Table, console: &Console) {
    let mean = table.rows().map(|row| row.values()[1]).sum::<f64>() / table.len() as f64;
    let shares =
        table.rows().zip(table.errors()).map(|(row, error)| (row.site, error / row.values()[1].max(mean)));
    let rough = Vec::from_iter(shares.filter(|&(_, share)| share > ROUGH));
    if let Some((site, share)) = rough.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let count = counted(rough.len(), "mass is", "masses are");
        console.note(format_args!(
            "{count} rough: that of site {site} may be off by {:.1}%; raise --refine",
            100.0 * share
        ));
    } else if mean == 0.0 && table.rows().any(|row| row.status() == Status::Ok) {
        console.note("the density is zero in all of these cells");
    }
}

/// Tells of the sites that have no cell, and of the measures that no double holds.
fn summarize(table: &Table, format: &str, console: &Console) -> Outcome {
    match table.first_out_of_range() {
        Some(error) if format == "npy" => {
            return Err(Failure::refused(format!("{error}; write .csv, or rescale the input")));
        }
        Some(error) => {
            console.note(format_args!("{error}; such measures are written with their true exponents"))
        }
        None => {}
    }
    let lost = Vec::from_iter(table.rows().map(|row| row.status()).filter(|&status| status != Status::Ok));
    let count = |status| lost.iter().filter(|&&other| other == status).count();
    if let empty @ 1.. = count(Status::Empty) {
        console.note(counted(empty, "site has an empty cell", "sites have empty cells"));
    }
    if let duplicates @ 1.. = count(Status::Duplicate) {
        console.note(counted(duplicates, "site duplicates an earlier one", "sites duplicate earlier ones"));
    }
    Ok(())
}
