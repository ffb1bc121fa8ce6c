//! The smallest sphere of some sites: the point nearest to them at which their powers are equal, and that power.
//!
//! A value is the double nearest to the exact one. So it depends on nothing else, and doubles that differ are in the exact order.

use std::sync::Arc;

use rayon::prelude::*;

use super::estimate::{Sphere, estimate};
use crate::exact::{Dyadic, ExactGram, Point};
use crate::support::{Simd, vectorize};
use crate::topology::cloud::Cloud;
use crate::topology::viewpoint::Viewpoint;
use crate::{Error, Result, Sign, Statistics};

/// One thread measures this many spheres at a time.
const STRETCH: usize = 1 << 10;

/// The spheres that give some faces their values.
#[derive(Clone, Debug)]
pub(super) struct Spheres {
    cloud: Arc<Cloud>,
    /// The supports end to end, and each run of those that have one width.
    sites: Vec<u32>,
    runs: Vec<SupportRun>,
    pub values: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct SupportRun {
    first_sphere: usize,
    first_site: usize,
    width: usize,
}

impl Spheres {
    pub fn new(cloud: Arc<Cloud>) -> Self {
        Self { cloud, sites: vec![], runs: vec![], values: vec![] }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Makes room for more spheres, with so many sites to each.
    pub fn reserve(&mut self, more: usize, width: usize) {
        self.sites.reserve(more * width);
        self.values.reserve(more);
    }

    /// Adds a sphere, and returns its number.
    #[inline]
    pub fn push(&mut self, support: &[u32], value: f64) -> Result<u32> {
        let limit = u32::MAX as usize;
        if self.len() == limit {
            return Err(Error::TooMany { what: "faces", limit });
        }
        if self.runs.last().is_none_or(|run| run.width != support.len()) {
            self.runs.push(SupportRun {
                first_sphere: self.len(),
                first_site: self.sites.len(),
                width: support.len(),
            });
        }
        self.sites.extend(support.iter().copied());
        self.values.push(value);
        Ok(self.len() as u32 - 1)
    }

    pub fn support(&self, sphere: u32) -> &[u32] {
        let run = self.runs[self.runs.partition_point(|run| run.first_sphere <= sphere as usize) - 1];
        &self.sites[run.first_site + (sphere as usize - run.first_sphere) * run.width..][..run.width]
    }

    /// The exact value, as a point on a line.
    pub fn exact(&self, sphere: u32) -> Point {
        solve(&self.cloud, self.support(sphere)).expect("the sphere has been measured").0
    }

    /// Whether the exact value is at most a limit.
    pub fn is_within(&self, sphere: u32, limit: f64) -> bool {
        match self.values[sphere as usize] {
            value if value != limit => value < limit,
            _ if limit.is_infinite() => limit > 0.0,
            _ => self.exact(sphere).compare(&exactly(limit)).is_le(),
        }
    }

    /// The spheres of faces that have so many sites each.
    pub fn measure(&self, width: usize, faces: &[u32], with_insides: bool) -> Result<Vec<Sphere>> {
        if width == 1 {
            return Ok(faces
                .iter()
                .map(|&site| Sphere { value: 0.0 - self.cloud.sites.weight(site as usize), inside: 0 })
                .collect());
        }
        let (mut spheres, simd) = (vec![Sphere::default(); faces.len() / width], Simd::widest());
        let stretches = spheres.par_chunks_mut(STRETCH).zip(faces.par_chunks(STRETCH * width));
        stretches.try_for_each(|(spheres, faces)| {
            vectorize!(simd, |isa| estimate(isa, &self.cloud, faces, with_insides, spheres));
            let mut decided = Statistics { filtered: spheres.len() as u64, ..Statistics::default() };
            for (index, sphere) in spheres.iter_mut().enumerate().filter(|(_, sphere)| sphere.value.is_nan())
            {
                let flat = Error::Unsupported { what: "a support whose sites are not affinely independent" };
                let (value, inside) = solve(&self.cloud, &faces[index * width..][..width]).ok_or(flat)?;
                *sphere = Sphere { value: nearest(&value), inside };
                (decided.filtered, decided.exact) = (decided.filtered - 1, decided.exact + 1);
            }
            self.cloud.count(decided);
            Ok(())
        })?;
        Ok(spheres)
    }
}

fn exactly(value: f64) -> Point {
    Point { numerators: vec![value.into()], denominator: Dyadic::ONE }
}

/// The nearest double, or an infinity beyond them all.
fn nearest(value: &Point) -> f64 {
    let nearest = value.nearest()[0];
    let is_beyond = nearest.abs() == f64::MAX && value.compare(&exactly(nearest)) == nearest.total_cmp(&0.0);
    if is_beyond { nearest * 2.0 } else { nearest }
}

/// The exact value and `inside`, unless the sites are not independent.
fn solve(cloud: &Cloud, face: &[u32]) -> Option<(Point, u32)> {
    let view: Viewpoint = cloud.seen_from(face[0]);
    let (mut gram, normals) =
        (ExactGram::default(), Vec::from_iter(face[1..].iter().map(|&site| view.exact_normal(site))));
    for (index, normal) in normals.iter().enumerate() {
        gram.push(normals[..=index].iter().map(|other| Dyadic::dot(normal, other)).collect()).then_some(())?;
    }
    let offsets = Vec::from_iter(face[1..].iter().map(|&site| view.exact_offset(site)));
    let (shares, scale) = (gram.solve(offsets.clone()), Dyadic::from(view.scale));
    let first = shares.iter().fold(gram.determinant().clone(), |rest, share| rest - share);
    let is_inside =
        [&first].into_iter().chain(&shares).map(|share| u32::from(share.sign() == Sign::Negative));
    let denominator = gram.determinant() * &(&scale * &scale);
    let numerator = Dyadic::dot(&shares, &offsets) - &(&denominator * &view.weight.into());
    Some((
        Point { numerators: vec![numerator], denominator },
        is_inside.zip(0..u32::BITS).map(|(bit, slot)| bit << slot).sum(),
    ))
}
