//! The kernels that compute with floats. Each keeps to the order of the definition's sums, so none slides or regroups them.
//!
//! Those that only move or compare samples are the same as for integers, and so is what feeds them all.

mod alpha;
mod blend;
pub mod boxes;
pub mod convolve;
pub mod fragment;
pub mod gaussian;
pub mod morphology;
pub mod neighbors;
pub mod pixelate;
mod separable;
mod square;
pub mod unsharp;

pub use blend::blend;
