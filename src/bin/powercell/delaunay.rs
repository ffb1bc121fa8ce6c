//! `powercell delaunay`.

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use powercell::delaunay::{Builder, LeftOut};
use powercell::io::{Drawing, Loaded, Output, write_integer, write_npy_header};
use powercell::{Diagram, Domain, Error, MAX_SITE_DIM, SiteLists, Sites, Triangulation};

use crate::console::{Console, counted};
use crate::domain::{DomainFlags, is_torus};
use crate::failure::{Failure, Outcome};
use crate::input::{SITES_HELP, SiteFlags, place};
use crate::output;
use crate::picture::{self, PictureFlags};
use crate::topology::TopologyFlags;

/// Print the Delaunay triangulation or, with weights, the regular triangulation
///
/// Each line is one simplex, as site indices, positively oriented. The lines are in lexicographic order. Sites
/// that span only k dimensions give k-simplices. With a domain, only the simplices whose dual vertex lies in it
/// are printed; on a surface these are triangles. With periods, a line goes on with d integers for each corner: it is
/// at its site plus so many of each period.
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
    /// Print the faces of this dimension, each ascending: 1 gives the edges. This takes up to 1,024 dimensions.
    #[arg(long, value_name = "K", conflicts_with = "merged")]
    faces: Option<usize>,
    /// The layout of text
    #[arg(long, value_name = "LAYOUT", value_enum, default_value_t = Layout::Plain)]
    format_out: Layout,
    #[command(flatten)]
    topology: TopologyFlags,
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
    if let Some(dim) = arguments.faces {
        arguments.domain.refuse("--faces")?;
        if drawn && !(1..=2).contains(&dim) {
            return Err(Failure::refused(
                "only edges and triangles are drawn with --faces; write text or .npy",
            ));
        }
        let sites = arguments.flags.read_for_topology(&arguments.sites, console)?;
        return Job { arguments, console, sites, format }.faces(dim, out);
    } else if arguments.topology.method.is_some() {
        return Err(Failure::refused("--method needs --faces"));
    }
    let (sites, domain) = arguments.domain.optional(&arguments.sites, &arguments.flags, console)?;
    let job = Job { arguments, console, sites, format };
    match domain {
        Some(domain) if is_torus(&domain)? => job.periodic(&domain, out),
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
        let rank = triangulation.rank();
        self.console.note_rank(rank, self.sites.value.dim());
        self.note_left_out(&triangulation.left_out());
        if self.arguments.merged {
            let cells = self.console.timed("merging", || triangulation.merged_cells());
            self.write(out, cells.len(), |cell| &cells[cell], rank)
        } else {
            self.write(out, triangulation.len(), |simplex| triangulation.simplex(simplex), rank)
        }
    }

    fn periodic(&self, domain: &Domain, out: Output) -> Outcome {
        let Arguments { merged, format_out, .. } = *self.arguments;
        if merged || format_out == Layout::Qhull || picture::FORMATS.contains(&self.format) {
            return Err(Failure::refused(
                "a periodic triangulation is written as plain text or .npy, and not merged",
            ));
        }
        let torus = self.watched(|builder| builder.periodic(&self.sites.value, domain))?;
        self.console.signs(torus.statistics());
        self.note_left_out(torus.left_out());
        let rows = self.rows((domain.dim() + 1).pow(2));
        self.console.timed("writing", || {
            rows.write(out, torus.len(), |bytes, block| {
                rows.add(bytes, torus.rows(block).chunks_exact(rows.width))
            })
        })
    }

    fn restricted(&self, domain: &Domain, out: Output) -> Outcome {
        let diagram = Diagram::new(&self.sites.value, domain)?;
        let rows = self.watched(|builder| match self.arguments.merged {
            true => builder.restricted_cells(&diagram),
            false => builder.restricted_simplices(&diagram),
        })?;
        self.console.signs(diagram.statistics());
        self.note_unused(&rows, "with no dual vertex in the domain");
        self.write(out, rows.len(), |row| &rows[row], domain.rank())
    }

    fn faces(&self, dim: usize, out: Output) -> Outcome {
        let (sites, advice) = (&self.sites.value, "lower --faces, take a part with `alpha --max-value`");
        let faces =
            self.arguments.topology.run(sites, self.console, advice, |topology| topology.faces(dim))?;
        match faces.is_empty() {
            true => self
                .console
                .note(format_args!("there are no faces: the sites span fewer than {dim} dimensions")),
            false => self.note_unused(&faces, "as duplicate or hidden"),
        }
        self.write(out, faces.len(), |face| &faces[face], dim.min(MAX_SITE_DIM + 1))
    }

    fn note_unused(&self, rows: &SiteLists, why: &str) {
        let mut is_used = vec![false; self.sites.value.len()];
        rows.as_flattened().iter().for_each(|&site| is_used[site as usize] = true);
        if let unused @ 1.. = is_used.iter().filter(|&&is_used| !is_used).count() {
            self.console.note(format_args!("left out {} {why}", counted(unused, "site", "sites")));
        }
    }

    /// Does the work under a progress bar and within the memory limit.
    fn watched<T>(&self, work: impl FnOnce(Builder) -> powercell::Result<T>) -> Outcome<T> {
        let bar = self.console.progress("sites", self.sites.value.len());
        let builder = Triangulation::builder().max_memory(self.arguments.topology.max_memory).observer(
            move |progress| {
                bar.update(|bar| {
                    bar.set_length(progress.sites as u64);
                    bar.set_position(progress.inserted as u64);
                    bar.set_message(format!("({} MB)", progress.memory / 1_000_000));
                });
                ControlFlow::Continue(())
            },
        );
        self.console.timed("triangulating", || work(builder)).map_err(|error| match error {
            Error::MemoryLimit { .. } => Failure::refused(format!(
                "{error}; raise --max-memory, use fewer sites or dimensions, or take a part with --faces"
            )),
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
        out: Output,
        count: usize,
        row: impl Fn(usize) -> &'a [u32] + Sync,
        rank: usize,
    ) -> Outcome {
        self.console.timed("writing", || {
            if picture::FORMATS.contains(&self.format) {
                let Self { arguments, console, sites, format } = self;
                picture::check_dimensions(rank, sites.value.dim(), "write text or .npy", console)?;
                let drawing = Drawing::simplices(&sites.value, (0..count).map(row))?;
                return picture::write(out, format, &drawing, &arguments.picture.style(sites, ""));
            }
            let rows = self.rows(rank + 1);
            rows.write(out, count, |bytes, block| rows.add(bytes, output::fetched(block, &row).into_iter()))
        })
    }

    fn rows(&self, width: usize) -> RowFormat {
        RowFormat {
            format: self.format,
            layout: self.arguments.format_out,
            is_merged: self.arguments.merged,
            width,
        }
    }
}

/// How rows of integers are written. In an array they are all of one width.
#[derive(Clone, Copy)]
struct RowFormat {
    format: &'static str,
    layout: Layout,
    is_merged: bool,
    width: usize,
}

impl RowFormat {
    /// Writes so many rows, of which `block` [adds](Self::add) some at a time.
    fn write(
        self,
        mut out: Output,
        count: usize,
        block: impl Fn(&mut Vec<u8>, Range<usize>) -> io::Result<()> + Sync,
    ) -> Outcome {
        if self.format == "npy" {
            write_npy_header(&mut out, "<i8", &[count, self.width])?;
        } else if self.layout == Layout::Qhull {
            writeln!(out, "{count}")?;
        }
        output::write_rows(&mut out, 0..count, block)?;
        Ok(out.finish()?)
    }

    fn add<'a, T: Copy + Into<i64> + 'a>(
        self,
        bytes: &mut Vec<u8>,
        rows: impl ExactSizeIterator<Item = &'a [T]>,
    ) -> io::Result<()> {
        if self.format == "npy" {
            match self.width {
                3 => add_words(bytes, rows, 3),
                4 => add_words(bytes, rows, 4),
                width => add_words(bytes, rows, width),
            }
            return Ok(());
        }
        let is_qhull = self.layout == Layout::Qhull;
        let separator: &[u8] = if self.format == "csv" { b"," } else { b" " };
        let end: &[u8] = if is_qhull && !self.is_merged { b" \n" } else { b"\n" };
        for row in rows {
            if is_qhull && self.is_merged {
                write!(bytes, "{} ", row.len())?;
            }
            for (at, &entry) in row.iter().enumerate() {
                write_integer(bytes, entry.into())?;
                bytes.write_all(if at + 1 < row.len() { separator } else { end })?;
            }
        }
        Ok(())
    }
}

/// Adds rows of an array. With a constant width, the inner loop is unrolled.
#[inline(always)]
fn add_words<'a, T: Copy + Into<i64> + 'a>(
    bytes: &mut Vec<u8>,
    rows: impl ExactSizeIterator<Item = &'a [T]>,
    width: usize,
) {
    for (words, row) in output::word_rows(bytes, rows.len(), width).zip(rows) {
        words[..width]
            .iter_mut()
            .zip(&row[..width])
            .for_each(|(word, &entry)| *word = entry.into().to_le_bytes());
    }
}
