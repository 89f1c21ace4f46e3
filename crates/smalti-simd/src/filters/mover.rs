//! Copies pixels from anywhere in the source.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::kernel::Source;

use crate::lanes::{Depth, GATHERABLE, Lanes, U8, U32, from, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::stage::with_count;

#[derive(Clone, Copy)]
pub struct Mover<'a, L, T> {
    lanes: L,
    samples: &'a [T],
    stride: usize,
    channels: usize,
    /// Whether a pixel fits a 32-bit lane, and its position too.
    gathers: bool,
    /// Whether the pixels are of one row, from left to right.
    ascends: bool,
    /// The bytes from a pixel to those that the next output rows are likely to need, to prefetch.
    ahead: [usize; 2],
}

impl<'a, L: Lanes, T: Depth> Mover<'a, L, T> {
    pub fn new(lanes: L, source: Source<'a, T>, channels: usize, probe: &Probe) -> Self {
        let Source { samples, stride, .. } = source;
        let gathers = channels * size_of::<T>() <= 4 && GATHERABLE.contains(&size_of_val(samples));
        probe.note(if gathers { Path::GatheredPixels } else { Path::SinglePixels });
        let ahead = [3, 4].map(|rows| stride.wrapping_mul(rows * size_of::<T>()));
        Self { lanes, samples, stride, channels, gathers, ascends: false, ahead }
    }

    /// Takes all pixels from row `y`, whatever their own y. Their x must never decrease.
    pub fn within_row(lanes: L, source: Source<'a, T>, y: usize, channels: usize, probe: &Probe) -> Self {
        let (whole, samples) = (Self::new(lanes, source, channels, probe), source.row(y));
        Self {
            samples,
            stride: 0,
            ascends: true,
            gathers: whole.gathers && GATHERABLE.contains(&size_of_val(samples)),
            ..whole
        }
    }

    /// Fills `output` with the pixels at these positions.
    pub fn copy(self, xs: &[u32], ys: &[u32], output: &mut [T]) {
        if self.gathers {
            return with_count!(self.channels * size_of::<T>(), SIZE => self.gather::<SIZE>(xs, ys, output));
        }
        with_count!(self.channels, C => {
            for ((pixel, &x), &y) in output.as_chunks_mut::<C>().0.iter_mut().zip(xs).zip(ys) {
                pixel.copy_from_slice(&self.samples[y as usize * self.stride + x as usize * C..][..C]);
            }
        });
    }

    /// A pixel has `SIZE` bytes.
    fn gather<const SIZE: usize>(self, xs: &[u32], ys: &[u32], output: &mut [T]) {
        let (lanes, bytes, stride) =
            (self.lanes, cast_slice::<T, u8>(self.samples), self.stride.wrapping_mul(size_of::<T>()));
        let output = cast_slice_mut::<T, u8>(output).as_chunks_mut::<SIZE>().0;
        vectorized!(lanes, {
            let (row_bytes, pixel_bytes) = (U32::splat(lanes, stride as u32), U32::splat(lanes, SIZE as u32));
            inlined!(walk(U32::<L>::LEN, (xs, ys, output)) => |(xs, ys, output)| {
                for (&x, &y) in xs.iter().zip(ys).step_by(8) {
                    let pixel = bytes.as_ptr().wrapping_add(y as usize * stride + x as usize * SIZE);
                    lanes.prefetch(pixel.wrapping_add(self.ahead[0]));
                    lanes.prefetch(pixel.wrapping_add(self.ahead[1]));
                }
                let starts = U32::load(lanes, ys) * row_bytes + U32::load(lanes, xs) * pixel_bytes;
                let (first, last) = (xs[0] as usize * SIZE, xs[xs.len() - 1] as usize * SIZE);
                let pixels = if self.ascends
                    && last + SIZE - first <= U8::<L>::LEN
                    && let table = U8::load(lanes, from(bytes, first))
                    && let Some(pixels) = (starts - U32::splat(lanes, first as u32)).look_up(table)
                {
                    pixels
                } else {
                    starts.gather(bytes)
                };
                pixels.pack_pixels(SIZE).store_pixels(output.as_flattened_mut(), SIZE);
            });
        });
    }
}
