//! The flags that say how to read sites and their weights.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::BoolishValueParser;
use powercell::Sites;
use powercell::io::{Column, Decimal, Encoding, Format, Loaded, Reader, Separator};

use crate::console::{Console, counted};
use crate::failure::{Failure, Outcome};

/// The help of every subcommand's `SITES`.
pub const SITES_HELP: &str =
    "The sites, one to a row: a text table, .npy, JSON, OFF or rbox file, or - for standard input";

#[derive(Args, Default)]
#[command(next_help_heading = "Sites")]
pub struct SiteFlags {
    /// Coordinate columns, by name or by index from 0 [default: all columns of numbers]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    columns: Vec<Column>,
    /// One weight per site, a squared length: a single column, or the column named `weight`
    #[arg(long, value_name = "FILE", group = "weighting")]
    weights: Option<PathBuf>,
    /// Take the weights from this column of the sites' table
    #[arg(long, value_name = "C", group = "weighting")]
    weight_column: Option<Column>,
    /// Take the weights as the squares of this column of the sites' table
    #[arg(long, value_name = "C", group = "weighting")]
    radius_column: Option<Column>,
    /// Format of the sites: table, npy, json, off, qhull, or voro for `id x y z [radius]` [default: detected]
    #[arg(long)]
    format: Option<Format>,
    /// Leave out sites with a missing value, and number the rest without gaps
    #[arg(long)]
    skip_missing: bool,
    /// What stands between columns: comma, semicolon, tab, space or pipe [default: detected]
    #[arg(long, value_name = "NAME")]
    separator: Option<Separator>,
    /// The decimal mark: point or comma [default: detected]
    #[arg(long, value_name = "NAME")]
    decimal: Option<Decimal>,
    /// Whether a first row of numbers is a header
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,
    /// Encoding of text without a byte-order mark, such as cp1251 [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<Encoding>,
}

impl SiteFlags {
    /// A reader for the job's other files, which share the sites' dialect but not their columns.
    pub fn reader(&self) -> Reader {
        Reader::new()
            .encoding(self.encoding)
            .separator(self.separator)
            .decimal(self.decimal)
            .header(self.header)
    }

    /// Reads the sites with their weights. `dim` is the dimension that the domain asks for, if it does.
    pub fn read(&self, path: &Path, dim: Option<usize>, console: &Console) -> Outcome<Loaded<Sites>> {
        let reader = self
            .reader()
            .format(self.format)
            .columns(self.columns.iter().cloned())
            .skip_missing(self.skip_missing)
            .dim(dim);
        let reader = match (self.weight_column.clone(), self.radius_column.clone()) {
            (Some(column), _) => reader.weight_column(column),
            (_, Some(column)) => reader.radius_column(column),
            _ => reader,
        };
        let mut sites = console.noted(reader.sites(path)?);
        if let Some(path) = &self.weights {
            let weights = console.noted(self.reader().weights(path)?);
            check_one_each(&sites, &weights, ("weight", "weights"))?;
            if sites.value.weights().is_some() {
                console.note(format_args!(
                    "the weights in {} replace the radii in {}",
                    weights.file, sites.file
                ));
            }
            sites.value = sites.value.with_weights(weights.value)?;
        }
        Ok(sites)
    }
}

/// Refuses a file that does not have one value for each site.
pub fn check_one_each(
    sites: &Loaded<Sites>,
    values: &Loaded<Vec<f64>>,
    (one, many): (&str, &str),
) -> Outcome {
    if values.value.len() == sites.value.len() {
        return Ok(());
    }
    let (found, expected) =
        (counted(values.value.len(), one, many), counted(sites.value.len(), "site", "sites"));
    Err(Failure::refused(format!("{} has {found}, but {} has {expected}", values.file, sites.file)))
}

/// Where a row came from: "a.csv, line 3", or "a.npy, row 2" in a file without lines.
pub fn place<T>(loaded: &Loaded<T>, row: usize) -> String {
    match loaded.line(row) {
        Some(line) => format!("{}, line {line}", loaded.file),
        None => format!("{}, row {row}", loaded.file),
    }
}
