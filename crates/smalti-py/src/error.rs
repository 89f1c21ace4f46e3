//! Python's exceptions for what goes wrong.

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use smalti::Error;

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::OutOfMemory { .. } => PyMemoryError::new_err(message),
        Error::ThreadSpawn { .. } => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub fn wrong_type(argument: &str, accepted: &str, found: &Bound<'_, PyAny>) -> PyErr {
    match found.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("{argument} must be {accepted}, not {name}")),
        Err(error) => error,
    }
}

/// An optional argument as a `V`, or a `TypeError` that names it and what is `accepted`.
pub fn argument<'a, 'py, V: FromPyObject<'a, 'py>>(
    name: &str,
    accepted: &str,
    object: Option<&'a Bound<'py, PyAny>>,
) -> PyResult<Option<V>> {
    object.map(|object| object.extract().map_err(|_| wrong_type(name, accepted, object))).transpose()
}
