//! The contract between the code that computes rows and the code that hands them out.

use std::ops::Range;

use crate::{ImageView, ImageViewMut, Sample};

/// One pass, prepared for images of one shape, which has at least one pixel.
pub trait Kernel<T>: Send + Sync {
    /// Writes every row of `band`. What `scratch` holds on entry must not matter.
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64]);

    /// The length of the scratch that `run` needs, whatever the pixels are.
    fn scratch_len(&self) -> usize;

    /// What the pass roughly costs.
    fn cost(&self) -> Cost;
}

/// An estimate that decides how many threads and bands are worth their overhead.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Nanoseconds per row on a current core.
    pub per_row: f32,
    /// Nanoseconds to prime a band before its first row.
    pub per_band: f32,
}

/// The whole image that a pass reads.
#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    /// The rows, with whatever lies between them.
    pub samples: &'a [T],
    /// Samples from one row to the next.
    pub stride: usize,
    row_len: usize,
}

impl<'a, T: Sample> Source<'a, T> {
    /// The samples of row `y`.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [T] {
        &self.samples[y * self.stride..][..self.row_len]
    }
}

impl<'a, T: Sample> From<ImageView<'a, T>> for Source<'a, T> {
    fn from(view: ImageView<'a, T>) -> Self {
        Self { samples: view.samples, stride: view.stride(), row_len: view.shape().row_len() }
    }
}

/// Consecutive rows of the destination. As an iterator it yields each row with its y in the whole image.
pub struct Band<'a, T> {
    samples: &'a mut [T],
    stride: usize,
    row_len: usize,
    rows: Range<usize>,
}

impl<'a, T> Band<'a, T> {
    /// All rows of an image that has at least one pixel.
    pub fn whole(view: &'a mut ImageViewMut<'_, T>) -> Self {
        let (shape, stride) = (view.grid.shape, view.grid.stride);
        Self { samples: view.samples, stride, row_len: shape.row_len(), rows: 0..shape.height() }
    }

    /// The y of the rows that are left.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// Removes the first `count` rows, or all if there are fewer, and returns them.
    #[inline(always)]
    pub fn split_off_top(&mut self, count: usize) -> Self {
        let count = count.min(self.rows.len());
        let samples = std::mem::take(&mut self.samples);
        let (top, rest) = samples.split_at_mut(count.saturating_mul(self.stride).min(samples.len()));
        let rows = self.rows.start..self.rows.start + count;
        (self.samples, self.rows.start) = (rest, rows.end);
        Self { samples: top, rows, ..*self }
    }

    /// The same rows, for a shorter time.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Band<'_, T> {
        Band { samples: self.samples, stride: self.stride, row_len: self.row_len, rows: self.rows.clone() }
    }
}

impl<'a, T> Iterator for Band<'a, T> {
    type Item = (usize, &'a mut [T]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let mut top = self.split_off_top(1);
        Some((top.rows.next()?, &mut top.samples[..self.row_len]))
    }
}
