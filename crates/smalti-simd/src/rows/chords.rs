//! Where a disc meets the rows of an image.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::Disc;
use smalti_core::{Sample, Shape};

use crate::lanes::{Lanes, Store};
use crate::rows::copy::{copy_span, copy_time};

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

    /// Spans are short and far apart, so what follows one is the same span of the next row.
    pub fn store<T>(&self) -> Store {
        Store { streamed: false, ahead: self.shape.row_len() * size_of::<T>() }
    }

    /// Copies what is outside the disc, and lets `inside` write the rest of each row, given its y and its columns.
    #[inline(always)]
    pub fn write<L: Lanes, T: Sample>(
        &self,
        lanes: L,
        source: Source<'_, T>,
        band: Band<'_, T>,
        mut inside: impl FnMut(usize, Range<usize>, &mut [T]),
    ) {
        let store = self.store::<T>();
        for (y, output) in band {
            let (row, columns) = (source.row(y), self.at(y as i64 - self.disc.y));
            let Range { start, end } = self.samples(&columns);
            copy_span(lanes, &row[..start], &mut output[..start], store);
            if start < end {
                inside(y, columns, &mut output[start..end]);
            }
            copy_span(lanes, &row[end..], &mut output[end..], store);
        }
    }

    /// The cost of an average row, given the nanoseconds for a pixel inside.
    pub fn cost<T>(&self, per_pixel: f32) -> Cost {
        let (Disc { y, radius, .. }, height) = (self.disc, self.shape.height() as i64);
        let rows = (y + radius).clamp(0, height) - (y - radius).clamp(0, height);
        let pixels = 0.8 * self.at(0).len() as f32 * rows as f32 / height as f32;
        Cost { per_row: copy_time::<T>(self.shape) + per_pixel * pixels, per_band: 0.0 }
    }
}
