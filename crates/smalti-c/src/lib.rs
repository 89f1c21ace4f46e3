//! The C interface. cbindgen turns the public items, with their comments, into `include/smalti.h`.
//!
//! Every function trusts its caller in one thing: a pointer that is not null points to what the header says, and
//! other threads leave that alone as the header says. All else is checked.
#![allow(unsafe_code, reason = "C passes raw pointers")]
#![allow(clippy::missing_safety_doc, reason = "the contract above holds for every function")]

mod coverage;
mod engine;
mod format;
mod image;
mod plan;
mod pointers;
mod rows;
mod runner;
mod status;
#[cfg(test)]
mod tests;

pub use coverage::{SmaltiCoverage, SmaltiRegion, SmaltiRegionKind};
pub use engine::{SmaltiBackend, SmaltiEngine, smalti_engine_free, smalti_engine_new};
pub use format::{SmaltiFormat, SmaltiRange};
pub use image::SmaltiImage;
pub use plan::{
    SmaltiPlan, smalti_apply, smalti_plan_free, smalti_plan_new, smalti_plan_run, smalti_plan_run_in_place,
};
pub use status::{SmaltiStatus, smalti_message};
