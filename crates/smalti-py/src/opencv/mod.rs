//! The functions of `smalti.opencv`. They are compiled, since a Python function in between would cost as much as
//! filtering a small image.
#![allow(non_snake_case, reason = "the names are OpenCV's")]
#![allow(clippy::too_many_arguments, reason = "the arguments are OpenCV's")]

mod arguments;
mod linear;
mod rank;
mod source;

use pyo3::prelude::*;

type Object<'py> = Bound<'py, PyAny>;
/// An argument that may be `None`, which OpenCV takes for its default.
type Given<'a, 'py> = Option<&'a Object<'py>>;

pub fn add_functions(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(linear::GaussianBlur, module)?)?;
    module.add_function(wrap_pyfunction!(linear::blur, module)?)?;
    module.add_function(wrap_pyfunction!(linear::boxFilter, module)?)?;
    module.add_function(wrap_pyfunction!(linear::filter2D, module)?)?;
    module.add_function(wrap_pyfunction!(rank::medianBlur, module)?)?;
    module.add_function(wrap_pyfunction!(rank::erode, module)?)?;
    module.add_function(wrap_pyfunction!(rank::dilate, module)?)?;
    module.add_function(wrap_pyfunction!(rank::morphologyEx, module)?)?;
    module.add_function(wrap_pyfunction!(rank::getStructuringElement, module)?)
}
