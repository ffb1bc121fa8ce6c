//! Faces and their alpha values, by either method.

mod estimate;
mod facets;
mod filtration;
mod level;
mod local;
mod nearby;
mod order;
mod persistence;
mod spheres;
mod survey;
mod whole;

use std::cell::LazyCell;
use std::sync::Arc;

pub use filtration::Filtration;
use level::{FaceLevel, Supported};
use local::FaceSearch;
pub use persistence::Bar;
use spheres::Spheres;
use survey::{program_cost, survey};

use super::meter::Meter;
use super::request::Topology;
use crate::{Error, Result, SiteLists, Triangulation};

/// Up to this dimension there are few faces, and the whole triangulation is the faster way to them.
const LOW: usize = 3;

impl Topology {
    /// The faces of one dimension: 1 gives the Delaunay graph. Each is ascending, and they are in lexicographic order. There are
    /// none above the [rank](Self::rank).
    ///
    /// ```
    /// use powercell::{Sites, Topology};
    ///
    /// let kite = Sites::from_rows([[0.0, 0.0], [2.0, -1.0], [4.0, 0.0], [2.0, 1.0]])?;
    /// assert_eq!(Topology::new(&kite).faces(1)?.as_flattened(), [0, 1, 0, 3, 1, 2, 1, 3, 2, 3]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn faces(&self, dim: usize) -> Result<SiteLists> {
        let is_chosen = self.chosen()?;
        let search = LazyCell::new(|| FaceSearch::new(&self.cloud, dim..=dim, f64::INFINITY, self.budget));
        let whole = |triangulation: &Triangulation| {
            let mut faces =
                if dim > triangulation.rank() { SiteLists::default() } else { triangulation.faces(dim)? };
            if self.subset.is_some() {
                faces = faces.filtered(|face| is_chosen(face[0]));
            }
            Ok(faces)
        };
        // Each simplex offers all its faces of that dimension.
        let offers = (0..dim.min(self.cloud.sites.dim()))
            .map(|taken| (self.cloud.sites.dim() + 1 - taken) as f64 / (taken + 1) as f64);
        let is_whole_cheaper =
            self.is_whole_cheaper(1.0 + 0.05 * offers.product::<f64>(), f64::INFINITY, || &search)?;
        self.by_method(is_whole_cheaper, whole, || Ok(self.search(&search, &is_chosen)?.faces))
    }

    /// The alpha filtration, up to the [value](Self::max_value) and the [dimension](Self::max_dim) that are set.
    ///
    /// ```
    /// use powercell::{Sites, Topology};
    ///
    /// let obtuse = Sites::from_rows([[0.0, 0.0], [8.0, 0.0], [4.0, 2.0]])?;
    /// let filtration = Topology::new(&obtuse).max_dim(1).alpha()?;
    /// let edges = Vec::from_iter(filtration.iter().skip(3));
    /// // The long edge has to wait for the triangle, since the third site is inside its smallest circle.
    /// assert_eq!(edges, [(&[0, 2][..], 5.0), (&[1, 2], 5.0), (&[0, 1], 25.0)]);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn alpha(&self) -> Result<Filtration> {
        self.check_value()?;
        let is_chosen = self.chosen()?;
        let dims = 0..=self.max_dim.unwrap_or(usize::MAX);
        let search = LazyCell::new(|| FaceSearch::new(&self.cloud, dims, self.max_value, self.budget));
        let whole = |triangulation: &Triangulation| {
            let (mut spheres, meter) =
                (Spheres::new(Arc::clone(&self.cloud)), Meter::new(&self.observer, triangulation.rank() + 1));
            let mut levels = whole::levels(triangulation, &mut spheres, self.budget, &meter)?;
            if self.subset.is_some() {
                levels.iter_mut().for_each(|level| level.retain(|face, _| is_chosen(face[0])));
            }
            Filtration::new(levels, spheres, self.max_value, self.max_dim, self.budget)
        };
        // The values come down from the simplices, through the faces of every dimension.
        let faces = 1.9_f64.powi(self.cloud.sites.dim() as i32);
        self.by_method(self.is_whole_cheaper(1.0 + 0.06 * faces, self.max_value, || &search)?, whole, || {
            self.filtration(&self.search(&search, &is_chosen)?)
        })
    }

    /// The filtration of some faces, each given with its [support](Filtration::support). With the faces of each
    /// [`subset`](Self::subset), in any order, it is the whole [`alpha`](Self::alpha).
    ///
    /// ```
    /// use powercell::{Domain, Topology, sample};
    ///
    /// let topology = Topology::new(&sample::white(&Domain::unit_cube(3)?, 20, 0)?);
    /// let parts = [topology.clone().subset(0..5).alpha()?, topology.clone().subset(5..20).alpha()?];
    /// let faces = parts.iter().flat_map(|part| (0..part.len()).map(|at| (part.face(at), part.support(at))));
    /// assert!(topology.assemble(faces)?.iter().eq(topology.alpha()?.iter()));
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn assemble<'a>(
        &self,
        faces: impl IntoIterator<Item = (&'a [u32], &'a [u32])>,
    ) -> Result<Filtration> {
        self.check_value()?;
        let mut faces = Vec::from_iter(faces);
        for list in faces.iter().flat_map(|&(face, support)| [face, support]) {
            self.check_site(*list.last().ok_or(Error::NoRows { what: "sites in a face" })? as usize)?;
            if !list.is_sorted_by(|a, b| a < b) {
                return Err(Error::Unsupported { what: "a face whose sites do not ascend" });
            }
        }
        faces.sort_unstable();
        faces.dedup_by_key(|pair| pair.0);
        let mut found = Supported::default();
        faces.into_iter().for_each(|(face, support)| found.push(face, support));
        self.filtration(&found)
    }

    fn filtration(&self, found: &Supported) -> Result<Filtration> {
        let mut spheres = Spheres::new(Arc::clone(&self.cloud));
        let levels = FaceLevel::all_of(found, &mut spheres)?;
        Filtration::new(levels, spheres, self.max_value, self.max_dim, self.budget)
    }

    fn search(&self, search: &FaceSearch, is_chosen: &impl Fn(u32) -> bool) -> Result<Supported> {
        let sites = Vec::from_iter(self.cloud.distinct().iter().copied().filter(|&site| is_chosen(site)));
        search.run(&sites, self.budget, &Meter::new(&self.observer, sites.len()))
    }

    /// Compares a search with the triangulation, whose time is to be multiplied by a factor. It refuses what is far too large.
    fn is_whole_cheaper<'a>(
        &self,
        factor: f64,
        max_value: f64,
        search: impl FnOnce() -> &'a FaceSearch<'a>,
    ) -> Result<bool> {
        let (all, dim) = (self.cloud.sites.len(), self.cloud.sites.dim());
        self.check_method()?;
        let (count, whole) = (
            self.subset.as_ref().map_or(all, |subset| subset.len().min(all)) as f64,
            factor * self.expected_simplices(),
        );
        // With no limit, a search tries every pair. A unit of cost comes with some hundred bytes.
        let is_clear =
            dim <= LOW || max_value == f64::INFINITY && whole < 0.5 * count * all as f64 * program_cost(dim);
        if is_clear && 400.0 * whole < self.budget.0 as f64 {
            return Ok(true);
        }
        Ok(whole < survey(&self.cloud, search(), count, self.budget)? * program_cost(dim))
    }

    /// Whether the faces that start with a site are wanted.
    fn chosen(&self) -> Result<impl Fn(u32) -> bool> {
        let mut is_chosen = vec![self.subset.is_none(); self.cloud.sites.len()];
        for &site in self.subset.as_deref().unwrap_or_default() {
            self.check_site(site)?;
            is_chosen[site] = true;
        }
        Ok(move |site| is_chosen[site as usize])
    }

    fn check_site(&self, index: usize) -> Result<()> {
        let len = self.cloud.sites.len();
        if index < len { Ok(()) } else { Err(Error::Index { what: "site", index, len }) }
    }

    fn check_value(&self) -> Result<()> {
        let error = Error::Setting { what: "the largest value", value: self.max_value, allowed: "a number" };
        if self.max_value.is_nan() { Err(error) } else { Ok(()) }
    }
}
