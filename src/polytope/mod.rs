//! A simple polytope of symbolic vertices: how to cut it without ever taking a wrong sign, and how to read off its true faces.

mod classify;
mod cut;
mod extent;
mod faces;
mod graph;
mod link;
mod merge;
mod positions;
mod rewire;
mod sides;
mod simple;
mod small;
mod symbolic_vertex;
#[cfg(test)]
mod tests;
mod vertex_set;

pub(crate) use classify::Cut;
pub(crate) use extent::Extent;
pub(crate) use faces::faces_below;
pub(crate) use graph::Graph;
pub(crate) use link::{MAX_PLACES, turned};
pub(crate) use rewire::Rewirer;
pub(crate) use simple::{Polytope, Start};
pub(crate) use small::{ROOM, SmallPolytope};
pub(crate) use symbolic_vertex::{Crossing, Record, RecordStore, VertexId};
