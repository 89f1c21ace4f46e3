//! The kernels: a file or a folder for each filter, written once for all instruction sets.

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
