//! How the scalar back end runs a chain: one whole image at a time, since the schedule is checked against it.

use smalti_core::kernel::{Band, Blend, Kernel};
use smalti_core::pass::Pass;
use smalti_core::zeroed;

use crate::{Coverage, Engine, Error, Image, ImageView, ImageViewMut, Sample, Shape};

pub struct Plain<T> {
    steps: Vec<Step<T>>,
    blend: Box<dyn Blend<T>>,
    scratch: Vec<u64>,
    /// For the image before the chain, before a pass, and before a pass of unsharp's blur.
    spares: [Option<Image<T>>; 3],
    line: Vec<u8>,
}

struct Step<T> {
    /// What runs into the destination first.
    blur: Vec<Step<T>>,
    kernel: Box<dyn Kernel<T>>,
}

impl<T: Sample> Step<T> {
    fn all(engine: &Engine, passes: &[Pass], shape: Shape) -> Vec<Self> {
        let blur = |pass: &Pass| {
            if let Pass::Unsharp(pass) = pass { Self::all(engine, &pass.blur, shape) } else { Vec::new() }
        };
        passes.iter().map(|pass| Self { blur: blur(pass), kernel: engine.kernel(pass, shape) }).collect()
    }

    fn scratch_len(&self) -> usize {
        self.blur.iter().map(Self::scratch_len).fold(self.kernel.scratch_len(), usize::max)
    }
}

impl<T: Sample> Plain<T> {
    pub fn new(engine: &Engine, passes: &[Pass], shape: Shape) -> Result<Self, Error> {
        let steps = Step::all(engine, passes, shape);
        let scratch = zeroed(steps.iter().map(Step::scratch_len).max().unwrap_or(0))?;
        let (blend, line) = (engine.blend(shape.layout()), zeroed(shape.width())?);
        Ok(Self { steps, blend, scratch, spares: [None, None, None], line })
    }

    /// Filters `source` into `image`, or without one, `image` where it is.
    pub fn run(
        &mut self,
        source: Option<ImageView<'_, T>>,
        image: &mut ImageViewMut<'_, T>,
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        let needed = [
            !coverage.is_everything(),
            source.is_none() || self.steps.len() > 1,
            self.steps.iter().any(|step| step.blur.len() > 1),
        ];
        for (spare, _) in self.spares.iter_mut().zip(needed).filter(|(spare, needed)| *needed && spare.is_none()) {
            *spare = Some(Image::new(image.shape())?);
        }
        let [blended, spares @ ..] = &mut self.spares;
        let Some(blended) = blended.as_mut().filter(|_| !coverage.is_everything()) else {
            return run_steps(&self.steps, source, image, spares, &mut self.scratch);
        };

        let (mut blended, channels) = (blended.view_mut(), image.shape().layout().channels());
        blended.copy_from(source.unwrap_or(image.view()))?;
        run_steps(&self.steps, source, image, spares, &mut self.scratch)?;
        for (y, (row, results)) in blended.rows_mut().zip(image.view().rows()).enumerate() {
            let (left, coverage) = coverage.row(y, &mut self.line);
            let samples = left * channels..(left + coverage.len()) * channels;
            self.blend.run(coverage, &results[samples.clone()], &mut row[samples]);
        }
        image.copy_from(blended.view())
    }
}

fn run_steps<T: Sample>(
    steps: &[Step<T>],
    mut source: Option<ImageView<'_, T>>,
    image: &mut ImageViewMut<'_, T>,
    spares: &mut [Option<Image<T>>],
    scratch: &mut [u64],
) -> Result<(), Error> {
    for step in steps {
        let (spare, deeper) = spares.split_first_mut().expect("a blur has no blur of its own");
        let input = match source.take() {
            Some(source) => source,
            None => {
                let spare = spare.as_mut().expect("it was allocated before anything was written");
                spare.view_mut().copy_from(image.view())?;
                spare.view()
            }
        };
        run_steps(&step.blur, Some(input), image, deeper, scratch)?;
        step.kernel.run(input.into(), Band::of(image, 0), scratch);
    }
    Ok(())
}
