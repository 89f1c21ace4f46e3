//! `src`, `dst` and `ddepth`, with OpenCV's rules for shapes.

use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyTuple};
use smalti::Filter;

use super::arguments::{integer, unsupported};
use super::{Given, Object};
use crate::area::Area;
use crate::engines;
use crate::job::Job;
use crate::memory::{Array, Depth, Form, array, tuple_text};

const CV_8U: i32 = 0;
const CV_16U: i32 = 2;
const CV_32F: i32 = 5;

pub struct Source<'py> {
    array: Array<'py>,
    pub form: Form,
    pub depth: Depth,
}

impl<'py> Source<'py> {
    pub fn of(src: &Object<'py>) -> PyResult<Self> {
        let array = array::cast("src", src)?;
        let depth = Depth::of("src", &array.dtype())?;
        if !matches!(array.ndim(), 2 | 3) || array.is_empty() {
            let shape = tuple_text(array.shape());
            return Err(PyValueError::new_err(format!("src must be HxW or HxWxC and not empty, not of shape {shape}")));
        }
        let array = without_single_channel(array)?;
        Ok(Self { form: Form::of(array.shape(), 2, Some(false))?, array, depth })
    }

    /// The source in the type that the result is to have.
    pub fn at_depth(self, ddepth: Given<'_, 'py>) -> PyResult<Self> {
        match (integer("ddepth", ddepth, -1)?, self.depth) {
            (..0, _) | (CV_8U, Depth::U8) | (CV_16U, Depth::U16) | (CV_32F, Depth::F32) => Ok(self),
            (CV_32F, Depth::U8 | Depth::U16) => Self::of(&self.array.call_method1("astype", ("float32", "C"))?),
            (other, _) => Err(unsupported("ddepth", other, "-1, the depth of src, or CV_32F")),
        }
    }

    pub fn channels(&self) -> usize {
        self.form.sizes().get(2).copied().unwrap_or(1)
    }

    /// Like OpenCV, this fills and returns a `dst` that has the result's shape and type, and ignores any other.
    pub fn filter(&self, chain: &[Filter], dst: Given<'_, 'py>) -> PyResult<Object<'py>> {
        let Self { ref array, ref form, depth } = *self;
        depth.check("src", chain)?;
        let job = Job { crew: &*engines::choose(None, None, None)?, chain, form, depth, area: &Area::default() };
        // Many programs put a border or a count in this place by mistake, which OpenCV takes for a tiny array.
        let is_scalar = |dst: &Object<'_>| {
            dst.is_instance_of::<PyInt>() || dst.is_instance_of::<PyFloat>() || dst.is_instance_of::<PyTuple>()
        };
        if let Some(dst) = dst.filter(|dst| !is_scalar(dst)) {
            let out = without_single_channel(array::cast("dst", dst)?)?;
            if out.shape() == form.sizes() && Depth::find(&out.dtype()) == Some(depth) {
                array::check_writable("dst", &out)?;
                return job.run(array, Some(&out)).map(|_| dst.clone());
            }
        }
        job.run(array, None).map(Bound::into_any)
    }
}

/// OpenCV does not tell HxWx1 from HxW.
fn without_single_channel<'py>(array: &Array<'py>) -> PyResult<Array<'py>> {
    if matches!(array.shape(), [_, _, 1]) { array::channel(array, 0) } else { Ok(array.clone()) }
}
