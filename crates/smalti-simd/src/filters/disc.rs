//! Where a disc meets the rows of an image.

use std::ops::Range;

use smalti_core::kernel::Cost;
use smalti_core::pass::Disc;
use smalti_core::{Sample, Shape};

use crate::stage::copy_time;

#[derive(Clone, Copy)]
pub struct Chords {
    pub disc: Disc,
    pub shape: Shape,
}

impl Chords {
    /// The columns of the image that are inside the disc, `dy` from its center.
    pub fn at(&self, dy: i64) -> Range<usize> {
        let room = self.disc.radius.pow(2) - dy.pow(2);
        if room <= 0 {
            return 0..0;
        }
        // Exact, since `room` is far below 2^52.
        let (reach, width) = (((room - 1) as f64).sqrt() as i64, self.shape.width() as i64);
        (self.disc.x - reach).clamp(0, width) as usize..(self.disc.x + reach + 1).clamp(0, width) as usize
    }

    /// The samples of `columns`.
    pub fn samples(&self, columns: &Range<usize>) -> Range<usize> {
        let channels = self.shape.layout().channels();
        columns.start * channels..columns.end * channels
    }

    /// Copies what is outside the disc in row `y`, and lets `inside` write the rest, given its columns.
    #[inline(always)]
    pub fn write_row<T: Sample>(
        &self,
        y: usize,
        row: &[T],
        output: &mut [T],
        inside: impl FnOnce(Range<usize>, &mut [T]),
    ) {
        let columns = self.at(y as i64 - self.disc.y);
        let Range { start, end } = self.samples(&columns);
        output[..start].copy_from_slice(&row[..start]);
        if start < end {
            inside(columns, &mut output[start..end]);
        }
        output[end..].copy_from_slice(&row[end..]);
    }

    /// The cost of an average row, given the nanoseconds for a pixel inside.
    pub fn cost<T>(&self, per_pixel: f32) -> Cost {
        let (Disc { y, radius, .. }, height) = (self.disc, self.shape.height() as i64);
        let rows = (y + radius).clamp(0, height) - (y - radius).clamp(0, height);
        let pixels = 0.8 * self.at(0).len() as f32 * rows as f32 / height as f32;
        Cost { per_row: copy_time::<T>(self.shape) + per_pixel * pixels, per_band: 0.0 }
    }
}
