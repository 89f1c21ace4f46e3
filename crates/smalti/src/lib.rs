//! SIMD and multithreaded image filters that give the same bytes on every back end, instruction set and thread count.
//!
//! ```
//! use smalti::{Engine, Filter, ImageView, ImageViewMut, Layout, Shape};
//!
//! let shape = Shape::new(3, 1, Layout::Gray);
//! let (pixels, mut blurred) = ([0u8, 90, 0], [0u8; 3]);
//!
//! let blur: Filter = "box:radius=1,border=wrap".parse()?;
//! let engine = Engine::new();
//! engine.apply(&blur, ImageView::new(&pixels, shape)?, &mut ImageViewMut::new(&mut blurred, shape)?)?;
//! assert_eq!(blurred, [30, 30, 30]);
//! # Ok::<(), smalti::Error>(())
//! ```
//!
//! A [`Plan`] prepares a chain once and reuses its memory for every frame. Filters have typed constructors too:
//!
//! ```
//! use smalti::filters::{Direction, Emboss, Gaussian};
//! use smalti::{Border, Engine, Image, Layout, Shape};
//!
//! let blur = Gaussian::new().sigma(2.0).border(Border::Mirror).build()?;
//! let emboss = Emboss::new().direction(Direction::South).build()?;
//!
//! let shape = Shape::new(640, 480, Layout::Rgb);
//! let (frame, mut output) = (Image::<u8>::new(shape)?, Image::new(shape)?);
//! let mut plan = Engine::new().plan(&[blur, emboss], shape)?;
//! plan.run(frame.view(), &mut output.view_mut())?;
//! assert!(output.as_slice().iter().all(|&sample| sample == 127));
//! # Ok::<(), smalti::Error>(())
//! ```
//!
//! [`Coverage`] limits a plan to regions or a mask, and a [`RowStream`] filters a picture that is never whole in memory.
//! A [`YuvPlan`] filters video frames as they are stored.
//!
//! Bad input returns an [`Error`] and leaves the destination untouched. The `image` feature adds the module `image`,
//! which converts to and from the buffers of the crate of that name.
#![forbid(unsafe_code)]

mod coverage;
mod engine;
#[cfg(feature = "image")]
pub mod image;
mod plain;
mod plan;
mod schedule;
mod stream;
mod yuv;

pub use coverage::{Coverage, Region};
pub use engine::{Backend, Engine, EngineBuilder};
pub use plan::Plan;
pub use smalti_core::yuv::{YuvFormat, YuvRange, YuvShape};
pub use smalti_core::{
    Border, Error, Filter, Image, ImageView, ImageViewMut, Layout, PixelFormat, Reach, Sample, Shape, catalog, filters,
};
pub use smalti_simd::Isa;
pub use stream::RowStream;
pub use yuv::YuvPlan;

/// Hooks for `smalti-harness`. They are not part of the interface and may change in any release.
#[doc(hidden)]
pub mod __harness {
    pub use smalti_simd::{Path, Probe, Trace};

    /// `engine` with its thresholds overridden and its paths recorded by `probe`. The two share their threads.
    pub fn probed(engine: &crate::Engine, probe: Probe) -> crate::Engine {
        crate::Engine { probe, ..engine.clone() }
    }
}
