use std::fmt;

use smalti_core::pass::Pass;

use crate::plain::Plain;
use crate::schedule::Schedule;
use crate::{Backend, Coverage, Engine, Error, ImageView, ImageViewMut, Sample, Shape};

/// A chain of filters, prepared by [`Engine::plan`] for images of one shape. It can be sent to another thread.
///
/// The result is that of the filters applied one at a time, but a few rows at a time flow through all of them. A plan
/// keeps its memory, so repeating a call allocates nothing on one thread, and only rayon's small task records on
/// several. That holds for any regions and masks.
pub struct Plan<T> {
    shape: Shape,
    passes: usize,
    runner: Runner<T>,
}

enum Runner<T> {
    /// There are no passes, or no pixels.
    Copy,
    Plain(Plain<T>),
    Scheduled(Schedule<T>),
}

impl<T: Sample> Plan<T> {
    pub(crate) fn of_passes(engine: &Engine, passes: Vec<Pass>, shape: Shape) -> Result<Self, Error> {
        let count = passes.len();
        let runner = match engine.backend {
            _ if passes.is_empty() || shape.is_empty() => Runner::Copy,
            Backend::Scalar => Runner::Plain(Plain::new(engine, &passes, shape)?),
            _ => Runner::Scheduled(Schedule::new(engine, passes, shape)?),
        };
        Ok(Self { shape, passes: count, runner })
    }

    /// The shape of the images that the plan takes. Their strides may vary.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Filters `source` into `destination`.
    pub fn run(&mut self, source: ImageView<'_, T>, destination: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        self.run_within(source, destination, Coverage::new())
    }

    /// Filters `image` where it is. It holds back only the rows that the filters reach, and all under a lens.
    pub fn run_in_place(&mut self, image: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        self.run_in_place_within(image, Coverage::new())
    }

    /// Filters what is covered of `source` into `destination`, and copies the rest.
    pub fn run_within(
        &mut self,
        source: ImageView<'_, T>,
        destination: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        if source.shape() != destination.shape() {
            return Err(Error::ShapeMismatch { source: source.shape(), destination: destination.shape() });
        }
        self.filter(Some(source), destination, coverage)
    }

    /// Filters what is covered of `image` where it is. The cost is that of the covered area.
    pub fn run_in_place_within(
        &mut self,
        image: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        self.filter(None, image, coverage)
    }

    fn filter(
        &mut self,
        source: Option<ImageView<'_, T>>,
        image: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        if image.shape() != self.shape {
            return Err(Error::PlanMismatch { planned: self.shape, given: image.shape() });
        }
        coverage.check(self.shape)?;
        match &mut self.runner {
            Runner::Copy => source.map_or(Ok(()), |source| image.copy_from(source)),
            Runner::Plain(plain) => plain.run(source, image, coverage),
            Runner::Scheduled(schedule) if coverage.is_everything() => schedule.run(source, image),
            Runner::Scheduled(schedule) => schedule.run_within(source, image, coverage),
        }
    }
}

impl<T> fmt::Debug for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("shape", &self.shape).field("passes", &self.passes).finish_non_exhaustive()
    }
}
