//! The energy of a diagram under a density, and the two optimizers: quantization moves the sites to lower it,
//! and transport sets the weights to raise it.

mod covector;
mod energy;
mod laplacian;
mod lbfgs;
mod line_search;
mod multigrid;
mod newton;
mod order;
mod problem;
mod quantize;
mod report;
mod start;
mod transport;
mod vector;

pub use energy::{Energy, Hessian};
pub use quantize::{Quantization, Quantize, QuantizeMethod};
pub use report::{Progress, Report, Step, Stop};
pub use transport::{Plan, Transport, TransportMethod};
