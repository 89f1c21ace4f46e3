//! `smalti.Filter`, and the `filters` argument.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::slice;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use smalti::Filter;

use crate::error::{exception, wrong_type};
use crate::keywords::Keywords;
use crate::memory::Depth;

const TEXTS_KEPT: usize = 8;

/// A filter with valid parameters. It is immutable and hashable, and it pickles.
///
/// Write Filter("box:radius=5,border=wrap") or Filter("box", radius=5, border="wrap").
/// str() gives the canonical text.
#[pyclass(name = "Filter", module = "smalti", frozen, eq, hash)]
#[derive(PartialEq)]
pub struct PyFilter(pub Filter);

impl Hash for PyFilter {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_string().hash(state);
    }
}

#[pymethods]
impl PyFilter {
    #[new]
    #[pyo3(signature = (text, /, **keys))]
    fn new(text: &str, keys: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let filter = parse(text)?;
        let Some(keys) = keys else { return Ok(Self(filter)) };
        let mut keywords = Keywords::after(text, filter.info(), &[]);
        keys.iter().try_for_each(|(name, value)| keywords.add(name.extract()?, &value))?;
        keywords.filter().map(Self)
    }

    /// The filter's name in the text form.
    #[getter]
    fn name(&self) -> &'static str {
        self.0.info().name()
    }

    /// How many rows and columns to either side the filter reads in an array of this dtype.
    ///
    /// None where the result depends on a pixel's position, so that tiles cannot give it.
    fn reach<'py>(&self, dtype: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = dtype.py();
        let dtype = py.import("numpy")?.call_method1("dtype", (dtype,))?;
        let reach = match Depth::of("dtype", dtype.cast()?)? {
            Depth::Bool | Depth::U8 => self.0.reach::<u8>(),
            Depth::U16 => self.0.reach::<u16>(),
            Depth::F32 => self.0.reach::<f32>(),
        };
        reach.map(|reach| py.import("smalti")?.call_method1("Reach", (reach.y, reach.x))).transpose()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("Filter('{}')", self.0)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> (Bound<'py, PyAny>, (String,)) {
        (this.get_type().into_any(), (this.get().0.to_string(),))
    }
}

/// The filter for a text. The latest are remembered, since parsing costs as much as the rest of a small call.
pub fn parse(text: &str) -> PyResult<Filter> {
    thread_local! {
        static RECENT: RefCell<VecDeque<(String, Filter)>> = const { RefCell::new(VecDeque::new()) };
    }
    RECENT.with_borrow_mut(|recent| {
        if let Some((_, filter)) = recent.iter().find(|(known, _)| known == text) {
            return Ok(filter.clone());
        }
        let filter: Filter = text.parse().map_err(exception)?;
        recent.truncate(TEXTS_KEPT - 1);
        recent.push_front((text.to_owned(), filter.clone()));
        Ok(filter)
    })
}

/// Calls `run` with the chain that the `filters` argument stands for.
pub fn with_chain<R>(filters: &Bound<'_, PyAny>, run: impl FnOnce(&[Filter]) -> PyResult<R>) -> PyResult<R> {
    let one = |argument, accepted, object: &Bound<'_, PyAny>| match object.cast::<PyString>() {
        Ok(text) => parse(text.to_str()?),
        Err(_) => Ok(object.cast::<PyFilter>().map_err(|_| wrong_type(argument, accepted, object))?.get().0.clone()),
    };
    if is_list(filters) {
        let chain = filters.try_iter()?.map(|item| one("each of filters", "a str or a Filter", &item?));
        run(&chain.collect::<PyResult<Vec<_>>>()?)
    } else {
        run(slice::from_ref(&one("filters", "a str, a Filter or a list of them", filters)?))
    }
}

pub fn is_list(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>()
}
