//! Copies pixels from anywhere in the source.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::Sample;
use smalti_core::kernel::Source;

use crate::lanes::{Gatherer, Lanes, Stack, U8, U32, cover, from, inlined, vectorized};
use crate::probe::{Path, Probe};
use crate::stage::with_count;

#[derive(Clone, Copy)]
pub struct Mover<'a, L, T> {
    lanes: L,
    pub source: Source<'a, T>,
    channels: usize,
    /// Only where a pixel fits a 32-bit lane, and its position too.
    gatherer: Option<Gatherer<'a>>,
    /// The row that all pixels come from, from left to right, if there is one.
    only_row: Option<&'a [T]>,
}

impl<'a, L: Lanes, T: Sample> Mover<'a, L, T> {
    pub fn new(lanes: L, source: Source<'a, T>, channels: usize, probe: &Probe) -> Self {
        let gatherer = Gatherer::of_source(source).filter(|_| channels * size_of::<T>() <= 4);
        probe.note(if gatherer.is_some() { Path::GatheredPixels } else { Path::SinglePixels });
        Self { lanes, source, channels, gatherer, only_row: None }
    }

    /// Takes all pixels from row `y`, whatever their own y. Their x must never decrease.
    pub fn within_row(self, y: usize) -> Self {
        let row = self.source.row(y);
        Self { gatherer: self.gatherer.and_then(|all| all.of_row(cast_slice(row))), only_row: Some(row), ..self }
    }

    /// Fills `output` with the pixels at these positions.
    pub fn copy(self, xs: &[u32], ys: &[u32], output: &mut [T]) {
        if let Some(gatherer) = self.gatherer.filter(|_| !xs.is_empty()) {
            return with_count!(self.channels * size_of::<T>(), SIZE => self.gather::<SIZE>(gatherer, xs, ys, output));
        }
        with_count!(self.channels, C => match (self.only_row, self.source.as_whole()) {
            (Some(row), _) => copy_each::<T, C>(|_| row, xs, ys, output),
            (None, Some(whole)) => copy_each::<T, C>(|y| whole.row(y), xs, ys, output),
            (None, None) => copy_each::<T, C>(|y| self.source.row(y), xs, ys, output),
        });
    }

    /// A pixel has `SIZE` bytes.
    fn gather<const SIZE: usize>(self, gatherer: Gatherer<'a>, xs: &[u32], ys: &[u32], output: &mut [T]) {
        let (lanes, only_row) = (self.lanes, self.only_row.map(cast_slice::<T, u8>));
        let output = cast_slice_mut::<T, u8>(output).as_chunks_mut::<SIZE>().0;
        vectorized!(lanes, {
            inlined!(cover(U32::<L>::LEN, &[xs, ys], output) => |_, positions: Stack<'_, u32>, output| {
                let (xs, ys) = (positions.row(0), positions.row(1));
                for (&x, &y) in xs.iter().zip(ys).step_by(8) {
                    // The next output rows are likely to need the pixels a little further down.
                    for ahead in [3, 4] {
                        lanes.prefetch(gatherer.hint(x as usize * SIZE, y as usize, ahead));
                    }
                }
                let starts = U32::load(lanes, xs) * U32::splat(lanes, SIZE as u32);
                let (first, last) = (xs[0] as usize * SIZE, xs[xs.len() - 1] as usize * SIZE);
                let pixels = if let Some(row) = only_row
                    && last + SIZE - first <= U8::<L>::LEN
                    && let table = U8::load(lanes, from(row, first))
                    && let Some(pixels) = (starts - U32::splat(lanes, first as u32)).look_up(table)
                {
                    pixels
                } else {
                    gatherer.gather(starts, U32::load(lanes, ys))
                };
                pixels.pack_pixels(SIZE).store_pixels(output.as_flattened_mut(), SIZE);
            });
        });
    }
}

#[inline(always)]
fn copy_each<'a, T: Sample, const C: usize>(row: impl Fn(usize) -> &'a [T], xs: &[u32], ys: &[u32], output: &mut [T]) {
    for ((pixel, &x), &y) in output.as_chunks_mut::<C>().0.iter_mut().zip(xs).zip(ys) {
        *pixel = row(y as usize).as_chunks::<C>().0[x as usize];
    }
}
