//! `smalti._native`, the compiled half of the Python package.
#![cfg(feature = "python")]

mod apply;
#[allow(unsafe_code, reason = "borrows NumPy's memory")]
mod array;
mod batch;
mod catalog;
mod engines;
mod error;
mod filter;
#[allow(unsafe_code, reason = "registers a fork handler")]
mod fork;
mod form;
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "wraps the allocator")]
mod huge_pages;
mod plans;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    fork::prepare(module.py())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<filter::PyFilter>()?;
    module.add_function(wrap_pyfunction!(apply::apply, module)?)?;
    module.add_function(wrap_pyfunction!(catalog::catalog, module)?)
}
