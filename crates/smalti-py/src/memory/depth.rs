//! The types of sample that arrays may hold.

use numpy::prelude::*;
use numpy::{PyArrayDescr, dtype};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use smalti::Filter;

/// The type of a sample, in either byte order.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Filtered as bytes, by the filters that only pick among their taps.
    Bool,
    U8,
    U16,
    F32,
}

impl Depth {
    pub fn find(dtype: &Bound<'_, PyArrayDescr>) -> Option<Self> {
        match (dtype.kind(), dtype.itemsize()) {
            (b'b', 1) => Some(Self::Bool),
            (b'u', 1) => Some(Self::U8),
            (b'u', 2) => Some(Self::U16),
            (b'f', 4) => Some(Self::F32),
            _ => None,
        }
    }

    pub fn of(argument: &str, dtype: &Bound<'_, PyArrayDescr>) -> PyResult<Self> {
        Self::find(dtype).ok_or_else(|| match dtype.kind() {
            b'f' | b'i' | b'u' => refusal(argument, dtype, "; convert it with .astype(np.float32)"),
            _ => refusal(argument, dtype, ""),
        })
    }

    /// Refuses filters that would turn booleans into other numbers.
    pub fn check(self, argument: &str, chain: &[Filter]) -> PyResult<()> {
        let picks = |filter: &Filter| matches!(filter.info().name(), "erode" | "dilate" | "median");
        if self != Self::Bool || chain.iter().all(picks) {
            return Ok(());
        }
        let hint = ", which only erode, dilate and median take; convert an array with .astype(np.uint8) * 255, \
                    or a PIL image with .convert(\"L\")";
        Err(refusal(argument, "bool", hint))
    }

    pub fn size(self) -> usize {
        match self {
            Self::Bool | Self::U8 => 1,
            Self::U16 => 2,
            Self::F32 => 4,
        }
    }

    pub fn dtype(self, py: Python<'_>) -> Bound<'_, PyArrayDescr> {
        match self {
            Self::Bool => dtype::<bool>(py),
            Self::U8 => dtype::<u8>(py),
            Self::U16 => dtype::<u16>(py),
            Self::F32 => dtype::<f32>(py),
        }
    }
}

fn refusal(argument: &str, found: impl std::fmt::Display, hint: &str) -> PyErr {
    PyTypeError::new_err(format!("{argument} must be uint8, uint16 or float32, not {found}{hint}"))
}
