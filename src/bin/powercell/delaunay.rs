//! `powercell delaunay`.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use powercell::delaunay::{Builder, LeftOut};
use powercell::io::{Drawing, Loaded, Output, write_integer, write_npy_i64};
use powercell::{Diagram, Domain, Error, Sites, Triangulation};

use crate::console::{Console, counted};
use crate::domain::DomainFlags;
use crate::failure::{Failure, Outcome};
use crate::input::{SITES_HELP, SiteFlags, place};
use crate::output;
use crate::picture::{self, PictureFlags};

/// Print the Delaunay triangulation or, with weights, the regular triangulation
///
/// Each line is one simplex, as site indices, positively oriented. The lines are in lexicographic order. Sites
/// that span only k dimensions give k-simplices. With a domain, only the simplices whose dual vertex lies in it
/// are printed; on a surface these are triangles.
#[derive(Args)]
pub struct Arguments {
    #[arg(help = SITES_HELP)]
    sites: PathBuf,
    /// Write to this file: text, .npy, or a drawing in .svg, .vtu or .obj
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the true cells, each by its corners: sites on one empty sphere form one line
    #[arg(long)]
    merged: bool,
    /// The layout of text
    #[arg(long, value_name = "LAYOUT", value_enum, default_value_t = Layout::Plain)]
    format_out: Layout,
    /// Stop with an error before using more than this, such as 500M or 4G [default: 4/5 of what is allowed]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<usize>,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    domain: DomainFlags,
    #[command(flatten)]
    flags: SiteFlags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Layout {
    /// Indices between spaces, or between commas in a .csv file
    Plain,
    /// As `qdelaunay Qt i` prints it, or with --merged as `qdelaunay Fv` does
    Qhull,
}

/// Reads a size such as `1.5G`, `500 MB` or `2GiB`.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let text = text.strip_suffix('b').unwrap_or(&text);
    let (text, base) = text.strip_suffix('i').map_or((text, 1000_f64), |text| (text, 1024.0));
    let prefixed = ['k', 'm', 'g', 't']
        .into_iter()
        .zip(1..)
        .find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)));
    let (number, power) = prefixed.unwrap_or((text, 0));
    let size = number.trim().parse::<f64>().map(|number| number * base.powi(power));
    size.ok()
        .filter(|&size| size >= 1.0)
        .map(|size| size as usize)
        .ok_or("expected a size, such as 500M or 4G")
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (out, format) = output::open(arguments.output.as_deref(), &["npy", "csv", "svg", "vtu", "obj"])?;
    let drawn = picture::FORMATS.contains(&format);
    arguments.picture.check(format, drawn)?;
    arguments.picture.check_for_simplices()?;
    if arguments.format_out == Layout::Qhull && !format.is_empty() {
        return Err(Failure::refused(format!(
            "--format-out qhull is plain text, and cannot go into a .{format} file"
        )));
    } else if arguments.merged && (drawn || format == "npy") {
        return Err(Failure::refused(
            "merged cells differ in their numbers of corners; with --merged, write text",
        ));
    }
    let (sites, domain) = arguments.domain.optional(&arguments.sites, &arguments.flags, console)?;
    let job = Job { arguments, console, sites, format };
    match domain {
        Some(domain) => job.restricted(&domain, out),
        None => job.whole(out),
    }
}

struct Job<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    sites: Loaded<Sites>,
    format: &'static str,
}

impl Job<'_> {
    fn whole(&self, out: Output) -> Outcome {
        let triangulation = self.watched(|builder| builder.build(&self.sites.value))?;
        self.console.signs(triangulation.statistics());
        let (rank, dim) = (triangulation.rank(), self.sites.value.dim());
        if rank < dim {
            let corners = counted(rank + 1, "corner", "corners");
            self.console.note(format_args!(
                "the sites span {rank} of their {dim} dimensions, so a simplex has {corners}"
            ));
        }
        self.note_left_out(&triangulation.left_out());
        if self.arguments.merged {
            let cells = self.console.timed("merging", || triangulation.merged_cells());
            self.write(out, cells.iter(), rank)
        } else {
            self.write(out, triangulation.simplices(), rank)
        }
    }

    fn restricted(&self, domain: &Domain, out: Output) -> Outcome {
        let diagram = Diagram::new(&self.sites.value, domain)?;
        let rows = self.watched(|builder| match self.arguments.merged {
            true => builder.restricted_cells(&diagram),
            false => builder.restricted_simplices(&diagram),
        })?;
        self.console.signs(diagram.statistics());
        let mut is_used = vec![false; self.sites.value.len()];
        rows.as_flattened().iter().for_each(|&site| is_used[site as usize] = true);
        if let unused @ 1.. = is_used.iter().filter(|&&is_used| !is_used).count() {
            let unused = counted(unused, "site", "sites");
            self.console.note(format_args!("left out {unused} with no dual vertex in the domain"));
        }
        self.write(out, rows.iter(), domain.rank())
    }

    /// Does the work under a progress bar and within the memory limit.
    fn watched<T>(&self, work: impl FnOnce(Builder) -> powercell::Result<T>) -> Outcome<T> {
        let bar = self.console.progress("sites", self.sites.value.len());
        let builder =
            Triangulation::builder().max_memory(self.arguments.max_memory).observer(move |progress| {
                bar.update(|bar| {
                    bar.set_position(progress.inserted as u64);
                    bar.set_message(format!("({} MB)", progress.memory / 1_000_000));
                });
                ControlFlow::Continue(())
            });
        self.console.timed("triangulating", || work(builder)).map_err(|error| match error {
            Error::MemoryLimit { .. } => {
                Failure::refused(format!("{error}; raise --max-memory, or use fewer sites or dimensions"))
            }
            other => other.into(),
        })
    }

    fn note_left_out(&self, left_out: &[(usize, LeftOut)]) {
        for (is_hidden, kind) in [(true, "hidden"), (false, "duplicate")] {
            let mut sites = left_out.iter().filter(|(_, reason)| (*reason == LeftOut::Hidden) == is_hidden);
            if let Some(&(first, _)) = sites.next() {
                let count = counted(1 + sites.count(), &format!("{kind} site"), &format!("{kind} sites"));
                self.console
                    .note(format_args!("left out {count}, the first at {}", place(&self.sites, first)));
            }
        }
    }

    fn write<'a>(
        &self,
        mut out: Output,
        rows: impl ExactSizeIterator<Item = &'a [u32]>,
        rank: usize,
    ) -> Outcome {
        self.console.timed("writing", || {
            if picture::FORMATS.contains(&self.format) {
                let Self { arguments, console, sites, format } = self;
                picture::check_dimensions(rank, sites.value.dim(), "write text or .npy", console)?;

                let drawing = Drawing::simplices(&sites.value, rows)?;
                return picture::write(out, format, &drawing, &arguments.picture.style(sites, ""));
            }
            match self.format {
                "npy" => {
                    write_npy_i64(&mut out, &[rows.len(), rank + 1], rows.flatten().map(|&site| site.into()))?
                }
                _ => self.write_text(&mut out, rows)?,
            }
            Ok(out.finish()?)
        })
    }

    fn write_text<'a>(
        &self,
        out: &mut Output,
        rows: impl ExactSizeIterator<Item = &'a [u32]>,
    ) -> std::io::Result<()> {
        let (is_qhull, merged) = (self.arguments.format_out == Layout::Qhull, self.arguments.merged);
        let separator: &[u8] = if self.format == "csv" { b"," } else { b" " };
        let end: &[u8] = if is_qhull && !merged { b" \n" } else { b"\n" };
        if is_qhull {
            writeln!(out, "{}", rows.len())?;
        }
        for row in rows {
            if is_qhull && merged {
                write!(out, "{} ", row.len())?;
            }
            for (at, &site) in row.iter().enumerate() {
                write_integer(out, site.into())?;
                out.write_all(if at + 1 < row.len() { separator } else { end })?;
            }
        }
        Ok(())
    }
}
