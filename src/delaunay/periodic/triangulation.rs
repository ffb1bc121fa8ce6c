//! The periodic triangulation, and the tries that lead to it.

use std::ops::Range;

use rayon::prelude::*;

use super::margin::{Homes, Margin};
use super::repeating::Window;
use crate::delaunay::build::Builder;
use crate::delaunay::tables::lowest;
use crate::delaunay::triangulation::LeftOut;
use crate::sites::{check_equal, repeats};
use crate::support::TASK;
use crate::{Domain, Result, Sites, Statistics};

/// A bit above every site, for a point whose image is not zero. Few are, so most rows need not read the images.
const MOVED: u32 = 1 << 31;

/// The Delaunay or regular triangulation of some sites and all their periodic images, with each simplex listed once.
///
/// A corner is a site and an *image*: it is at the site as given, plus that many of each period. With few sites, a simplex may have
/// one site at several corners. Corners are ordered by site and then by image, and the tie rule raises their weights in that order.
///
/// ```
/// use powercell::delaunay::PeriodicTriangulation;
/// use powercell::{Domain, Sites};
///
/// let hexagonal = Domain::from_periods(&[0.0, 0.0], &[1.0, 0.0, 0.5, 0.866])?;
/// let torus = PeriodicTriangulation::new(&Sites::new(2, [0.0, 0.0])?, &hexagonal)?;
/// assert_eq!(torus.rows(0..torus.len()), [[0, 0, 0, 0, 0, 1, -1, 1, 0], [0, 0, 0, 0, 0, 1, 0, 0, 1]].concat());
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PeriodicTriangulation {
    sites: Sites,
    /// The point at each corner of each simplex, and the site, perhaps with `MOVED`, and the image of each point.
    corners: Vec<u32>,
    owners: Vec<u32>,
    images: Vec<i64>,
    left_out: Vec<(usize, LeftOut)>,
    statistics: Statistics,
}

impl PeriodicTriangulation {
    /// Triangulates sites in a domain that wraps in all directions. [`Builder::periodic`] takes options.
    pub fn new(sites: &Sites, domain: &Domain) -> Result<Self> {
        Builder::default().periodic(sites, domain)
    }

    /// The sites.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The number of simplices, which is at least 1.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.corners.len() / (self.sites.dim() + 1)
    }

    /// A row of (d + 1)² numbers for each of some simplices, end to end: the sites at its corners, and then each one's image.
    ///
    /// The corners are in order, but for the last two, which are in the order that makes the simplex positive. The lowest has the image
    /// zero. The simplices are in the lexicographic order of their corners. It panics beyond the last, as indexing does.
    pub fn rows(&self, simplices: Range<usize>) -> Vec<i64> {
        let (dim, width) = (self.sites.dim(), self.sites.dim() + 1);
        let (corners, mut rows) = (
            &self.corners[simplices.start * width..simplices.end * width],
            vec![0; simplices.len() * width * width],
        );
        // The owners are scattered, and a loop this short lets the cache misses overlap.
        let owners = Vec::from_iter(corners.iter().map(|&point| self.owners[point as usize]));
        let simplices = corners.chunks_exact(width).zip(owners.chunks_exact(width));
        for ((points, owners), row) in simplices.zip(rows.chunks_exact_mut(width * width)) {
            let ((sites, images), mut any) = (row.split_at_mut(width), 0);
            for (site, &owner) in sites.iter_mut().zip(owners) {
                (*site, any) = ((owner & !MOVED).into(), any | owner);
            }
            if any & MOVED != 0 {
                let image = |point: u32| &self.images[point as usize * dim..][..dim];
                let first = image(lowest(points));
                for (to, &point) in images.chunks_exact_mut(dim).zip(points) {
                    to.iter_mut()
                        .zip(image(point))
                        .zip(first)
                        .for_each(|((to, own), first)| *to = own - first);
                }
            }
        }
        rows
    }

    /// The site at each corner of each simplex.
    pub(crate) fn corner_sites(&self) -> Vec<u32> {
        self.corners.iter().map(|&point| self.owners[point as usize] & !MOVED).collect()
    }

    /// The sites that are in no simplex, ascending, each with the reason. A duplicate may be any number of periods from its first.
    pub fn left_out(&self) -> &[(usize, LeftOut)] {
        &self.left_out
    }

    /// How many signs each stage decided.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}

impl Builder<'_> {
    /// [`PeriodicTriangulation::new`], within this memory limit and under this observer. The observer counts images as sites, and
    /// starts again where the first margin of images proves too narrow.
    pub fn periodic(mut self, sites: &Sites, domain: &Domain) -> Result<PeriodicTriangulation> {
        check_equal("the domain's dimension", sites.dim(), domain.dim())?;
        self.require_nearest()?;
        let (lattice, dim) = (domain.full_lattice()?, sites.dim());
        // One site has d! simplices, and is triangulated with 2ᵈ periods round it.
        self.budget.check((1..=dim).fold(if dim > 8 { 150 } else { 8 * dim + 20 }, |bytes, factor| {
            bytes.saturating_mul(2 * factor)
        }))?;
        let (homes, mut statistics) = (Homes::new(sites, &lattice), Statistics::default());
        let (mut widening, (mut points, mut is_all)) = (1.0, homes.images_within(1.0, self.budget)?);
        for attempt in 0.. {
            let margin = Margin::new(&homes, points)?;
            let triangulation = margin.triangulate(&homes, &mut self)?;
            statistics += triangulation.statistics();
            let window = Window::new(&lattice, &margin, &triangulation);
            if let Some(corners) = window.one_of_each() {
                let uses_all = triangulation.tables.uses_all;
                drop(triangulation);
                return finished(&homes, &margin, (corners, uses_all), statistics);
            }
            assert!(!is_all, "the simplices round the homes repeat once all their neighbors are there");
            points = window.lacking();
            // What the simplices ask for is often enough. Widening now and then makes sure of an end.
            let mut is_stuck = points.is_empty() || attempt % 3 == 0;
            while is_stuck && !is_all {
                let wider;
                widening *= 1.5;
                (wider, is_all) = homes.images_within(widening, self.budget)?;
                points.extend(wider.into_iter().filter(|&point| margin.find(point).is_none()));
                is_stuck = points.is_empty();
            }
            points.extend(margin.points);
        }
        unreachable!("the margin cannot grow for ever")
    }
}

/// `uses_all` tells whether every point of the margin is known to be a corner.
fn finished(
    homes: &Homes,
    margin: &Margin,
    (corners, uses_all): (Vec<u32>, bool),
    statistics: Statistics,
) -> Result<PeriodicTriangulation> {
    let (sites, mut owners) = (homes.sites, Vec::from_iter(margin.points.iter().map(|point| point.site)));
    let mut images = vec![0; sites.dim() * owners.len()];
    let rows = images.par_chunks_mut(sites.dim()).zip(&margin.points).with_min_len(TASK);
    rows.try_for_each(|(image, &point)| margin.write_image(homes, point, image))?;

    let left_out = if uses_all { vec![] } else { homes.left_out(&owners, &corners) };
    for (owner, image) in owners.iter_mut().zip(images.chunks_exact(sites.dim())) {
        *owner |= MOVED * u32::from(image.iter().any(|&periods| periods != 0));
    }
    Ok(PeriodicTriangulation { sites: sites.clone(), corners, owners, images, left_out, statistics })
}

impl Homes<'_> {
    /// The sites that own none of the corners, with their reasons.
    fn left_out(&self, owners: &[u32], corners: &[u32]) -> Vec<(usize, LeftOut)> {
        let mut reasons = vec![Some(LeftOut::Hidden); self.sites.len()];
        let mut is_used = vec![false; owners.len()];
        corners.iter().for_each(|&point| is_used[point as usize] = true);
        owners
            .iter()
            .zip(is_used)
            .filter(|point| point.1)
            .for_each(|(&site, _)| reasons[site as usize] = None);
        if reasons.iter().any(Option::is_some) {
            for (site, first) in self.duplicates() {
                reasons[site as usize] = Some(LeftOut::Duplicate(first as usize));
            }
        }
        reasons.into_iter().enumerate().filter_map(|(site, reason)| Some((site, reason?))).collect()
    }

    /// Each site that has the home and the weight of an earlier one, with the first such.
    pub(super) fn duplicates(&self) -> Vec<(u32, u32)> {
        let home = |site: usize| self.position(site as u32);
        let rounded = |site: usize| {
            home(site).into_iter().map(|at| at.rounded().to_f64()).chain([self.sites.weight(site)])
        };
        repeats(self.sites.len(), rounded, |a, b| {
            self.sites.weight(a) == self.sites.weight(b) && home(a) == home(b)
        })
    }
}
