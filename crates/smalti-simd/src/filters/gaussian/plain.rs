//! The Gaussian without alpha weights, on multiply-adds that take two taps at once. Both steps run on a batch of rows.

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{GaussianPass, Margins};

use super::along::Along;
use super::down::Down;
use crate::lanes::{Depth, Lanes, Store, Vector, fill, inlined};
use crate::probe::Probe;
use crate::rows::copy::store_for;
use crate::rows::lines::Lines;
use crate::rows::outside::Extended;
use crate::rows::pad::PaddedRow;
use crate::scratch::{self, CACHE_LINE, with_list};
use crate::stage::{Stage, row_time};

/// The multiply-adds are signed, so 16-bit numbers are kept less this.
pub const CENTER: u32 = 1 << 15;

/// The rows that the sums of one batch become.
pub struct Outputs<'a, T> {
    band: Band<'a, T>,
    store: Store,
    source: Source<'a, T>,
    /// From an output row to a source row that the next batch is the first to read.
    ahead: usize,
}

impl<T: Depth> Outputs<'_, T> {
    /// Sets each vector to `formula` of its row's index and its place in the row.
    #[inline(always)]
    pub fn write<L: Lanes>(self, lanes: L, mut formula: impl FnMut(usize, usize) -> Vector<L, T>) {
        let mut short = [T::zeroed(); CACHE_LINE];
        for (index, (y, output)) in self.band.enumerate() {
            let (next, is_short) = (self.source.hint(y + self.ahead), output.len() < Vector::<L, T>::LEN);
            let row = if is_short { &mut short[..Vector::<L, T>::LEN] } else { &mut *output };
            inlined!(fill(row, 1, self.store) => |at| {
                lanes.prefetch(next.wrapping_add(at));
                formula(index, at)
            });
            if is_short {
                output.copy_from_slice(&short[..output.len()]);
            }
        }
    }
}

/// Not for `skip`.
pub struct Plain<L, T> {
    down: Down<L>,
    along: Along<L>,
    lines: Lines,
    image: Extended<T>,
    margins: Margins,
    /// The length to which rows are widened that are shorter than a vector, or else 0.
    widened: usize,
    row_time: f32,
}

impl<L: Lanes, T: Depth> Plain<L, T> {
    pub fn new(lanes: L, pass: &GaussianPass, shape: Shape) -> Self {
        let (margins, border) = (pass.margins(), pass.border);
        let down = Down::new::<T>(lanes, &pass.weights_y);
        let along = Along::new(lanes, &pass.weights_x, shape.layout().channels());
        let row_time = row_time::<L, T>(shape, 6 + down.cycles() + along.cycles());
        let lines = Lines::new::<u16>(PaddedRow::around(shape, border, margins.left), size_of::<T>(), down.group);
        let widened = if shape.row_len() < Vector::<L, T>::LEN { Vector::<L, T>::LEN } else { 0 };
        let image = Extended::new(shape, border, T::zeroed());
        Self { down, along, lines, image, margins, widened, row_time }
    }

    /// The source rows of a batch.
    fn window(&self, rows: usize) -> usize {
        self.margins.top + rows + self.margins.bottom
    }
}

impl<L: Lanes, T: Depth> Stage<T> for Plain<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(self.down.path());
        let (lines, store) = (&self.lines, store_for(&band, probe));
        let (sums, widened) = scratch.split_at_mut(scratch::len_for::<u16>(&[lines.len()]));
        let [sums] = scratch::split(sums, [lines.len()]);
        let [widened] = scratch::split::<T, 1>(widened, [self.widened * self.window(lines.rows)]);
        while let Some(top) = band.rows().next() {
            let band = band.split_off_top(lines.rows);
            let (count, first) = (band.rows().len(), top as isize - self.margins.top as isize);
            let row = |index: usize| self.image.row(source, first + index as isize);
            if self.widened > 0 {
                for (index, wide) in widened.chunks_exact_mut(self.widened).take(self.window(count)).enumerate() {
                    wide[..lines.padded.row.len()].copy_from_slice(row(index));
                }
            }

            let grouped = count.next_multiple_of(self.down.group);
            let used = &mut sums[..grouped * size_of::<T>() * lines.pitch];
            with_list(self.window(grouped), |rows| {
                let (real, beyond) = rows.split_at_mut(self.window(count));
                for (index, slot) in real.iter_mut().enumerate() {
                    *slot =
                        if self.widened > 0 { &widened[index * self.widened..][..self.widened] } else { row(index) };
                }
                // Nobody reads the sums of a last group's rows past the band.
                beyond.fill(real[0]);
                self.down.sum(rows, lines, used);
            });
            lines.pad(used, CENTER as u16);
            self.along.sum(lines, sums, Outputs { band, store, source, ahead: self.margins.bottom + count });
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u16>(&[self.lines.len()])
            + scratch::len_for::<T>(&[self.widened * self.window(self.lines.rows)])
    }

    fn cost(&self) -> Cost {
        Cost { per_row: self.row_time, per_band: 0.0 }
    }
}
