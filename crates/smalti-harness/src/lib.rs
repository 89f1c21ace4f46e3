//! Holds any implementation of Smalti's filters against the scalar reference, byte for byte.
//!
//! A [`Suite`] is a list of known answers and seeded cases. [`Suite::verify`] runs it on every back end and instruction
//! set of Smalti, and [`Suite::check`] on an implementation of your own:
//!
//! ```
//! use smalti::Layout;
//! use smalti_harness::{Job, Suite};
//!
//! fn emboss(job: Job<'_, u8>) {
//!     let width = job.shape.width();
//!     for y in 0..job.shape.height() {
//!         let row = &job.source[y * job.source_stride..][..width];
//!         for x in 0..width {
//!             let relief = i32::from(row[(x + 1).min(width - 1)]) - i32::from(row[x]) + 127;
//!             job.destination[y * job.destination_stride + x] = relief.clamp(0, 255) as u8;
//!         }
//!     }
//! }
//!
//! Suite::new().filters(["emboss".parse()?]).layouts([Layout::Gray]).cases(100).check(emboss)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A failing case is shrunk, and its [`Mismatch`] ends with a command that reproduces it.
#![forbid(unsafe_code)]

mod buffer;
mod case;
mod engines;
mod error;
mod fill;
mod floats;
mod flow;
mod generate;
mod known;
mod mismatch;
mod parameters;
mod picture;
mod random;
mod report;
mod shrink;
mod suite;
mod trial;
mod verify;

pub use case::Case;
pub use error::Error;
pub use mismatch::{Fault, Mismatch};
pub use report::Report;
pub use suite::Suite;
pub use trial::Job;
