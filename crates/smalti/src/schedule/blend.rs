//! Puts a row of results into the image, as far as it is covered.

use smalti_core::kernel::Blend;

use crate::{Engine, Sample, Shape};

/// The pixels that are skipped, copied or blended together.
const PIECE: usize = 32;

pub struct Blender<T> {
    kernel: Box<dyn Blend<T>>,
    channels: usize,
}

impl<T: Sample> Blender<T> {
    pub fn new(engine: &Engine, shape: Shape) -> Self {
        Self { kernel: engine.blend(shape.layout()), channels: shape.layout().channels() }
    }

    /// `coverage` starts at column `left`. The rows are whole.
    pub fn blend(&self, (left, coverage): (usize, &[u8]), results: &[T], row: &mut [T]) {
        let (mut pieces, mut start) = (coverage.chunks(PIECE).map(flat_coverage).peekable(), 0);
        while let Some(flat) = pieces.next() {
            let count = 1 + std::iter::from_fn(|| pieces.next_if_eq(&flat)).count();
            let end = coverage.len().min(start + count * PIECE);
            let samples = (left + start) * self.channels..(left + end) * self.channels;
            let (results, pixels) = (&results[samples.clone()], &mut row[samples]);
            match flat {
                Some(0) => {}
                Some(_) => pixels.copy_from_slice(results),
                None => self.kernel.run(&coverage[start..end], results, pixels),
            }
            start = end;
        }
    }
}

/// 0 or 255, where all pixels have that coverage.
fn flat_coverage(piece: &[u8]) -> Option<u8> {
    let (any, all) = piece.iter().fold((0, u8::MAX), |(any, all), &coverage| (any | coverage, all & coverage));
    (any == 0 || all == u8::MAX).then_some(any)
}
