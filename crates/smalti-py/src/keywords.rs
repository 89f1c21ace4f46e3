//! A filter's keys as Python's values. They become the text form, so that the engine's parser alone judges them.

use std::fmt::Write;

use numpy::prelude::*;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString, PyTuple};
use smalti::Filter;
use smalti::catalog::{Domain, FilterInfo, KeyInfo};
use smalti_core::words::{suggest, suggest_key};

use crate::filter::{is_list, parse};
use crate::memory::{Array, array, tuple_text};

pub struct Keywords {
    info: &'static FilterInfo,
    /// The call's other keywords, which an unknown one may misspell too.
    options: &'static [&'static str],
    text: String,
    first_key_is_taken: bool,
}

impl Keywords {
    /// Goes on from a text that names the filter `info`.
    pub fn after(start: &str, info: &'static FilterInfo, options: &'static [&'static str]) -> Self {
        let mut text = String::with_capacity(start.len() + 100);
        text.push_str(start);
        Self { info, options, text, first_key_is_taken: false }
    }

    /// A value without a key belongs to the first key, as in the text form.
    pub fn add_positional(&mut self, values: &Bound<'_, PyTuple>) -> PyResult<()> {
        let first = self.info.keys()[0].name();
        match values.len() {
            0 => return Ok(()),
            1 => self.add(first, &values.get_item(0)?)?,
            _ => return Err(self.type_error(&format!("only {first} may be given by position; name the others"))),
        }
        self.first_key_is_taken = true;
        Ok(())
    }

    pub fn add(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let keys = self.info.keys();
        let Some(key) = keys.iter().find(|key| key.name() == name) else {
            let option = || suggest(if name == "dst" { "out" } else { name }, self.options);
            let hint = suggest_key(name, &self.names()).or_else(option).map(|key| format!(" (did you mean {key:?}?)"));
            return Err(self.type_error(&format!("unexpected keyword argument {name:?}{}", hint.unwrap_or_default())));
        };
        if self.first_key_is_taken && name == keys[0].name() {
            return Err(self.type_error(&format!("{name} is given both by position and by name")));
        }
        if value.is_none() && key.default().is_none() {
            return Ok(());
        }
        let separator = if self.text.contains(':') { "," } else { ":" };
        self.text.extend([separator, key.name(), "="]);
        match key.domain() {
            _ if value.is_instance_of::<PyString>() => self.write_single(key, value),
            Domain::Weights { side, .. } => self.write_weights(key, *side, value),
            domain if takes_pair(domain) && is_list(value) => self.write_pair(key, value),
            _ => self.write_single(key, value),
        }
    }

    pub fn filter(&self) -> PyResult<Filter> {
        parse(&self.text)
    }

    fn write_single(&mut self, key: &KeyInfo, value: &Bound<'_, PyAny>) -> PyResult<()> {
        if let Ok(text) = value.cast::<PyString>() {
            let text = text.to_string_lossy();
            // A comma would start another key.
            if text.contains(',') {
                return Err(PyValueError::new_err(self.refusal(key, value)));
            }
            self.text.push_str(&text);
        } else if !is_number(value)? {
            return Err(PyTypeError::new_err(self.refusal(key, value)));
        } else if let Some(number) = value.extract::<f64>().ok().filter(|number| number.abs() < 1e15) {
            self.write_number(number);
        } else {
            // What is far out of any range keeps Python's spelling, for the error.
            self.text.push_str(&value.to_string());
        }
        Ok(())
    }

    fn write_pair(&mut self, key: &KeyInfo, pair: &Bound<'_, PyAny>) -> PyResult<()> {
        if pair.len()? != 2 {
            return Err(PyValueError::new_err(self.refusal(key, pair)));
        }
        self.write_single(key, &pair.get_item(0)?)?;
        self.text.push('x');
        self.write_single(key, &pair.get_item(1)?)
    }

    fn write_weights(&mut self, key: &KeyInfo, side: usize, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let weights: Array<'_> = match value.cast_exact() {
            Ok(weights) => weights.clone(),
            Err(_) => {
                let converted = value.py().import("numpy")?.call_method1("asarray", (value,));
                converted.map_err(|_| PyValueError::new_err(self.refusal(key, value)))?.cast_into()?
            }
        };
        let shape = weights.shape();
        if shape.len() > 2 || !shape.iter().all(|len| (1..=side).contains(len)) {
            return Err(PyValueError::new_err(format!(
                "{}: {} must have up to {side} rows of up to {side} numbers, not the shape {}",
                self.info.name(),
                key.name(),
                tuple_text(shape)
            )));
        }
        let width = shape.last().copied().unwrap_or(1);
        let numbers = array::numbers(&weights)?.ok_or_else(|| PyTypeError::new_err(self.refusal(key, value)))?;
        for (index, number) in numbers.into_iter().enumerate() {
            if index > 0 {
                self.text.push(if index % width == 0 { ';' } else { ' ' });
            }
            self.write_number(number);
        }
        Ok(())
    }

    /// The parser reads back the same `f64`. A whole one prints faster as an integer.
    fn write_number(&mut self, number: f64) {
        let whole = number as i32;
        _ = if f64::from(whole) == number { write!(self.text, "{whole}") } else { write!(self.text, "{number}") };
    }

    fn names(&self) -> Vec<&'static str> {
        self.info.keys().iter().map(KeyInfo::name).collect()
    }

    fn type_error(&self, problem: &str) -> PyErr {
        PyTypeError::new_err(format!("{}: {problem}; its keys are {}", self.info.name(), self.names().join(", ")))
    }

    fn refusal(&self, key: &KeyInfo, value: &Bound<'_, PyAny>) -> String {
        let pair = if takes_pair(key.domain()) { " or (x, y)" } else { "" };
        format!("{}: {} cannot be {value:?}; it must be {}{pair}", self.info.name(), key.name(), key.domain())
    }
}

fn takes_pair(domain: &Domain) -> bool {
    matches!(domain, Domain::WholeAxes(_) | Domain::RealAxes(_) | Domain::OddAxes(_))
}

fn is_number(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    if value.is_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>() {
        return Ok(!value.is_instance_of::<PyBool>());
    }
    // NumPy's booleans, complex numbers and one-entry arrays convert to float too, but are not `Real`.
    value.is_instance(&value.py().import("numbers")?.getattr("Real")?)
}
