//! Sites and a domain, drawn from the same points so that bisectors meet walls and corners exactly.

use arbitrary::{Result, Unstructured};
use powercell::sample::arbitrary_sites;
use powercell::{Domain, Error, Sites, Triangulation};

use super::symmetry::Symmetry;

#[derive(Debug)]
pub struct Problem {
    pub sites: Sites,
    pub region: Region,
}

#[derive(Debug)]
pub enum Region {
    Box { low: Vec<f64>, high: Vec<f64>, periodic: Vec<usize> },
    HalfSpaces(Vec<f64>),
    Mesh { vertices: Vec<f64>, corners: usize, simplices: Vec<usize> },
}

impl Problem {
    pub fn convex(bytes: &mut Unstructured) -> Result<Self> {
        let (dim, most) =
            *bytes.choose(&[(2, 30), (3, 14), (1, 12), (2, 8), (2, 12), (3, 6), (4, 6), (5, 3)])?;
        let (kind, span, axes, walls): (u8, u8, u8, [[u8; 3]; 3]) = bytes.arbitrary()?;
        let sites = arbitrary_sites(bytes, dim..=dim, 1..=most)?;

        // The box round all the sites or the first few, or a fixed one that they need not respect.
        let ends = |axis: usize| {
            let values = || sites.positions().take(if span % 4 == 1 { 3 } else { most }).map(|at| at[axis]);
            match (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max)) {
                _ if span % 4 == 3 => (0.0, f64::from(1 + span / 4 % 4)),
                (low, high) if span % 4 == 2 || low == high => (
                    (low - 1.0).min(low.next_down()).max(f64::MIN),
                    (high + 1.0).max(high.next_up()).min(f64::MAX),
                ),
                ends => ends,
            }
        };
        let (low, high): (Vec<_>, Vec<_>) = (0..dim).map(ends).unzip();
        let region = match kind % 4 {
            0 | 1 => Region::Box { low, high, periodic: vec![] },
            2 => Region::Box {
                low,
                high,
                periodic: (0..dim.min(3)).filter(|axis| axes >> axis & 1 == 0).collect(),
            },
            _ => Region::HalfSpaces(halfspaces(&sites, &low, &high, walls)),
        };
        Ok(Self { sites, region })
    }

    /// The mesh is some faces of a triangulation of the first points, and the sites are the last.
    pub fn on_mesh(bytes: &mut Unstructured) -> Result<Self> {
        let (dim, most) = *bytes.choose(&[(2, 16), (3, 10), (1, 8), (2, 8), (3, 7), (4, 7), (6, 8)])?;
        let (depth, dropped, skipped): (u8, u8, u8) = bytes.arbitrary()?;
        let points = arbitrary_sites(bytes, dim..=dim, 2..=most)?;
        let vertices = points.coordinates()[..dim * points.len().min(dim + 3)].to_vec();
        let triangulation = Triangulation::new(&Sites::new(dim, &vertices[..]).unwrap()).unwrap();
        let rank = triangulation.rank().min(3 + usize::from(dim == 4));
        let rank = rank - usize::from(depth / 2) % rank.max(1) * usize::from(depth % 2);
        let faces = triangulation.faces(rank).unwrap();
        let kept = faces.iter().take(8).enumerate().filter(|(at, _)| (dropped & dropped >> 1) >> at & 1 == 0);
        let simplices = kept.flat_map(|(_, face)| face).map(|&corner| corner as usize).collect();

        let first = usize::from(skipped) % points.len() / 2;
        let weights: Vec<_> = (first..points.len()).map(|site| points.weight(site)).collect();
        let sites = Sites::from_rows(points.positions().skip(first)).unwrap().with_weights(weights).unwrap();
        Ok(Self { sites, region: Region::Mesh { vertices, corners: (rank + 1).max(2), simplices } })
    }

    /// Exact volumes in 4-D and up take minutes where the numbers span thousands of bits.
    pub fn is_affordable(&self) -> bool {
        let numbers = self.sites.coordinates().iter().chain(self.sites.weights().unwrap_or_default());
        let logs = numbers.filter(|&&value| value != 0.0).map(|value| value.abs().log2());
        let span = logs.clone().fold(0.0, f64::max) - logs.fold(0.0, f64::min);
        self.sites.dim() < 4 || self.sites.len() < 3 || span < 400.0
    }

    /// The domain, unless it has no volume.
    pub fn domain(&self) -> Option<Domain> {
        let dim = self.sites.dim();
        let domain = match &self.region {
            Region::Box { low, high, periodic } => {
                Domain::cuboid(low, high).unwrap().periodic(periodic.iter().copied())
            }
            Region::HalfSpaces(rows) => Domain::from_halfspaces(dim, rows),
            Region::Mesh { simplices, .. } if simplices.len() < 2 => return None,
            Region::Mesh { vertices, corners, simplices } => {
                Domain::from_mesh(dim, vertices, *corners, simplices)
            }
        };
        if let Err(Error::EmptyDomain { .. }) = domain {
            None
        } else {
            Some(domain.unwrap_or_else(|error| panic!("{error}: {self:?}")))
        }
    }

    /// The problem after as much of a symmetry as rounds nothing, if its domain is given by points.
    pub fn moved(&self, symmetry: Symmetry) -> Option<(Self, Symmetry)> {
        let dim = self.sites.dim();
        let (region, symmetry) = match &self.region {
            Region::HalfSpaces(_) => return None,
            Region::Box { low, high, periodic } => {
                let symmetry = symmetry.exact_for(&[&low[..], high].concat(), &self.sites);
                let ends = symmetry.point(low).into_iter().zip(symmetry.point(high));
                let (low, high) = ends.map(|(a, b)| (a.min(b), a.max(b))).unzip();
                let periodic =
                    (0..dim).filter(|&axis| periodic.contains(&symmetry.order(dim)[axis])).collect();
                (Region::Box { low, high, periodic }, symmetry)
            }
            Region::Mesh { vertices, corners, simplices } => {
                let symmetry = symmetry.exact_for(vertices, &self.sites);
                let vertices = vertices.chunks(dim).flat_map(|vertex| symmetry.point(vertex)).collect();
                (
                    Region::Mesh {
                        vertices,
                        corners: *corners,
                        simplices: simplices.iter().rev().copied().collect(),
                    },
                    symmetry,
                )
            }
        };
        Some((Self { sites: symmetry.sites(&self.sites), region }, symmetry))
    }
}

/// Walls with small whole normals through the midpoints of pairs of sites, and then the walls of a box.
fn halfspaces(sites: &Sites, low: &[f64], high: &[f64], walls: [[u8; 3]; 3]) -> Vec<f64> {
    let (dim, mut rows) = (sites.dim(), Vec::new());
    for [code, a, b] in walls.map(|wall| wall.map(usize::from)) {
        let normal: Vec<_> =
            (0..dim as u32).map(|axis| (code / 3_usize.pow(axis) % 3) as f64 - 1.0).collect();
        let height = |point: &[f64]| normal.iter().zip(point).map(|(a, x)| a * x / 2.0).sum::<f64>();
        let offset = (height(sites.position(a % sites.len())) + height(sites.position(b % sites.len())))
            .clamp(-1e308, 1e308);
        // Keeping the middle of the box makes an empty domain rare.
        let sign = if height(low) + height(high) <= offset { 1.0 } else { -1.0 };
        rows.extend(normal.iter().chain([&offset]).map(|entry| sign * entry).filter(|_| !offset.is_nan()));
    }
    for axis in 0..dim {
        for (sign, end) in [(-1.0, low[axis]), (1.0, high[axis])] {
            rows.extend((0..dim).map(|at| if at == axis { sign } else { 0.0 }).chain([sign * end]));
        }
    }
    rows
}
