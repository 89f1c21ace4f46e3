//! The vocabulary of Smalti: image views, filters and their text form, and errors.
//!
//! This crate is a part of `smalti` and has no stable interface of its own.

mod border;
pub mod catalog;
mod error;
mod filter;
pub mod filters;
mod format;
mod image;
pub mod kernel;
mod memory;
pub mod pass;
mod sample;
mod shape;
mod text;
mod value;
#[doc(hidden)]
pub mod words;
pub mod yuv;

pub use border::{Border, locate};
pub use error::Error;
pub use filter::{Filter, Reach, resolve};
pub use format::PixelFormat;
pub use image::{Image, zeroed};
pub use memory::{ImageView, ImageViewMut};
pub use sample::{NAN, Sample, level, of_full_scale};
pub use shape::{Layout, Shape};
