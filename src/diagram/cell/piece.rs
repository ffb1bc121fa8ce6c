//! One convex piece of a cell, and what can be read off it.

use super::across::{across, separation};
use super::frame::CellFrame;
use super::pulling::Pulling;
use super::tiling::Tiling;
use crate::exact::{Dyadic, Fraction, Point, Wide, determinant};
use crate::moments::{
    Base, ExactMoments, FaceIntegrals, FloatMoments, Moments, Orthoschemes, Pyramids, Scalar, Solid,
};
use crate::polytope::{Polytope, VertexId};
use crate::predicates::side_rd::{Constraint, Corners, Frame, Label, Ties};
use crate::support::{Dim, Simd};
use crate::{MAX_DIM, Result, Sign};

/// How hard a piece works for its measures.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(crate) enum Precision {
    /// Floats, on a small polytope or on one whose grazing rivals still wait. It gives moments alone.
    Early,
    /// Floats, on the planes of each vertex.
    Planes,
    /// Floats, on the positions that clipping left.
    Clipped,
    /// Floats, on positions solved for afresh in twice the precision.
    Refined,
    /// Rounded exact terms, all positive.
    Exact,
}

/// Moments in units about the origin, and about how far off the measure and the second moment may be.
#[derive(Default)]
pub(crate) struct Sums {
    pub measure: f64,
    pub first: [f64; MAX_DIM],
    pub second: f64,
    pub error: f64,
    pub second_error: f64,
}

impl Sums {
    #[inline]
    pub fn add<const D: usize>(&mut self, solid: &Solid<D>) {
        self.measure += solid.measure;
        self.first.iter_mut().zip(solid.first).for_each(|(sum, first)| *sum += first);
        self.second += solid.second;
        self.error += solid.error;
        self.second_error += solid.second_error;
    }

    pub fn add_part(&mut self, &Self { measure, first, second, error, second_error }: &Self) {
        self.add(&Solid { measure, first, second, error, second_error });
    }
}

/// The part of a cell's facet that lies on one piece.
#[derive(Clone, Copy)]
pub(crate) struct Patch {
    pub across: Constraint,
    /// In the user's units.
    pub measure: Wide,
    /// About how far off the measure may be, in the domain's units.
    pub error: f64,
    pub base: Base,
}

/// A piece's true vertices and facets.
pub(crate) struct Outline {
    pub simplex: Option<usize>,
    /// Each position in space, with the set S(v) of the mesh's vertices that span the face it lies in.
    pub vertices: Vec<(Point, Vec<usize>)>,
    /// What lies across each facet, and its vertices.
    pub facets: Vec<(Vec<Constraint>, Vec<usize>)>,
}

/// A piece, whatever the dimension.
pub(crate) trait Clipped {
    /// Adds the moments at a precision short of exact.
    fn add_floats(&mut self, precision: Precision, sums: &mut Sums) -> Result<()>;

    fn add_rounded(&mut self, sums: &mut Moments<Wide>) -> Result<()>;

    fn add_fractions(&mut self, sums: &mut Moments<Fraction>) -> Result<()>;

    fn add_patches(&mut self, precision: Precision, patches: &mut Vec<Patch>) -> Result<()>;

    /// A patch's measure over twice the separation of its sites.
    fn contact(&self, patch: &Patch) -> f64;

    /// Adds the vertices, and the simplices of the contacts of some patches just listed, or else those of the piece itself.
    fn tile(&mut self, precision: Precision, patches: Option<&[Patch]>, tiling: &mut Tiling) -> Result<()>;

    /// Gives an empty tiling the pulling triangulation of the vertices as they stand, if there is a quick way to it.
    fn pull(&mut self, tiling: &mut Tiling);

    /// Adds the vertices and the polygons of a 3-D solid in floats, and the contacts of some patches just listed.
    fn add_polygons(&mut self, patches: &[Patch], tiling: &mut Tiling);

    fn vertex_count(&mut self) -> usize;

    fn outline(&mut self) -> Outline;

    /// Shows `found` the constraints and the corners of each record, before any are merged.
    fn records(&self, found: &mut dyn FnMut(&CellFrame, Vec<Constraint>, Corners));

    /// Adds the oriented simplices dual to the vertices whose lowest site is the owner, each with its vertex.
    fn add_duals(&mut self, duals: &mut Vec<(Vec<usize>, Point)>);
}

pub(crate) struct ClippedPolytope<'a, const D: usize, const K: usize> {
    pub polytope: Polytope<D, K>,
    pub frame: CellFrame<'a>,
    orthoschemes: Orthoschemes<D>,
    pulling: Pulling,
    pyramids: Pyramids,
    floats: FloatMoments<D>,
    exact: Option<ExactMoments<Wide>>,
    /// The precision that the three fields above are good for, and the facets if those are listed in them.
    prepared: Option<Precision>,
    facets: Vec<Base>,
}

impl<'a, const D: usize, const K: usize> ClippedPolytope<'a, D, K> {
    pub fn new(
        frame: CellFrame<'a>,
        (dim, rank): (Dim<D>, Dim<K>),
        ties: Ties,
        simd: Simd,
        memory: usize,
    ) -> Self {
        let (polytope, pyramids) = (Polytope::new(dim, rank, ties, simd, memory), Pyramids::new(memory));
        Self {
            polytope,
            frame,
            orthoschemes: Orthoschemes::default(),
            pulling: Pulling::default(),
            pyramids,
            floats: FloatMoments::default(),
            exact: None,
            prepared: None,
            facets: Vec::new(),
        }
    }

    /// The polytope and its frame, for a caller that starts it again.
    #[inline(always)]
    pub fn anew(&mut self) -> (&mut Polytope<D, K>, &CellFrame<'a>) {
        self.prepared = None;
        (&mut self.polytope, &self.frame)
    }

    fn rank(&self) -> i32 {
        self.polytope.graph().rank().get() as i32
    }

    fn list_faces(&mut self, polygons: bool) -> Result<()> {
        self.prepared = None;
        self.facets.clear();
        self.pyramids.build(&self.polytope, polygons)
    }

    fn prepare(&mut self, precision: Precision, with_facets: bool) -> Result<()> {
        if self.prepared != Some(precision) {
            match precision {
                Precision::Early | Precision::Planes | Precision::Clipped => {}
                Precision::Refined => self.polytope.refine_all(&self.frame),
                Precision::Exact => self.polytope.round_all(&self.frame),
            }
            self.list_faces(precision != Precision::Exact)?;
            self.floats.clear();
            self.exact = None;
        }
        if with_facets && self.facets.is_empty() {
            self.pyramids.facets(self.polytope.graph(), &mut self.facets)?;
            self.exact = None;
        }
        if precision != Precision::Exact {
            self.floats.update(&self.polytope, &self.pyramids);
        } else if self.exact.is_none() {
            self.exact = Some(ExactMoments::new(&mut self.polytope, &self.pyramids, &self.frame, true));
        }
        self.prepared = Some(precision);
        Ok(())
    }

    /// About how far the positions that a precision uses can be from the true planes of their vertices.
    fn drift(&self, precision: Precision) -> f64 {
        match precision {
            Precision::Early | Precision::Planes => 0.0,
            Precision::Clipped => (self.polytope.drift() + self.polytope.shift()) * self.grazing(),
            Precision::Refined | Precision::Exact => self.polytope.drift(),
        }
    }

    /// How many times farther than through space an error can move a plane within the piece, which it may only graze.
    fn grazing(&self) -> f64 {
        let (dim, planes) = (self.polytope.dim(), self.polytope.side_rd.constraints.planes());
        let Some(axes) = (planes.len() > 0).then(|| self.frame.tangents(dim)).flatten() else { return 1.0 };
        let cosine = |normal: &[f64; D]| dim.length_along(normal, &axes) / dim.dot(normal, normal).sqrt();
        // A normal whose square underflows gives a NaN, and must count as grazing.
        1.0 / planes.map(|plane| cosine(&plane.normal).max(0.0)).fold(1.0, f64::min)
    }

    /// The measure of the piece or of one of its facets, in the user's units.
    fn measure(&mut self, facet: Option<Base>) -> Wide {
        let face = facet.map_or(self.pyramids.whole, |base| base.face as usize);
        match &self.exact {
            Some(exact) => {
                exact.faces[face].measure * self.polytope.stretch(facet.map(|base| base.label), &self.frame)
            }
            None => {
                let measure = Some(self.floats.bodies[face].measure).filter(|measure| measure.is_finite());
                Wide::new(
                    measure.unwrap_or(0.0),
                    self.frame.unit() * (self.rank() - i32::from(facet.is_some())),
                )
            }
        }
    }

    /// Calls `found` with what lies across a facet: nothing if more of the cell does, and on a mesh perhaps several.
    fn across(&self, facet: Label, found: impl FnMut(Constraint)) {
        let touching: Vec<_> =
            self.polytope.touching(facet).map(|label| self.polytope.constraint(label)).collect();
        across(&self.frame, self.polytope.constraint(facet), &touching, found);
    }

    fn add_vertices(&self, vertices: impl Iterator<Item = VertexId>, is_exact: bool, tiling: &mut Tiling) {
        let (dim, length) = (self.polytope.dim(), 1.0 / self.frame.placement.domain.scale());
        tiling.numbers.resize(self.polytope.graph().places(), 0);
        for vertex in vertices {
            tiling.numbers[vertex.index()] = (tiling.vertices.len() / dim.get()) as u32;
            // In units, a cell far smaller than its domain may underflow.
            match self.exact.as_ref().filter(|_| is_exact).map(|exact| exact.position(vertex)) {
                Some(position) => tiling.vertices.extend(position.iter().map(|value| value.to_f64())),
                None => {
                    let position = self.polytope.estimate(vertex).position;
                    tiling.vertices.extend(position[dim.range()].iter().map(|value| value * length));
                }
            }
        }
        if let Some(simplex) = self.frame.simplex {
            let first = tiling.pieces.last().map_or(0, |piece| piece.1.end);
            tiling.pieces.push((simplex, first..(tiling.vertices.len() / dim.get()) as u32));
        }
    }

    fn point_in_space(&mut self, vertex: VertexId) -> Point {
        self.frame.in_space(self.polytope.point(vertex, &self.frame))
    }
}

impl<const D: usize, const K: usize> Clipped for ClippedPolytope<'_, D, K> {
    fn add_floats(&mut self, precision: Precision, sums: &mut Sums) -> Result<()> {
        let solid = if precision == Precision::Planes {
            self.orthoschemes.integrate(&mut self.polytope, &self.frame)
        } else {
            self.prepare(precision, false)?;
            let body = &self.floats.bodies[self.pyramids.whole];
            let error = self.drift(precision) * body.sensitivity;
            // On a mesh, a speck far from the origin may hold most of the second moment and none of the measure.
            let mean_square = (body.measure > error).then(|| body.second / body.measure);
            let second_error = error * mean_square.unwrap_or_else(|| self.polytope.extent().reach.powi(2));
            Some(Solid { measure: body.measure, first: body.first, second: body.second, error, second_error })
        };
        match solid {
            Some(solid) => sums.add(&solid),
            None => sums.error = f64::INFINITY,
        }
        Ok(())
    }

    fn add_rounded(&mut self, sums: &mut Moments<Wide>) -> Result<()> {
        self.prepare(Precision::Exact, false)?;
        let stretch = self.polytope.stretch(None, &self.frame);
        self.exact.iter().for_each(|exact| sums.add(&stretch, &exact.faces[self.pyramids.whole]));
        Ok(())
    }

    fn add_fractions(&mut self, sums: &mut Moments<Fraction>) -> Result<()> {
        let stretch = self.frame.chart().map_or(Dyadic::ONE, |chart| chart.determinant().abs());
        self.list_faces(false)?;
        let exact = ExactMoments::<Fraction>::new(
            &mut self.polytope,
            &self.pyramids,
            &self.frame,
            !sums.first.is_empty(),
        );
        sums.add(&Fraction::ratio(&stretch, &Dyadic::ONE), &exact.faces[self.pyramids.whole]);
        Ok(())
    }

    fn add_patches(&mut self, precision: Precision, patches: &mut Vec<Patch>) -> Result<()> {
        let is_planes = precision == Precision::Planes;
        if is_planes {
            self.facets.clear();
            let labels = self.orthoschemes.facets(self.polytope.dim());
            self.facets.extend(labels.iter().map(|&label| Base { label, ..Base::default() }));
            self.prepared = None;
        } else {
            self.prepare(precision, true)?;
        }
        if self.polytope.is_degenerate() {
            let skeleton = self.polytope.skeleton(&self.frame);
            self.facets.retain(|base| skeleton.facets.iter().any(|facet| facet.0 == base.label));
        }
        // A vertex that slides between nearly parallel planes costs the volume little, but moves measure from one facet to the next.
        let radius = if is_planes { 0.0 } else { self.polytope.radius() };
        for at in 0..self.facets.len() {
            let base = self.facets[at];
            let (measure, error) = if is_planes {
                let measure = self.orthoschemes.facet(self.polytope.dim(), base.label);
                (Wide::new(measure, self.frame.unit() * (self.rank() - 1)), self.orthoschemes.facet_error)
            } else {
                let sensitivity =
                    self.floats.bodies.get(base.face as usize).map_or(0.0, |body| body.sensitivity);
                (self.measure(Some(base)), if sensitivity > 0.0 { radius * sensitivity } else { 0.0 })
            };
            self.across(base.label, |across| patches.push(Patch { across, measure, error, base }));
        }
        Ok(())
    }

    fn contact(&self, patch: &Patch) -> f64 {
        let Constraint::Bisector(bisector) = patch.across else { return 0.0 };
        (patch.measure / separation(&self.frame, self.polytope.dim(), bisector)).scaled(-1).to_f64()
    }

    fn tile(&mut self, precision: Precision, patches: Option<&[Patch]>, tiling: &mut Tiling) -> Result<()> {
        self.prepare(precision, patches.is_some())?;
        self.add_vertices(self.polytope.vertices(), precision == Precision::Exact, tiling);
        let whole = patches.is_none().then(|| self.measure(None));
        let share = |face: usize, part: usize| match &self.exact {
            Some(exact) => exact.share(&self.pyramids, face, part),
            None => self.floats.share(&self.pyramids, face, part),
        };
        if let Some(measure) = whole {
            tiling.add(&self.pyramids, self.pyramids.whole, measure.to_f64(), &share)?;
        }
        for patch in patches.unwrap_or_default() {
            tiling.add(&self.pyramids, patch.base.face as usize, self.contact(patch), &share)?;
            tiling.rivals.resize(tiling.measures.len(), patch.across.rival().unwrap_or_default());
        }
        Ok(())
    }

    fn pull(&mut self, tiling: &mut Tiling) {
        if const { D == K && D <= 4 } {
            self.pulling.arrange(&self.polytope);
            self.add_vertices(self.pulling.vertices(), false, tiling);
            self.pulling.tile(&self.polytope, tiling);
        }
    }

    fn add_polygons(&mut self, patches: &[Patch], tiling: &mut Tiling) {
        if const { D != 3 } {
            return;
        }
        self.add_vertices(self.polytope.vertices(), false, tiling);
        let FaceIntegrals { measure, first, .. } = self.floats.bodies[self.pyramids.whole];
        let centroid =
            std::array::from_fn(|axis| first[axis] / measure / self.frame.placement.domain.scale());
        for base in &self.facets {
            for patch in patches.iter().filter(|patch| patch.base.label == base.label) {
                let rival = patch.across.rival().unwrap_or_default();
                tiling.contacts.push((tiling.polygons.len(), rival, self.contact(patch)));
            }
            tiling.add_polygon(&self.pyramids, base.face as usize, &centroid);
        }
    }

    fn vertex_count(&mut self) -> usize {
        if self.polytope.is_degenerate() {
            self.polytope.skeleton(&self.frame).vertices.len()
        } else {
            self.polytope.graph().len()
        }
    }

    fn outline(&mut self) -> Outline {
        let skeleton = self.polytope.skeleton(&self.frame);
        let simplex = self.frame.simplex.zip(self.frame.placement.domain.mesh());
        let vertex = |(vertex, corners)| (self.point_in_space(vertex), self.frame.mesh_vertices(corners));
        let vertices = skeleton.vertices.into_iter().zip(skeleton.corners).map(vertex).collect();
        let facets = skeleton.facets.into_iter().map(|(label, vertices)| {
            let mut others = Vec::new();
            self.across(label, |other| others.push(other));
            (others, vertices)
        });
        Outline {
            simplex: simplex.map(|(simplex, mesh)| mesh.source(simplex)),
            vertices,
            facets: facets.collect(),
        }
    }

    fn records(&self, found: &mut dyn FnMut(&CellFrame, Vec<Constraint>, Corners)) {
        let Self { polytope, frame, .. } = self;
        for vertex in polytope.vertices() {
            let constraints = polytope.graph().labels(vertex).iter().map(|&label| polytope.constraint(label));
            found(frame, constraints.collect(), polytope.graph()[vertex].corners);
        }
    }

    fn add_duals(&mut self, duals: &mut Vec<(Vec<usize>, Point)>) {
        let (owner, rank) = (self.frame.owner, self.rank() as usize);
        for vertex in self.polytope.vertices().collect::<Vec<_>>() {
            let rival = |&label: &Label| {
                Some((self.polytope.constraint(label).rival().filter(|&rival| rival > owner)?, label))
            };
            let Some(mut rivals) =
                self.polytope.graph().labels(vertex).iter().map(rival).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            rivals.sort_unstable();
            let normals = rivals.iter().flat_map(|&(_, label)| {
                self.polytope.side_rd.constraints.row(label, &self.frame).normal.clone()
            });
            let sign = determinant(rank, normals.collect()).sign();
            let mut sites: Vec<_> = [owner]
                .into_iter()
                .chain(rivals.iter().map(|rival| rival.0))
                .map(|site| site as usize)
                .collect();
            if sign * self.frame.chart().map_or(Sign::Positive, |chart| chart.determinant().sign())
                == Sign::Negative
            {
                sites.swap(rank - 1, rank);
            }
            duals.push((sites, self.point_in_space(vertex)));
        }
    }
}
