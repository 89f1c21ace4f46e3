//! Pixelate: each row of cells is summed once, down its columns and then along them, and its finished row is copied.

pub mod float;

use std::marker::PhantomData;

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{Margins, PixelatePass};
use smalti_core::{Border, Shape};

use crate::lanes::{Depth, Lanes, vectorized};
use crate::probe::Probe;
use crate::scratch;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::running::RunningSum;
use crate::sums::weighted::{self, Weighted};
use crate::sums::{Sums, Terms, Totals, WideSums, add_row, finish};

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
    /// For cells of `width`, and a row that starts at column `left` of the image.
    fn new(width: usize, left: usize, row_width: usize) -> Self {
        Self { first: (width - left % width).min(row_width), width, row_width }
    }

    fn count(self) -> usize {
        1 + (self.row_width - self.first).div_ceil(self.width)
    }

    /// Where a cell ends.
    #[inline(always)]
    fn end(self, cell: usize) -> usize {
        self.row_width.min(self.first + cell * self.width)
    }

    /// Sums each cell's `columns`, as the difference of their running sum at its ends. They fill whole vectors.
    fn add<L: Lanes, S: Sums<L>, const C: usize>(self, lanes: L, columns: &mut [S::Lane], sums: &mut [S::Lane]) {
        vectorized!(lanes, {
            let mut running = RunningSum::<S, C>::new(lanes, 0);
            for columns in columns.chunks_exact_mut(S::LEN) {
                running.push(S::load(lanes, columns)).store(columns);
            }
            let (running, ends) = (columns.as_chunks::<C>().0, &mut sums.as_chunks_mut::<C>().0[..=self.count()]);
            ends[0] = [S::lane(0); C];
            ends[1..].iter_mut().enumerate().for_each(|(cell, end)| *end = running[self.end(cell) - 1]);
            for at in (0..self.count() * C).step_by(S::LEN) {
                (S::load(lanes, &sums[at + C..]) - S::load(lanes, &sums[at..])).store(&mut sums[at..]);
            }
        });
    }

    /// `row` has room for a [`RUN`] after its end, and `means` for a sample.
    fn fill<T: Copy, const C: usize>(self, means: &[T], row: &mut [T]) {
        let mut x = 0;
        for cell in 0..self.count() {
            let (mean, end) = (&means[cell * C..][..=C], self.end(cell));
            let run = [mean.as_chunks::<C>().0[0]; RUN];
            while x < end {
                // Three channels would take a store each, but four take one.
                let (samples, pixels) = if C == 3 { (mean, 1) } else { (run.as_flattened(), RUN) };
                row[x * C..][..samples.len()].copy_from_slice(samples);
                x += pixels;
            }
            x = end;
        }
    }
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Pixelate<L, T, S, K> {
    /// Of the columns and of the cells.
    fn sum_lengths(&self) -> [usize; 2] {
        [self.shape.row_len().next_multiple_of(S::LEN), self.zeros.len() + 2 * S::LEN]
    }

    /// Of the means and of the finished row.
    fn sample_lengths(&self) -> [usize; 2] {
        [self.zeros.len() + 1, self.shape.row_len() + RUN * self.shape.layout().channels()]
    }

    /// Writes the row of the cells that start in row `top`.
    fn finish_row(&self, source: Source<'_, T>, top: usize, scratch: &mut [u64], means: &mut [T], row: &mut [T]) {
        let (width, row_width, channels) = (self.pass.width, self.shape.width(), self.shape.layout().channels());
        let [columns, sums] = scratch::split(scratch, self.sum_lengths());
        let rows = top..self.shape.height().min(top + self.pass.height);
        columns.fill(S::lane(0));
        rows.clone()
            .for_each(|y| add_row::<L, T, S, K>(self.lanes, source.row(y), 1, &mut columns[..self.shape.row_len()]));

        let cells = Cells::new(width, source.left(), row_width);
        with_count!(channels, C => cells.add::<L, S, C>(self.lanes, columns, sums));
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
