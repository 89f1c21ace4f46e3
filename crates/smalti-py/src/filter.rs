//! `smalti.Filter`. Keywords become the text form, so that the engine's parser alone judges them.

use std::hash::{Hash, Hasher};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use smalti::Filter;
use smalti::catalog::{Domain, FilterInfo, KeyInfo};

use crate::array::Depth;
use crate::error::{exception, wrong_type};

/// A filter with valid parameters. It is immutable and hashable, and it pickles.
///
/// Write Filter("box:radius=5,border=wrap") or Filter("box", radius=5, border="wrap").
/// str() gives the canonical text.
#[pyclass(name = "Filter", module = "smalti", frozen, eq, hash)]
#[derive(PartialEq)]
pub struct PyFilter(Filter);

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
        let filter: Filter = text.parse().map_err(exception)?;
        let Some(keys) = keys else { return Ok(Self(filter)) };
        let (info, mut text) = (filter.info(), text.to_owned());
        for (name, value) in keys {
            let key = find_key(info, name.extract()?)?;
            if !(value.is_none() && key.default().is_none()) {
                let separator = if text.contains(':') { "," } else { ":" };
                text.extend([separator, key.name(), "=", &value_text(info, key, &value)?]);
            }
        }
        text.parse().map(Self).map_err(exception)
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
            Depth::U8 => self.0.reach::<u8>(),
            Depth::U16 => self.0.reach::<u16>(),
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

/// The `filters` argument of `apply`.
pub fn chain(filters: &Bound<'_, PyAny>) -> PyResult<Vec<Filter>> {
    let one = |argument, accepted, object: &Bound<'_, PyAny>| match object.cast::<PyString>() {
        Ok(text) => text.to_str()?.parse().map_err(exception),
        Err(_) => Ok(object.cast::<PyFilter>().map_err(|_| wrong_type(argument, accepted, object))?.get().0.clone()),
    };
    if is_list(filters) {
        filters.try_iter()?.map(|item| one("each of filters", "a str or a Filter", &item?)).collect()
    } else {
        Ok(vec![one("filters", "a str, a Filter or a list of them", filters)?])
    }
}

fn is_list(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>()
}

fn find_key(filter: &'static FilterInfo, name: &str) -> PyResult<&'static KeyInfo> {
    filter.keys().iter().find(|key| key.name() == name).ok_or_else(|| {
        let known: Vec<_> = filter.keys().iter().map(KeyInfo::name).collect();
        let (filter, known) = (filter.name(), known.join(", "));
        PyTypeError::new_err(format!("{filter}: unexpected keyword argument {name:?}; its keys are {known}"))
    })
}

fn value_text(filter: &FilterInfo, key: &KeyInfo, value: &Bound<'_, PyAny>) -> PyResult<String> {
    let takes_pair = matches!(key.domain(), Domain::WholeAxes(_) | Domain::RealAxes(_));
    let refusal = || {
        let pair = if takes_pair { " or (x, y)" } else { "" };
        format!("{}: {} cannot be {value:?}; it must be {}{pair}", filter.name(), key.name(), key.domain())
    };
    let single = |value: &Bound<'_, PyAny>| match single_text(value) {
        // A comma would start another key.
        Some(text) if text.contains(',') => Err(PyValueError::new_err(refusal())),
        Some(text) => Ok(text),
        None => Err(PyTypeError::new_err(refusal())),
    };
    if !(takes_pair && is_list(value)) {
        single(value)
    } else if value.len()? == 2 {
        Ok(format!("{}x{}", single(&value.get_item(0)?)?, single(&value.get_item(1)?)?))
    } else {
        Err(PyValueError::new_err(refusal()))
    }
}

/// `None` for what is neither a text nor a real number.
fn single_text(value: &Bound<'_, PyAny>) -> Option<String> {
    if let Ok(text) = value.cast::<PyString>() {
        return Some(text.to_string_lossy().into_owned());
    }
    // NumPy's booleans, complex numbers and one-entry arrays convert to float too, but are not `Real`.
    let is_real = || value.is_instance(&value.py().import("numbers")?.getattr("Real")?);
    let is_number = value.is_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>() || is_real().ok()?;
    if !is_number || value.is_instance_of::<PyBool>() {
        return None;
    }
    // Every whole number that a key takes is exact in an `f64`, and prints without a fraction. What is far out of any
    // range keeps Python's spelling, for the error.
    let number = value.extract::<f64>().ok().filter(|number| number.abs() < 1e15);
    Some(number.map_or_else(|| value.to_string(), |number| number.to_string()))
}
