//! Joins the vertices that a cut made at rank 4, if their labels are in positive order.
//!
//! The old labels of each are then a triangle, and the triangles run along each of their sides once in each direction. With the labels
//! numbered anew for this one cut, a table gives the triangle across a side.

use std::collections::TryReserveError;

use super::symbolic_vertex::{Crossing, RecordStore, VertexId};

/// The work space.
pub(super) struct Sides {
    /// The number of each label: that of the last corner that had it.
    numbers: Vec<u8>,
    /// For each crossing, its labels and later their numbers.
    triangles: [[u32; 4]; Self::MOST_CROSSINGS],
    made: [VertexId; 256],
    /// For two numbers, the crossing that has them in that order.
    table: [[u8; 256]; 256],
}

impl Sides {
    /// A byte can number the corners of so many.
    pub const MOST_CROSSINGS: usize = 85;

    pub fn new(labels: usize) -> Result<Box<Self>, TryReserveError> {
        let mut numbers = Vec::new();
        numbers.try_reserve_exact(labels)?;
        numbers.resize(labels, 0);
        let triangles = [[0; 4]; Self::MOST_CROSSINGS];
        Ok(Box::new(Self { numbers, triangles, made: [VertexId(0); 256], table: [[0; 256]; 256] }))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.numbers.len()
    }

    /// Sets the neighbors of each crossing's new vertex. Flipping the same bits of all four slots is an even permutation.
    #[inline(always)]
    pub fn link(&mut self, records: &mut impl RecordStore, crossings: &[Crossing]) {
        let (numbers, triangles) = (self.numbers.as_mut_slice(), &mut self.triangles[..crossings.len()]);
        for (at, (&Crossing { outside, new, slot, .. }, triangle)) in
            crossings.iter().zip(&mut *triangles).enumerate()
        {
            let label = |flip: u32| records.label(outside, (slot ^ flip) as usize % 4).0;
            let (a, b, c, corner) = (label(1), label(2), label(3), 3 * at as u8);
            (*triangle, self.made[at]) = ([a, b, c, 0], new);
            (numbers[a as usize], numbers[b as usize], numbers[c as usize]) =
                (corner, corner + 1, corner + 2);
        }
        for (at, triangle) in triangles.iter_mut().enumerate() {
            let number = |corner: usize| usize::from(numbers[triangle[corner] as usize]);
            let (a, b, c) = (number(0), number(1), number(2));
            *triangle = [a as u32, b as u32, c as u32, 0];
            (self.table[b][c], self.table[c][a], self.table[a][b]) = (at as u8, at as u8, at as u8);
        }
        for (&Crossing { inside, new, slot, .. }, &[a, b, c, _]) in crossings.iter().zip(&*triangles) {
            let across = |from: u32, to: u32| {
                self.made[usize::from(self.table[usize::from(to as u8)][usize::from(from as u8)])]
            };
            for (flip, neighbor) in [(0, inside), (1, across(b, c)), (2, across(c, a)), (3, across(a, b))] {
                records.set_neighbor(new, (slot ^ flip) as usize % 4, neighbor);
            }
        }
    }
}
