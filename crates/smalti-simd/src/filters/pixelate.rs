//! Pixelate: each row of cells is summed once, down its columns and then along them, and its finished row is copied.

use std::iter::{Sum, successors};
use std::marker::PhantomData;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{Margins, PixelatePass};
use smalti_core::{Border, Shape};

use crate::lanes::{Depth, Lanes};
use crate::probe::Probe;
use crate::scratch;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::weighted::{self, Weighted};
use crate::sums::{Terms, Totals, WideSums, add_row, finish};

/// The pixels that one store of a known length writes. What overruns a cell is overwritten by the next.
const RUN: usize = 8;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &PixelatePass, shape: Shape) -> Box<dyn Stage<T>> {
    weighted::stage(lanes, pass, shape, (Margins::window(pass.width - 1, pass.height - 1), Border::Skip))
}

impl Weighted for PixelatePass {
    fn total(&self) -> u64 {
        (self.width * self.height) as u64
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let most_cells = shape.width().div_ceil(self.width) + 1;
        let zeros = vec![T::default(); most_cells * shape.layout().channels()];
        Box::new(Pixelate::<L, T, S, K> { lanes, pass: self.clone(), shape, zeros, sums: PhantomData })
    }
}

struct Pixelate<L, T, S, K> {
    lanes: L,
    pass: PixelatePass,
    shape: Shape,
    /// A pixel for each cell: the color of one that is invisible.
    zeros: Vec<T>,
    sums: PhantomData<fn(S, K)>,
}

/// How the cells cut a row, which may start and end within one.
#[derive(Clone, Copy)]
struct Cells {
    /// The width of the first.
    first: usize,
    width: usize,
    row_width: usize,
}

impl Cells {
    /// Where each starts and ends.
    fn spans(self) -> impl Iterator<Item = (usize, usize)> {
        let next = move |&(_, end): &_| (end < self.row_width).then(|| (end, self.row_width.min(end + self.width)));
        successors(Some((0, self.first)), next)
    }

    fn add<E: Pod + Sum, const C: usize>(self, columns: &[E], sums: &mut [E]) {
        let columns = columns.as_chunks::<C>().0;
        for ((start, end), sums) in self.spans().zip(sums.as_chunks_mut::<C>().0) {
            let cell = &columns[start..end];
            *sums = std::array::from_fn(|channel| cell.iter().map(|pixel| pixel[channel]).sum());
        }
    }

    /// `row` has room for a [`RUN`] after its end.
    fn fill<T: Copy, const C: usize>(self, means: &[T], row: &mut [T]) {
        let row = row.as_chunks_mut::<C>().0;
        for ((start, end), &mean) in self.spans().zip(means.as_chunks::<C>().0) {
            for x in (start..end).step_by(RUN) {
                row[x..x + RUN].copy_from_slice(&[mean; RUN]);
            }
        }
    }
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Pixelate<L, T, S, K> {
    /// Of the columns and of the cells.
    fn sum_lengths(&self) -> [usize; 2] {
        [self.shape.row_len(), self.zeros.len()]
    }

    /// Of the means and of the finished row.
    fn sample_lengths(&self) -> [usize; 2] {
        [self.zeros.len(), self.shape.row_len() + RUN * self.shape.layout().channels()]
    }

    /// Writes the row of the cells that start in row `top`.
    fn finish_row(&self, source: Source<'_, T>, top: usize, scratch: &mut [u64], means: &mut [T], row: &mut [T]) {
        let (width, row_width, channels) = (self.pass.width, self.shape.width(), self.shape.layout().channels());
        let [columns, sums] = scratch::split(scratch, self.sum_lengths());
        let rows = top..self.shape.height().min(top + self.pass.height);
        columns.fill(S::lane(0));
        rows.clone().for_each(|y| add_row::<L, T, S, K>(self.lanes, source.row(y), 1, columns));

        let cells = Cells { first: (width - source.left() % width).min(row_width), width, row_width };
        with_count!(channels, C => match size_of::<S::Lane>() {
            4 => cells.add::<u32, C>(cast_slice(columns), cast_slice_mut(sums)),
            _ => cells.add::<u64, C>(cast_slice(columns), cast_slice_mut(sums)),
        });
        let (whole, rest) = ((row_width - cells.first) / width, (row_width - cells.first) % width);
        for (first, count, width) in [(0, 1, cells.first), (1, whole, width), (1 + whole, rest.min(1), rest)] {
            let (at, total) =
                (first * channels..(first + count) * channels, Totals::Uniform((width * rows.len()) as u64));
            if count > 0 {
                let zeros = &self.zeros[at.clone()];
                finish::<L, T, S, K>(self.lanes, &sums[at.clone()], total, Rounding::Nearest, zeros, &mut means[at]);
            }
        }
        with_count!(channels, C => cells.fill::<T, C>(means, row));
    }
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Stage<T> for Pixelate<L, T, S, K> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(S::PATH);
        let (samples, sums) = scratch.split_at_mut(scratch::len_for::<T>(&self.sample_lengths()));
        let [means, row] = scratch::split(samples, self.sample_lengths());
        let mut is_finished = band.resumes;
        for (y, output) in band {
            let top = y - y % self.pass.height;
            if !std::mem::replace(&mut is_finished, true) || y == top {
                self.finish_row(source, top, sums, means, row);
            }
            output.copy_from_slice(&row[..output.len()]);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&self.sample_lengths()) + scratch::len_for::<S::Lane>(&self.sum_lengths())
    }

    fn cost(&self) -> Cost {
        let (time, rows) =
            (|cycles| row_time::<L, S::Lane>(self.shape, cycles), self.pass.height.min(self.shape.height()));
        Cost { per_row: time(3 + 20 / rows), per_band: time(2 * rows) }
    }
}
