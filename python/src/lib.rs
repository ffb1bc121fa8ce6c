//! `powercell._core`: the library's calls, on arrays that the Python package has already converted.
//!
//! Tables go back flat, and Python gives them their shapes. `powercell/_core.pyi` describes each call.

mod density;
mod diagram;
mod input;
mod job;
mod optimize;
mod sample;
mod triangulation;

use pyo3::prelude::*;

/// A NumPy vector.
type Array<'py, T> = Bound<'py, numpy::PyArray1<T>>;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        diagram::Diagram,
        input::{Domain, Sites},
        job::swap_threads,
        optimize::{quantize, transport},
        sample::{blue, family, modify, random},
        triangulation::{Triangulation, verify},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
