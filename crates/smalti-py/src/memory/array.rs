//! Checking, making and copying NumPy arrays.

use std::ffi::c_int;
use std::ptr;

use numpy::npyffi::{self, _PyArray_GET_ITEM_DATA, NPY_ARRAY_WRITEABLE, NpyTypes, PY_ARRAY_API};
use numpy::prelude::*;
use numpy::{Element, PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::{Depth, Form, tuple_text};
use crate::error::wrong_type;

pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// Accepts an `ndarray` or a subclass, unless it has a mask that would be ignored.
pub fn cast<'a, 'py>(argument: &str, object: &'a Bound<'py, PyAny>) -> PyResult<&'a Array<'py>> {
    if let Ok(array) = object.cast_exact() {
        return Ok(array);
    }
    let array = object.cast().map_err(|_| wrong_type(argument, "a numpy.ndarray", object))?;
    if object.is_instance(&object.py().import("numpy.ma")?.getattr("MaskedArray")?)? {
        return Err(wrong_type(argument, "a numpy.ndarray without a mask", object));
    }
    Ok(array)
}

/// Refuses an `out` that cannot hold the result for `array`.
pub fn check_out(out: &Array<'_>, array: &Array<'_>) -> PyResult<()> {
    let (found, needed) = (out.dtype(), array.dtype());
    if Depth::find(&found) != Depth::find(&needed) {
        return Err(PyTypeError::new_err(format!("out must be {needed} like array, not {found}")));
    }
    if out.shape() != array.shape() {
        let (needed, found) = (tuple_text(array.shape()), tuple_text(out.shape()));
        return Err(PyValueError::new_err(format!("out must have the shape {needed} of array, not {found}")));
    }
    check_writable("out", out)
}

pub fn check_writable(argument: &str, array: &Array<'_>) -> PyResult<()> {
    write_obstacle(array).map_or(Ok(()), |obstacle| Err(PyValueError::new_err(format!("{argument} must {obstacle}"))))
}

/// What keeps the samples of an array from each being written on their own.
pub(super) fn write_obstacle(array: &Array<'_>) -> Option<&'static str> {
    // SAFETY: the pointer is that of a live array, and the GIL is held.
    if unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).flags } & NPY_ARRAY_WRITEABLE == 0 {
        Some("be writable, but it is read-only")
    } else if !array.is_contiguous() && overlaps_itself(array) {
        Some("have memory of its own for each sample, but its strides overlap")
    } else {
        None
    }
}

/// Whether entries of an array of up to four axes may share memory, as those of a broadcast one do. No slice or
/// transpose of an ordinary array is mistaken for one.
fn overlaps_itself(array: &Array<'_>) -> bool {
    let mut axes = [(0, 1); 4];
    for (axis, (&size, stride)) in axes.iter_mut().zip(array.shape().iter().zip(array.strides())) {
        *axis = (stride.unsigned_abs(), size);
    }
    axes.sort_unstable();
    let mut span = array.dtype().itemsize();
    axes.into_iter().filter(|&(_, size)| size > 1).any(|(stride, size)| {
        let overlaps = stride < span;
        span = span.saturating_add(stride.saturating_mul(size - 1));
        overlaps
    })
}

/// `numpy.empty`, in C order.
pub fn empty<'py>(py: Python<'py>, sizes: &[usize], depth: Depth) -> PyResult<Array<'py>> {
    allocate(py, sizes, None, depth)
}

/// A new array whose samples lie in the order that the engine needs.
pub(super) fn packed<'py>(py: Python<'py>, form: &Form, depth: Depth) -> PyResult<Array<'py>> {
    allocate(py, form.sizes(), form.packed_strides(depth.size()), depth)
}

fn allocate<'py>(py: Python<'py>, sizes: &[usize], strides: Option<[usize; 4]>, depth: Depth) -> PyResult<Array<'py>> {
    let strides = strides.as_ref().map_or(ptr::null(), |strides| strides.as_ptr());
    // SAFETY: NumPy only reads the sizes and strides, and refuses sizes whose product overflows. Strides come from
    // `packed`, and so fill just the memory that it allocates. It takes over the reference to the dtype, and returns a
    // new array or null.
    unsafe {
        let array = PY_ARRAY_API.PyArray_NewFromDescr(
            py,
            npyffi::get_type_object(py, NpyTypes::PyArray_Type),
            depth.dtype(py).into_dtype_ptr(),
            sizes.len() as c_int,
            sizes.as_ptr().cast_mut().cast(),
            strides.cast_mut().cast(),
            ptr::null_mut(),
            0,
            ptr::null_mut(),
        );
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

/// `numpy.copyto`, which handles any strides, alignment and byte order.
pub fn copy(from: &Array<'_>, to: &Array<'_>) -> PyResult<()> {
    // SAFETY: both are live arrays, and NumPy checks the rest.
    let status = unsafe { PY_ARRAY_API.PyArray_CopyInto(to.py(), to.as_array_ptr(), from.as_array_ptr()) };
    if status < 0 { Err(PyErr::fetch(to.py())) } else { Ok(()) }
}

/// `array[..., index]`.
pub fn channel<'py>(array: &Array<'py>, index: usize) -> PyResult<Array<'py>> {
    Ok(array.get_item((array.py().Ellipsis(), index))?.cast_into()?)
}

/// The entries in C order, or `None` where they are not real numbers.
pub fn numbers(array: &Array<'_>) -> PyResult<Option<Vec<f64>>> {
    fn read<T: Element + Copy>(array: &Bound<'_, PyAny>, convert: fn(T) -> f64) -> Option<Vec<f64>> {
        let array = array.cast::<PyArrayDyn<T>>().ok().filter(|array| array.is_c_contiguous())?;
        // SAFETY: the GIL is held, and no Python code runs while the entries are read.
        Some(unsafe { array.as_slice() }.ok()?.iter().copied().map(convert).collect())
    }
    // NumPy's own conversion costs as much as filtering a small image, so the usual types go without it.
    let dtype = array.dtype();
    let quick = match (dtype.kind(), dtype.itemsize()) {
        (b'u', 1) => read::<u8>(array, f64::from),
        (b'i', 8) => read::<i64>(array, |number| number as f64),
        (b'f', 4) => read::<f32>(array, f64::from),
        (b'f', 8) => read::<f64>(array, f64::from),
        (b'b' | b'u' | b'i' | b'f', _) => None,
        _ => return Ok(None),
    };
    if quick.is_some() {
        return Ok(quick);
    }
    Ok(read::<f64>(&array.call_method1("astype", ("float64", "C"))?, f64::from))
}
