//! How a picture looks.

/// The options of [`Drawing::write_svg`](super::Drawing::write_svg) and [`write_sweep`](super::write_sweep).
///
/// ```
/// use powercell::io::{Color, Cutaway, Style};
///
/// let style = Style::new().title("Grains").color(Color::Quantity("volume".into())).cutaway(Cutaway::Corner);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Style {
    pub(super) title: String,
    pub(super) names: Vec<String>,
    pub(super) axes: bool,
    pub(super) color: Option<Color>,
    pub(super) only: Option<[f64; 2]>,
    pub(super) view: [f64; 2],
    pub(super) cutaway: Option<Cutaway>,
    pub(super) stipple: bool,
}

/// What the color of a piece shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Color {
    /// Nothing: all are alike. This is the default for simplices and stipples.
    Plain,
    /// Its owner, whose color is the same in every picture. This is the default for cells.
    Site,
    /// The drawing's quantity of this name, with a legend. The scale is logarithmic if the values are positive
    /// and the largest is over 30 times the smallest.
    Quantity(String),
}

/// Which cells a picture in 3-D leaves out, to show the inside: those beyond the middle, on the viewer's side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cutaway {
    /// Beyond it along the first axis.
    Half = 1,
    /// Beyond it along both of the first two axes.
    Wedge,
    /// Beyond it along all three axes.
    Corner,
}

impl Style {
    /// No title, labelled axes, and a view from 30° round and 25° up.
    pub fn new() -> Self {
        Self {
            title: String::new(),
            names: Vec::new(),
            axes: true,
            color: None,
            only: None,
            view: [30.0, 25.0],
            cutaway: None,
            stipple: false,
        }
    }

    /// A line of text above the picture.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The names of the sites' coordinates, in place of `x0`, `x1`, …
    pub fn names(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether to draw the axes.
    pub fn axes(self, axes: bool) -> Self {
        Self { axes, ..self }
    }

    /// What colors show.
    pub fn color(self, color: Color) -> Self {
        Self { color: Some(color), ..self }
    }

    /// Leaves out the cells whose [`Color::Quantity`] is not from `low` to `high`.
    pub fn only(self, low: f64, high: f64) -> Self {
        Self { only: Some([low, high]), ..self }
    }

    /// Where a picture in 3-D is seen from, in degrees: round from the first axis towards the second, and up
    /// towards the third.
    pub fn view(self, azimuth: f64, elevation: f64) -> Self {
        Self { view: [azimuth, elevation], ..self }
    }

    /// Opens a picture in 3-D.
    pub fn cutaway(self, cutaway: Cutaway) -> Self {
        Self { cutaway: Some(cutaway), ..self }
    }

    /// Whether to draw only a dot for each cell's site, of a size at which the densest dots just touch.
    pub fn stipple(self, stipple: bool) -> Self {
        Self { stipple, ..self }
    }
}

impl Default for Style {
    fn default() -> Self {
        Self::new()
    }
}
