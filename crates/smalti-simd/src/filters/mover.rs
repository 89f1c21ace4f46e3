//! Copies pixels from anywhere in the source.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::kernel::Source;

use crate::lanes::{Depth, GATHERABLE, Lanes, U32, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::stage::with_channels;

#[derive(Clone, Copy)]
pub struct Mover<'a, L, T> {
    lanes: L,
    source: Source<'a, T>,
    channels: usize,
    /// Whether a pixel fits a 32-bit lane, and its position too.
    gathers: bool,
}

impl<'a, L: Lanes, T: Depth> Mover<'a, L, T> {
    pub fn new(lanes: L, source: Source<'a, T>, channels: usize, probe: &Probe) -> Self {
        let gathers = channels * size_of::<T>() <= 4 && GATHERABLE.contains(&size_of_val(source.samples));
        probe.note(if gathers { Path::GatheredPixels } else { Path::SinglePixels });
        Self { lanes, source, channels, gathers }
    }

    /// Fills `output` with the pixels at these positions.
    pub fn copy(self, xs: &[u32], ys: &[u32], output: &mut [T]) {
        let Self { lanes, source: Source { samples, stride, .. }, channels, gathers } = self;
        if gathers {
            let (bytes, stride) = (cast_slice(samples), stride.wrapping_mul(size_of::<T>()) as u32);
            let output = cast_slice_mut(output);
            with_channels!(channels * size_of::<T>(), SIZE => gather::<L, SIZE>(lanes, bytes, stride, xs, ys, output));
        } else {
            with_channels!(channels, C => {
                for ((pixel, &x), &y) in output.as_chunks_mut::<C>().0.iter_mut().zip(xs).zip(ys) {
                    pixel.copy_from_slice(&samples[y as usize * stride + x as usize * C..][..C]);
                }
            });
        }
    }
}

fn gather<L: Lanes, const SIZE: usize>(lanes: L, bytes: &[u8], stride: u32, xs: &[u32], ys: &[u32], output: &mut [u8]) {
    vectorized!(lanes, {
        let (stride, size) = (U32::splat(lanes, stride), U32::splat(lanes, SIZE as u32));
        inlined!(walk(U32::<L>::LEN, (xs, ys, output.as_chunks_mut::<SIZE>().0)) => |(xs, ys, output)| {
            let starts = U32::load(lanes, ys) * stride + U32::load(lanes, xs) * size;
            starts.gather(bytes).pack_pixels(SIZE).store_pixels(output.as_flattened_mut(), SIZE);
        });
    });
}
