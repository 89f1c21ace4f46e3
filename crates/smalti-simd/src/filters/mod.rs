//! The kernels, each written once for all instruction sets.

pub mod box_blur;
mod box_changes;
mod box_row;
pub mod diffuse;
mod disc;
pub mod emboss;
pub mod fragment;
mod fragment_bytes;
pub mod funhouse;
pub mod gaussian;
mod gaussian_bytes;
pub mod light;
pub mod magnify;
mod mover;
mod running_sum;
pub mod sharpen;
mod square;
mod tap_pairs;
mod weighted;
