//! The Gaussian of bytes, on multiply-adds that take two taps at once.
//!
//! Byte multiply-adds give the 16-bit sums down the columns, for two output rows from the same loads. 16-bit ones then
//! give the 24-bit sums along each row.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::GaussianPass;
use smalti_core::{Border, Shape, locate};

use super::pairs::Pairs;
use crate::lanes::{Lanes, PREFETCH_DISTANCE, Stack, U8, U16, U32, from, from_mut, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::pad::PaddedRow;
use crate::rows::taps::unrolled;
use crate::scratch;
use crate::stage::{Stage, row_time};

/// The 16-bit multiply-add is signed, so column sums are stored less this.
const CENTER: u32 = 1 << 15;
/// The loops over this many pairs, which a sigma near 1 has, are unrolled.
const FEW: usize = 4;

/// Not for `skip`.
pub struct GaussianOfBytes<L> {
    lanes: L,
    shape: Shape,
    border: Border,
    vertical: Pairs<[u32; 2]>,
    horizontal: Pairs<u32>,
    columns: PaddedRow,
}

impl<L: Lanes> GaussianOfBytes<L> {
    pub fn new(lanes: L, pass: &GaussianPass, shape: Shape) -> Self {
        let (vertical, horizontal) = (Pairs::of_rows(&pass.weights_y), Pairs::of_columns(&pass.weights_x));
        let columns = PaddedRow::around(shape, pass.border, pass.weights_x.len() / 2);
        Self { lanes, shape, border: pass.border, vertical, horizontal, columns }
    }

    fn write_row(&self, columns: &mut [u16], next: *const u8, output: &mut [u8]) {
        let (lanes, weights, channels) = (self.lanes, &self.horizontal.weights[..], self.shape.layout().channels());
        self.columns.pad(columns);
        let shifted = |dx: isize| &columns[self.columns.row.start.wrapping_add_signed(dx * channels as isize)..];
        self.horizontal.with_taps(shifted, |taps| match <[_; FEW]>::try_from(weights) {
            Ok(few) => vectorized!(lanes, sum_row(lanes, &unrolled::<_, { 2 * FEW }>(taps), &few, next, output)),
            Err(_) => vectorized!(lanes, sum_row(lanes, taps, weights, next, output)),
        });
    }
}

impl<L: Lanes> Stage<u8> for GaussianOfBytes<L> {
    fn run(&self, source: Source<'_, u8>, mut band: Band<'_, u8>, scratch: &mut [u64], probe: &Probe) {
        probe.note(if self.horizontal.weights.len() == FEW { Path::GaussianUnrolled } else { Path::GaussianOfBytes });
        let (lanes, weights, lowest) = (self.lanes, &self.vertical.weights[..], self.vertical.largest_offset());
        let [upper, lower] = scratch::split(scratch, [self.columns.len; 2]);
        while let Some((y, output)) = band.next() {
            let row_at = |dy| source.row(locate(self.border, y as isize + dy, self.shape.height()).unwrap_or(y));
            let sums = (&mut upper[self.columns.row.clone()], &mut lower[self.columns.row.clone()]);
            self.vertical.with_taps(row_at, |rows| match <[_; FEW]>::try_from(weights) {
                Ok(few) => vectorized!(lanes, sum_columns(lanes, &unrolled::<_, { 2 * FEW }>(rows), &few, sums)),
                Err(_) => vectorized!(lanes, sum_columns(lanes, rows, weights, sums)),
            });
            self.write_row(upper, source.hint(y.saturating_add_signed(lowest + 1)), output);
            let Some((_, output)) = band.next() else { return };
            self.write_row(lower, source.hint(y.saturating_add_signed(lowest + 2)), output);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u16>(&[self.columns.len; 2])
    }

    fn cost(&self) -> Cost {
        let cycles = 10 + 3 * self.vertical.weights.len() + 7 * self.horizontal.weights.len();
        Cost { per_row: row_time::<L, u8>(self.shape, cycles), per_band: 0.0 }
    }
}

#[inline(always)]
fn sum_columns<L: Lanes>(lanes: L, rows: &[&[u8]], weights: &[[u32; 2]], (upper, lower): (&mut [u16], &mut [u16])) {
    let (bytes, words) = (U8::<L>::LEN, U16::<L>::LEN);
    inlined!(walk(2 * bytes, (Stack::new(rows, upper.len()), upper, lower)) => |(rows, upper, lower)| {
        // By output row, by vector of bytes, by half of that.
        let mut sums = [[[U16::splat(lanes, CENTER); 2]; 2]; 2];
        for ([first, second], weights) in rows.pairs().zip(weights) {
            for i in 0..2 {
                let (first, second) = (U8::load(lanes, from(first, i * bytes)), U8::load(lanes, from(second, i * bytes)));
                for (sums, &weights) in sums.iter_mut().zip(weights) {
                    let [low, high] = first.weigh(second, U32::splat(lanes, weights).cast());
                    sums[i] = [sums[i][0] + low, sums[i][1] + high];
                }
            }
        }
        for (row, sums) in [(upper, sums[0]), (lower, sums[1])] {
            for (i, sums) in [U16::in_order(sums[0]), U16::in_order(sums[1])].as_flattened().iter().enumerate() {
                sums.store(from_mut(row, i * words));
            }
        }
    });
}

/// The `taps` have room for whole vectors. Meanwhile it prefetches the `next` source row.
#[inline(always)]
fn sum_row<L: Lanes>(lanes: L, taps: &[&[u16]], weights: &[u32], next: *const u8, output: &mut [u8]) {
    let words = U16::<L>::LEN;
    // Undoes the centering under weights that total 256, and rounds.
    let start = U32::splat(lanes, (CENTER << 8) + (1 << 15));
    let mut at = 0;
    inlined!(walk(2 * words, Stack::new(taps, output.len().next_multiple_of(2 * words))) => |taps| {
        let mut sums = [[start; 2]; 2];
        for ([left, right], &weights) in taps.pairs().zip(weights) {
            let weights = U32::splat(lanes, weights).cast();
            for (i, sums) in sums.iter_mut().enumerate() {
                let [low, high] = U16::load(lanes, from(left, i * words)).zip(U16::load(lanes, from(right, i * words)));
                *sums = [sums[0].dot_add(low, weights), sums[1].dot_add(high, weights)];
            }
        }
        lanes.prefetch(next.wrapping_add(at));
        lanes.prefetch(output.as_ptr().wrapping_add(at + PREFETCH_DISTANCE));
        for [low, high] in sums {
            U16::unzip([low >> 16, high >> 16]).narrow(from_mut(output, at));
            at += words;
        }
    });
}
