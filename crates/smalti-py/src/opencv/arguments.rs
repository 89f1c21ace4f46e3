//! The arguments that several functions share. Each refusal names its argument as OpenCV does.

use std::fmt::Debug;

use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use smalti::{Border, Error, Filter};

use super::{Given, Object};
use crate::error::{argument, exception};
use crate::memory::{Array, array, tuple_text};

pub const BORDER_DEFAULT: i32 = 4;
/// Says that no pixel outside a crop is read, which from Python none ever is.
pub const BORDER_ISOLATED: i32 = 16;

pub fn unsupported(argument: &str, value: impl Debug, accepted: &str) -> PyErr {
    PyValueError::new_err(format!("{argument} cannot be {value:?}; it must be {accepted}"))
}

pub fn integer(name: &str, object: Given<'_, '_>, default: i32) -> PyResult<i32> {
    Ok(argument(name, "an int of 32 bits", object)?.unwrap_or(default))
}

/// 0 by default.
pub fn real(name: &str, object: Given<'_, '_>) -> PyResult<f64> {
    match argument::<f64>(name, "a number", object)? {
        Some(number) if !number.is_finite() => Err(unsupported(name, number, "finite")),
        number => Ok(number.unwrap_or(0.0)),
    }
}

pub fn pair(name: &str, object: Given<'_, '_>, default: i32) -> PyResult<(i32, i32)> {
    let Some(object) = object else { return Ok((default, default)) };
    let refusal = |_| PyTypeError::new_err(format!("{name} must be two ints, for x and y, not {object:?}"));
    object.extract::<[i32; 2]>().map(Into::into).map_err(refusal)
}

/// A window's width and height.
pub fn window(ksize: Given<'_, '_>) -> PyResult<(u32, u32)> {
    match pair("ksize", ksize, 0)? {
        (width @ 1.., height @ 1..) => Ok((width as u32, height as u32)),
        other => Err(unsupported("ksize", other, "positive")),
    }
}

/// Refuses any anchor but the center of the window.
pub fn check_anchor(anchor: Given<'_, '_>, (width, height): (u32, u32)) -> PyResult<()> {
    let ((x, y), center) = (pair("anchor", anchor, -1)?, (width as i32 / 2, height as i32 / 2));
    if (x == -1 || x == center.0) && (y == -1 || y == center.1) {
        return Ok(());
    }
    Err(unsupported("anchor", (x, y), &format!("the window's center, (-1, -1) or {center:?}")))
}

/// Of OpenCV's filters, only the Gaussian `may_wrap`.
pub fn border(borderType: i32, may_wrap: bool) -> PyResult<Border> {
    match borderType & !BORDER_ISOLATED {
        0 => Ok(Border::Zero),
        1 => Ok(Border::Clamp),
        2 => Ok(Border::Symmetric),
        3 if may_wrap => Ok(Border::Wrap),
        4 => Ok(Border::Mirror),
        _ => Err(unsupported(
            "borderType",
            borderType,
            "BORDER_CONSTANT, BORDER_REPLICATE, BORDER_REFLECT or BORDER_REFLECT_101",
        )),
    }
}

/// The filter, or an error under the name that `argument_for` gives for the key that is out of range.
pub fn built(filter: Result<Filter, Error>, argument_for: impl Fn(&str) -> &str) -> PyResult<Filter> {
    filter.map_err(|error| match &error {
        Error::InvalidValue { key, value, allowed, .. } => {
            // What follows a comma is an example in the text form.
            let allowed = allowed.split(',').next().unwrap_or_default();
            let value = if value.len() > 40 { "these numbers" } else { value };
            unsupported(argument_for(key), format_args!("{value}"), allowed)
        }
        _ => exception(error),
    })
}

/// The `kernel` of a convolution, or a structuring element.
pub struct Kernel {
    pub size: (u32, u32),
    /// Row by row.
    pub entries: Vec<f64>,
}

impl Kernel {
    /// `None` for an empty one. As in OpenCV, an array of one axis is a row, but a tuple is a column.
    pub fn of(kernel: &Object<'_>, longest_side: usize) -> PyResult<Option<Self>> {
        let is_tuple = kernel.is_instance_of::<PyTuple>();
        let array: Array<'_> = if is_tuple {
            kernel.py().import("numpy")?.call_method1("array", (kernel,))?.cast_into()?
        } else {
            array::cast("kernel", kernel)?.clone()
        };
        let (width, height) = match *array.shape() {
            [height] if is_tuple => (1, height),
            [width] => (width, 1),
            [height, width] | [height, width, 1] => (width, height),
            _ => (usize::MAX, usize::MAX),
        };
        if width.max(height) > longest_side {
            return Err(PyValueError::new_err(format!(
                "kernel must have up to {longest_side} rows of up to {longest_side} numbers, not the shape {}",
                tuple_text(array.shape())
            )));
        }
        let not_real = || PyTypeError::new_err(format!("kernel must hold real numbers, not {}", array.dtype()));
        let entries = array::numbers(&array)?.ok_or_else(not_real)?;
        Ok((!entries.is_empty()).then_some(Self { size: (width as u32, height as u32), entries }))
    }
}
