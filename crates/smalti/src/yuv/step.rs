//! The steps of a chain, each prepared to run on whole planes in place.

use smalti_core::yuv::{self, Job, Morphology, Surround, chroma_shape, luma_shape};

use super::resample::{enlarge, shrink};
use crate::{Coverage, Engine, Error, Image, ImageViewMut, Layout, Plan, Region, Sample, Shape, YuvShape};

/// See [`yuv::Step`].
pub enum Step<T> {
    Luma(Stage<T>),
    Chroma(Stage<T>),
    EnlargedChroma { stage: Stage<T>, large: Image<T> },
    Morphology { luma: Stage<T>, colors: Box<Stage<u16>>, large: [Image<u16>; 2], max: u32 },
}

impl<T: Sample> Step<T> {
    pub fn new(engine: &Engine, step: yuv::Step, shape: YuvShape) -> Result<Self, Error> {
        let full = luma_shape(shape);
        Ok(match step {
            yuv::Step::Luma(job) => Self::Luma(Stage::new(engine, job, full)?),
            yuv::Step::Chroma(job) => Self::Chroma(Stage::new(engine, job, chroma_shape(shape))?),
            yuv::Step::EnlargedChroma(job) => {
                Self::EnlargedChroma { stage: Stage::new(engine, job, full)?, large: Image::new(full)? }
            }
            yuv::Step::Morphology(Morphology { luma, colors }) => Self::Morphology {
                luma: Stage::new(engine, luma, full)?,
                colors: Box::new(Stage::new(engine, colors, full)?),
                large: [Image::new(full)?, Image::new(full)?],
                max: (1 << shape.format().bits()) - 1,
            },
        })
    }

    pub fn run(&mut self, [y, chroma @ ..]: &mut [ImageViewMut<'_, T>; 3]) -> Result<(), Error> {
        match self {
            Self::Luma(stage) => stage.run(y)?,
            Self::Chroma(stage) => chroma.iter_mut().try_for_each(|plane| stage.run(plane))?,
            Self::EnlargedChroma { stage, large } => {
                for plane in chroma {
                    enlarge(plane.view(), &mut large.view_mut());
                    stage.run(&mut large.view_mut())?;
                    shrink(large.view(), plane);
                }
            }
            Self::Morphology { luma, colors, large, max } => {
                for (plane, color) in chroma.iter().zip(&mut *large) {
                    enlarge(plane.view(), &mut color.view_mut());
                    combine(color, y, Morphology::color);
                    colors.run(&mut color.view_mut())?;
                }
                luma.run(y)?;
                for (plane, color) in chroma.iter_mut().zip(large) {
                    let max = *max as u16;
                    combine(color, y, |color, luma| Morphology::chroma(color, luma).min(max));
                    shrink(color.view(), plane);
                }
            }
        }
        Ok(())
    }
}

/// Replaces each sample by a function of it and of its pixel's luma.
fn combine<T: Sample>(image: &mut Image<u16>, luma: &ImageViewMut<'_, T>, function: impl Fn(u16, u16) -> u16) {
    for (samples, luma) in image.view_mut().rows_mut().zip(luma.view().rows()) {
        samples.iter_mut().zip(luma).for_each(|(sample, luma)| *sample = function(*sample, luma.to_level() as u16));
    }
}

/// A [`Job`], prepared for planes of one size.
pub struct Stage<T> {
    plan: Plan<T>,
    /// Room for the plane, with its [`Surround`].
    canvas: Option<Image<T>>,
}

impl<T: Sample> Stage<T> {
    fn new(engine: &Engine, job: Job, plane: Shape) -> Result<Self, Error> {
        let Some(Surround { columns, rows, level }) = job.surround else {
            return Ok(Self { plan: Plan::of_passes(engine, job.passes, plane)?, canvas: None });
        };
        let mut canvas = Image::new(Shape::new(plane.width() + columns, plane.height() + rows, Layout::Gray))?;
        canvas.as_mut_slice().fill(T::from_level(level));
        Ok(Self { plan: Plan::of_passes(engine, job.passes, canvas.shape())?, canvas: Some(canvas) })
    }

    fn run(&mut self, plane: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        let Some(canvas) = &mut self.canvas else { return self.plan.run_in_place(plane) };
        let (width, height) = (plane.shape().width(), plane.shape().height());
        canvas.view_mut().crop(0, 0, width, height)?.copy_from(plane.view())?;
        // The surround is not covered, and so serves the next frame too.
        let inside = [Region::rectangle(0, 0, width as u64, height as u64)?];
        self.plan.run_in_place_within(&mut canvas.view_mut(), Coverage::new().regions(&inside))?;
        plane.copy_from(canvas.view().crop(0, 0, width, height)?)
    }
}
