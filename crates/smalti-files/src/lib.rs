//! Reads and writes picture files for the `smalti` command: codecs, metadata and safe replacement.
//!
//! [`decode`] opens a [`Source`] as a [`Document`], whose [`Pixels`] are decoded only as [`encode`] or another stage
//! asks for them. The crate knows no filter, prints nothing, and has no stable interface of its own.

mod budget;
mod codecs;
mod document;
mod foreign;
mod format;
mod metadata;
mod notes;
pub mod output;
mod panics;
pub mod parallel;
mod picture;
mod pixels;
mod source;

pub use budget::Budget;
pub use codecs::{DEFAULT_MAX_PIXELS, DEFAULT_QUALITY, Encoding, Intake, decode, encode, missing_decoder};
pub use document::{Document, Frame};
pub use foreign::Foreign;
pub use format::Format;
pub use metadata::Metadata;
pub use notes::{Level, Loss, Notes};
pub use panics::catching_panics;
pub use picture::{Depth, Picture};
pub use pixels::Pixels;
pub use source::Source;
