//! NumPy arrays as memory that the engine can read and write.
//!
//! This does not use the borrow tracking of the `numpy` crate. That would refuse two threads that write different tiles
//! of one array, and after a fork it would count the borrows of threads that no longer exist.

use std::ffi::c_int;
use std::slice;

use numpy::npyffi::{_PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE, PY_ARRAY_API};
use numpy::prelude::*;
use numpy::{Element, PyArrayDescr, PyUntypedArray};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::batch::Images;
use crate::error::wrong_type;
use crate::form::{Form, Spacing, overlaps_itself, tuple_text};

pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// The type of a sample, in either byte order.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    U8,
    U16,
}

impl Depth {
    pub fn of(argument: &str, dtype: &Bound<'_, PyArrayDescr>) -> PyResult<Self> {
        match (dtype.kind(), dtype.itemsize()) {
            (b'u', 1) => Ok(Self::U8),
            (b'u', 2) => Ok(Self::U16),
            _ => Err(PyTypeError::new_err(format!("{argument} must be uint8 or uint16, not {dtype}"))),
        }
    }
}

/// Accepts an `ndarray` or a subclass, unless it has a mask that would be ignored.
pub fn cast<'a, 'py>(argument: &str, object: &'a Bound<'py, PyAny>) -> PyResult<&'a Array<'py>> {
    if let Ok(array) = object.cast_exact() {
        return Ok(array);
    }
    let array = object.cast().map_err(|_| wrong_type(argument, "a numpy.ndarray of uint8 or uint16", object))?;
    if object.is_instance(&object.py().import("numpy.ma")?.getattr("MaskedArray")?)? {
        return Err(wrong_type(argument, "a numpy.ndarray without a mask", object));
    }
    Ok(array)
}

/// Refuses an `out` that cannot hold the result for `array`.
pub fn check_out(out: &Array<'_>, array: &Array<'_>) -> PyResult<()> {
    let (found, needed) = (out.dtype(), array.dtype());
    if (found.kind(), found.itemsize()) != (needed.kind(), needed.itemsize()) {
        return Err(PyTypeError::new_err(format!("out must be {needed} like array, not {found}")));
    }
    let problem = if out.shape() != array.shape() {
        format!("out must have the shape {} of array, not {}", tuple_text(array.shape()), tuple_text(out.shape()))
    } else if !is_writable(out) {
        return Err(read_only());
    } else if !out.is_empty() && overlaps_itself(out.shape(), out.strides(), found.itemsize()) {
        "out must have memory of its own for each sample, but its strides overlap".to_owned()
    } else {
        return Ok(());
    };
    Err(PyValueError::new_err(problem))
}

pub fn read_only() -> PyErr {
    PyValueError::new_err("out must be writable, but it is read-only")
}

fn is_writable(array: &Array<'_>) -> bool {
    // SAFETY: the pointer is that of a live array, and the GIL is held.
    unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags & NPY_ARRAY_WRITEABLE != 0 }
}

/// `numpy.empty`.
pub fn empty<T: Element>(py: Python<'_>, form: Form) -> PyResult<Array<'_>> {
    let (sizes, dtype) = (form.sizes(), T::get_dtype(py).into_dtype_ptr());
    // SAFETY: NumPy only reads the sizes, which came from an array and so fit its signed type. It takes over the
    // reference to the dtype, and returns a new array or null.
    unsafe {
        let array = PY_ARRAY_API.PyArray_Empty(py, sizes.len() as c_int, sizes.as_ptr().cast_mut().cast(), dtype, 0);
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

/// `numpy.copyto`, which handles any strides, alignment and byte order.
pub fn copy(from: &Array<'_>, to: &Array<'_>) -> PyResult<()> {
    // SAFETY: both are live arrays, and NumPy checks the rest.
    let status = unsafe { PY_ARRAY_API.PyArray_CopyInto(to.py(), to.as_array_ptr(), from.as_array_ptr()) };
    if status < 0 { Err(PyErr::fetch(to.py())) } else { Ok(()) }
}

/// An array that the engine can use where it is.
pub struct Direct<'py, T> {
    pub array: Array<'py>,
    /// Aligned, and followed by `spacing.span` samples of the array's buffer.
    start: *mut T,
    spacing: Spacing,
    writable: bool,
}

impl<'py, T: Element> Direct<'py, T> {
    /// `None` where the array is empty, or its strides, alignment or byte order call for a copy.
    pub fn of(array: &Array<'py>, form: Form) -> Option<Self> {
        // Another thread may have reshaped the array since it was checked, so all that soundness needs is read at once.
        if !array.dtype().is_equiv_to(&T::get_dtype(array.py())) || array.shape() != form.sizes() {
            return None;
        }
        let spacing = form.spacing(array.strides(), size_of::<T>())?;
        // SAFETY: the pointer is that of a live array, and the GIL is held.
        let start = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast::<T>();
        start.is_aligned().then(|| Self { array: array.clone(), start, spacing, writable: is_writable(array) })
    }

    /// A new array, for a form that is not empty.
    pub fn new(py: Python<'py>, form: Form) -> PyResult<Self> {
        Self::of(&empty::<T>(py, form)?, form).ok_or_else(|| PyRuntimeError::new_err("NumPy misaligned a new array"))
    }

    /// The samples of `source` to read, and those of `self` to write. `None` where they overlap or `self` is read-only.
    pub fn borrow_with<'a>(&'a mut self, source: &'a Self) -> Option<Images<'a, T>> {
        let end = |direct: &Self| direct.start.wrapping_add(direct.spacing.span);
        if !self.writable || (self.start < end(source) && source.start < end(self)) {
            return None;
        }
        // SAFETY: each span lies in the buffer of an array that is kept alive for 'a, and the two are disjoint. As with
        // NumPy's own functions, the caller keeps other threads off these arrays' entries during the call. They may use
        // the gaps between the rows of a crop: the engine never writes there, and no result depends on what is there.
        let (read, written) = unsafe {
            (
                slice::from_raw_parts(source.start, source.spacing.span),
                slice::from_raw_parts_mut(self.start, self.spacing.span),
            )
        };
        Some(Images { source: read, from: source.spacing, destination: written, to: self.spacing })
    }
}
