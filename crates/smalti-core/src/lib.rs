//! The vocabulary of Smalti: image views, filters and their text form, and errors.
//!
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

mod border;
pub mod catalog;
mod error;
mod filter;
pub mod filters;
mod format;
mod image;
pub mod kernel;
pub mod pass;
mod sample;
mod shape;
mod text;
mod value;
mod view;
#[doc(hidden)]
pub mod words;

pub use border::{Border, locate};
pub use error::Error;
pub use filter::{Filter, Reach, resolve};
pub use format::PixelFormat;
pub use image::{Image, zeroed};
pub use sample::{Sample, level};
pub use shape::{Layout, Shape};
pub use view::{ImageView, ImageViewMut};
