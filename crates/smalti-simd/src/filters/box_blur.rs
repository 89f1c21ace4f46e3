//! Box, at the same cost for any radius: column sums slide down the image, and a running sum along each row.

use std::iter::repeat_n;
use std::marker::PhantomData;

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::{BoxPass, FragmentPass, Margins};
use smalti_core::{Border, Shape, locate};

use super::fragment;
use super::running_sum::RunningSum;
use super::weighted::{self, Weighted};
use crate::lanes::{Depth, Lanes, U16, from, from_mut, inlined, vectorized, walk};
use crate::pad::{PaddedRow, coverage};
use crate::probe::{Path, Probe};
use crate::scratch;
use crate::stage::{Outputs, Stage, Unchanged, row_time, with_channels};
use crate::sums::{
    Finish, MOST_IN_16_BITS, Plain, SMALL_DIVISOR, SeparableTotals, Sums, Terms, WideSums, add_row, finish,
};

/// Up to this many taps, adding them all is faster than sliding.
const MOST_DIRECT_TAPS: u64 = 9;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<T>> {
    let BoxPass { radius_x, radius_y, border } = *pass;
    if pass.total() == 1 {
        return Box::new(Unchanged(shape));
    }
    if T::BITS == 8 && pass.total() <= MOST_DIRECT_TAPS && border != Border::Skip {
        let span = |radius: usize| -(radius as isize)..=radius as isize;
        let taps = span(radius_y).flat_map(|dy| span(radius_x).map(move |dx| (dx, dy))).collect();
        return fragment::stage(lanes, &FragmentPass { taps, rounding: Rounding::Nearest, border }, shape);
    }
    weighted::stage(lanes, pass, shape, (Margins::window(radius_x, radius_y), border))
}

impl Weighted for BoxPass {
    fn total(&self) -> u64 {
        ((2 * self.radius_x + 1) * (2 * self.radius_y + 1)) as u64
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let finish = (K::ALPHA || self.border == Border::Skip).then_some(finish::<L, T, S, K> as Finish<L, T, S::Lane>);
        Box::new(Sliding::<L, T, S, K>::new(lanes, self, shape, finish))
    }

    fn of_bytes<L: Lanes>(&self, lanes: L, shape: Shape) -> Option<Box<dyn Stage<u8>>> {
        let fits = self.total() <= MOST_IN_16_BITS && self.border != Border::Skip;
        fits.then(|| Box::new(Sliding::<L, u8, U16<L>, Plain>::new(lanes, self, shape, None)) as _)
    }
}

/// What one trip along a row works on.
struct Row<'a, T, Lane, E> {
    columns: &'a [Lane],
    /// The source rows that enter and leave for the row below.
    next: (&'a [T], &'a [T]),
    output: &'a mut [E],
}

struct Sliding<L, T, S: Sums<L>, K> {
    lanes: L,
    pass: BoxPass,
    shape: Shape,
    /// The column sums, from those that leave the window of the first pixel to those that enter that of the last.
    columns: PaddedRow,
    /// Where the column sums that enter start.
    entering: usize,
    /// The window left of the first pixel, in blocks of `S::LEN` pixels: where each starts in the row of column sums,
    /// and how often each of its samples counts.
    first_window: Vec<(usize, Vec<S::Lane>)>,
    totals: SeparableTotals<S::Lane>,
    /// Only where the divisor varies.
    finish: Option<Finish<L, T, S::Lane>>,
    /// Stands in for a row that `skip` leaves out.
    zeros: Vec<T>,
    terms: PhantomData<fn(K)>,
}

impl<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>> Sliding<L, T, S, K> {
    fn new(lanes: L, pass: &BoxPass, shape: Shape, finish: Option<Finish<L, T, S::Lane>>) -> Self {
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
        let weights = [pass.radius_x, pass.radius_y].map(|radius| repeat_n(1, 2 * radius + 1));
        Self {
            lanes,
            pass: pass.clone(),
            shape,
            entering: columns.row.start + overhang,
            columns,
            first_window,
            totals: SeparableTotals::new(shape, pass.border, weights, S::lane),
            finish,
            zeros: vec![T::default(); if pass.border == Border::Skip { shape.row_len() } else { 0 }],
            terms: PhantomData,
        }
    }

    /// Calls `write` on each vector of the window sums of one row, plus `bias`, and on the output from there on.
    /// Meanwhile it prefetches the `next` source rows.
    #[inline(always)]
    fn slide_along<E, const C: usize>(&self, row: Row<'_, T, S::Lane, E>, bias: u64, write: impl Fn(S, &mut [E])) {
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

    fn write_means<const C: usize>(&self, row: Row<'_, T, S::Lane, T>) {
        let (lanes, total) = (self.lanes, self.pass.total());
        if const { T::BITS == 8 && size_of::<S::Lane>() == 4 } && total <= SMALL_DIVISOR {
            return vectorized!(lanes, {
                let divisor = S::divisor(lanes, total);
                inlined!(self.slide_along::<T, C>(row, total / 2) => |sums, output| sums.divide_small(divisor, total).narrow(output));
            });
        }
        vectorized!(lanes, {
            let divisor = S::divisor(lanes, total);
            inlined!(self.slide_along::<T, C>(row, total / 2) => |sums, output| sums.divide(divisor).narrow(output));
        });
    }

    fn write_sums<const C: usize>(&self, row: Row<'_, T, S::Lane, S::Lane>) {
        vectorized!(self.lanes, inlined!(self.slide_along::<_, C>(row, 0) => |sums, output| sums.store(output)));
    }

    fn slide_down(&self, entering: &[T], leaving: &[T], columns: &mut [S::Lane]) {
        let lanes = self.lanes;
        vectorized!(lanes, {
            inlined!(walk(S::LEN, (entering, leaving, columns)) => |(entering, leaving, columns)| {
                (S::load(lanes, columns) + K::load(lanes, entering) - K::load(lanes, leaving)).store(columns);
            });
        });
    }

    fn scratch_lengths(&self) -> [usize; 2] {
        [self.columns.len, if self.finish.is_some() { self.shape.row_len() } else { 0 }]
    }
}

impl<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>> Stage<T> for Sliding<L, T, S, K> {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(S::PATH);
        probe.note(if self.finish.is_some() { Path::BoxWeighted } else { Path::BoxUniform });
        let (radius, border, height) = (self.pass.radius_y as isize, self.pass.border, self.shape.height());
        let row_at = |y: isize| locate(border, y, height).map_or(&self.zeros[..], |y| source.row(y));
        let [columns, sums] = scratch::split(scratch, self.scratch_lengths());
        columns.fill(S::lane(0));
        for (index, (y, output)) in outputs.enumerate() {
            let (top, bottom) = (y as isize - radius, y as isize + radius);
            let inside = &mut columns[self.columns.row.clone()];
            if index == 0 {
                for (row, count) in coverage(border, top..bottom + 1, height) {
                    add_row::<L, T, S, K>(self.lanes, source.row(row), count, inside);
                }
            } else {
                self.slide_down(row_at(bottom), row_at(top - 1), inside);
            }
            self.columns.pad(columns);
            let next = (row_at(bottom + 1), row_at(top));
            with_channels!(self.shape.layout().channels(), C => match self.finish {
                None => self.write_means::<C>(Row { columns, next, output }),
                Some(finish) => {
                    self.write_sums::<C>(Row { columns, next, output: sums });
                    finish(self.lanes, sums, self.totals.row(y), Rounding::Nearest, source.row(y), output);
                }
            });
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<S::Lane>(&self.scratch_lengths())
    }

    fn cost(&self) -> Cost {
        let primed_rows = (2 * self.pass.radius_y + 1).min(self.shape.height());
        let time = |cycles| row_time::<L, S::Lane>(self.shape, cycles);
        Cost { per_row: time(13), per_band: time(3 * primed_rows) }
    }
}
