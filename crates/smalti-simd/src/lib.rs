//! Vector kernels.

mod isa;
mod probe;

pub use isa::{Isa, require};
pub use probe::{Path, Probe, Trace};
