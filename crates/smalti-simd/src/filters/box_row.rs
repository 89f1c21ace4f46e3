//! The half of box that slides along a row of column sums.

use smalti_core::Shape;
use smalti_core::pass::BoxPass;

use super::running_sum::RunningSum;
use super::weighted::Weighted;
use crate::lanes::{Depth, Lanes, from, from_mut, inlined, vectorized, walk};
use crate::pad::{PaddedRow, coverage};
use crate::stage::with_count;
use crate::sums::{SMALL_DIVISOR, Sums};

pub struct RowWindow<L, S: Sums<L>> {
    lanes: L,
    channels: usize,
    total: u64,
    /// The column sums, from those that leave the window of the first pixel to those that enter that of the last.
    pub columns: PaddedRow,
    /// Where the column sums that enter start.
    entering: usize,
    /// The window left of the first pixel, in blocks of `S::LEN` pixels: where each starts among the column sums, and
    /// how often each of its samples counts.
    first_window: Vec<(usize, Vec<S::Lane>)>,
}

/// What one trip along a row works on.
pub struct Row<'a, T, Lane, E> {
    /// With their borders filled.
    pub columns: &'a [Lane],
    /// The source rows that enter and leave for the row below, to prefetch.
    pub next: (&'a [T], &'a [T]),
    pub output: &'a mut [E],
}

impl<L: Lanes, S: Sums<L>> RowWindow<L, S> {
    pub fn new(lanes: L, pass: &BoxPass, shape: Shape) -> Self {
        let (radius, width, channels) = (pass.radius_x as isize, shape.width() as isize, shape.layout().channels());
        // Columns that are farther out than the row is long neither enter nor leave.
        let (left, right) = (-radius - 1..(width - radius - 1).min(0), width.max(radius)..width + radius);
        let overhang = right.len() * channels;
        let columns = PaddedRow::new(shape, pass.border, left, right);

        let mut first_window: Vec<(usize, Vec<S::Lane>)> = Vec::new();
        for (x, count) in coverage(pass.border, -radius - 1..radius, shape.width()) {
            let start = columns.row.start + (x - x % S::LEN) * channels;
            if first_window.last().is_none_or(|block| block.0 != start) {
                first_window.push((start, vec![S::lane(0); S::LEN * channels]));
            }
            let last = first_window.len() - 1;
            first_window[last].1[x % S::LEN * channels..][..channels].fill(S::lane(count));
        }
        Self { lanes, channels, total: pass.total(), entering: columns.row.start + overhang, columns, first_window }
    }

    /// Whether [`write_means`](Self::write_means) takes the quicker division.
    pub fn has_small_divisor<T: Depth>(&self) -> bool {
        T::BITS == 8 && size_of::<S::Lane>() == 4 && self.total <= SMALL_DIVISOR
    }

    /// Writes each window's sum divided by the number of taps.
    pub fn write_means<T: Depth>(&self, row: Row<'_, T, S::Lane, T>) {
        let (lanes, total) = (self.lanes, self.total);
        with_count!(self.channels, C => {
            if const { T::BITS == 8 && size_of::<S::Lane>() == 4 } && self.has_small_divisor::<T>() {
                return vectorized!(lanes, {
                    let divisor = S::divisor(lanes, total);
                    inlined!(self.slide::<T, T, C>(row, total / 2) => |sums, output| {
                        sums.divide_small(divisor, total).narrow(output);
                    });
                });
            }
            vectorized!(lanes, {
                let divisor = S::divisor(lanes, total);
                inlined!(self.slide::<T, T, C>(row, total / 2) => |sums, output| sums.divide(divisor).narrow(output));
            });
        });
    }

    /// Writes each window's sum.
    pub fn write_sums<T>(&self, row: Row<'_, T, S::Lane, S::Lane>) {
        with_count!(self.channels, C => {
            vectorized!(self.lanes, inlined!(self.slide::<T, _, C>(row, 0) => |sums, output| sums.store(output)));
        });
    }

    /// Calls `write` on each vector of window sums, plus `bias`, and on the output from there on.
    #[inline(always)]
    fn slide<T, E, const C: usize>(&self, row: Row<'_, T, S::Lane, E>, bias: u64, write: impl Fn(S, &mut [E])) {
        let (lanes, Row { columns, next, output }) = (self.lanes, row);
        let mut window = RunningSum::<S, C>::new(lanes, bias);
        for (start, counts) in &self.first_window {
            let (block, counts) = (&columns[*start..][..C * S::LEN], &counts[..C * S::LEN]);
            for at in 0..C {
                window.push(S::load(lanes, &block[at * S::LEN..]) * S::load(lanes, &counts[at * S::LEN..]));
            }
        }
        let (entering, leaving) =
            (&columns[self.entering..][..output.len()], &columns[self.columns.start..][..output.len()]);
        inlined!(walk(2 * S::LEN, (entering, leaving, next, output)) => |(entering, leaving, next, output)| {
            // Two vectors in a turn let the running sum swap its registers instead of copying them.
            let first = window.push(S::load(lanes, entering) - S::load(lanes, leaving));
            let second = window.push(S::load(lanes, from(entering, S::LEN)) - S::load(lanes, from(leaving, S::LEN)));
            write(first, output);
            write(second, from_mut(output, S::LEN));
            lanes.prefetch(next.0.as_ptr());
            lanes.prefetch(next.1.as_ptr());
        });
    }
}
