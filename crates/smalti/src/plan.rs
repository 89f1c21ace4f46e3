use std::fmt;

use smalti_core::kernel::{Band, Kernel};
use smalti_core::{resolve, zeroed};
use smalti_rayon::{Split, Workers};

use crate::{Engine, Error, Filter, Image, ImageView, ImageViewMut, Sample, Shape};

/// A chain of filters, prepared by [`Engine::plan`] for images of one shape. It can be sent to another thread.
///
/// The result is that of the filters applied one at a time. A plan keeps its scratch and at most one spare image, so
/// repeating a call allocates nothing on one thread, and only rayon's small task records on several.
pub struct Plan<T> {
    shape: Shape,
    stages: Vec<Stage<T>>,
    runner: Runner,
    /// Holds every other result of a chain. Allocated by the first call that needs it.
    spare: Option<Image<T>>,
}

struct Stage<T> {
    kernel: Box<dyn Kernel<T>>,
    split: Split,
}

struct Runner {
    workers: Workers,
    streamed: bool,
    /// One buffer for each thread, large enough for any stage.
    scratch: Vec<Vec<u64>>,
}

impl<T: Sample> Plan<T> {
    pub(crate) fn new(engine: &Engine, chain: &[Filter], shape: Shape) -> Result<Self, Error> {
        let workers = engine.workers.clone();
        let mut stages = Vec::new();
        for pass in resolve::<T>(chain, shape)?.into_iter().filter(|_| !shape.is_empty()) {
            // The vector kernels find the narrow samples in a wide lane by little-endian order.
            let kernel = (engine.backend.is_simd() && cfg!(target_endian = "little"))
                .then(|| smalti_simd::prepare(&pass, shape, engine.isa, &engine.probe))
                .flatten()
                .unwrap_or_else(|| smalti_scalar::prepare(pass, shape));
            let split = if engine.probe.as_if_large {
                Split::finest(&workers, shape.height())
            } else {
                Split::by_cost(&workers, kernel.cost(), shape.height())
            };
            workers.start(split)?;
            stages.push(Stage { kernel, split });
        }
        let threads = stages.iter().map(|stage| stage.split.threads()).max().unwrap_or(0);
        let scratch_len = stages.iter().map(|stage| stage.kernel.scratch_len()).max().unwrap_or(0);
        let scratch = (0..threads).map(|_| zeroed(scratch_len)).collect::<Result<_, _>>()?;
        let streamed = engine.probe.as_if_large || shape.row_len() * size_of::<T>() * shape.height() >= 16 << 20;
        Ok(Self { shape, stages, runner: Runner { workers, streamed, scratch }, spare: None })
    }

    /// The shape of the images that the plan takes. Their strides may vary.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Filters `source` into `destination`.
    pub fn run(&mut self, source: ImageView<'_, T>, destination: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        if source.shape() != destination.shape() {
            return Err(Error::ShapeMismatch { source: source.shape(), destination: destination.shape() });
        }
        self.check(source.shape())?;
        match self.stages.as_slice() {
            [] => destination.copy_from(source)?,
            [only] => self.runner.run(only, source, destination),
            [first, rest @ ..] => {
                let spare = &mut spare(&mut self.spare, self.shape)?;
                // Start on the side that makes the last stage land in the destination.
                if rest.len() % 2 == 0 {
                    self.runner.run(first, source, destination);
                    self.runner.alternate(rest, destination, spare);
                } else {
                    self.runner.run(first, source, spare);
                    self.runner.alternate(rest, spare, destination);
                }
            }
        }
        Ok(())
    }

    /// Filters `image` where it is, by way of the spare image.
    pub fn run_in_place(&mut self, image: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        self.check(image.shape())?;
        if self.stages.is_empty() {
            return Ok(());
        }
        let spare = &mut spare(&mut self.spare, self.shape)?;
        self.runner.alternate(&self.stages, image, spare);
        if self.stages.len() % 2 == 1 {
            image.copy_from(spare.view())?;
        }
        Ok(())
    }

    fn check(&self, given: Shape) -> Result<(), Error> {
        if given == self.shape { Ok(()) } else { Err(Error::PlanMismatch { planned: self.shape, given }) }
    }
}

fn spare<T: Sample>(slot: &mut Option<Image<T>>, shape: Shape) -> Result<ImageViewMut<'_, T>, Error> {
    let image = slot.take().map_or_else(|| Image::new(shape), Ok)?;
    Ok(slot.insert(image).view_mut())
}

impl Runner {
    fn run<T: Sample>(&mut self, stage: &Stage<T>, source: ImageView<'_, T>, destination: &mut ImageViewMut<'_, T>) {
        let mut band = Band::of(destination, 0);
        band.streamed = self.streamed;
        self.workers.run(&*stage.kernel, stage.split, source.into(), band, &mut self.scratch);
    }

    /// Runs the stages from `a` to `b`, back to `a`, and so on.
    fn alternate<T: Sample>(&mut self, stages: &[Stage<T>], a: &mut ImageViewMut<'_, T>, b: &mut ImageViewMut<'_, T>) {
        for (index, stage) in stages.iter().enumerate() {
            if index % 2 == 0 { self.run(stage, a.view(), b) } else { self.run(stage, b.view(), a) }
        }
    }
}

impl<T> fmt::Debug for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("shape", &self.shape).field("passes", &self.stages.len()).finish_non_exhaustive()
    }
}
