//! The functions that filter.

use std::ffi::c_char;
use std::sync::Mutex;

use crate::coverage::SmaltiCoverage;
use crate::engine::SmaltiEngine;
use crate::format::Form;
use crate::image::SmaltiImage;
use crate::pointers::{self, borrow, hand_out, list, take_back};
use crate::runner::{Call, Runner, prepare};
use crate::status::{Outcome, SmaltiStatus, guarded};

/// A chain of filters, prepared for images of one size and format, with its working memory.
pub struct SmaltiPlan(pub(crate) Mutex<Box<dyn Runner>>);

/// Prepares a chain, and stores it in `*plan`, or NULL on failure.
///
/// Each of `filters` is text such as "gaussian:sigma=3,border=mirror". A chain of none copies, and may be NULL. The plan
/// takes images with the size, format and range of `like`, whose data and strides are not looked at.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_plan_new(
    engine: *const SmaltiEngine,
    filters: *const *const c_char,
    filter_count: usize,
    like: *const SmaltiImage,
    plan: *mut *mut SmaltiPlan,
) -> SmaltiStatus {
    // SAFETY: The crate's contract covers every pointer.
    guarded(|| unsafe {
        hand_out("plan", plan, || {
            SmaltiPlan::new(borrow("engine", engine)?, list("filters", filters, filter_count)?, borrow("like", like)?)
        })
    })
}

/// Filters `source` into `destination`. The two share no pixel, though their rows may be interleaved. `coverage` is NULL
/// for the whole image; the pixels that it leaves out are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_plan_run(
    plan: *mut SmaltiPlan,
    source: *const SmaltiImage,
    destination: *const SmaltiImage,
    coverage: *const SmaltiCoverage,
) -> SmaltiStatus {
    // SAFETY: The crate's contract covers every pointer.
    guarded(|| unsafe {
        borrow("plan", plan)?.run(Some(*borrow("source", source)?), *borrow("destination", destination)?, coverage)
    })
}

/// Filters `image` where it is. `coverage` is NULL for the whole image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_plan_run_in_place(
    plan: *mut SmaltiPlan,
    image: *const SmaltiImage,
    coverage: *const SmaltiCoverage,
) -> SmaltiStatus {
    // SAFETY: The crate's contract covers every pointer.
    guarded(|| unsafe { borrow("plan", plan)?.run(None, *borrow("image", image)?, coverage) })
}

/// Frees a plan. NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_plan_free(plan: *mut SmaltiPlan) -> SmaltiStatus {
    // SAFETY: The crate's contract covers the pointer.
    guarded(|| unsafe { take_back(plan) })
}

/// Makes a plan of one filter, runs it as smalti_plan_run does, and frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_apply(
    engine: *const SmaltiEngine,
    filter: *const c_char,
    source: *const SmaltiImage,
    destination: *const SmaltiImage,
    coverage: *const SmaltiCoverage,
) -> SmaltiStatus {
    // SAFETY: The crate's contract covers every pointer.
    guarded(|| unsafe {
        let (source, destination) = (*borrow("source", source)?, *borrow("destination", destination)?);
        SmaltiPlan::new(borrow("engine", engine)?, &[filter], &source)?.run(Some(source), destination, coverage)
    })
}

impl SmaltiPlan {
    /// # Safety
    /// The crate's contract holds for each of `filters`.
    unsafe fn new(engine: &SmaltiEngine, filters: &[*const c_char], like: &SmaltiImage) -> Outcome<Self> {
        // SAFETY: The caller vouches for the texts.
        let chain = filters.iter().map(|&text| unsafe { pointers::filter(text) }).collect::<Outcome<Vec<_>>>()?;
        Ok(Self(Mutex::new(prepare(&engine.0, &chain, Form::of(like)?)?)))
    }

    /// # Safety
    /// The crate's contract holds for `coverage`, and for the pointers in it and in the images.
    unsafe fn run(
        &self,
        source: Option<SmaltiImage>,
        destination: SmaltiImage,
        coverage: *const SmaltiCoverage,
    ) -> Outcome {
        let broken = |_| SmaltiStatus::Internal.because("a bug in Smalti broke this plan in an earlier call");
        let mut runner = self.0.lock().map_err(broken)?;
        // SAFETY: The caller vouches for every pointer.
        unsafe {
            let coverage = if coverage.is_null() { None } else { Some(*borrow("coverage", coverage)?) };
            runner.run(&Call { source, destination, coverage })
        }
    }
}
