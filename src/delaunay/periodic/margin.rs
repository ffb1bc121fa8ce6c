//! The homes of some sites and some of their images, as the points of a plain triangulation.
//!
//! Points are in the order of their sites, and then of their images in the periods as given. A translation keeps that order, so the
//! tie rule commutes with it. Which images there are is only a guess, which `repeating.rs` checks.

use std::f64::consts::TAU;

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::delaunay::build::Builder;
use crate::delaunay::triangulation::Triangulation;
use crate::domain::{Floats, Lattice};
use crate::exact::Dyadic;
use crate::predicates::ROUNDOFF;
use crate::predicates::in_sphere::{Ruler, Span, Unrounded};
use crate::predicates::side_rd::Image;
use crate::sites::MAX_SITES;
use crate::support::{Budget, TASK, scrambled};
use crate::{Error, Result, Sign, Sites};

/// Hardly an edge of random sites is longer than a ball is wide that holds so many of them on average.
const CROWD: f64 = 15.0;
/// About what a point takes until it is triangulated, for each dimension.
const BYTES_PER_COORDINATE: usize = 64;

/// Sites in a lattice.
pub(super) struct Homes<'a> {
    pub sites: &'a Sites,
    pub lattice: &'a Lattice,
    /// Those of each site that is not at home.
    turns: Vec<Option<Vec<Dyadic>>>,
}

/// One image of a site's home.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Replica {
    pub site: u32,
    pub image: Image,
}

pub(super) struct Margin {
    pub points: Vec<Replica>,
    /// Where the points of each site start.
    starts: Vec<u32>,
    pub is_home: Vec<bool>,
    /// Many points share each of these.
    translations: HashMap<Image, Translation>,
}

/// What takes a home to one of its images: a vector, which is so many of each period as given.
struct Translation {
    step: Vec<Dyadic>,
    periods: Vec<Dyadic>,
    saturated: Vec<i64>,
}

impl<'a> Homes<'a> {
    pub fn new(sites: &'a Sites, lattice: &'a Lattice) -> Self {
        let positions = sites.coordinates().par_chunks(sites.dim()).with_min_len(TASK);
        Self { sites, lattice, turns: positions.map(|position| lattice.turns(position)).collect() }
    }

    /// Whether a point is its site as given.
    fn is_given(&self, Replica { site, image }: Replica) -> bool {
        image == Image::HOME && self.turns[site as usize].is_none()
    }

    /// Where a site's home is.
    pub fn position(&self, site: u32) -> Vec<Dyadic> {
        let given = self.sites.position(site as usize);
        match &self.turns[site as usize] {
            Some(turns) => self.lattice.turned_back(given, turns),
            None => given.iter().map(|&at| at.into()).collect(),
        }
    }

    /// The images within some multiple of the likely margin, and whether those are all that can matter.
    ///
    /// From the second try on, ever sparser samples of the sites get ever wider margins, so that something is seen across a void.
    pub fn images_within(&self, widening: f64, budget: Budget) -> Result<(Vec<Replica>, bool)> {
        let Lattice { rounded, most, .. } = self.lattice;
        let (dim, count) = (self.sites.dim(), self.sites.len());
        let volume: f64 = rounded.along.iter().enumerate().map(|(axis, vector)| vector[axis].ln()).sum();
        let ball =
            (2 + dim % 2..=dim).step_by(2).fold(1.0 + (dim % 2) as f64, |ball, dim| ball * TAU / dim as f64);
        let edge = 2.0 * ((volume + (CROWD / ball / count as f64).ln()) / dim as f64).exp();
        let margin = |dual: &[f64; _]| {
            share_of(edge * dual.iter().map(|part| part * part).sum::<f64>().sqrt()).max(1e-6)
        };
        let margins = Vec::from_iter(rounded.duals.iter().map(margin));
        let is_all = margins.iter().zip(most).all(|(margin, &most)| margin * widening >= f64::from(most + 1));

        let shifts = |site: u32, vector: usize, share: f64| {
            let (plain, share) = (margins[vector] * widening, share_of(share));
            let margin = if widening > 1.0 {
                let rarity = scrambled(site, 2).leading_zeros() / dim as u32;
                plain.max((plain * 2_f64.powi(rarity as i32)).min(1.0))
            } else {
                plain
            };
            let [before, after] = [margin + share, 1.0 + margin - share]
                .map(|room| (room.next_down() as i32).min(most[vector]));
            -before..after + 1
        };
        let ranges =
            |site: u32| (0..dim).zip(self.shares(site)).map(move |(vector, at)| shifts(site, vector, at));
        let add_images = |mut points: Vec<Replica>, site: u32| {
            let first = points.len();
            points.push(Replica { site, image: Image::HOME });
            for (vector, range) in ranges(site).enumerate() {
                let so_far = first..points.len();
                for shift in range.filter(|&shift| shift != 0) {
                    for at in so_far.clone() {
                        points.push(Replica { site, image: points[at].image.shifted(vector, shift) });
                    }
                }
            }
            points
        };
        let sites = (0..count as u32).into_par_iter().with_min_len(TASK);
        let check = |points: f64| budget.check((points as usize).saturating_mul(dim * BYTES_PER_COORDINATE));
        let of_site = |site| ranges(site).map(|range| range.len() as f64).product::<f64>();
        // Counting takes time, so it is left out where even the most would fit.
        check(count as f64 * (2.0 * widening.ceil() + 1.0).powi(dim as i32))
            .or_else(|_| check(sites.clone().map(of_site).sum()))?;
        Ok((sites.fold(Vec::new, add_images).collect::<Vec<_>>().concat(), is_all))
    }

    /// About what the coordinates of a site's home are in the basis.
    fn shares(&self, site: u32) -> Floats {
        match self.turns[site as usize] {
            None => self.lattice.shares(self.sites.position(site as usize)),
            Some(_) => self
                .lattice
                .shares(&Vec::from_iter(self.position(site).iter().map(|at| at.rounded().to_f64()))),
        }
    }
}

impl Margin {
    /// Some points in any order, among which are all the homes.
    pub fn new(homes: &Homes, mut points: Vec<Replica>) -> Result<Self> {
        // With these, the hull has an image at both ends of a line too.
        points.extend(
            Self::first_simplex(homes.sites.dim())
                .chain([Replica { site: 0, image: Image::HOME.shifted(0, -1) }]),
        );
        points.sort_by_key(|point| point.site);
        let mut translations = HashMap::new();
        for &Replica { image, .. } in &points {
            translations.entry(image).or_insert_with(|| {
                let shifts = homes.lattice.shifts(image);
                let periods = homes.lattice.as_given(&shifts);
                let saturated = periods.iter().map(Dyadic::saturated).collect();
                Translation { step: homes.lattice.step(&shifts), periods, saturated }
            });
        }
        let compare = |a: &Replica, b: &Replica| {
            let pairs = translations[&a.image].periods.iter().zip(&translations[&b.image].periods);
            let first = pairs.map(|(a, b)| (a - b).sign()).find(|&sign| sign != Sign::Zero);
            first.unwrap_or(Sign::Zero).cmp(&Sign::Zero)
        };
        points.par_chunk_by_mut(|a, b| a.site == b.site).for_each(|points| points.sort_by(compare));
        points.dedup();
        if points.len() > MAX_SITES {
            return Err(Error::TooMany { what: "images of sites", limit: MAX_SITES });
        }
        let firsts = (0..=points.len())
            .filter(|&at| at == 0 || points.get(at).is_none_or(|point| point.site != points[at - 1].site));
        let is_home = points.iter().map(|point| point.image == Image::HOME).collect();
        Ok(Self { starts: firsts.map(|at| at as u32).collect(), is_home, translations, points })
    }

    fn position(&self, homes: &Homes, point: Replica) -> Vec<Dyadic> {
        let pairs = homes.position(point.site).into_iter().zip(&self.translations[&point.image].step);
        pairs.map(|(at, step)| (at + step).trimmed()).collect()
    }

    /// Writes how many of each period as given a point is from its site as given. The difference of two such numbers must fit too.
    pub fn write_image(&self, homes: &Homes, point: Replica, image: &mut [i64]) -> Result<()> {
        const MOST: u64 = i64::MAX as u64 / 2;
        let translation = || &self.translations[&point.image];
        if let Some(turns) = &homes.turns[point.site as usize] {
            let pairs = translation().periods.iter().zip(homes.lattice.as_given(turns));
            image.iter_mut().zip(pairs).for_each(|(to, (forth, back))| *to = (forth - &back).saturated());
        } else if point.image != Image::HOME {
            image.copy_from_slice(&translation().saturated);
        }
        match image.iter().all(|periods| periods.unsigned_abs() <= MOST) {
            true => Ok(()),
            false => {
                Err(Error::TooMany { what: "periods between a site and its neighbors", limit: MOST as usize })
            }
        }
    }

    /// The first home, and its image along each vector of the basis.
    fn first_simplex(dim: usize) -> impl Iterator<Item = Replica> {
        let images = (0..dim).map(|vector| Image::HOME.shifted(vector, 1));
        [Image::HOME].into_iter().chain(images).map(|image| Replica { site: 0, image })
    }

    pub fn find(&self, point: Replica) -> Option<u32> {
        (self.starts[point.site as usize]..self.starts[point.site as usize + 1])
            .find(|&at| self.points[at as usize] == point)
    }

    /// Only the simplices whose lowest corner is at home are numbered.
    pub fn triangulate(&self, homes: &Homes, builder: &mut Builder) -> Result<Triangulation> {
        let dim = homes.sites.dim();
        let (mut coordinates, mut is_rounded) =
            (vec![0.0; dim * self.points.len()], vec![false; self.points.len()]);
        let rows = coordinates.par_chunks_mut(dim).zip(&mut is_rounded).zip(&self.points).with_min_len(TASK);
        rows.for_each(|((row, is_rounded), &point)| {
            row.copy_from_slice(homes.sites.position(point.site as usize));
            for (at, exact) in row
                .iter_mut()
                .zip((!homes.is_given(point)).then(|| self.position(homes, point)).into_iter().flatten())
            {
                *at = exact.rounded().to_f64().clamp(f64::MIN, f64::MAX);
                *is_rounded |= exact != (*at).into();
            }
        });
        let largest = coordinates.iter().fold(0.0, |largest: f64, at| largest.max(at.abs()));
        let error = if largest < f64::MAX { 2.0 * ROUNDOFF * largest } else { f64::INFINITY };
        let position = |point: u32| self.position(homes, self.points[point as usize]);
        let unrounded = is_rounded.contains(&true).then_some(Unrounded {
            is_rounded: &is_rounded,
            position: &position,
            error,
        });

        let mut sites = Sites::new(dim, coordinates)?;
        if let Some(weights) = homes.sites.weights() {
            sites = sites
                .with_weights(Vec::from_iter(self.points.iter().map(|point| weights[point.site as usize])))?;
        }
        let mut corners = Vec::from_iter(Self::first_simplex(dim).filter_map(|point| self.find(point)));
        if homes.lattice.orientation == Sign::Negative {
            corners.swap(0, 1);
        }
        let ruler = Ruler::of(&sites);
        let ruler = Ruler { is_whole: ruler.is_whole && unrounded.is_none(), ..ruler };
        builder.build_in(&sites, unrounded.as_ref(), Some(&self.is_home), |_| Span {
            sites: sites.clone(),
            axes: (0..dim).collect(),
            corners,
            ruler,
            is_furthest: false,
        })
    }
}

/// The nearest number from 0 to 1. Periods of very different lengths may leave floats with no answer.
fn share_of(value: f64) -> f64 {
    if value < 1.0 { value.max(0.0) } else { 1.0 }
}
