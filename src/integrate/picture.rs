//! Exact integrals of a grid of constant pixels over triangles and segments.
//!
//! The work is done in pixel units, relative to a pixel near the cell, so that small cells keep their digits.

use std::array::from_fn;

use super::pool::Pool;
use super::{FIRST, MASS, SECOND};
use crate::polytope::Pack;
use crate::sites::check_rows;
use crate::{Domain, Error, Result};

type Point = [f64; 2];

/// Values row by row, from the top.
#[derive(Debug)]
pub(super) struct Picture {
    size: [usize; 2],
    values: Vec<f64>,
}

impl Picture {
    pub fn new(width: usize, values: Vec<f64>) -> Result<Self> {
        if width == 0 || values.is_empty() {
            return Err(Error::NoRows { what: "pixels" });
        }
        check_rows("pixel row", width, &values)?;
        match values.iter().position(|&value| value < 0.0) {
            Some(at) => Err(Error::Negative { what: "pixel row", row: at / width, value: values[at] }),
            None => Ok(Self { size: [width, values.len() / width], values }),
        }
    }

    pub fn over<'a>(&'a self, domain: &'a Domain) -> Canvas<'a> {
        let pixel = from_fn(|axis| (domain.high()[axis] - domain.low()[axis]) / self.size[axis] as f64);
        Canvas { picture: self, domain, pixel, anchor: [0; 2], origin: [0.0; 2] }
    }
}

/// A picture stretched over a domain.
#[derive(Clone, Copy)]
pub(super) struct Canvas<'a> {
    picture: &'a Picture,
    domain: &'a Domain,
    /// The sides of a pixel.
    pixel: Point,
    /// The pixel whose low corner is (0, 0) in pixel units.
    anchor: [i64; 2],
    /// The pool's origin, in pixel units.
    origin: Point,
}

impl Canvas<'_> {
    pub fn values(&self, point: &[Pack]) -> Pack {
        let at =
            |axis: usize, lane: usize| self.in_pixels(axis, point[axis].0[lane] - self.domain.low()[axis]);
        Pack(from_fn(|lane| self.value(from_fn(|axis| at(axis, lane).floor()))))
    }

    /// Fills `moments` with a row for each simplex of the pool.
    pub fn integrate(mut self, pool: &Pool, moments: &mut Vec<f64>) {
        for axis in 0..2 {
            let origin = super::wrapped(self.domain, axis, pool.origin[axis]) - self.domain.low()[axis];
            let origin = self.in_pixels(axis, origin);
            (self.anchor[axis], self.origin[axis]) = (origin.floor() as i64, origin - origin.floor());
        }
        moments.clear();
        moments.resize(pool.len() * (FIRST + 2), 0.0);
        for (simplex, row) in moments.chunks_exact_mut(FIRST + 2).enumerate() {
            let corner = |corner: usize| {
                let offset = pool.corner(simplex, corner.min(pool.rank));
                from_fn(|axis| self.origin[axis] + self.in_pixels(axis, offset[axis]))
            };
            match pool.rank {
                2 => self.triangle(from_fn(corner), row),
                _ => self.segment(from_fn(corner), pool.tiling.measures[simplex], row),
            }
        }
    }

    /// A length in pixels. A domain that is flat along the axis lies in the first row or column.
    fn in_pixels(&self, axis: usize, length: f64) -> f64 {
        if self.pixel[axis] > 0.0 { length / self.pixel[axis] } else { 0.0 }
    }

    /// The value of the pixel with this low corner.
    fn value(&self, corner: Point) -> f64 {
        let [column, row] = from_fn(|axis| {
            let (index, count) =
                (self.anchor[axis].saturating_add(corner[axis] as i64), self.picture.size[axis] as i64);
            (if self.domain.is_periodic(axis) { index.rem_euclid(count) } else { index.clamp(0, count - 1) })
                as usize
        });
        let [width, height] = self.picture.size;
        self.picture.values[(height - 1 - row) * width + column]
    }

    /// The low edges of the rows or columns that these points span.
    fn span(&self, axis: usize, points: &[Point]) -> impl Iterator<Item = f64> + use<> {
        let low = points.iter().map(|point| point[axis]).fold(f64::INFINITY, f64::min).floor();
        let high = points.iter().map(|point| point[axis]).fold(f64::NEG_INFINITY, f64::max);
        // No cell is wider than the picture, unless rounding has made nonsense of its vertices.
        (0..((high - low).ceil() as usize).min(self.picture.size[axis] + 2))
            .map(move |step| low + step as f64)
    }

    /// Adds a mass with this center, and these variances along the axes, in pixel units.
    fn add(&self, mass: f64, center: Point, variance: Point, row: &mut [f64]) {
        row[MASS] += mass;
        for axis in 0..2 {
            let (offset, side) = (center[axis] - self.origin[axis], self.pixel[axis]);
            row[FIRST + axis] += mass * offset * side;
            row[SECOND] += mass * (offset * offset + variance[axis]) * side * side;
        }
    }

    fn triangle(&self, corners: [Point; 3], row: &mut [f64]) {
        let pixel_area = self.pixel[0] * self.pixel[1];
        for y in self.span(1, &corners) {
            let strip = Polygon::new(corners).between(1, y);
            // The strip is convex, so it covers every pixel that both its bottom and its top edge pass.
            let [bottom, top] = [y, y + 1.0].map(|level| strip.edge_at(level));
            let covered = bottom[0].max(top[0])..=bottom[1].min(top[1]) - 1.0;
            for x in self.span(0, strip.corners()) {
                let mass = self.value([x, y]) * pixel_area;
                if covered.contains(&x) {
                    self.add(mass, [x + 0.5, y + 0.5], [1.0 / 12.0; 2], row);
                } else if mass > 0.0 {
                    self.polygon(mass, strip.between(0, x).corners(), row);
                }
            }
        }
    }

    /// Adds a convex part of a pixel, given the mass of the whole pixel.
    fn polygon(&self, mass: f64, corners: &[Point], row: &mut [f64]) {
        for pair in corners.windows(2).skip(1) {
            let [u, v]: [Point; 2] = from_fn(|end| from_fn(|axis| pair[end][axis] - corners[0][axis]));
            let area = (u[0] * v[1] - u[1] * v[0]).abs() / 2.0;
            let center = from_fn(|axis| corners[0][axis] + (u[axis] + v[axis]) * (1.0 / 3.0));
            let variance = from_fn(|axis| (u[axis] * (u[axis] - v[axis]) + v[axis] * v[axis]) * (1.0 / 18.0));
            self.add(mass * area, center, variance, row);
        }
    }

    fn segment(&self, [start, end]: [Point; 2], measure: f64, row: &mut [f64]) {
        let along: Point = from_fn(|axis| end[axis] - start[axis]);
        let mut fractions = vec![0.0, 1.0];
        for axis in 0..2 {
            fractions.extend(
                self.span(axis, &[start, end]).skip(1).map(|line| (line - start[axis]) / along[axis]),
            );
        }
        fractions.sort_unstable_by(f64::total_cmp);
        for pair in fractions.windows(2) {
            let (middle, length) = (pair[0].midpoint(pair[1]), pair[1] - pair[0]);
            let center: Point = from_fn(|axis| start[axis] + middle * along[axis]);
            let variance = along.map(|side| side * length * side * length / 12.0);
            self.add(self.value(center.map(f64::floor)) * measure * length, center, variance, row);
        }
    }
}

/// A triangle cut by up to four lines. That leaves seven corners at most, and the rest is room for rounding.
struct Polygon {
    corners: [Point; 10],
    len: usize,
}

impl Polygon {
    fn new(corners: impl IntoIterator<Item = Point>) -> Self {
        let mut polygon = Self { corners: [[0.0; 2]; _], len: 0 };
        corners.into_iter().for_each(|corner| polygon.push(corner));
        polygon
    }

    fn push(&mut self, corner: Point) {
        if let Some(place) = self.corners.get_mut(self.len) {
            (*place, self.len) = (corner, self.len + 1);
        }
    }

    fn corners(&self) -> &[Point] {
        &self.corners[..self.len]
    }

    /// The part where `axis` is between `low` and `low + 1`. New corners lie exactly on those lines.
    fn between(&self, axis: usize, low: f64) -> Self {
        let mut part = Self::new([]);
        let mut from = self.corners().last().copied().unwrap_or_default();
        for &to in self.corners() {
            for level in if from[axis] < to[axis] { [low, low + 1.0] } else { [low + 1.0, low] } {
                if from[axis].min(to[axis]) < level && level < from[axis].max(to[axis]) {
                    let fraction = (level - from[axis]) / (to[axis] - from[axis]);
                    part.push(from_fn(|k| {
                        if k == axis { level } else { from[k] + fraction * (to[k] - from[k]) }
                    }));
                }
            }
            if (low..=low + 1.0).contains(&to[axis]) {
                part.push(to);
            }
            from = to;
        }
        part
    }

    /// The least and the greatest x of the corners at this height.
    fn edge_at(&self, y: f64) -> [f64; 2] {
        let level = self.corners().iter().filter(|corner| corner[1] == y);
        level.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], corner| {
            [low.min(corner[0]), high.max(corner[0])]
        })
    }
}
