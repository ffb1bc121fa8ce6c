//! The flags and formats that every subcommand's drawings share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use powercell::Sites;
use powercell::io::{Color, Cutaway, Drawing, Loaded, Output, Style};

use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::input::{SiteFlags, check_one_each};

/// The extensions of the files that hold a drawing, whatever the subcommand.
pub const FORMATS: [&str; 3] = ["svg", "vtu", "obj"];

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Pictures and meshes")]
pub struct PictureFlags {
    /// What colors show [default: site, or plain for simplices and stipples]
    #[arg(long, alias = "colour", value_name = "BY", value_enum)]
    pub color: Option<By>,
    /// Color by one value per site, read as weights are, and add it to a mesh as `value`
    #[arg(long, value_name = "FILE", conflicts_with = "color")]
    values: Option<PathBuf>,
    /// Show only the cells whose color stands for a value in this range; an end may be left out
    #[arg(long, value_name = "LO:HI", allow_hyphen_values = true, value_parser = range)]
    only: Option<[f64; 2]>,
    /// Open a 3-D picture, by leaving out the cells on the viewer's side
    #[arg(long, value_name = "PART", value_enum, num_args = 0..=1, default_missing_value = "corner")]
    cutaway: Option<Part>,
    /// Where a 3-D picture is seen from, in degrees round and up [default: 30,25]
    #[arg(long, value_name = "AZIMUTH,ELEVATION", allow_hyphen_values = true, value_parser = angles)]
    view: Option<[f64; 2]>,
    /// Draw a dot for each site in place of its cell
    #[arg(long)]
    stipple: bool,
    /// The line above a picture [default: the name of the sites' file]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Leave out a picture's axes
    #[arg(long)]
    no_axes: bool,
    /// Split polyhedra into tetrahedra, and polygons into triangles
    #[arg(long, visible_alias = "triangles")]
    tetrahedra: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum By {
    /// A color for each site, the same in every picture
    Site,
    /// One color for all
    Plain,
    /// The volume of what is drawn
    Volume,
    /// The mass of what is drawn
    Mass,
    /// The site's weight
    Weight,
    /// In a slice, the volume of the whole cell
    CellVolume,
    /// In a slice, the mass of the whole cell
    CellMass,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// An eighth
    Corner,
    /// A quarter
    Wedge,
    /// A half
    Half,
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let end =
        |word: &str, open: f64| if word.trim().is_empty() { Some(open) } else { word.trim().parse().ok() };
    let ends = text.split_once(':').and_then(|(low, high)| Some([end(low, f64::MIN)?, end(high, f64::MAX)?]));
    ends.filter(|[low, high]| low <= high).ok_or("expected a range such as 0.1:0.5, or :0.5")
}

fn angles(text: &str) -> Result<[f64; 2], &'static str> {
    let angles = numbers(text).and_then(|angles| angles.try_into().ok());
    angles.ok_or("expected two angles in degrees, such as 30,25")
}

/// Finite numbers between commas.
pub fn numbers(text: &str) -> Option<Vec<f64>> {
    text.split(',').map(|word| word.trim().parse().ok().filter(|value: &f64| value.is_finite())).collect()
}

impl PictureFlags {
    /// Refuses flags that would have no effect on a file of this format, where `drawn` is whether it holds a drawing.
    pub fn check(&self, format: &str, drawn: bool) -> Outcome {
        let Self { color, ref values, tetrahedra, .. } = *self;
        let for_meshes = Self { color, values: values.clone(), tetrahedra, ..Self::default() };
        Err(Failure::refused(if !drawn && *self != Self::default() {
            "the flags for pictures and meshes need -o with an .svg, .vtu or .obj file"
        } else if !matches!(format, "svg" | "html") && *self != for_meshes {
            "--only, --cutaway, --view, --stipple, --title and --no-axes need -o with an .svg file"
        } else if self.only.is_some() && self.quantity().is_none() {
            "--only needs a number to go by: add --color volume, say, or --values"
        } else {
            return Ok(());
        }))
    }

    /// Refuses the flags that need a site for each piece.
    pub fn check_for_simplices(&self) -> Outcome {
        if self.stipple || self.quantity().is_some_and(|name| name != "volume") {
            let cause = "simplices take --color plain, site or volume, and neither --values nor --stipple";
            return Err(Failure::refused(cause));
        }
        Ok(())
    }

    /// The name of the number that colors show.
    pub fn quantity(&self) -> Option<&'static str> {
        match self.color {
            None => self.values.as_ref().map(|_| "value"),
            Some(By::Site | By::Plain) => None,
            Some(By::Volume) => Some("volume"),
            Some(By::Mass) => Some("mass"),
            Some(By::Weight) => Some("weight"),
            Some(By::CellVolume) => Some("cell_volume"),
            Some(By::CellMass) => Some("cell_mass"),
        }
    }

    /// The values of the [quantity](Self::quantity), if they are input.
    pub fn given(
        &self,
        sites: &Loaded<Sites>,
        flags: &SiteFlags,
        console: &Console,
    ) -> Outcome<Option<Vec<f64>>> {
        let Some(path) = &self.values else {
            let weights = (0..sites.value.len()).map(|site| sites.value.weight(site));
            return Ok((self.color == Some(By::Weight)).then(|| weights.collect()));
        };
        let values = console.noted(flags.reader().weights(path)?);
        check_one_each(sites, &values, ("value", "values"))?;
        Ok(Some(values.value))
    }

    /// The drawing with the values of the quantity, if there are any, and split if that was asked for.
    pub fn finish(&self, mut drawing: Drawing, values: Option<&[f64]>) -> Outcome<Drawing> {
        if let Some((name, values)) = self.quantity().zip(values) {
            drawing = drawing.with_quantity(name, values)?;
        }
        Ok(if self.tetrahedra { drawing.split() } else { drawing })
    }

    /// The style for a picture of these sites. `details` follow their file's name in the title.
    pub fn style(&self, sites: &Loaded<Sites>, details: &str) -> Style {
        let file = Path::new(&sites.file).file_name().unwrap_or_default().to_string_lossy();
        let title = self.title.clone().unwrap_or_else(|| format!("{file}{details}"));
        let mut style =
            Style::new().title(title).names(&sites.names).axes(!self.no_axes).stipple(self.stipple);
        style = match (self.quantity(), self.color) {
            (Some(name), _) => style.color(Color::Quantity(name.into())),
            (_, Some(By::Site)) => style.color(Color::Site),
            (_, Some(_)) => style.color(Color::Plain),
            (_, None) => style,
        };
        if let Some([low, high]) = self.only {
            style = style.only(low, high);
        }
        if let Some([azimuth, elevation]) = self.view {
            style = style.view(azimuth, elevation);
        }
        match self.cutaway {
            Some(Part::Corner) => style.cutaway(Cutaway::Corner),
            Some(Part::Wedge) => style.cutaway(Cutaway::Wedge),
            Some(Part::Half) => style.cutaway(Cutaway::Half),
            None => style,
        }
    }
}

/// Refuses pieces that have too many dimensions to draw, and tells of coordinates that a drawing drops.
pub fn check_dimensions(rank: usize, dim: usize, advice: &str, console: &Console) -> Outcome {
    if rank > 3 {
        return Err(Failure::refused(format!("{rank} dimensions are too many to draw; {advice}")));
    } else if dim > 3 {
        console.note(format_args!("only the first 3 of {dim} coordinates are drawn"));
    }
    Ok(())
}

/// Writes a drawing in one of the [`FORMATS`], or else as JSON.
pub fn write(mut out: Output, format: &str, drawing: &Drawing, style: &Style) -> Outcome {
    match format {
        "svg" => drawing.write_svg(&mut out, style)?,
        "vtu" => drawing.write_vtu(&mut out)?,
        "obj" => drawing.write_obj(&mut out)?,
        _ => drawing.write_json(&mut out)?,
    }
    Ok(out.finish()?)
}
