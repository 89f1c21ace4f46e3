//! Reads and writes picture files for the `smalti` command: codecs, metadata and safe replacement.
//!
//! It knows no filter and no flag, prints nothing, and has no stable interface of its own.

mod budget;
mod codecs;
mod document;
mod format;
mod metadata;
mod notes;
pub mod output;
mod panics;
pub mod parallel;
mod picture;

pub use budget::Budget;
pub use codecs::{DEFAULT_MAX_PIXELS, DEFAULT_QUALITY, Encoding, Intake, decode, encode};
pub use document::{Document, Frame};
pub use format::Format;
pub use metadata::Metadata;
pub use notes::{Level, Notes};
pub use panics::catching_panics;
pub use picture::Picture;
