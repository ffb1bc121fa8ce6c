//! One cell, as callers see it. Whatever is asked of it is worked out then, once.
//!
//! Measures come from floats while the estimate of their error is small, and else from the exact vertices.

mod across;
mod clipper;
mod facet;
mod frame;
mod grazing;
mod on_mesh;
mod piece;
mod pulling;
mod route;
mod shape;
mod small;
mod symbolic_vertex;
#[cfg(test)]
mod tests;
mod tiling;
mod vertex;
mod worker;
mod workshop;

use std::cell::{Cell as Shared, OnceCell, RefCell};

pub use facet::{Facet, Neighbor};
use num_rational::BigRational;
pub use shape::{Piece, Shape};
pub use symbolic_vertex::SymbolicVertex;
pub use vertex::Vertex;

use super::Diagram;
use super::placement::Status;
use crate::exact::{Dyadic, Fraction, Point, Wide, power_of_two, to_rational};
use crate::moments::{MAX_ORTHOSCHEME_DIM, Moments, Scalar};
use crate::{Error, MAX_DIM, Result};
use clipper::Clipper;
use facet::merge;
pub(crate) use frame::CellFrame;
use piece::{Clipped, Patch, Precision, Sums};
pub(crate) use tiling::{Tiles, Tiling};
pub(crate) use vertex::{Merger, make_set};
pub(crate) use workshop::Workshop;
use workshop::{Buffers, Tools};

/// The share of a cell's volume and second moment, and of a facet's measure, that the estimated error of floats may reach.
const VOLUME_ERROR: f64 = power_of_two(-33);
const FACET_ERROR: f64 = power_of_two(-27);

/// The points of the domain at which one site has the least power.
///
/// A [`Diagram`] lends it to a closure. On a mesh it is a union of convex pieces, and may be disconnected. A cell
/// whose status is not `Ok` has no volume, no facets and no vertices.
///
/// ```
/// use powercell::{Diagram, Domain, Neighbor, Sites};
///
/// let sites = Sites::from_rows([[0.25, 0.5], [0.75, 0.5]])?;
/// Diagram::new(&sites, &Domain::unit_cube(2)?)?.cell(0, |cell| {
///     assert_eq!(cell.volume()?, 0.5);
///     assert_eq!(cell.exact_centroid()?[0].to_string(), "1/4");
///     assert_eq!(cell.facets()?[0].neighbor(), Neighbor::Site(1));
///     assert_eq!(cell.shape()?.vertices().len(), 4);
///     Ok(())
/// })?;
/// # Ok::<(), powercell::Error>(())
/// ```
pub struct Cell<'a> {
    diagram: &'a Diagram,
    site: usize,
    status: Status,
    pieces: usize,
    clipper: RefCell<&'a mut dyn Clipper>,
    buffers: RefCell<&'a mut Buffers>,
    /// A cell in the interior of a mesh is one piece. These clip it again if its simplices matter.
    spare: Shared<Option<Tools<'a>>>,
    by_simplex: OnceCell<Result<Box<Cell<'a>>>>,
    /// It only ever rises.
    precision: Shared<Precision>,
    summary: OnceCell<Summary>,
    facets: OnceCell<Vec<Facet>>,
    fractions: OnceCell<Moments<Fraction>>,
}

struct Summary {
    volume: Wide,
    centroid: [f64; MAX_DIM],
    second: Wide,
}

/// The least measure and second moment, in units, that floats vouch for. What underflows on the way to them is then far
/// below their last digit, and so it is for the first moments, whose size lies between.
const LEAST_MEASURE: f64 = power_of_two(-400);
const LEAST_SECOND: f64 = power_of_two(-900);

/// Whether an integral in units is at least so large, and its estimated error within this share of it.
fn is_accurate((value, error): (f64, f64), least: f64, share: f64) -> bool {
    (least..f64::MAX).contains(&value) && error <= share * value
}

impl<'a> Cell<'a> {
    #[inline]
    pub(crate) fn new(workshop: &'a mut Workshop, site: usize, slot: usize) -> Result<Self> {
        let (diagram, tools, spare) = workshop.lend();
        Self::clipped(diagram, (site, slot), tools, spare)
    }

    /// Without `spare` tools, a cell on a mesh is clipped by simplex at once.
    #[inline]
    fn clipped(
        diagram: &'a Diagram,
        (site, slot): (usize, usize),
        (clipper, buffers): Tools<'a>,
        spare: Option<Tools<'a>>,
    ) -> Result<Self> {
        let (pieces, otherwise) = match diagram.lost_as(slot) {
            None => (clipper.clip(slot, spare.is_none())?, Status::Empty),
            Some(status) => (0, status),
        };
        let is_whole = pieces > 0 && !clipper.is_by_simplex();
        let precision = match is_whole && diagram.domain().dim() <= MAX_ORTHOSCHEME_DIM {
            true if clipper.has_early_moments() => Precision::Early,
            true => Precision::Planes,
            false => Precision::Clipped,
        };
        Ok(Self {
            diagram,
            site,
            status: if pieces > 0 { Status::Ok } else { otherwise },
            pieces,
            clipper: RefCell::new(clipper),
            buffers: RefCell::new(buffers),
            spare: Shared::new(spare.filter(|_| is_whole)),
            by_simplex: OnceCell::new(),
            precision: Shared::new(precision),
            summary: OnceCell::new(),
            facets: OnceCell::new(),
            fractions: OnceCell::new(),
        })
    }

    /// The same cell, with a piece in each simplex that it meets if it is on a mesh.
    fn by_simplex(&self) -> Result<&Self> {
        if let Some(tools) = self.spare.take() {
            let slot = self.diagram.slots[self.site] as usize;
            _ = self
                .by_simplex
                .set(Self::clipped(self.diagram, (self.site, slot), tools, None).map(Box::new));
        }
        self.by_simplex.get().map_or(Ok(self), |cell| cell.as_deref().map_err(Error::clone))
    }

    /// The index of the site that owns the cell.
    pub fn site(&self) -> usize {
        self.site
    }

    /// Whether the cell has volume.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The volume, in the domain's own dimension: an area on a surface.
    ///
    /// Like every measure, it is [`Error::OutOfRange`] if a double cannot hold it.
    pub fn volume(&self) -> Result<f64> {
        self.summary()?.volume.in_range("volume", self.site)
    }

    /// The center of mass, or NaNs if there is no volume.
    pub fn centroid(&self) -> Result<&[f64]> {
        Ok(&self.summary()?.centroid[..self.diagram.sites().dim()])
    }

    /// The integral over the cell of the squared distance to its site.
    pub fn second_moment(&self) -> Result<f64> {
        self.summary()?.second.in_range("second moment", self.site)
    }

    /// The facets of positive measure: those with other cells by site, and then those on walls by wall.
    pub fn facets(&self) -> Result<&[Facet]> {
        cached(&self.facets, || {
            self.rise_above(Precision::Early)?;
            let Buffers { patches, facets, .. } = &mut **self.buffers.borrow_mut();
            let unit = self.diagram.domain().unit() * (self.diagram.domain().rank() as i32 - 1);
            loop {
                patches.clear();
                self.each_piece(|piece| piece.add_patches(self.precision.get(), patches))?;
                let mut accurate = true;
                merge(&self.diagram.placement, self.site, patches, facets, |measure, error| {
                    accurate &=
                        is_accurate((measure.scaled(-unit).to_f64(), error), LEAST_MEASURE, FACET_ERROR);
                });
                if accurate || !self.try_harder() {
                    return Ok(std::mem::take(facets));
                }
            }
        })
        .map(Vec::as_slice)
    }

    /// The vertices and faces. This solves for every vertex exactly, which costs far more than the cell itself.
    pub fn shape(&self) -> Result<Shape> {
        let mut outlines = Vec::new();
        self.by_simplex()?.each_piece(|piece| {
            outlines.push(piece.outline());
            Ok(())
        })?;
        Ok(Shape::new(self.site, self.diagram.domain().rank(), outlines))
    }

    /// The records that clipping left, in order. They form a simple polytope, or on a mesh one in each simplex, so where more
    /// constraints than needed meet in a point, several records may stand for it. Nothing is solved for.
    pub fn symbolic_vertices(&self) -> Result<Vec<SymbolicVertex>> {
        let (placement, mut records) = (&self.diagram.placement, Vec::new());
        self.by_simplex()?.each_piece(|piece| {
            piece.records(&mut |frame, constraints, corners| {
                records.push(SymbolicVertex::new(placement.clone(), frame, constraints, corners));
            });
            Ok(())
        })?;
        records.sort_by(|a, b| a.key().cmp(&b.key()));
        Ok(records)
    }

    /// One record for each vertex of the [`shape`](Self::shape), in its order. It has the bisectors and the walls of all the
    /// [`symbolic_vertices`](Self::symbolic_vertices) at that point, and the corners of the least face that holds it.
    pub fn merged_vertices(&self) -> Result<Vec<SymbolicVertex>> {
        Ok(SymbolicVertex::merged(self.symbolic_vertices()?, self.shape()?.vertices()))
    }

    /// The number of vertices that the [`shape`](Self::shape) has. In a convex domain it costs next to nothing.
    pub fn vertex_count(&self) -> Result<usize> {
        let cell = self.by_simplex()?;
        match cell.pieces {
            1 => Ok(cell.clipper.borrow_mut().piece(0)?.vertex_count()),
            _ => Ok(self.shape()?.vertices().len()),
        }
    }

    /// The volume as a fraction. The volumes of all cells sum to exactly that of the domain.
    ///
    /// On a mesh of lower dimension than its space, volumes are square roots, and this is an error.
    pub fn exact_volume(&self) -> Result<BigRational> {
        Ok(to_rational(&self.fractions()?.measure))
    }

    /// The centroid as fractions, or no coordinates if there is no volume.
    pub fn exact_centroid(&self) -> Result<Vec<BigRational>> {
        let Moments { measure, first, .. } = self.fractions()?;
        let coordinate = |(first, &origin): (&Fraction, &f64)| {
            to_rational(&(first.clone() / measure.clone() + Fraction::ratio(&origin.into(), &Dyadic::ONE)))
        };
        Ok(first.iter().zip(&self.origin()).filter(|_| self.pieces > 0).map(coordinate).collect())
    }

    pub(crate) fn diagram(&self) -> &Diagram {
        self.diagram
    }

    /// For a cell with volume, the point that the vertices of a [`Tiling`] are measured from, and then zeros.
    pub(crate) fn origin(&self) -> [f64; MAX_DIM] {
        self.clipper.borrow().frame().origin
    }

    /// Calls `found` for each patch with a later site across it, with that site and the patch's measure over twice their
    /// separation. Unlike a facet's, a tiny measure has only the accuracy of the large ones.
    pub(crate) fn contacts(&self, mut found: impl FnMut(u32, f64)) -> Result<()> {
        self.rise_above(Precision::Early)?;
        self.each_contact(|piece, patches| {
            patches
                .iter()
                .for_each(|patch| found(patch.across.rival().unwrap_or_default(), piece.contact(patch)));
            Ok(())
        })
    }

    /// Replaces the simplices of `tiling` by those of the cell or of its contacts.
    pub(crate) fn tile(&self, tiles: Tiles, tiling: &mut Tiling) -> Result<()> {
        if tiling.by_simplex && !std::ptr::eq(self.by_simplex()?, self) {
            return self.by_simplex()?.tile(tiles, tiling);
        }
        tiling.clear();
        self.summary()?;
        // Simplices need the positions of the vertices, which the planes alone do not vouch for.
        if tiles == Tiles::Pulled && self.pieces == 1 {
            self.clipper.borrow_mut().piece(0)?.pull(tiling);
            let volume = self.summary()?.volume.to_f64();
            let error = (tiling.measures.iter().sum::<f64>() - volume).abs();
            if is_accurate((volume, error), LEAST_MEASURE, VOLUME_ERROR / 16.0) {
                return Ok(());
            }
            tiling.clear();
        }
        self.rise_above(Precision::Planes)?;
        match tiles {
            Tiles::Polygons if self.precision.get() != Precision::Exact => {
                self.each_contact(|piece, patches| {
                    piece.add_polygons(patches, tiling);
                    Ok(())
                })
            }
            Tiles::Cell | Tiles::Pulled | Tiles::Polygons => {
                self.each_piece(|piece| piece.tile(self.precision.get(), None, tiling))
            }
            Tiles::Contacts => {
                self.each_contact(|piece, patches| piece.tile(self.precision.get(), Some(patches), tiling))
            }
        }
    }

    /// Visits each piece, with those of its patches that have a later site across them.
    fn each_contact(&self, mut visit: impl FnMut(&mut dyn Clipped, &[Patch]) -> Result<()>) -> Result<()> {
        let patches = &mut self.buffers.borrow_mut().patches;
        self.each_piece(|piece| {
            patches.clear();
            piece.add_patches(self.precision.get(), patches)?;
            patches.retain(|patch| patch.across.rival().is_some_and(|rival| rival as usize > self.site));
            visit(piece, patches)
        })
    }

    /// The oriented simplices dual to those vertices of the cell whose lowest site is its own, each with its vertex.
    pub(crate) fn duals(&self) -> Result<Vec<(Vec<usize>, Point)>> {
        let mut duals = Vec::new();
        self.each_piece(|piece| {
            piece.add_duals(&mut duals);
            Ok(())
        })?;
        Ok(duals)
    }

    #[inline]
    fn each_piece(&self, mut visit: impl FnMut(&mut dyn Clipped) -> Result<()>) -> Result<()> {
        let mut clipper = self.clipper.borrow_mut();
        (0..self.pieces).try_for_each(|index| visit(clipper.piece(index)?))
    }

    /// Raises the precision beyond one that does not give what is wanted. The moments come first, so that this changes none of their bits.
    fn rise_above(&self, precision: Precision) -> Result<()> {
        self.summary()?;
        if self.precision.get() <= precision {
            self.precision.set(precision);
            self.try_harder();
            self.accurate_floats()?;
        }
        Ok(())
    }

    /// Raises the precision, and tells whether it could rise.
    fn try_harder(&self) -> bool {
        let next = match self.precision.get() {
            Precision::Early => Precision::Planes,
            Precision::Planes => Precision::Clipped,
            Precision::Clipped => Precision::Refined,
            Precision::Refined | Precision::Exact => Precision::Exact,
        };
        self.precision.replace(next) != next
    }

    #[inline]
    fn summary(&self) -> Result<&Summary> {
        cached(&self.summary, || self.summarize())
    }

    /// Raises the precision until floats give the moments accurately, if they ever do.
    #[inline(always)]
    fn accurate_floats(&self) -> Result<Option<Sums>> {
        while self.precision.get() != Precision::Exact {
            let mut sums = Sums::default();
            self.clipper.borrow_mut().add_floats(self.precision.get(), &mut sums)?;
            if is_accurate((sums.measure, sums.error), LEAST_MEASURE, VOLUME_ERROR)
                && is_accurate((sums.second, sums.second_error), LEAST_SECOND, VOLUME_ERROR)
            {
                return Ok(Some(sums));
            }
            self.try_harder();
        }
        Ok(None)
    }

    fn summarize(&self) -> Result<Summary> {
        let domain = self.diagram.domain();
        if self.pieces == 0 {
            return Ok(Summary { volume: Wide::ZERO, centroid: [f64::NAN; MAX_DIM], second: Wide::ZERO });
        }
        if let Some(Sums { measure, first, second, .. }) = self.accurate_floats()? {
            let moment =
                |value: f64, degree: usize| Wide::new(value, domain.unit() * (domain.rank() + degree) as i32);
            return Ok(self.about_site(moment(measure, 0), |axis| moment(first[axis], 1), moment(second, 2)));
        }
        let mut sums = Moments::zero(domain.dim());
        self.each_piece(|piece| piece.add_rounded(&mut sums))?;
        Ok(self.about_site(sums.measure, |axis| sums.first[axis], sums.second))
    }

    /// The summary, from the moments about the origin. The site is on the far side of the origin from the whole
    /// domain, so moving the second moment there adds only positive terms.
    #[inline]
    fn about_site(&self, volume: Wide, first: impl Fn(usize) -> Wide, mut second: Wide) -> Summary {
        let clipper = self.clipper.borrow();
        let (mut centroid, site) =
            (clipper.frame().origin, &clipper.frame().site[..self.diagram.sites().dim()]);
        for (axis, (coordinate, &site)) in centroid.iter_mut().zip(site).enumerate() {
            let (origin, offset) = (*coordinate, first(axis) / volume);
            if origin != site {
                let away = Wide::from(origin) - site.into();
                second = second + volume * away * (away + offset + offset);
            }
            *coordinate = Some(origin + offset.to_f64())
                .filter(|sum| sum.is_finite())
                .unwrap_or_else(|| (offset + origin.into()).to_f64());
        }
        Summary { volume, centroid, second }
    }

    /// The volume as a fraction, for a caller that will not ask for the centroid.
    pub(crate) fn exact_measure(&self) -> Result<Fraction> {
        Ok(self.sum_fractions(0)?.measure)
    }

    fn fractions(&self) -> Result<&Moments<Fraction>> {
        cached(&self.fractions, || self.sum_fractions(self.diagram.domain().dim()))
    }

    /// The measure, and the first moments along so many axes: all, or none.
    fn sum_fractions(&self, axes: usize) -> Result<Moments<Fraction>> {
        let domain = self.diagram.domain();
        if domain.rank() < domain.dim() {
            return Err(Error::Unsupported {
                what: "an exact measure on a mesh of lower dimension than its space",
            });
        }
        let mut sums = Moments::zero(axes);
        self.each_piece(|piece| piece.add_fractions(&mut sums)).map(|()| sums)
    }
}

impl Drop for Cell<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(facets) = self.facets.take() {
            self.buffers.get_mut().facets = facets;
        }
    }
}

#[inline]
fn cached<T>(place: &OnceCell<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match place.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| place.get_or_init(|| value)),
    }
}
