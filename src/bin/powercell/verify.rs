//! `powercell verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use powercell::Sites;
use powercell::delaunay::{Fault, verify};
use powercell::io::{Loaded, Output, Rows};

use crate::console::{Console, counted};
use crate::failure::{Failure, Outcome};
use crate::input::{SITES_HELP, SiteFlags, place};

/// Check exactly that simplices are a Delaunay or regular triangulation of the sites
///
/// Every right answer passes, however its ties were broken and its rows ordered or oriented. Otherwise the flat,
/// overlapping, missing and non-Delaunay simplices and the dropped sites are counted, the first of each kind are
/// named, and the exit status is 1.
#[derive(Args)]
pub struct Arguments {
    #[arg(help = SITES_HELP)]
    sites: PathBuf,
    /// The simplices, as rows of site indices from 0: a text table, .npy, JSON, the output of `qdelaunay Qt i`, or -
    simplices: PathBuf,
    /// Name this many faults of each kind
    #[arg(long, value_name = "N", default_value_t = 3)]
    show: usize,
    #[command(flatten)]
    flags: SiteFlags,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (sites, simplices) = console.timed("reading", || {
        let sites = arguments.flags.read(&arguments.sites, None, console)?;
        Outcome::Ok((sites, console.noted(arguments.flags.reader().simplices(&arguments.simplices)?)))
    })?;
    check_indices(&sites, &simplices)?;
    let report = console.timed("verifying", || verify(&sites.value, simplices.value.rows()));
    let report = report.map_err(|error| Failure::refused(format!("{}: {error}", simplices.file)))?;

    let mut out = Output::stdout();
    if report.is_valid() {
        let kind = if sites.value.weights().is_some() { "regular" } else { "Delaunay" };
        let rows = counted(simplices.value.rows().len(), "simplex", "simplices");
        writeln!(
            out,
            "valid: a {kind} triangulation of {} in {rows}",
            counted(sites.value.len(), "site", "sites")
        )?;
        return Ok(out.finish()?);
    }
    let written = write_faults(&mut out, &report.faults, arguments.show, |fault| match *fault {
        Fault::Dropped { site } => place(&sites, site),
        _ => place(&simplices, fault.simplex().unwrap_or(0)),
    });
    // A reader that stops early must not turn a fault into success.
    match written.and_then(|()| out.finish()).map_err(Failure::from) {
        Err(failure) if failure.status != 0 => Err(failure),
        _ => Err(Failure { status: 1, message: None }),
    }
}

fn check_indices(sites: &Loaded<Sites>, simplices: &Loaded<Rows<usize>>) -> Outcome {
    let (count, Rows { width, values, .. }) = (sites.value.len(), &simplices.value);
    let Some(at) = values.iter().position(|&site| site >= count) else { return Ok(()) };
    let counts_from_one = values.iter().all(|site| (1..=count).contains(site));
    Err(Failure::refused(format!(
        "{}: there is no site {}: {} has {count}, counted from 0{}",
        place(simplices, at / width),
        values[at],
        sites.file,
        if counts_from_one { "; these indices seem to count from 1" } else { "" }
    )))
}

fn write_faults(
    out: &mut Output,
    faults: &[Fault],
    show: usize,
    place: impl Fn(&Fault) -> String,
) -> std::io::Result<()> {
    let kinds = || faults.chunk_by(|a, b| a.kind() == b.kind());
    let counts: Vec<_> = kinds().map(|faults| format!("{} {}", faults.len(), faults[0].kind())).collect();
    writeln!(out, "invalid: {}", counts.join(", "))?;
    kinds()
        .flat_map(|faults| faults.iter().take(show))
        .try_for_each(|fault| writeln!(out, "{}: {fault}", place(fault)))
}
