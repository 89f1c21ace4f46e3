//! Runs the two steps of the plain Gaussian on a few rows at a time.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::Margins;
use smalti_core::{Border, Shape};

use super::plain::{CENTER, Plain};
use crate::lanes::{Depth, Lanes, Store, Vector, fill, inlined};
use crate::probe::Probe;
use crate::rows::copy::store_for;
use crate::rows::lines::Lines;
use crate::rows::outside::Extended;
use crate::rows::pad::PaddedRow;
use crate::scratch::{self, CACHE_LINE, with_list};
use crate::stage::Stage;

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

pub struct Batches<L, T> {
    steps: Plain<L>,
    lines: Lines,
    image: Extended<T>,
    margins: Margins,
    /// The length to which rows are widened that are shorter than a vector, or else 0.
    widened: usize,
    row_time: f32,
}

impl<L: Lanes, T: Depth> Batches<L, T> {
    pub fn new(steps: Plain<L>, shape: Shape, (margins, border): (Margins, Border), row_time: f32) -> Self {
        let lines = Lines::new::<u16>(PaddedRow::around(shape, border, margins.left), size_of::<T>(), steps.group);
        let widened = if shape.row_len() < Vector::<L, T>::LEN { Vector::<L, T>::LEN } else { 0 };
        let image = Extended::new(shape, border, T::zeroed());
        Self { steps, lines, image, margins, widened, row_time }
    }

    /// The source rows of a batch.
    fn window(&self, rows: usize) -> usize {
        self.margins.top + rows + self.margins.bottom
    }
}

impl<L: Lanes, T: Depth> Stage<T> for Batches<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(self.steps.path());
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

            let grouped = count.next_multiple_of(self.steps.group);
            let used = &mut sums[..grouped * size_of::<T>() * lines.pitch];
            with_list(self.window(grouped), |rows| {
                let (real, beyond) = rows.split_at_mut(self.window(count));
                for (index, slot) in real.iter_mut().enumerate() {
                    *slot =
                        if self.widened > 0 { &widened[index * self.widened..][..self.widened] } else { row(index) };
                }
                // Nobody reads the sums of a last group's rows past the band.
                beyond.fill(real[0]);
                self.steps.sum_columns(rows, lines, used);
            });
            lines.pad(used, CENTER as u16);
            self.steps.sum_rows(lines, sums, Outputs { band, store, source, ahead: self.margins.bottom + count });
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
