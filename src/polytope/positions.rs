//! The float estimates of a polytope's vertices, laid out for scanning eight at a time.

use super::symbolic_vertex::{Crossing, VertexId};
use super::vertex_set::VertexSet;
use crate::predicates::side_rd::{Estimate, Plane};
use crate::support::{Dim, Isa, LANES, Pack, ones};

#[derive(Clone, Copy)]
struct Octet<const D: usize> {
    coordinates: [Pack; D],
    radius: Pack,
    /// a·x − b for the plane last scanned.
    side: Pack,
    drift: Pack,
}

impl<const D: usize> Octet<D> {
    /// The estimate and the side of one of the block's vertices.
    #[inline(always)]
    fn get(&self, dim: Dim<D>, vertex: VertexId) -> (Estimate<D>, f64) {
        let lane = vertex.index() % LANES;
        let position = dim.vector(|axis| self.coordinates[axis].0[lane]);
        (Estimate { position, radius: self.radius.0[lane], drift: self.drift.0[lane] }, self.side.0[lane])
    }

    #[inline(always)]
    fn set(&mut self, dim: Dim<D>, vertex: VertexId, estimate: &Estimate<D>) {
        let lane = vertex.index() % LANES;
        for axis in dim.range() {
            self.coordinates[axis].0[lane] = estimate.position[axis];
        }
        (self.radius.0[lane], self.drift.0[lane]) = (estimate.radius, estimate.drift);
    }
}

/// An estimate for each place of a graph.
pub(super) struct Positions<const D: usize> {
    dim: Dim<D>,
    blocks: Vec<Octet<D>>,
}

impl<const D: usize> Positions<D> {
    pub fn new(dim: Dim<D>) -> Self {
        Self { dim, blocks: Vec::new() }
    }

    #[inline(always)]
    pub fn make_room(&mut self, places: usize) {
        if self.blocks.len() * LANES < places {
            let zero = Pack::default();
            let block = Octet { coordinates: [zero; D], radius: zero, side: zero, drift: zero };
            self.blocks.resize(places.div_ceil(LANES), block);
        }
    }

    #[inline(always)]
    pub fn get(&self, vertex: VertexId) -> Estimate<D> {
        self.blocks[vertex.index() / LANES].get(self.dim, vertex).0
    }

    #[inline(always)]
    pub fn set(&mut self, vertex: VertexId, estimate: &Estimate<D>) {
        self.blocks[vertex.index() / LANES].set(self.dim, vertex, estimate);
    }

    /// Places the new vertices where the plane last scanned crosses their edges, and tells whether all have a finite radius.
    #[inline(always)]
    pub fn interpolate(&mut self, crossings: &[Crossing], plane: &Plane<D>) -> bool {
        let (dim, blocks, mut all_placed) = (self.dim, self.blocks.as_mut_slice(), true);
        for &Crossing { inside, outside, new, .. } in crossings {
            let (from, below) = blocks[inside.index() / LANES].get(dim, inside);
            let (to, above) = blocks[outside.index() / LANES].get(dim, outside);
            let estimate = Estimate::crossing(dim, plane, (&from, below), (&to, above));
            blocks[new.index() / LANES].set(dim, new, &estimate);
            all_placed &= estimate.radius < f64::INFINITY;
        }
        all_placed
    }

    /// The value that the last scan found for a vertex.
    #[inline(always)]
    pub fn side(&mut self, vertex: VertexId) -> &mut f64 {
        &mut self.blocks[vertex.index() / LANES].side.0[vertex.index() % LANES]
    }

    /// Moves the vertices that are not certainly inside the plane from `live` to `suspects`, and tells whether all of those
    /// are certainly outside.
    #[inline(always)]
    pub fn scan<I: Isa>(
        &mut self,
        isa: I,
        plane: &Plane<D>,
        (live, places): (&mut VertexSet, usize),
        suspects: &mut Vec<VertexId>,
    ) -> bool {
        let (mut decided, mut rest) = (true, &mut self.blocks[..places.div_ceil(LANES)]);
        for (word, live) in live.words.iter_mut().enumerate() {
            let (mut inside, blocks);
            (inside, (blocks, rest)) = (0, rest.split_at_mut(rest.len().min(64 / LANES)));
            for block in blocks.iter_mut().rev() {
                let mut dot = isa.load(&block.coordinates[0]) * plane.normal[0];
                for axis in 1..self.dim.get() {
                    dot = dot + isa.load(&block.coordinates[axis]) * plane.normal[axis];
                }
                let (side, least) = (dot - plane.offset, isa.load(&block.radius) * -plane.norm - plane.error);
                block.side = side.pack();
                inside = inside << LANES | u64::from(least.above(side));
            }
            for bit in ones(*live & !inside) {
                let (block, lane) = (&blocks[bit / LANES], bit % LANES);
                decided &= block.side.0[lane] > plane.error_at(block.radius.0[lane]);
                suspects.push(VertexId((word * 64 + bit) as u32));
            }
            *live &= inside;
        }
        decided
    }
}
