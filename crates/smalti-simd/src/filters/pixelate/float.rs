//! Pixelate, whose sums go by halves.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::PixelatePass;
use smalti_core::{Layout, Shape};

use super::{Cells, RUN};
use crate::lanes::{F32, Lanes, Stack, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::rows::copy::{copy_span, store_for};
use crate::scratch;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::float::alpha::{Alpha, finish};
use crate::sums::float::halves::MOST_IN_ORDER;

pub fn stage<L: Lanes>(lanes: L, pass: &PixelatePass, shape: Shape) -> Box<dyn Stage<f32>> {
    let most_cells = shape.width().div_ceil(pass.width) + 1;
    Box::new(Pixelate { lanes, pass: pass.clone(), shape, zeros: vec![0.0; most_cells * shape.layout().channels()] })
}

struct Pixelate<L> {
    lanes: L,
    pass: PixelatePass,
    shape: Shape,
    /// A pixel for each cell: the color of one that is invisible.
    zeros: Vec<f32>,
}

fn sum_pixels<const C: usize>(pixels: &[[f32; C]]) -> [f32; C] {
    let add = |a: [f32; C], b: &[f32; C]| std::array::from_fn(|channel| a[channel] + b[channel]);
    let in_order = |pixels: &[[f32; C]]| pixels.iter().fold([-0.0; C], add);
    let half = pixels.len() / 2;
    let sum = |pixels| if half <= MOST_IN_ORDER { in_order(pixels) } else { sum_pixels(pixels) };
    if pixels.len() <= MOST_IN_ORDER {
        return in_order(pixels);
    }
    pixels[2 * half..].iter().fold(add(sum(&pixels[..half]), &sum(&pixels[half..2 * half])), add)
}

impl<L: Lanes> Pixelate<L> {
    /// Of the finished row, the cells' sums and totals, and the sums of the columns with a row for each level of halves.
    fn lengths(&self) -> [usize; 4] {
        let (len, rows) = (self.shape.row_len(), self.pass.height.min(self.shape.height()));
        let levels = rows.ilog2().saturating_sub(2) as usize;
        [len + RUN * self.shape.layout().channels(), self.zeros.len() + 1, self.zeros.len(), (1 + levels) * len]
    }

    /// Adds the terms of `rows` to `sums` in order, or else to nothing.
    fn add_rows(&self, layout: Layout, rows: &[&[f32]], sums: &mut [f32], are_started: bool) {
        let lanes = self.lanes;
        vectorized!(lanes, {
            let alpha = Alpha::new(lanes, layout);
            inlined!(walk(F32::<L>::LEN, (Stack::new(rows, sums.len()), sums)) => |(rows, sums)| {
                let first = alpha.terms(F32::load(lanes, rows.row(0)));
                let mut sum = if are_started { F32::load(lanes, sums) + first } else { first };
                for row in rows.others() {
                    sum = sum + alpha.terms(F32::load(lanes, row));
                }
                sum.store(sums);
            });
        });
    }

    /// Leaves the sums of `rows` in the first row of `room`.
    fn sum_columns(&self, source: Source<'_, f32>, rows: Range<usize>, room: &mut [f32]) {
        let (len, layout, half) = (self.shape.row_len(), self.shape.layout(), rows.len() / 2);
        if rows.len() <= MOST_IN_ORDER {
            let list: [_; MOST_IN_ORDER] =
                std::array::from_fn(|index| source.row((rows.start + index).min(rows.end - 1)));
            return self.add_rows(layout, &list[..rows.len()], &mut room[..len], false);
        }
        self.sum_columns(source, rows.start..rows.start + half, room);
        let (sums, room) = room.split_at_mut(len);
        self.sum_columns(source, rows.start + half..rows.start + 2 * half, room);
        self.add_rows(Layout::Gray, &[room], sums, true);
        if rows.len() % 2 == 1 {
            self.add_rows(layout, &[source.row(rows.end - 1)], sums, true);
        }
    }

    /// Writes the row of the cells that start in row `top`.
    fn finish_row<const C: usize>(&self, source: Source<'_, f32>, top: usize, buffers: [&mut [f32]; 4]) {
        let ([row, sums, totals, columns], rows) = (buffers, top..self.shape.height().min(top + self.pass.height));
        self.sum_columns(source, rows.clone(), columns);
        let (cells, mut start) = (Cells::new(self.pass.width, source.left(), self.shape.width()), 0);
        let each = sums.as_chunks_mut::<C>().0.iter_mut().zip(totals.as_chunks_mut::<C>().0);
        for (end, (sums, totals)) in (0..cells.count()).map(|cell| cells.end(cell)).zip(each) {
            *sums = sum_pixels(&columns.as_chunks().0[start..end]);
            *totals = [((end - start) * rows.len()) as f32; C];
            start = end;
        }
        finish(self.lanes, self.shape.layout(), totals, &self.zeros, &mut sums[..totals.len()]);
        cells.fill::<f32, C>(sums, row);
    }
}

impl<L: Lanes> Stage<f32> for Pixelate<L> {
    fn run(&self, source: Source<'_, f32>, band: Band<'_, f32>, scratch: &mut [u64], probe: &Probe) {
        let [row, sums, totals, columns] = scratch::split(scratch, self.lengths());
        let (mut is_finished, store) = (band.resumes, store_for(&band, probe));
        for (y, output) in band {
            let top = y - y % self.pass.height;
            if !std::mem::replace(&mut is_finished, true) || y == top {
                with_count!(self.shape.layout().channels(), C => self.finish_row::<C>(source, top, [row, sums, totals, columns]));
            }
            copy_span(self.lanes, &row[..output.len()], output, store);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<f32>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let (time, rows) = (|cycles| row_time::<L, f32>(self.shape, cycles), self.pass.height.min(self.shape.height()));
        Cost { per_row: time(4 + 20 / rows), per_band: time(2 * rows) }
    }
}
