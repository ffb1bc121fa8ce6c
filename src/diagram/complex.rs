//! The diagram as one complex, and the Delaunay triangulation restricted to its domain.

use super::shape::{Merger, make_set};
use super::{Cell, Diagram, Status, Vertex};
use crate::exact::Point;
use crate::polytope::Ties;
use crate::{Error, Result};

/// How many cells' shapes are held at once.
const BATCH: usize = 4096;

/// The vertices of all cells, each once, however many cells have it.
///
/// ```
/// use powercell::{Diagram, Domain, Sites};
///
/// let sites = Sites::from_rows([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]])?;
/// let complex = Diagram::new(&sites, &Domain::unit_cube(2)?)?.complex()?;
/// let middle = &complex.vertices()[4];
/// assert_eq!((middle.position(), middle.sites()), (&[0.5, 0.5][..], &[0, 1, 2, 3][..]));
/// assert_eq!(complex.cell(0), [0, 1, 3, 4]);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Complex {
    vertices: Vec<Vertex>,
    cells: Vec<Vec<usize>>,
}

impl Complex {
    /// The vertices, in the order of their coordinates.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The index here of each vertex of a site's [`Shape`](crate::Shape). Like indexing, it panics if there is no such site.
    pub fn cell(&self, site: usize) -> &[usize] {
        &self.cells[site]
    }
}

impl Diagram {
    /// Merges the vertices of all cells. The domain must not be periodic.
    pub fn complex(&self) -> Result<Complex> {
        self.refuse_periods("merging the vertices of a periodic diagram")?;
        let (mut merger, mut cells) = (Merger::default(), Vec::<Vec<usize>>::new());
        for sites in (0..self.sites().len()).collect::<Vec<_>>().chunks(BATCH) {
            for shape in self.map_sites(sites, |cell| cell.shape())? {
                cells.push(shape.into_vertices().into_iter().map(|vertex| merger.add(vertex)).collect());
            }
        }
        let (vertices, renamed) = merger.finish();
        cells.iter_mut().flatten().for_each(|vertex| *vertex = renamed[*vertex]);
        Ok(Complex { vertices, cells })
    }

    /// The restricted Delaunay triangulation: the simplices whose dual vertex lies in the domain.
    ///
    /// Each has one site more than the domain has dimensions, so a surface gives triangles. Its sites ascend, but for a swap
    /// of the last two where that orients it positively, or on a surface like the mesh. Simplices are in the order of their
    /// sorted sites. The tie rule splits a vertex of more sites, and decides one that lies exactly on the domain's boundary.
    ///
    /// ```
    /// use powercell::{Diagram, Domain, Sites};
    ///
    /// let sites = Sites::from_rows([[0.1, 0.1], [0.9, 0.1], [0.5, 0.8], [0.5, -9.0]])?;
    /// let diagram = Diagram::new(&sites, &Domain::unit_cube(2)?)?;
    /// assert_eq!(diagram.restricted_simplices()?, [[0, 1, 2]]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn restricted_simplices(&self) -> Result<Vec<Vec<usize>>> {
        let lists = self.duals(|duals| {
            let sorted = |sites: &Vec<usize>| {
                let mut sites = sites.clone();
                sites.sort_unstable();
                sites
            };
            let mut simplices: Vec<_> = duals.into_iter().map(|(sites, _)| sites).collect();
            simplices.sort_by_cached_key(sorted);
            simplices.dedup_by_key(|sites| sorted(sites));
            simplices
        })?;
        Ok(lists.into_iter().flatten().collect())
    }

    /// The restricted Delaunay subdivision: [the simplices](Self::restricted_simplices) that share a dual vertex, as one
    /// cell. Each lists the sites at its corners, ascending, and the cells are in order.
    pub fn restricted_cells(&self) -> Result<Vec<Vec<usize>>> {
        let mut merger = Merger::default();
        let vertices = |duals: Vec<(_, _)>| {
            duals.into_iter().map(|(sites, point)| Vertex::new(point, sites)).collect::<Vec<_>>()
        };
        self.duals(vertices)?.into_iter().flatten().for_each(|vertex| _ = merger.add(vertex));
        // The tie rule may also use a site on a face of the cell. Such a site has no volume.
        let status = self.map(|cell| Ok(cell.status()))?;
        let corners = |vertex: &Vertex| {
            let corners: Vec<_> =
                vertex.sites().iter().copied().filter(|&site| status[site] == Status::Ok).collect();
            (corners.len() > self.domain().rank()).then_some(corners)
        };
        let mut cells = merger.finish().0.iter().filter_map(corners).collect();
        make_set(&mut cells);
        Ok(cells)
    }

    fn duals<T: Default + Send>(
        &self,
        digest: impl Fn(Vec<(Vec<usize>, Point)>) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.refuse_periods("the triangulation of a periodic domain")?;
        let mut table: Vec<T> = std::iter::repeat_with(T::default).take(self.sites().len()).collect();
        let job = |(): &mut (), cell: &Cell, row: &mut [T]| cell.duals().map(|duals| row[0] = digest(duals));
        self.run(None, Ties::Break, (&mut table, 1), || (), job).map(|()| table)
    }

    fn refuse_periods(&self, what: &'static str) -> Result<()> {
        if self.domain().periodic_axes() == 0 { Ok(()) } else { Err(Error::Unsupported { what }) }
    }
}
