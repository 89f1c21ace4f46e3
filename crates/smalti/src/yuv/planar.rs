//! Runs a chain's steps on three plain planes, under a coverage.

use smalti_core::kernel::Blend;
use smalti_core::yuv::{self, chroma_shape};
use smalti_core::zeroed;

use super::resample::shrink_row;
use super::step::Step;
use super::three_planes;
use crate::{Coverage, Engine, Error, Image, ImageView, ImageViewMut, Layout, Plan, Sample, YuvShape};

pub struct Planar<T> {
    route: Route<T>,
    filters_chroma: bool,
    /// Where chroma is subsampled.
    chroma_mask: Option<ChromaMask>,
}

enum Route<T> {
    /// Each plane goes through one plan, which computes only what is covered. Most chains do.
    Direct { luma: Box<Plan<T>>, chroma: Box<Plan<T>> },
    /// The steps need whole planes, so under a coverage they work on a copy, which is then blended in.
    Stepwise { steps: Vec<Step<T>>, copy: [Image<T>; 3], blend: Box<dyn Blend<T>>, line: Vec<u8> },
}

impl<T: Sample> Planar<T> {
    pub fn new(engine: &Engine, steps: Vec<yuv::Step>, shape: YuvShape) -> Result<Self, Error> {
        let filters_chroma = steps.iter().any(|step| !matches!(step, yuv::Step::Luma(_)));
        let (mut luma, mut chroma) = (Vec::new(), Vec::new());
        let mut is_direct = true;
        for step in &steps {
            match step {
                yuv::Step::Luma(job) if job.surround.is_none() => luma.extend_from_slice(&job.passes),
                yuv::Step::Chroma(job) if job.surround.is_none() => chroma.extend_from_slice(&job.passes),
                _ => is_direct = false,
            }
        }
        let route = if is_direct {
            let luma = Box::new(Plan::of_passes(engine, luma, yuv::luma_shape(shape))?);
            Route::Direct { luma, chroma: Box::new(Plan::of_passes(engine, chroma, chroma_shape(shape))?) }
        } else {
            Route::Stepwise {
                steps: steps.into_iter().map(|step| Step::new(engine, step, shape)).collect::<Result<_, _>>()?,
                copy: three_planes(shape)?,
                blend: engine.blend(Layout::Gray),
                line: zeroed(shape.width())?,
            }
        };
        let needs_mask = filters_chroma && shape.format().subsampling() != (1, 1);
        Ok(Self { route, filters_chroma, chroma_mask: needs_mask.then(|| ChromaMask::new(shape)).transpose()? })
    }

    pub fn filters_chroma(&self) -> bool {
        self.filters_chroma
    }

    /// A plane without a source is filtered in place.
    pub fn run(
        &mut self,
        sources: [Option<ImageView<'_, T>>; 3],
        mut planes: [ImageViewMut<'_, T>; 3],
        coverage: Coverage<'_>,
    ) -> Result<(), Error> {
        let of_chroma = match &mut self.chroma_mask {
            _ if coverage.is_everything() || !self.filters_chroma => Coverage::new(),
            Some(mask) => Coverage::new().mask(mask.draw(coverage)),
            None => coverage,
        };
        let coverages = [coverage, of_chroma, of_chroma];
        match &mut self.route {
            Route::Direct { luma, chroma } => {
                for (index, plane) in planes.iter_mut().enumerate() {
                    let plan = if index == 0 { &mut *luma } else { &mut *chroma };
                    match sources[index] {
                        Some(source) => plan.run_within(source, plane, coverages[index])?,
                        None => plan.run_in_place_within(plane, coverages[index])?,
                    }
                }
            }
            Route::Stepwise { steps, copy, blend, line } => {
                for (plane, source) in planes.iter_mut().zip(sources) {
                    source.map_or(Ok(()), |source| plane.copy_from(source))?;
                }
                if coverage.is_everything() {
                    return steps.iter_mut().try_for_each(|step| step.run(&mut planes));
                }
                let mut results = copy.each_mut().map(Image::view_mut);
                results.iter_mut().zip(&planes).try_for_each(|(result, plane)| result.copy_from(plane.view()))?;
                steps.iter_mut().try_for_each(|step| step.run(&mut results))?;
                for ((plane, result), coverage) in planes.iter_mut().zip(&results).zip(coverages) {
                    for (y, (pixels, results)) in plane.rows_mut().zip(result.view().rows()).enumerate() {
                        let (x, covered) = coverage.row(y, &mut line[..pixels.len()]);
                        blend.run(covered, &results[x..][..covered.len()], &mut pixels[x..][..covered.len()]);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The coverage of chroma: for each sample, the mean over the pixels that share it.
struct ChromaMask {
    shape: YuvShape,
    mask: Image<u8>,
    /// Three rows of pixels: one to work in, and the two that a row of chroma spans.
    lines: Vec<u8>,
}

impl ChromaMask {
    fn new(shape: YuvShape) -> Result<Self, Error> {
        Ok(Self { shape, mask: Image::new(chroma_shape(shape))?, lines: zeroed(3 * shape.width())? })
    }

    fn draw(&mut self, coverage: Coverage<'_>) -> ImageView<'_, u8> {
        let (width, (_, rows_per_sample)) = (self.shape.width(), self.shape.format().subsampling());
        let (line, pair) = self.lines.split_at_mut(width);
        let (upper, lower) = pair.split_at_mut(width);
        for (y, output) in self.mask.view_mut().rows_mut().enumerate() {
            let (top, bottom) = (y * rows_per_sample, self.shape.height().min((y + 1) * rows_per_sample) - 1);
            let mut is_covered = false;
            for (y, row) in [(top, &mut *upper), (bottom, &mut *lower)] {
                let (x, covered) = coverage.row(y, line);
                row.fill(0);
                row[x..][..covered.len()].copy_from_slice(covered);
                is_covered |= !covered.is_empty();
            }
            if is_covered { shrink_row(upper, lower, output) } else { output.fill(0) }
        }
        self.mask.view()
    }
}
