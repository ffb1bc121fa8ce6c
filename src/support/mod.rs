//! What every layer builds on, and that knows no geometry: memory, lists, bits, dimensions and SIMD.

mod bits;
mod dim;
mod gather;
mod lists;
mod memory;
mod piles;
mod simd;

pub(crate) use bits::{ones, scrambled};
pub(crate) use dim::{ANY, Dim, with_dim};
pub(crate) use gather::{Gather, Writer};
pub use lists::SiteLists;
pub use memory::available_memory;
pub(crate) use memory::{Budget, TASK, default_limit};
pub(crate) use piles::Piles;
pub use simd::without_simd;
#[cfg(target_arch = "x86_64")]
pub(crate) use simd::{Avx2, Avx512, Quad, once};
pub(crate) use simd::{Isa, LANES, Lanes, Pack, Portable, Simd, Single, vectorize};
