//! A hierarchy of bounding boxes with eight children to a node, which serves both sites and simplices.

mod boxes;
mod order;

pub(crate) use boxes::{Boxes, Node, Walk};
pub(crate) use order::spatial_order;
