//! `smalti.apply`: checks every argument, then copies only what the engine cannot use where it is.

use numpy::Element;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::types::PySlice;
use smalti::{Filter, Layout, Sample};

use crate::array::{self, Array, Depth, Direct};
use crate::engines::{self, Crew};
use crate::error::{exception, wrong_type};
use crate::form::Form;
use crate::{batch, filter};

/// Apply a filter, or a chain of them, to an image or a batch of images.
///
/// Parameters
/// ----------
/// array
///     HxW, HxWxC or NxHxWxC, of uint8 or uint16, with 1 to 4 channels.
/// filters
///     A text such as "gaussian:sigma=3", a Filter, or a list of them to apply in order.
/// out
///     An array of the same shape and type to fill. It may be, or overlap, `array`.
/// alpha
///     Whether the last channel is straight alpha. By default it is where there are 2 or 4.
/// backend
///     "scalar", "rayon", "simd" or "simd-rayon" (the default). All give the same bytes.
/// isa
///     "auto" (the default), "portable", "avx2" or "avx512". All give the same bytes.
/// threads
///     The most threads to use, this one included. By default SMALTI_THREADS, or else one for each core.
///
/// Returns
/// -------
/// `out`, or else a new C-contiguous array.
#[pyfunction]
#[pyo3(signature = (array, filters, *, out=None, alpha=None, backend=None, isa=None, threads=None))]
pub fn apply<'py>(
    array: &Bound<'py, PyAny>,
    filters: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    alpha: Option<&Bound<'py, PyAny>>,
    backend: Option<&Bound<'py, PyAny>>,
    isa: Option<&Bound<'py, PyAny>>,
    threads: Option<&Bound<'py, PyAny>>,
) -> PyResult<Array<'py>> {
    let array = array::cast("array", array)?;
    let depth = Depth::of("array", &array.dtype())?;
    let form = Form::of(array.shape())?;
    let layout = form.layout(optional("alpha", "a bool or None", alpha)?)?;
    let chain = filter::chain(filters)?;
    let (backend, isa) = (optional("backend", "a str or None", backend)?, optional("isa", "a str or None", isa)?);
    let crew = engines::choose(backend, isa, threads)?;
    let out = out.map(|out| array::cast("out", out)).transpose()?;
    if let Some(out) = out {
        array::check_out(out, array)?;
    }

    let job = Job { crew: &crew, chain: &chain };
    let result = match depth {
        Depth::U8 => job.run::<u8>(array, form, layout, out)?,
        Depth::U16 => job.run::<u16>(array, form, layout, out)?,
    };
    match out {
        Some(out) if !out.is(&result) => array::copy(&result, out).map(|()| out.clone()),
        _ => Ok(result),
    }
}

fn optional<'a, 'py, V: FromPyObject<'a, 'py>>(
    argument: &str,
    accepted: &str,
    object: Option<&'a Bound<'py, PyAny>>,
) -> PyResult<Option<V>> {
    object.map(|object| object.extract().map_err(|_| wrong_type(argument, accepted, object))).transpose()
}

struct Job<'a> {
    crew: &'a Crew,
    chain: &'a [Filter],
}

impl Job<'_> {
    /// Returns the array that holds the result: `out` if the engine can write there, or else a new one.
    fn run<'py, T: Sample + Element>(
        &self,
        array: &Array<'py>,
        form: Form,
        layout: Option<Layout>,
        out: Option<&Array<'py>>,
    ) -> PyResult<Array<'py>> {
        let py = array.py();
        if form.is_empty() {
            return array::empty::<T>(py, form);
        }
        let Some(layout) = layout else { return self.run_on_planes::<T>(array, form) };

        let mut destination =
            out.and_then(|out| Direct::<T>::of(out, form)).map_or_else(|| Direct::new(py, form), Ok)?;
        let mut attempt = |source: Direct<'py, T>| {
            let images = destination.borrow_with(&source)?;
            Some(py.detach(|| batch::run(self.crew, self.chain, form.shape(layout), images)).map_err(exception))
        };
        match Direct::of(array, form).and_then(&mut attempt) {
            Some(outcome) => outcome?,
            None => {
                let copy = Direct::new(py, form)?;
                array::copy(array, &copy.array)?;
                attempt(copy).ok_or_else(array::read_only)??;
            }
        }
        Ok(destination.array)
    }

    /// Without alpha no channel affects another, so each can be filtered as a gray image.
    fn run_on_planes<'py, T: Sample + Element>(&self, array: &Array<'py>, form: Form) -> PyResult<Array<'py>> {
        let py = array.py();
        let result = array::empty::<T>(py, form)?;
        for channel in 0..form.channels() as isize {
            let plane = |of: &Array<'py>| -> PyResult<Array<'py>> {
                Ok(of.get_item((py.Ellipsis(), PySlice::new(py, channel, channel + 1, 1)))?.cast_into()?)
            };
            let filtered = self.run::<T>(&plane(array)?, form.plane(), Some(Layout::Gray), None)?;
            array::copy(&filtered, &plane(&result)?)?;
        }
        Ok(result)
    }
}
