//! The memory that a case runs in: rows at a chosen alignment and stride, with noise all around them.

use std::ops::Range;

use smalti::{Sample, Shape};

use crate::Fault;

/// Bytes in the widest vector.
pub const VECTOR: usize = 64;
/// Samples before the first row and after the last that are watched for stray writes.
const MARGIN: usize = 2 * VECTOR;

/// Where the rows of an image lie, in samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Placement {
    /// From an address that is a multiple of [`VECTOR`] to the first row.
    pub offset: usize,
    /// From the end of a row to the start of the next.
    pub padding: usize,
}

pub struct Buffer<T> {
    memory: Vec<T>,
    /// Where the margin before the image starts. Nothing before it matters, so the allocator's choice does not either.
    start: usize,
    image: Range<usize>,
    shape: Shape,
    pub stride: usize,
}

impl<T: Sample> Buffer<T> {
    /// Places the rows of `packed`. Another `salt` gives other noise, so that padding copied from the source shows.
    pub fn new(packed: &[T], shape: Shape, placement: Placement, salt: u32) -> Self {
        let stride = shape.row_len() + placement.padding;
        let len = if shape.is_empty() { 0 } else { shape.height() * stride - placement.padding };
        let mut memory = vec![T::default(); VECTOR + MARGIN + placement.offset + len + MARGIN];
        let start = memory.as_ptr().addr().wrapping_neg() % VECTOR / size_of::<T>();
        let first = start + MARGIN + placement.offset;
        memory.truncate(first + len + MARGIN);
        for (index, sample) in memory[start..].iter_mut().enumerate() {
            *sample = T::from_level((noise(index) ^ salt) & T::FULL);
        }
        let mut buffer = Self { memory, start, image: first..first + len, shape, stride };
        for (row, samples) in buffer.rows_mut().zip(packed.chunks(shape.row_len().max(1))) {
            row.copy_from_slice(samples);
        }
        buffer
    }

    /// Changes every sample of every pixel, so that none is right unless it is written.
    pub fn poison(&mut self) {
        for row in self.rows_mut() {
            for (index, sample) in row.iter_mut().enumerate() {
                *sample = T::from_level(sample.to_level() ^ (noise(index) & T::FULL | 0x80));
            }
        }
    }

    fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let (stride, row_len) = (self.stride.max(1), self.shape.row_len());
        self.image_mut().chunks_mut(stride).map(move |row| &mut row[..row_len])
    }

    pub fn image(&self) -> &[T] {
        &self.memory[self.image.clone()]
    }

    pub fn image_mut(&mut self) -> &mut [T] {
        &mut self.memory[self.image.clone()]
    }

    /// How this differs from a buffer of the same placement. Pixels are reported before padding.
    pub fn fault(&self, expected: &Self) -> Option<Fault> {
        let (found, wanted) = (&self.memory[self.start..], &expected.memory[expected.start..]);
        let differs = |i: usize| found[i].to_level() != wanted[i].to_level();
        if !(0..found.len()).fold(false, |any, i| any | differs(i)) {
            return None;
        }
        let (first, stride) = (self.image.start - self.start, self.stride.max(1));
        let is_pixel = |index: usize| {
            self.image.contains(&(self.start + index)) && (index - first) % stride < self.shape.row_len()
        };
        let wrong = |pixel: bool| (0..found.len()).filter(move |&i| differs(i) && is_pixel(i) == pixel);
        let index = wrong(true).chain(wrong(false)).next()?;
        let (expected, found, count) =
            (wanted[index].to_level(), found[index].to_level(), wrong(is_pixel(index)).count());
        Some(if is_pixel(index) {
            let (y, column, channels) =
                ((index - first) / stride, (index - first) % stride, self.shape.layout().channels());
            Fault::Pixel { x: column / channels, y, channel: column % channels, expected, found, count }
        } else {
            Fault::Padding { index: index as isize - first as isize, expected, found, count }
        })
    }
}

fn noise(index: usize) -> u32 {
    (index as u32).wrapping_add(1).wrapping_mul(0x9E37_79B9) >> 16
}
