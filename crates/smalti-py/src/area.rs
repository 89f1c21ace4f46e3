//! The arguments that say which part of a picture is filtered.

use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use smalti::{Coverage, Error, ImageView, Region, Shape};

use crate::error::wrong_type;
use crate::memory::{Array, Depth, Form, tuple_text};
use crate::picture;

/// By default, all of the picture.
#[derive(Default)]
pub struct Area<'py> {
    regions: Option<Vec<Region>>,
    /// HxW, of `uint8`.
    mask: Option<(Array<'py>, Form)>,
    pub invert: bool,
}

impl<'py> Area<'py> {
    /// Adds the rows `(x, y, width, height)` of a sequence or an array.
    pub fn add_regions(
        &mut self,
        argument: &str,
        rows: &Bound<'py, PyAny>,
        region: fn(i64, i64, u64, u64) -> Result<Region, Error>,
    ) -> PyResult<()> {
        let refusal = || wrong_type(argument, "a sequence or an N x 4 array of (x, y, width, height)", rows);
        if rows.is_instance_of::<PyString>() || rows.is_instance_of::<PyBytes>() {
            return Err(refusal());
        }
        let list = if rows.hasattr("tolist")? { &rows.call_method0("tolist")? } else { rows };
        let regions = self.regions.get_or_insert_default();
        for (index, row) in list.try_iter().map_err(|_| refusal())?.enumerate() {
            let row = row?;
            let problem = |problem: &str| format!("{argument}[{index}] cannot be {row:?}: {problem}");
            let numbers = match row.len() {
                Ok(4) => {
                    row.extract::<[f64; 4]>().map_err(|_| PyTypeError::new_err(problem("it must be four numbers")))?
                }
                Ok(_) => return Err(PyValueError::new_err(problem("it must be (x, y, width, height)"))),
                Err(_) => return Err(PyTypeError::new_err(problem("for one region, write [(x, y, width, height)]"))),
            };
            let made = match numbers {
                _ if numbers.iter().any(|number| number.fract() != 0.0) => Err("round it to whole pixels".to_owned()),
                [.., width, height] if width.min(height) < 0.0 => Err("its width or height is negative".to_owned()),
                [x, y, w, h] => region(x as i64, y as i64, w as u64, h as u64).map_err(|error| error.to_string()),
            };
            regions.push(made.map_err(|cause| PyValueError::new_err(problem(&cause)))?);
        }
        Ok(())
    }

    /// Sets the mask for pictures of this shape and depth.
    pub fn set_mask(&mut self, mask: &Bound<'py, PyAny>, shape: Shape, depth: Depth) -> PyResult<()> {
        let mask = picture::mask(mask)?;
        let sizes = [shape.height(), shape.width()];
        if mask.shape() != sizes {
            let (needed, found) = (tuple_text(&sizes), tuple_text(mask.shape()));
            return Err(PyValueError::new_err(format!(
                "mask must have the picture's height and width as its shape, {needed}, not {found}"
            )));
        }
        let full = |chosen: &Bound<'py, PyAny>| -> PyResult<Array<'py>> {
            Ok(chosen.mul(mask.py().import("numpy")?.call_method1("uint8", (u8::MAX,))?)?.cast_into()?)
        };
        let coverage = match Depth::find(&mask.dtype()) {
            Some(Depth::Bool) => full(&mask)?,
            // Nothing lies between two booleans, so the heavier one wins.
            Some(Depth::U8) if depth == Depth::Bool => full(&mask.call_method1("__gt__", (u8::MAX / 2,))?)?,
            Some(Depth::U8) => mask,
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "mask must be uint8 or bool, not {}; for values from 0 to 1, write (mask * 255).round().astype(np.uint8)",
                    mask.dtype()
                )));
            }
        };
        self.mask = Some((coverage, Form::of(&sizes, -1, None)?));
        Ok(())
    }

    pub fn mask(&self) -> Option<&(Array<'py>, Form)> {
        self.mask.as_ref()
    }

    /// The engine's form of it, given the view of the mask.
    pub fn coverage<'a>(&'a self, mask: Option<ImageView<'a, u8>>) -> Coverage<'a> {
        let coverage = Coverage::new().invert(self.invert);
        let coverage = self.regions.as_deref().map_or(coverage, |regions| coverage.regions(regions));
        mask.map_or(coverage, |mask| coverage.mask(mask))
    }
}
