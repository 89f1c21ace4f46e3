//! What may stand for an array: a PIL image, or anything that NumPy can view.

use numpy::PyUntypedArray;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::error::wrong_type;
use crate::memory::{Array, array};

/// Whether it is a PIL image. Where nobody has imported Pillow, there is none.
pub fn is_pil(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    if object.is_instance_of::<PyUntypedArray>() {
        return Ok(false);
    }
    let py = object.py();
    let modules = py.import(intern!(py, "sys"))?.getattr(intern!(py, "modules"))?;
    match modules.get_item(intern!(py, "PIL.Image")) {
        Ok(module) if !module.is_none() => object.is_instance(&module.getattr(intern!(py, "Image"))?),
        _ => Ok(false),
    }
}

/// A copy of a PIL image, an array over its pixels, and whether they have alpha.
pub fn copy_pil<'py>(
    image: &Bound<'py, PyAny>,
    alpha: Option<bool>,
) -> PyResult<(Bound<'py, PyAny>, Array<'py>, bool)> {
    let py = image.py();
    py.import(intern!(py, "smalti._pil"))?.call_method1(intern!(py, "copy_image"), (image, alpha))?.extract()
}

/// The `mask` argument as an array.
pub fn mask<'py>(object: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
    if is_pil(object)? {
        return Ok(object.py().import("smalti._pil")?.call_method1("mask_array", (object,))?.cast_into()?);
    }
    view("mask", object)
}

/// The array itself, or NumPy's view of the object.
pub fn view<'py>(argument: &str, object: &Bound<'py, PyAny>) -> PyResult<Array<'py>> {
    if object.is_instance_of::<PyUntypedArray>() {
        return array::cast(argument, object).cloned();
    }
    let numpy = object.py().import("numpy")?;
    // Neither an encoded file nor one of NumPy's scalars is a picture, though both can be viewed.
    let function = if object.is_instance_of::<PyBytes>() || object.is_instance(&numpy.getattr("generic")?)? {
        None
    } else if object.hasattr("__array__")?
        || object.hasattr("__array_interface__")?
        || object.hasattr("__array_struct__")?
        || PyMemoryView::from(object).is_ok()
    {
        Some("asarray")
    } else {
        object.hasattr("__dlpack__")?.then_some("from_dlpack")
    };
    let accepted = "a numpy.ndarray, a PIL image or something that NumPy can view";
    Ok(numpy.call_method1(function.ok_or_else(|| wrong_type(argument, accepted, object))?, (object,))?.cast_into()?)
}
