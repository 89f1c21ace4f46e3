//! The engine's catalog as plain tuples, from which the package builds its keyword functions.

use pyo3::prelude::*;
use smalti::catalog::{Domain, KeyInfo, filters};

/// Name, help line, allowed values in words, default as text, and the words that it takes if it takes only words.
type Key = (&'static str, &'static str, String, Option<String>, &'static [&'static str]);
/// Name, aliases, summary and keys.
type Entry = (&'static str, &'static [&'static str], &'static str, Vec<Key>);

#[pyfunction]
pub fn catalog() -> Vec<Entry> {
    let key = |key: &KeyInfo| {
        let words = if let Domain::Word(words) = key.domain() { *words } else { &[] };
        (key.name(), key.help(), key.domain().to_string(), key.default(), words)
    };
    filters()
        .iter()
        .map(|info| (info.name(), info.aliases(), info.summary(), info.keys().iter().map(key).collect()))
        .collect()
}
