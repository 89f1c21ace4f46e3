//! The filter catalog in the form of `FilterInfo` in `js/catalog.ts`.

use serde_json::{Value, json};
use smalti::catalog::{self, Domain, FilterInfo, KeyInfo};
use wasm_bindgen::prelude::*;

/// Every filter, as JSON.
#[wasm_bindgen]
pub fn catalog() -> String {
    catalog::filters().iter().map(filter).collect::<Value>().to_string()
}

fn filter(info: &FilterInfo) -> Value {
    let keys: Value = info.keys().iter().map(|it| key(it, info)).collect();
    json!({ "name": info.name(), "aliases": info.aliases(), "summary": info.summary(), "keys": keys })
}

fn key(info: &KeyInfo, filter: &FilterInfo) -> Value {
    let rivals = filter.exclusive_keys().filter(|pair| pair.contains(&info.name()));
    let excludes: Vec<_> = rivals.into_iter().flatten().filter(|&name| name != info.name()).collect();
    json!({
        "name": info.name(),
        "help": info.help(),
        "default": info.default(),
        "allowed": info.domain().to_string(),
        "excludes": excludes,
        "domain": domain(info.domain()),
    })
}

fn domain(domain: &Domain) -> Value {
    match domain {
        Domain::Whole(range) | Domain::WholeAxes(range) => {
            json!({ "kind": "whole", "min": range.start(), "max": range.end() })
        }
        Domain::Odd(range) | Domain::OddAxes(range) => {
            json!({ "kind": "odd", "min": range.start(), "max": range.end() })
        }
        Domain::Real(range) | Domain::RealAxes(range) => {
            json!({ "kind": "real", "min": range.start(), "max": range.end() })
        }
        Domain::Word(words) => json!({ "kind": "word", "words": words }),
        Domain::Length { .. } => json!({ "kind": "length" }),
        _ => json!({ "kind": "text" }),
    }
}
