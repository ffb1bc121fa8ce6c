//! Cells by brute force: every choice of d planes is solved in rationals. Nothing is clipped or perturbed.

use std::collections::BTreeSet;

use num_traits::{One, Signed, Zero};
use powercell::{BigRational, Sites};

use crate::rational;

pub type Vector = Vec<BigRational>;

/// A convex polytope as its vertices, and for each constraint the vertices on it.
pub struct Polytope {
    pub vertices: Vec<Vector>,
    pub on: Vec<Vec<usize>>,
}

/// The rows `a… b` of the bisectors between a site and every site, itself included.
pub fn bisectors(sites: &Sites, owner: usize) -> Vec<Vector> {
    let lifted = |site: usize| {
        let position: Vector = sites.position(site).iter().map(|&value| rational(value)).collect();
        let height = dot(&position, &position) - rational(sites.weight(site));
        position.iter().map(|value| value + value).chain([height]).collect::<Vector>()
    };
    (0..sites.len()).map(|rival| minus(&lifted(rival), &lifted(owner))).collect()
}

pub fn dot(a: &[BigRational], b: &[BigRational]) -> BigRational {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn minus(a: &[BigRational], b: &[BigRational]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Reduces the first `columns` columns, and returns the pivots.
fn eliminate(rows: &mut [Vector], columns: usize) -> Vector {
    let mut pivots = Vec::new();
    for column in 0..columns {
        let top = pivots.len();
        let Some(row) = (top..rows.len()).find(|&row| !rows[row][column].is_zero()) else { continue };
        rows.swap(top, row);
        pivots.push(rows[top][column].clone());
        let unit: Vector = rows[top].iter().map(|value| value / &pivots[top]).collect();
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            *row = row.iter().zip(&unit).map(|(value, unit)| value - &row[column] * unit).collect();
        }
        rows[top] = unit;
    }
    pivots
}

fn choices(count: usize, size: usize) -> Vec<Vec<usize>> {
    let ending_in =
        |last: usize| choices(last, size - 1).into_iter().map(move |rest| [rest, vec![last]].concat());
    if size == 0 { vec![Vec::new()] } else { (0..count).flat_map(ending_in).collect() }
}

impl Polytope {
    pub fn new(dim: usize, rows: &[Vector]) -> Self {
        let solve = |chosen: Vec<usize>| {
            let mut system: Vec<Vector> = chosen.iter().map(|&row| rows[row].clone()).collect();
            (eliminate(&mut system, dim).len() == dim)
                .then(|| system.iter().map(|row| row[dim].clone()).collect::<Vector>())
        };
        let points: BTreeSet<Vector> = choices(rows.len(), dim).into_iter().filter_map(solve).collect();
        let vertices: Vec<_> =
            points.into_iter().filter(|point| rows.iter().all(|row| dot(point, row) <= row[dim])).collect();
        let on =
            |row: &Vector| (0..vertices.len()).filter(|&at| dot(&vertices[at], row) == row[dim]).collect();
        Self { on: rows.iter().map(on).collect(), vertices }
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.vertices.len()).collect()
    }

    fn pivots(&self, face: &[usize]) -> Vector {
        let mut edges: Vec<_> =
            face.iter().map(|&at| minus(&self.vertices[at], &self.vertices[face[0]])).collect();
        eliminate(&mut edges, self.vertices[0].len())
    }

    /// The dimension of the hull of some vertices.
    pub fn rank(&self, face: &[usize]) -> Option<usize> {
        (!face.is_empty()).then(|| self.pivots(face).len())
    }

    /// The facets of a face that has this dimension.
    pub fn sides(&self, face: &[usize], dim: usize) -> BTreeSet<Vec<usize>> {
        let shared =
            |on: &Vec<usize>| face.iter().copied().filter(|vertex| on.contains(vertex)).collect::<Vec<_>>();
        let sides: BTreeSet<_> = self.on.iter().map(shared).collect();
        sides.into_iter().filter(|side| self.rank(side) == Some(dim - 1)).collect()
    }

    pub fn simplices(&self, face: &[usize], dim: usize) -> Vec<Vec<usize>> {
        if dim == 0 {
            return vec![face.to_vec()];
        }
        let bases = self.sides(face, dim).into_iter().filter(|side| side[0] != face[0]);
        bases
            .flat_map(|side| self.simplices(&side, dim - 1))
            .map(|base| [&face[..1], &base].concat())
            .collect()
    }

    /// The measure of a face, from the Gram determinants of its simplices.
    pub fn measure(&self, face: &[usize], dim: usize) -> f64 {
        let measure = |simplex: &Vec<usize>| {
            let edges: Vec<_> = simplex[1..]
                .iter()
                .map(|&at| minus(&self.vertices[at], &self.vertices[simplex[0]]))
                .collect();
            let mut gram: Vec<Vector> =
                edges.iter().map(|a| edges.iter().map(|b| dot(a, b)).collect()).collect();
            crate::rounded(&eliminate(&mut gram, dim).iter().product()).sqrt()
        };
        self.simplices(face, dim).iter().map(measure).sum::<f64>() / (1..=dim).product::<usize>() as f64
    }

    /// The volume, the centroid, and the second moment about a point.
    pub fn moments(&self, about: &[BigRational]) -> (BigRational, Vector, BigRational) {
        let (dim, whole) = (about.len(), |value: usize| BigRational::from_integer(value.into()));
        let (mut volume, mut first, mut second) =
            (BigRational::zero(), vec![BigRational::zero(); dim], BigRational::zero());
        for simplex in self.simplices(&self.all(), dim) {
            let size =
                self.pivots(&simplex).iter().fold(BigRational::one(), |size, pivot| size * pivot.abs())
                    / whole((1..=dim).product());
            let corners: Vec<_> = simplex.iter().map(|&at| minus(&self.vertices[at], about)).collect();
            let sum: Vector = (0..dim).map(|axis| corners.iter().map(|corner| &corner[axis]).sum()).collect();
            let squares: BigRational = corners.iter().chain([&sum]).map(|corner| dot(corner, corner)).sum();
            first.iter_mut().zip(&sum).for_each(|(first, sum)| *first += &size * sum / whole(dim + 1));
            second += &size * squares / whole((dim + 1) * (dim + 2));
            volume += size;
        }
        let centroid = first.iter().zip(about).map(|(first, about)| first / &volume + about).collect();
        (volume, centroid, second)
    }
}
