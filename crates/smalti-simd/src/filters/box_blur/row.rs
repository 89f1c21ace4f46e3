//! The half of box that slides along a row of column sums.

use std::ops::Range;

use bytemuck::cast_slice;
use smalti_core::Shape;
use smalti_core::pass::{BoxPass, offsets};

use crate::lanes::{Depth, Lanes, PREFETCH_DISTANCE, from, from_mut, inlined, vectorized, walk};
use crate::rows::lines::Lines;
use crate::rows::pad::{PaddedRow, coverage};
use crate::stage::with_count;
use crate::sums::Sums;
use crate::sums::running::RunningSum;
use crate::sums::weighted::Weighted;

pub struct RowWindow<L, S: Sums<L>> {
    lanes: L,
    channels: usize,
    total: u64,
    /// The column sums, from those that leave the window of the first pixel to those that enter that of the last.
    pub lines: Lines,
    /// Where the column sums that enter start.
    entering: usize,
    /// The window left of the first pixel, in runs of blocks of `S::LEN` pixels: where a run lies among the column sums,
    /// and how often each sample of its blocks counts.
    first_window: Vec<(Range<usize>, Vec<S::Lane>)>,
}

/// What one trip along a row works on.
pub struct Row<'a, T, Lane, E> {
    /// With their borders filled.
    pub columns: &'a [Lane],
    /// The source rows that enter and leave for the row below, to prefetch.
    pub next: [*const T; 2],
    pub output: &'a mut [E],
}

impl<L: Lanes, S: Sums<L>> RowWindow<L, S> {
    pub fn new(lanes: L, pass: &BoxPass, shape: Shape) -> Self {
        let (taps, width, channels) = (offsets(pass.width), shape.width() as isize, shape.layout().channels());
        // Columns that are farther out than the row is long neither enter nor leave.
        let (left, right) =
            (taps.start - 1..(width + taps.start - 1).min(0), width.max(taps.end - 1)..width + taps.end - 1);
        let overhang = right.len() * channels;
        let columns = PaddedRow::new(shape, pass.border, left, right);

        let block_len = S::LEN * channels;
        let mut first_window: Vec<(Range<usize>, Vec<S::Lane>)> = Vec::new();
        for (x, count) in coverage(pass.border, taps.start - 1..taps.end - 1, shape.width()) {
            let start = columns.row.start + (x - x % S::LEN) * channels;
            if first_window.last().is_none_or(|block| block.0.start != start) {
                first_window.push((start..start + block_len, vec![S::lane(0); block_len]));
            }
            let last = first_window.len() - 1;
            first_window[last].1[x % S::LEN * channels..][..channels].fill(S::lane(count));
        }
        first_window.dedup_by(|next, run| {
            let continues = next.0.start == run.0.end && cast_slice::<_, u8>(&next.1) == cast_slice::<_, u8>(&run.1);
            run.0.end += if continues { block_len } else { 0 };
            continues
        });
        let (entering, lines) = (columns.row.start + overhang, Lines::new::<S::Lane>(columns, 1, 1));
        Self { lanes, channels, total: pass.total(), entering, lines, first_window }
    }

    /// Writes each window's sum divided by the number of taps.
    pub fn write_means<T: Depth>(&self, row: Row<'_, T, S::Lane, T>) {
        let (lanes, total) = (self.lanes, self.total);
        with_count!(self.channels, C => {
            vectorized!(lanes, {
                let divisor = S::divisor(lanes, total);
                inlined!(self.slide::<T, T, C>(row, total / 2) => |[first, second], output| {
                    S::narrow_both([first.divide(divisor), second.divide(divisor)], output);
                });
            });
        });
    }

    /// Writes each window's sum.
    pub fn write_sums<T>(&self, row: Row<'_, T, S::Lane, S::Lane>) {
        with_count!(self.channels, C => {
            vectorized!(self.lanes, inlined!(self.slide::<T, _, C>(row, 0) => |[first, second], output| {
                first.store(output);
                second.store(from_mut(output, S::LEN));
            }));
        });
    }

    /// Calls `write` on each two vectors of window sums, plus `bias`, and on the output from there on.
    #[inline(always)]
    pub fn slide<T, E, const C: usize>(
        &self,
        row: Row<'_, T, S::Lane, E>,
        bias: u64,
        mut write: impl FnMut([S; 2], &mut [E]),
    ) {
        let (lanes, Row { columns, mut next, output }) = (self.lanes, row);
        // Blocks hold whole pixels, so they can be added to each other before they are summed along the row.
        let mut blocks = [S::splat(lanes, 0); C];
        for (run, counts) in &self.first_window {
            let mut alike = [S::splat(lanes, 0); C];
            for block in columns[run.clone()].chunks_exact(C * S::LEN) {
                for (at, sums) in alike.iter_mut().enumerate() {
                    *sums = *sums + S::load(lanes, &block[at * S::LEN..]);
                }
            }
            for (at, sums) in blocks.iter_mut().enumerate() {
                *sums = *sums + alike[at] * S::load(lanes, &counts[..C * S::LEN][at * S::LEN..]);
            }
        }
        let mut window = RunningSum::<S, C>::new(lanes, bias);
        for sums in blocks {
            window.push(sums);
        }
        let (entering, leaving) =
            (&columns[self.entering..][..output.len()], &columns[self.lines.padded.start..][..output.len()]);
        inlined!(walk(2 * S::LEN, (entering, leaving, output)) => |(entering, leaving, output)| {
            // Two vectors in a turn let the running sum swap its registers instead of copying them.
            let first = window.push(S::load(lanes, entering) - S::load(lanes, leaving));
            let second = window.push(S::load(lanes, from(entering, S::LEN)) - S::load(lanes, from(leaving, S::LEN)));
            write([first, second], output);
            for next in &mut next {
                lanes.prefetch(*next);
                *next = next.wrapping_add(2 * S::LEN);
            }
            lanes.prefetch(output.as_ptr().wrapping_byte_add(PREFETCH_DISTANCE));
        });
    }
}
