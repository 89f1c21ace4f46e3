//! `smalti._native`, the compiled half of the Python package.
#![cfg(feature = "python")]

mod apply;
mod area;
mod batch;
mod catalog;
mod engines;
mod error;
mod filter;
#[allow(unsafe_code, reason = "registers a fork handler")]
mod fork;
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "wraps the allocator")]
mod huge_pages;
mod job;
mod keywords;
mod memory;
mod opencv;
mod picture;
mod plans;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    fork::prepare(module.py())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<filter::PyFilter>()?;
    module.add_function(wrap_pyfunction!(apply::apply, module)?)?;
    module.add_function(wrap_pyfunction!(apply::apply_keywords, module)?)?;
    module.add_function(wrap_pyfunction!(catalog::catalog, module)?)?;
    opencv::add_functions(module)
}
