//! Runs a checked call, and copies only what the engine cannot use where it is.

use numpy::prelude::*;
use pyo3::prelude::*;
use smalti::{Filter, Sample};

use crate::area::Area;
use crate::batch;
use crate::engines::Crew;
use crate::error::exception;
use crate::memory::{Array, Depth, Direct, Form, array};

pub struct Job<'a, 'py> {
    pub crew: &'a Crew,
    pub chain: &'a [Filter],
    pub form: &'a Form,
    pub depth: Depth,
    pub area: &'a Area<'py>,
}

impl<'py> Job<'_, 'py> {
    /// Returns `out`, or else a new array in C order.
    pub fn run(&self, array: &Array<'py>, out: Option<&Array<'py>>) -> PyResult<Array<'py>> {
        let Self { form, depth, .. } = *self;
        let py = array.py();
        let final_array = || out.cloned().map_or_else(|| array::empty(py, form.sizes(), depth), Ok);
        if form.is_empty() {
            return final_array();
        }
        let direct_out = out.and_then(|out| Direct::of(out, form, depth)).filter(Direct::is_writable);
        let mut destination = direct_out.map_or_else(|| Direct::new(py, form, depth), Ok)?;
        let source =
            readable(array, form, depth, |source| source.coincides(&destination) || !source.overlaps(&destination))?;
        let mask =
            self.area.mask().map(|(mask, form)| readable(mask, form, Depth::U8, |mask| !mask.overlaps(&destination)));
        let mask = mask.transpose()?;
        match depth {
            Depth::Bool | Depth::U8 => self.filter::<u8>(&source, &mut destination, mask.as_ref()),
            Depth::U16 => self.filter::<u16>(&source, &mut destination, mask.as_ref()),
            Depth::F32 => self.filter::<f32>(&source, &mut destination, mask.as_ref()),
        }?;

        let filtered = destination.array;
        if out.map_or(filtered.is_c_contiguous(), |out| out.is(&filtered)) {
            return Ok(filtered);
        }
        let result = final_array()?;
        match form.interleaved_planes() {
            // NumPy's inner loop would be only that long.
            Some(planes @ ..=8) => (0..planes).try_for_each(|plane| {
                array::copy(&array::channel(&filtered, plane)?, &array::channel(&result, plane)?)
            })?,
            _ => array::copy(&filtered, &result)?,
        }
        Ok(result)
    }

    fn filter<T: Sample>(
        &self,
        source: &Direct<'py>,
        destination: &mut Direct<'py>,
        mask: Option<&Direct<'py>>,
    ) -> PyResult<()> {
        let (images, mask) = destination.borrow_with::<T>(source, mask).map_err(exception)?;
        let (crew, chain, coverage) = (self.crew, self.chain, self.area.coverage(mask));
        source.array.py().detach(|| batch::run(crew, chain, coverage, images)).map_err(exception)
    }
}

/// The array itself where the engine can read it there and that is `safe`, or else a copy.
fn readable<'py>(
    array: &Array<'py>,
    form: &Form,
    depth: Depth,
    safe: impl FnOnce(&Direct<'py>) -> bool,
) -> PyResult<Direct<'py>> {
    if let Some(direct) = Direct::of(array, form, depth).filter(safe) {
        return Ok(direct);
    }
    let copy = Direct::new(array.py(), form, depth)?;
    array::copy(array, &copy.array)?;
    Ok(copy)
}
