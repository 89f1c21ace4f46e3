//! Runs one case on an implementation and judges the result.

use std::panic::{AssertUnwindSafe, catch_unwind};

use smalti::{Backend, Engine, Filter, ImageView, ImageViewMut, Sample, Shape};

use crate::buffer::Buffer;
use crate::fill::Colors;
use crate::picture::Picture;
use crate::{Case, Fault, flow, known};

const SOURCE_SALT: u32 = 0x5555;

/// What an implementation is asked to do: write the filtered `source` into `destination`, and nothing between its rows.
///
/// Both slices reach from the first sample of the top row to the last of the bottom row. Either side of the image may
/// be as small as one pixel.
#[non_exhaustive]
pub struct Job<'a, T> {
    /// The filter to apply.
    pub filter: &'a Filter,
    /// The size and layout of both images.
    pub shape: Shape,
    /// The rows to read, with noise between them.
    pub source: &'a [T],
    /// Samples from one row of `source` to the next.
    pub source_stride: usize,
    /// The rows to write. Every sample of a pixel starts out wrong.
    pub destination: &'a mut [T],
    /// Samples from one row of `destination` to the next.
    pub destination_stride: usize,
    /// How many threads to split the image over, if the implementation can.
    pub threads: usize,
}

impl<T: Sample> Job<'_, T> {
    /// Does the job with `engine`.
    pub fn run_on(&mut self, engine: &Engine) -> Result<(), smalti::Error> {
        let filter = self.filter;
        let (source, mut destination) = self.views()?;
        engine.apply(filter, source, &mut destination)
    }

    pub(crate) fn views(&mut self) -> Result<(ImageView<'_, T>, ImageViewMut<'_, T>), smalti::Error> {
        let source = ImageView::with_stride(self.source, self.shape, self.source_stride)?;
        Ok((source, ImageViewMut::with_stride(self.destination, self.shape, self.destination_stride)?))
    }
}

impl<T> std::fmt::Debug for Job<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Job({}, {})", self.filter, self.shape)
    }
}

pub type Implementation<'a, T> = dyn FnMut(&Case, Job<'_, T>) -> Result<(), smalti::Error> + 'a;

/// A case with its source and the reference's result, ready for any number of implementations.
pub struct Trial<'a, T> {
    case: &'a Case,
    source: Buffer<T>,
    result: Vec<T>,
    expected: Buffer<T>,
    /// The reference's own fault, if it misses a known answer.
    pub wrong_answer: Option<Fault>,
}

impl<'a, T: Sample> Trial<'a, T> {
    pub fn new(case: &'a Case, picture: Option<&Picture>) -> Self {
        let pixels = match picture {
            Some(picture) => picture.samples(case),
            None if case.fill.colors == Colors::Vector => known::input(case.shape),
            None => case.fill.samples(case.shape, case.origin),
        };
        let result = reference(case, &pixels).expect("the reference takes every case");
        let hashes = case.answer.map(|expected| (expected, known::hash(&result)));
        Self {
            case,
            source: Buffer::new(&pixels, case.shape, case.source, SOURCE_SALT),
            expected: Buffer::new(&result, case.shape, case.destination, 0),
            result,
            wrong_answer: hashes.filter(|(a, b)| a != b).map(|(expected, found)| Fault::Answer { expected, found }),
        }
    }

    pub fn fault(&self, implementation: &mut Implementation<'_, T>) -> Option<Fault> {
        let Case { filter, shape, threads, .. } = self.case;
        let mut destination = Buffer::new(&self.result, *shape, self.case.destination, 0);
        destination.poison();
        let job = Job {
            filter,
            shape: *shape,
            source: self.source.image(),
            source_stride: self.source.stride,
            destination_stride: destination.stride,
            destination: destination.image_mut(),
            threads: *threads,
        };
        match catch_unwind(AssertUnwindSafe(|| implementation(self.case, job))) {
            Ok(Ok(())) => destination.fault(&self.expected).or_else(|| self.wrong_answer.clone()),
            Ok(Err(error)) => Some(Fault::Failure { message: error.to_string() }),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
                Some(Fault::Failure { message: format!("panic: {}", text.unwrap_or("no message")) })
            }
        }
    }
}

/// The filters one at a time, each on a whole image, and then the blend.
fn reference<T: Sample>(case: &Case, pixels: &[T]) -> Result<Vec<T>, smalti::Error> {
    let engine = Engine::builder().backend(Backend::Scalar).build()?;
    if let Some(yuv) = case.flow.yuv {
        return yuv.reference(case, &engine, pixels);
    }
    let mut result = pixels.to_vec();
    for filter in case.chain() {
        let source = result.clone();
        engine.apply(filter, ImageView::new(&source, case.shape)?, &mut ImageViewMut::new(&mut result, case.shape)?)?;
    }
    flow::blend(case, pixels, &mut result);
    Ok(result)
}
