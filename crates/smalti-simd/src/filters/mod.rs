//! The kernels: a file or a folder for each filter, written once for all instruction sets.
//!
//! A filter that computes has its kernel for floats in `float`. One that only moves or sorts samples needs none.

pub mod box_blur;
pub mod convolve;
pub mod diffuse;
pub mod emboss;
pub mod extended_box;
pub mod fragment;
pub mod funhouse;
pub mod gaussian;
pub mod light;
pub mod magnify;
pub mod median;
pub mod morphology;
pub mod pixelate;
pub mod sharpen;
pub mod unsharp;
