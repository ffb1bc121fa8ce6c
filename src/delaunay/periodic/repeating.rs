//! Whether the simplices round the homes repeat, and so are those of the torus. It takes no geometry to tell.
//!
//! Let no home be on the hull, and let each simplex at a home be there again wherever another of its corners is at home. Then their
//! translates close up into a surface that is convex across every ridge, and covers space a whole number of times. That number stays
//! the same if all sites slide to one point, so the images alone give it. If it is 1, the surface is the lower hull of its corners.
//! A site that it leaves out is hidden even among fewer rivals.

use rayon::prelude::*;

use super::margin::{Margin, Replica};
use crate::delaunay::tables::{AHEAD, Tables, lowest};
use crate::delaunay::triangulation::Triangulation;
use crate::domain::Lattice;
use crate::exact::{Dyadic, determinant};
use crate::support::{ANY, TASK};

/// A triangulation of the points of a margin.
pub(super) struct Window<'a> {
    lattice: &'a Lattice,
    margin: &'a Margin,
    tables: &'a Tables,
    /// The places of the simplices of which some corners are at home, and some not. The others repeat in any case.
    straddling: Vec<usize>,
}

impl<'a> Window<'a> {
    pub fn new(
        lattice: &'a Lattice,
        margin: &'a Margin,
        Triangulation { tables, .. }: &'a Triangulation,
    ) -> Self {
        let window = Self { lattice, margin, tables, straddling: vec![] };
        let straddles = |&place: &usize| {
            let corners = tables.sites(place);
            tables.is_occupied(place) && (1..corners.len()).contains(&window.homes(corners))
        };
        let blocks = (0..tables.room()).into_par_iter().step_by(TASK);
        let straddling = blocks
            .flat_map_iter(|first| (first..tables.room().min(first + TASK)).filter(straddles))
            .collect();
        Self { straddling, ..window }
    }

    /// If the simplices repeat, those whose lowest corner is at home, end to end and in order.
    pub fn one_of_each(&self) -> Option<Vec<u32>> {
        let Self { tables, margin: Margin { is_home, .. }, .. } = self;
        // The hull has images, so if it has homes too, one of its facets has both.
        let is_open = |&place: &usize| {
            let corners = tables.sites(place);
            tables
                .hull_slots(place)
                .any(|slot| self.homes(corners) > usize::from(is_home[corners[slot] as usize]))
        };
        (!self.straddling.par_iter().with_min_len(TASK).any(is_open)).then_some(())?;

        let width = self.lattice.dim() + 1;
        let mut kept = vec![0; tables.len() * width];
        kept.par_chunks_mut(AHEAD * width).enumerate().for_each(|(block, rows)| {
            for (row, simplex) in rows.chunks_exact_mut(width).zip(block * AHEAD..) {
                row.copy_from_slice(tables.sites_in_turn(simplex));
            }
        });
        Some(kept).filter(|kept| self.repeats(kept))
    }

    /// What the simplices at the homes would need, to be there again for each of their corners.
    pub fn lacking(&self) -> Vec<Replica> {
        let lacking = |corners: &'a [u32]| {
            let pairs = corners.iter().flat_map(move |&from| corners.iter().map(move |&to| (from, to)));
            pairs
                .filter_map(|(from, to)| self.seen_from(from, to))
                .filter(|&point| self.margin.find(point).is_none())
        };
        let mut points: Vec<_> = self.straddling().flat_map_iter(lacking).collect();
        points.par_sort_unstable();
        points.dedup();
        points
    }

    fn repeats(&self, kept: &[u32]) -> bool {
        let (width, mut starts) = (self.lattice.dim() + 1, vec![0; self.margin.is_home.len() + 1]);
        kept.chunks_exact(width).for_each(|row| starts[row[0] as usize + 1] += width);
        (0..self.margin.is_home.len()).for_each(|point| starts[point + 1] += starts[point]);
        let is_kept = |corners: &[u32]| self.margin.is_home[lowest(corners) as usize];
        let has_kept_translate = |corners: &[u32]| {
            let mut moved = [0; ANY];
            for (moved, &corner) in moved.iter_mut().zip(corners) {
                *moved = self.margin.find(self.seen_from(lowest(corners), corner)?)?;
            }
            let mut rows = kept[starts[moved[0] as usize]..starts[moved[0] as usize + 1]].chunks_exact(width);
            rows.any(|row| row[width - 1] == moved[width - 1] && *row == moved[..width]).then_some(())
        };
        let homes = |corners: &[u32]| {
            (is_kept(corners) || has_kept_translate(corners).is_some()).then(|| self.homes(corners))
        };
        let once = || self.straddling().filter(|corners| is_kept(corners));
        let volume: Dyadic = once().filter_map(|corners| self.volume_of_images(corners)).sum();
        let period = (1..width)
            .fold(Dyadic::from(f64::from(self.lattice.orientation as i8)), |product, factor| {
                &product * &(factor as f64).into()
            });
        // No simplex can be there more often than it has corners, so it is enough that none is missing in all.
        volume == period
            && self.straddling().map(homes).sum::<Option<usize>>() == Some(width * once().count())
    }

    #[inline]
    fn homes(&self, corners: &[u32]) -> usize {
        corners.iter().map(|&point| usize::from(self.margin.is_home[point as usize])).sum()
    }

    fn straddling(&self) -> impl ParallelIterator<Item = &'a [u32]> {
        self.straddling.par_iter().with_min_len(TASK).map(|&place| self.tables.sites(place))
    }

    /// The determinant of a simplex's edges in the basis, if all sites were at one point and that is not plainly zero.
    fn volume_of_images(&self, corners: &[u32]) -> Option<Dyadic> {
        let image = |slot: usize| self.margin.points[corners[slot] as usize].image;
        (1..corners.len()).all(|slot| (0..slot).all(|other| image(other) != image(slot))).then_some(())?;
        let edge = |slot| {
            (0..self.lattice.dim())
                .map(move |vector| f64::from(image(slot).shift(vector) - image(0).shift(vector)).into())
        };
        Some(determinant(self.lattice.dim(), (1..corners.len()).flat_map(edge).collect()))
    }

    /// Where a point comes to when another is moved home, unless that is too far for a neighbor.
    #[inline]
    fn seen_from(&self, from: u32, to: u32) -> Option<Replica> {
        let (from, to) = (self.margin.points[from as usize], self.margin.points[to as usize]);
        let is_near = |(vector, &most): (usize, &i32)| {
            (to.image.shift(vector) - from.image.shift(vector)).abs() <= most
        };
        let image = to.image.less(from.image);
        self.lattice.most.iter().enumerate().all(is_near).then_some(Replica { image, ..to })
    }
}
