//! One way to run the library's plans, whatever their samples and planes.

use smalti::{Coverage, Engine, Error, Filter, ImageView, ImageViewMut, Plan, Region, Sample, YuvPlan};

use crate::coverage::SmaltiCoverage;
use crate::format::{Form, SampleType};
use crate::image::{Frame, SmaltiImage};
use crate::status::{Outcome, SmaltiStatus};

/// The arguments of one run. They are copies, so no write to the pixels can change them.
pub(crate) struct Call {
    /// `None` in place.
    pub(crate) source: Option<SmaltiImage>,
    pub(crate) destination: SmaltiImage,
    pub(crate) coverage: Option<SmaltiCoverage>,
}

pub(crate) trait Runner: Send {
    /// # Safety
    /// The crate's contract holds for the pointers in `call`.
    unsafe fn run(&mut self, call: &Call) -> Outcome;
}

pub(crate) fn prepare(engine: &Engine, chain: &[Filter], form: Form) -> Outcome<Box<dyn Runner>> {
    let runner = match form.sample() {
        SampleType::U8 => Typed::<u8>::boxed(engine, chain, form),
        SampleType::U16 => Typed::<u16>::boxed(engine, chain, form),
        SampleType::F32 => Typed::<f32>::boxed(engine, chain, form),
    };
    runner.map_err(SmaltiStatus::BadImage.blame())
}

struct Typed<T> {
    form: Form,
    plan: AnyPlan<T>,
    regions: Vec<Region>,
}

enum AnyPlan<T> {
    Packed(Box<Plan<T>>),
    Yuv(Box<YuvPlan<T>>),
}

impl<T: Sample> Typed<T> {
    fn boxed(engine: &Engine, chain: &[Filter], form: Form) -> Result<Box<dyn Runner>, Error> {
        let plan = match form {
            Form::Packed(shape, _) => AnyPlan::Packed(Box::new(engine.plan(chain, shape)?)),
            Form::Yuv(shape) => AnyPlan::Yuv(Box::new(engine.plan_yuv(chain, shape)?)),
        };
        Ok(Box::new(Self { form, plan, regions: Vec::new() }))
    }
}

impl<T: Sample> Runner for Typed<T> {
    unsafe fn run(&mut self, call: &Call) -> Outcome {
        let source = call.source.as_ref().map(|source| Frame::<T>::new("source", source, self.form)).transpose()?;
        let name = if source.is_some() { "destination" } else { "image" };
        let mut destination = Frame::<T>::new(name, &call.destination, self.form)?;
        destination.check_planes_apart()?;
        if let Some(source) = &source {
            destination.check_apart(source, "to filter an image where it is, call smalti_plan_run_in_place")?;
        }

        let mut coverage = Coverage::new();
        let mut mask = None;
        if let Some(given) = &call.coverage {
            // SAFETY: The caller vouches for the pointers in the coverage.
            mask = unsafe { given.read_regions(&mut self.regions).and_then(|()| given.read_mask(&call.destination)) }?;
            coverage = coverage.regions(&self.regions).invert(given.invert != 0);
        }
        if let Some(mask) = &mask {
            destination.check_apart(mask, "give the mask a buffer of its own")?;
            // SAFETY: The caller vouches for its rows, and none of them is written here.
            coverage = coverage.mask(unsafe { mask.views() }?[0]);
        }

        let count = destination.plane_count();
        // SAFETY: The caller vouches for its rows, and none of them is written here.
        let source = source.as_ref().map(|source| unsafe { source.views() }).transpose()?;
        // SAFETY: The caller vouches for its rows, and they are apart from one another, the source and the mask.
        let destination = &mut unsafe { destination.views_mut() }?[..count];
        let source = source.as_ref().map(|planes| &planes[..count]);
        self.plan.run(source, destination, coverage).map_err(SmaltiStatus::BadImage.blame())
    }
}

impl<T: Sample> AnyPlan<T> {
    fn run(
        &mut self,
        source: Option<&[ImageView<'_, T>]>,
        destination: &mut [ImageViewMut<'_, T>],
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        match (self, source) {
            (Self::Packed(plan), Some(source)) => plan.run_within(source[0], &mut destination[0], coverage),
            (Self::Packed(plan), None) => plan.run_in_place_within(&mut destination[0], coverage),
            (Self::Yuv(plan), Some(source)) => plan.run_within(source, destination, coverage),
            (Self::Yuv(plan), None) => plan.run_in_place_within(destination, coverage),
        }
    }
}
