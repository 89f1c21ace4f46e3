//! The library as its users see it. These tests are one program because each program costs a link.

mod bad_input;
mod chains;
mod coverage;
mod extremes;
mod floats;
mod gaussian;
#[cfg(unix)]
mod guard_pages;
mod image_feature;
mod invariants;
mod memory;
mod meter;
mod properties;
mod relations;
mod streams;
mod support;
mod threads;
mod yuv;
