//! A cell in 2-D or 3-D on records of one word each, for as long as floats decide every sign.
//!
//! While a polytope has at most 64 vertices and labels, a set of vertices is a word, and a table indexed by the labels of an edge gives its
//! ends, so nothing has to be linked. Labels stay in positive order, as a cut replaces one in place. At a sign in doubt that cannot wait, when room runs out,
//! or when more than its moments is wanted, the records are handed over to a [`Polytope`].

use std::array::from_fn;

use super::classify::GRAZE;
use super::simple::{Polytope, Start};
use super::symbolic_vertex::{Record, VertexId};
use crate::predicates::side_rd::{
    Constraint, Corners, Estimate, Frame, Homogeneous, Label, Plane, Sizes, Turns,
};
use crate::support::{Dim, Isa, LANES, Pack, Single, ones};

/// The most vertices, and the most labels.
pub(crate) const ROOM: usize = 64;

/// The labels of a vertex, a byte for each slot.
#[derive(Clone, Copy, Default)]
struct Labels<const D: usize>(u32);

impl<const D: usize> Labels<D> {
    #[inline(always)]
    fn get(self, slot: usize) -> usize {
        (self.0 >> (8 * (slot % D))) as usize % ROOM
    }

    #[inline(always)]
    fn with(self, slot: usize, label: usize) -> Self {
        Self(self.0 & !(0xff << (8 * slot)) | (label as u32) << (8 * slot))
    }

    /// The entries in the table for this end of the edge that drops a slot, and for the far end, which has the labels the other way round.
    #[inline(always)]
    fn ends(self, slot: usize) -> [usize; 2] {
        match (self.get(slot + 1), self.get(slot + 2)) {
            (kept, _) if D == 2 => [slot * ROOM + kept, (1 - slot) * ROOM + kept],
            (first, second) => [first * ROOM + second, second * ROOM + first],
        }
    }
}

/// A convex domain, and what cuts have left of it.
pub(crate) struct SmallPolytope<const D: usize> {
    pub dim: Dim<D>,
    walls: Vec<Plane<D>>,
    start: Vec<Labels<D>>,
    sizes: Sizes,
    /// The places that hold a vertex, and those whose estimates are out of date.
    live: u64,
    fresh: u64,
    next_label: usize,
    /// By label: the plane, and the caller's number for the rival.
    planes: [Turns; ROOM],
    rivals: [usize; ROOM],
    /// By place: the record, the vertex both whole and laid out for scanning, and its estimate.
    labels: [Labels<D>; ROOM],
    vertices: [Homogeneous; ROOM],
    coordinates: [Pack<ROOM>; 4],
    sides: Pack<ROOM>,
    estimates: [Estimate<D>; ROOM],
    /// The place at each [end](Labels::ends) of an edge.
    ends: [u8; ROOM * ROOM],
    /// The records that a cut is about to make.
    made: [Labels<D>; 256],
}

impl<const D: usize> SmallPolytope<D> {
    /// From the plane of each label of `start`. `None` in other dimensions, if it leaves little room, or if floats cannot orient it.
    pub fn new<const K: usize>(dim: Dim<D>, start: &Start<K>, walls: Vec<Plane<D>>) -> Option<Box<Self>> {
        if const { D != K || D > 3 } || start.vertices.len().max(walls.len()) > ROOM / 2 {
            return None;
        }
        let oriented = |Record { labels, .. }: &Record<K>| {
            let given = (0..D).fold(Labels::default(), |all, slot| all.with(slot, labels[slot].index()));
            [given, given.with(0, given.get(1)).with(1, given.get(0))].into_iter().find(|labels| {
                let mut planes = [Turns::default(); D];
                (0..D).for_each(|slot| planes[slot].set(Single, &walls[labels.get(slot)]));
                Turns::estimate(dim, planes.each_ref(), &Turns::meet(Single, planes.each_ref())).radius
                    < f64::INFINITY
            })
        };
        Some(Box::new(Self {
            start: start.vertices.iter().map(oriented).collect::<Option<_>>()?,
            dim,
            walls,
            sizes: Sizes::default(),
            live: 0,
            fresh: 0,
            next_label: 0,
            estimates: [Estimate::UNKNOWN; ROOM],
            planes: [Turns::default(); ROOM],
            rivals: [0; ROOM],
            labels: [Labels::default(); ROOM],
            vertices: [Homogeneous::default(); ROOM],
            coordinates: [Pack([0.0; ROOM]); 4],
            sides: Pack([0.0; ROOM]),
            ends: [0; ROOM * ROOM],
            made: [Labels::default(); 256],
        }))
    }

    /// Starts again from the domain, seen from a point, unless planes about as large as `largest` are out of range.
    #[inline(always)]
    pub fn reset<const N: usize>(&mut self, isa: impl Isa<N>, from: &[f64; D], largest: &Plane<D>) -> bool {
        self.sizes = Sizes::default();
        if !self.sizes.admit(largest) {
            return false;
        }
        for (plane, wall) in self.planes.iter_mut().zip(&self.walls) {
            plane.set(isa, &self.sizes.fit(&wall.seen_from(self.dim, from)));
        }
        for place in 0..self.start.len() {
            self.make(isa, place % ROOM, self.start[place]);
        }
        (self.live, self.fresh, self.next_label) = ((1 << self.start.len()) - 1, !0, self.walls.len());
        true
    }

    /// Cuts by rivals in turn while it can, and counts them. None of their planes may be larger than `largest` in norm, offset or error.
    /// One that only grazes is left out if it can `wait`.
    #[inline(always)]
    pub fn cut<const N: usize>(
        &mut self,
        isa: impl Isa<N>,
        (rivals, largest): (impl Iterator<Item = usize>, &Plane<D>),
        plane: impl Fn(usize) -> Plane<D>,
        mut wait: impl FnMut(usize) -> bool,
        signs: &mut u64,
    ) -> usize {
        if !self.sizes.admit(largest) {
            return 0;
        }
        let (error, mut live, mut done, mut decided) = (self.sizes.error::<D>(), self.live, 0, 0);
        for rival in rivals {
            let plane = &plane(rival);
            let (removed, tested) = (self.scan(isa, plane, live, error), live.count_ones());
            if removed != 0 {
                let (label, kept) = (self.next_label, live & !removed);
                let Some(made) = self.cross(removed, kept, label, error) else {
                    if !(self.is_grazed_by(plane.offset, removed, error) && wait(rival)) {
                        break;
                    }
                    (done, decided) = (done + 1, decided + u64::from(kept.count_ones()));
                    continue;
                };
                self.planes[label % ROOM].set(isa, plane);
                self.rivals[label % ROOM] = rival;
                (live, self.next_label) = (kept, label + 1);
                for at in 0..made {
                    self.make(isa, live.trailing_ones() as usize % ROOM, self.made[usize::from(at)]);
                    live |= live + 1;
                }
                self.fresh |= live & !kept;
            }
            (done, decided) = (done + 1, decided + u64::from(tested));
        }
        (self.live, *signs) = (live, *signs + decided);
        done
    }

    /// Brings the estimates up to date, and tells whether the new ones all have a finite radius.
    #[inline(always)]
    pub fn place(&mut self) -> bool {
        let mut all_placed = true;
        for place in ones(self.live & std::mem::take(&mut self.fresh)) {
            self.estimates[place] =
                Turns::estimate(self.dim, self.planes(self.labels[place]), &self.vertices[place]);
            all_placed &= self.estimates[place].radius < f64::INFINITY;
        }
        all_placed
    }

    #[inline(always)]
    pub fn places(&self) -> impl Iterator<Item = usize> + Clone + use<D> {
        ones(self.live)
    }

    #[inline(always)]
    pub fn estimate(&self, place: usize) -> &Estimate<D> {
        &self.estimates[place % ROOM]
    }

    #[inline(always)]
    pub fn label(&self, place: usize, slot: usize) -> usize {
        self.labels[place % ROOM].get(slot)
    }

    /// The vertex that has all the labels of another but that in one slot.
    #[inline(always)]
    pub fn neighbor(&self, place: usize, slot: usize) -> usize {
        usize::from(self.ends[self.labels[place % ROOM].ends(slot)[1]]) % ROOM
    }

    #[inline(always)]
    fn planes(&self, labels: Labels<D>) -> [&Turns; D] {
        let mut planes = [&self.planes[0]; D];
        (0..D).for_each(|slot| planes[slot] = &self.planes[labels.get(slot)]);
        planes
    }

    #[inline(always)]
    fn make<const N: usize>(&mut self, isa: impl Isa<N>, place: usize, labels: Labels<D>) {
        let vertex = Turns::meet(isa, self.planes(labels));
        (self.labels[place], self.vertices[place]) = (labels, vertex);
        (0..=D).for_each(|axis| self.coordinates[axis].0[place] = vertex[axis]);
        (0..D).for_each(|slot| self.ends[labels.ends(slot)[0]] = place as u8);
    }

    /// The live vertices that are not certainly inside a plane.
    #[inline(always)]
    fn scan<const N: usize>(&mut self, isa: impl Isa<N>, plane: &Plane<D>, live: u64, error: f64) -> u64 {
        let mut inside = 0;
        for block in (0..ROOM).step_by(LANES) {
            for at in (block..block + LANES).step_by(N) {
                let mut side = isa.read(&self.coordinates[D].0[at..]) * -plane.offset;
                for axis in 0..D {
                    side = side + isa.read(&self.coordinates[axis].0[at..]) * plane.normal[axis];
                }
                side.write(&mut self.sides.0[at..]);
                inside |= u64::from(isa.splat(-error).above(side)) << at;
            }
            if live >> block < 1 << LANES {
                break;
            }
        }
        live & !inside
    }

    /// Whether the plane last scanned, which has this offset, only grazes the vertices in some places.
    #[cold]
    fn is_grazed_by(&self, offset: f64, places: u64, error: f64) -> bool {
        ones(places).all(|place| self.sides.0[place] + error < GRAZE * offset.abs() * self.vertices[place][D])
    }

    /// Lists the records on the edges that the plane last scanned crosses, and counts them. `None` if a sign is in doubt, if nothing
    /// would be left, or if there is no room.
    #[inline(always)]
    fn cross(&mut self, removed: u64, kept: u64, label: usize, error: f64) -> Option<u8> {
        let (mut made, mut is_decided) = (0_u8, true);
        for place in ones(removed) {
            is_decided &= self.sides.0[place] > error;
            let labels = self.labels[place];
            let ends = self.dim.array(|slot| self.ends[labels.ends(slot)[1]]);
            for (slot, end) in ends.into_iter().enumerate() {
                // Every edge is written, and kept by counting: a branch here would be a coin toss.
                self.made[usize::from(made)] = labels.with(slot, label);
                made += (kept >> (end % 64)) as u8 & 1;
            }
        }
        let has_room = label < ROOM && u32::from(made) < kept.count_zeros();
        (is_decided && kept != 0 && has_room).then_some(if D == 2 { 2 } else { made })
    }

    /// Makes a polytope the same as this one, which has been [placed](Self::place). The vertices and the labels that are left keep their
    /// order, and close up.
    #[inline(always)]
    pub fn hand_over<const K: usize>(
        &self,
        start: &Start<K>,
        rival: impl Fn(usize) -> (Constraint, Plane<D>),
        (polytope, frame): (&mut Polytope<D, K>, &dyn Frame),
    ) {
        let (mut held, mut unplaced) = (0, 0);
        let (mut new_places, mut new_labels): ([u8; ROOM], [u8; ROOM]) =
            ([0; ROOM], from_fn(|label| label as u8));
        polytope.restart(self.live.count_ones() as usize, start);
        for (vertex, place) in (0..).zip(self.places()) {
            polytope.positions.set(VertexId(vertex.into()), self.estimate(place));
            unplaced |= u64::from(self.estimate(place).radius == f64::INFINITY) << vertex;
            (0..D).for_each(|slot| held |= 1 << self.label(place, slot));
            new_places[place] = vertex;
        }
        for label in ones(held & !0 << self.walls.len()) {
            let (constraint, plane) = rival(self.rivals[label]);
            new_labels[label] = polytope.side_rd.constraints.push(constraint, &plane).0 as u8;
        }
        for (record, place) in polytope.graph.records().iter_mut().zip(self.places()) {
            for slot in 0..K {
                record.labels[slot] = Label(new_labels[self.label(place, slot)].into());
                record.neighbors[slot] = VertexId(new_places[self.neighbor(place, slot)].into());
            }
            record.corners = Corners::default();
        }
        for vertex in ones(unplaced).map(|at| VertexId(at as u32)) {
            polytope.positions.set(vertex, &polytope.side_rd.solved(polytope.graph.subject(vertex), frame));
        }
    }
}
