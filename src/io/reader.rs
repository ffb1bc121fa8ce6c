//! The options for reading, and a method for each kind of input.

use super::loaded::LineMap;
use super::mesh::{self, Mesh};
use super::table::{self, Table, Width};
use super::{Column, Decimal, Encoding, Error, Format, Input, Loaded, Result, Rows, Separator};
use crate::Sites;

/// Reads sites, tables and meshes. With no options set, it works out each file's form from the file.
///
/// [`encoding`](Self::encoding), [`separator`](Self::separator), [`decimal`](Self::decimal) and
/// [`header`](Self::header) apply to every text table. The options that choose a format, columns or rows
/// apply to [`sites`](Self::sites) and [`points`](Self::points) alone, so one reader serves all the files of
/// a job.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(super) format: Option<Format>,
    pub(super) encoding: Option<Encoding>,
    pub(super) separator: Option<Separator>,
    pub(super) decimal: Option<Decimal>,
    pub(super) header: Option<bool>,
    pub(super) columns: Vec<Column>,
    pub(super) weighting: Option<Weighting>,
    pub(super) dim: Option<usize>,
    pub(super) skip_missing: bool,
}

/// The column of a table of sites that gives their weights.
#[derive(Clone, Debug)]
pub(super) enum Weighting {
    Weight(Column),
    Radius(Column),
}

impl Reader {
    /// A reader with no options set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format, which is otherwise told from the content and the extension.
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Sets the encoding of text that has no byte-order mark.
    pub fn encoding(self, encoding: impl Into<Option<Encoding>>) -> Self {
        Self { encoding: encoding.into(), ..self }
    }

    /// Sets what stands between columns.
    pub fn separator(self, separator: impl Into<Option<Separator>>) -> Self {
        Self { separator: separator.into(), ..self }
    }

    /// Sets the decimal mark.
    pub fn decimal(self, decimal: impl Into<Option<Decimal>>) -> Self {
        Self { decimal: decimal.into(), ..self }
    }

    /// Says whether a first row of numbers, such as `0,1,2`, is a header. A header of words needs no option.
    pub fn header(self, header: impl Into<Option<bool>>) -> Self {
        Self { header: header.into(), ..self }
    }

    /// Chooses the coordinate columns, in this order. With none, they are all the columns of numbers.
    pub fn columns(self, columns: impl IntoIterator<Item: Into<Column>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Takes the sites' weights from this column, in place of any radius column.
    pub fn weight_column(self, column: impl Into<Column>) -> Self {
        Self { weighting: Some(Weighting::Weight(column.into())), ..self }
    }

    /// Takes the sites' weights as the squares of this column, in place of any weight column.
    pub fn radius_column(self, column: impl Into<Column>) -> Self {
        Self { weighting: Some(Weighting::Radius(column.into())), ..self }
    }

    /// Gives the dimension that the caller expects, to settle whether a doubtful column is a coordinate.
    /// Points of another dimension are still returned.
    pub fn dim(self, dim: impl Into<Option<usize>>) -> Self {
        Self { dim: dim.into(), ..self }
    }

    /// Leaves out the rows that have a missing value, with a note. Otherwise the first is an error.
    pub fn skip_missing(self, skip_missing: bool) -> Self {
        Self { skip_missing, ..self }
    }

    /// Reads sites, with weights if a column was chosen for them or the format has radii.
    pub fn sites<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Sites>> {
        let mut names = Vec::new();
        let sites = load(input.into(), |input, notes| {
            let table = table::read_points(input, self, notes)?.require_rows("sites")?;
            let (points, weights, lines) = table.into_points(self, notes, &mut names)?;
            let sites = Sites::new(points.width, points.values).and_then(|sites| match weights {
                Some(weights) => sites.with_weights(weights),
                None => Ok(sites),
            });
            Ok((sites.map_err(|error| Error::new(error.to_string()))?, lines))
        })?;
        Ok(Loaded { names, ..sites })
    }

    /// Reads points without weights, from any format that holds sites.
    pub fn points<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Rows<f64>>> {
        let reader = Self { weighting: None, ..self.clone() };
        load(input.into(), |input, notes| {
            let table = table::read_points(input, &reader, notes)?.require_rows("points")?;
            let (points, _, lines) = table.into_points(&reader, notes, &mut Vec::new())?;
            Ok((points, lines))
        })
    }

    /// Reads one weight per site: a single column or row, or the column named `weight`.
    ///
    /// ```
    /// use powercell::io::{Input, Reader};
    ///
    /// let file = Input::bytes("plan.csv", "site,weight,mass,target\n0,-0.5,0.26,0.25\n1,0.5,0.74,0.75\n");
    /// assert_eq!(Reader::new().weights(file.clone())?.value, [-0.5, 0.5]);
    /// assert_eq!(Reader::new().masses(file)?.value, [0.25, 0.75]);
    /// # Ok::<(), powercell::io::Error>(())
    /// ```
    pub fn weights<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Vec<f64>>> {
        self.values(input.into(), "weights", &["weight"])
    }

    /// Reads one mass per site: a single column or row, or the column named `target`, or else `mass`.
    pub fn masses<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Vec<f64>>> {
        self.values(input.into(), "masses", &["target", "mass"])
    }

    /// Reads half-spaces. A row `a… b` means a·x ≤ b, so it is one longer than the dimension.
    pub fn halfspaces<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Rows<f64>>> {
        load(input.into(), |input, notes| {
            self.table(input, Width::Several, "half-spaces", notes)?.into_halfspaces(notes)
        })
    }

    /// Reads simplices as rows of indices from 0. A leading count, as Qhull prints it, is checked and
    /// dropped.
    ///
    /// ```
    /// use powercell::io::{Input, Reader};
    ///
    /// let simplices = Reader::new().simplices(Input::bytes("qhull.txt", "2\n0 1 2\n2 1 3\n"))?;
    /// assert_eq!(simplices.value.rows().collect::<Vec<_>>(), [[0, 1, 2], [2, 1, 3]]);
    /// # Ok::<(), powercell::io::Error>(())
    /// ```
    pub fn simplices<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Rows<usize>>> {
        load(input.into(), |input, notes| {
            self.table(input, Width::Several, "simplices", notes)?.into_indices(notes)
        })
    }

    /// Reads the simplices of the highest dimension in an OFF, OBJ, Medit or Gmsh file. Polygons are split
    /// into triangles, and [`Loaded::line`] gives the line of each simplex.
    ///
    /// ```
    /// use powercell::io::{Input, Reader};
    ///
    /// let square = Input::bytes("square.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    /// let mut mesh = Reader::new().mesh(square)?.value;
    /// assert_eq!(mesh.simplices.rows().collect::<Vec<_>>(), [[0, 1, 2], [0, 2, 3]]);
    /// assert!(mesh.drop_zero_z());
    /// assert_eq!(mesh.vertices.values, [0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0]);
    /// # Ok::<(), powercell::io::Error>(())
    /// ```
    pub fn mesh<'a>(&self, input: impl Into<Input<'a>>) -> Result<Loaded<Mesh>> {
        load(input.into(), |input, notes| mesh::read(input, self.encoding, notes))
    }

    /// Reads a mesh in any dimension from a table of vertices and a table of simplices.
    /// [`Loaded::file`] and [`Loaded::line`] refer to the simplices.
    pub fn mesh_tables<'a>(
        &self,
        vertices: impl Into<Input<'a>>,
        simplices: impl Into<Input<'a>>,
    ) -> Result<Loaded<Mesh>> {
        let Self { encoding, separator, decimal, header, dim, .. } = *self;
        let vertices = Self { encoding, separator, decimal, header, dim, ..Self::new() }.points(vertices)?;
        let mut mesh = load(simplices.into(), |input, notes| {
            let (simplices, lines) =
                self.table(input, Width::Several, "simplices", notes)?.into_indices(notes)?;
            Ok((mesh::from_tables(vertices.value, simplices, &lines, notes)?, lines))
        })?;
        mesh.notes.splice(..0, vertices.notes);
        Ok(mesh)
    }

    fn values(&self, input: Input<'_>, what: &str, names: &[&str]) -> Result<Loaded<Vec<f64>>> {
        load(input, |input, notes| self.table(input, Width::One, what, notes)?.into_values(names, notes))
    }

    fn table(&self, input: &Input<'_>, width: Width, what: &str, notes: &mut Vec<String>) -> Result<Table> {
        table::read(input, self, width, notes)?.require_rows(what)
    }
}

/// Runs `read`, and puts the input's name on its error or its notes.
fn load<T>(
    input: Input<'_>,
    read: impl FnOnce(&Input<'_>, &mut Vec<String>) -> Result<(T, LineMap)>,
) -> Result<Loaded<T>> {
    let (file, mut notes) = (input.name().to_owned(), Vec::new());
    let (value, lines) = read(&input, &mut notes).map_err(|error| error.in_file(&file))?;
    let notes = notes.iter().map(|note| format!("{file}: {note}")).collect();
    Ok(Loaded { value, notes, file, names: Vec::new(), lines })
}
