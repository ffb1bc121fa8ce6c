//! A block of the integer grid, as near to a cube as its size allows.

/// The grid points from the origin up to, and without, `sides`.
pub(super) struct Block {
    pub sides: Vec<usize>,
}

impl Block {
    /// The smallest block of `count` points or more whose sides are `least` or more and differ by at most 1.
    pub fn holding(count: usize, dim: usize, least: usize) -> Self {
        let mut block = Self { sides: vec![least; dim] };
        for axis in (0..dim).cycle() {
            if block.len() >= count {
                break;
            }
            block.sides[axis] += 1;
        }
        block
    }

    pub fn len(&self) -> usize {
        self.sides.iter().product()
    }

    /// The coordinates of the point at `index` in dictionary order.
    pub fn point(&self, index: usize) -> impl Iterator<Item = usize> + Clone {
        self.sides.iter().scan(self.len(), move |stride, side| {
            *stride /= side;
            Some(index / *stride % side)
        })
    }
}
