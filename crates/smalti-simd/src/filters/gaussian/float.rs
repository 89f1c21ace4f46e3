//! The Gaussian.
//!
//! Down the columns, a short window is read straight from the source, and four rows share each load. Other windows have
//! too many rows for the cache to follow. Their columns are first laid out as lines, and summed as rows are.

use std::ops::Range;

use smalti_core::Shape;
use smalti_core::kernel::Cost;
use smalti_core::pass::{GaussianPass, Margins};

use crate::lanes::{Block, Comb, F32, Lanes, Stack, from, inlined, starts, vectorized};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::scratch::with_list;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::float::alpha::Alpha;
use crate::sums::float::separable::{Kind, Outputs, Rows, Separable, Sum};

/// The rows that are summed together: one in each vector of a block.
const GROUP: usize = 4;
/// The radii that have loops of their own.
const SHORT: Range<usize> = 1..5;
/// The samples of a row that are laid out at a time.
const STRIP: usize = 128;

pub fn stage<L: Lanes>(lanes: L, pass: &GaussianPass<f32>, shape: Shape) -> Box<dyn Stage<f32>> {
    let sum = ByPairs { lanes, x: Side::new(&pass.weights_x), y: Side::new(&pass.weights_y), shape };
    Separable::stage(lanes, Box::new(sum), Kind::WeightedMean, shape, pass.border)
}

/// The weights of one axis.
#[derive(Clone, Copy)]
struct Side<P> {
    /// From the outside in.
    pairs: P,
    center: f32,
}

impl Side<Vec<f32>> {
    fn new(weights: &[f32]) -> Self {
        Self { pairs: weights[..weights.len() / 2].to_vec(), center: weights[weights.len() / 2] }
    }

    /// The same weights, for a loop that is to keep them in registers.
    fn fixed<const RADIUS: usize>(&self) -> Side<[f32; RADIUS]> {
        Side { pairs: std::array::from_fn(|index| self.pairs[index]), center: self.center }
    }

    fn borrowed(&self) -> Side<&[f32]> {
        Side { pairs: &self.pairs, center: self.center }
    }
}

impl<P: AsRef<[f32]>> Side<P> {
    #[inline(always)]
    fn radius(&self) -> usize {
        self.pairs.as_ref().len()
    }

    #[inline(always)]
    fn taps(&self) -> usize {
        2 * self.radius() + 1
    }

    /// The sum by pairs. `pair` gives the sum of each pair's terms, in turn.
    #[inline(always)]
    fn sum<L: Lanes>(&self, center: Block<L>, mut pair: impl FnMut(usize) -> Block<L>) -> Block<L> {
        let (lanes, (fours, rest)) = (center.lanes(), self.pairs.as_ref().as_chunks::<4>());
        let mut sum = Block::nothing(lanes);
        // Down a column, four pairs in a row share most of their loads.
        for (four, weights) in fours.iter().enumerate() {
            for (index, &weight) in weights.iter().enumerate() {
                sum = sum + pair(4 * four + index) * F32::constant(lanes, weight);
            }
        }
        for (index, &weight) in rest.iter().enumerate() {
            sum = sum + pair(4 * fours.len() + index) * F32::constant(lanes, weight);
        }
        sum + center * F32::constant(lanes, self.center)
    }

    #[inline(always)]
    fn sum_of_line<L: Lanes>(&self, mut taps: Comb<'_, L>) -> Block<L> {
        inlined!(self.sum(taps.tooth(self.radius())) => |_| taps.take_ends())
    }
}

struct ByPairs<L> {
    lanes: L,
    x: Side<Vec<f32>>,
    y: Side<Vec<f32>>,
    shape: Shape,
}

impl<L: Lanes> ByPairs<L> {
    fn reads_source(&self) -> bool {
        SHORT.contains(&self.y.radius()) && !self.shape.layout().has_alpha() && self.shape.row_len() >= F32::<L>::LEN
    }

    /// From one laid-out column to the next. An odd number of vectors spreads them over the cache.
    fn column_pitch(&self, rows: usize) -> usize {
        ((rows + 2 * self.y.radius()) | 1) * F32::<L>::LEN
    }

    fn down_source<const RADIUS: usize>(&self, rows: &[&[f32]], pitch: usize, sums: &mut [f32]) {
        let (lanes, side, len) = (self.lanes, self.y.fixed::<RADIUS>(), self.shape.row_len());
        vectorized!(lanes, {
            for top in (0..rows.len() - 2 * RADIUS).step_by(GROUP) {
                let mut window = [&[][..]; 2 * SHORT.end + GROUP];
                let window = &mut window[..2 * RADIUS + GROUP];
                window.copy_from_slice(&rows[top..][..2 * RADIUS + GROUP]);
                let (window, sums) = (Stack::new(window, len), &mut sums[top * pitch..]);
                for at in starts(len, F32::<L>::LEN) {
                    let window = window.slice(at, F32::<L>::LEN);
                    let sum = inlined!(side.sum(Block::of_rows(lanes, window, RADIUS)) => |index| {
                        Block::of_rows(lanes, window, index) + Block::of_rows(lanes, window, 2 * RADIUS - index)
                    });
                    sum.put_apart(sums, at, pitch);
                }
            }
        });
    }

    fn down_columns(&self, rows: &[&[f32]], pitch: usize, sums: &mut [f32], columns: &mut [f32]) {
        let (lanes, side, shape) = (self.lanes, self.y.borrowed(), self.shape);
        let count = rows.len() - 2 * side.radius();
        let column_pitch = self.column_pitch(count);
        vectorized!(lanes, {
            let (alpha, vector) = (Alpha::new(lanes, shape.layout()), F32::<L>::LEN);
            for first in (0..shape.row_len()).step_by(STRIP) {
                let strip = first..shape.row_len().min(first + STRIP);
                let blocks = strip.len().div_ceil(Block::<L>::LEN);
                for (index, row) in rows.iter().enumerate() {
                    for block in 0..blocks {
                        let samples = from(row, first + block * Block::<L>::LEN);
                        alpha.block(samples).put_apart(
                            columns,
                            block * GROUP * column_pitch + index * vector,
                            column_pitch,
                        );
                    }
                }
                let columns = Comb::new(lanes, columns, vector, side.taps());
                // While the sums keep the CPU busy, the next strip is fetched, a few rows at a time.
                let mut ahead = rows.chunks(rows.len().div_ceil(STRIP / vector * count / GROUP));
                for (column, at) in strip.step_by(vector).enumerate() {
                    for top in (0..count).step_by(GROUP) {
                        for row in ahead.next().unwrap_or_default() {
                            for at in (first + STRIP..).step_by(Block::<L>::LEN).take(STRIP / Block::<L>::LEN) {
                                Block::prefetch(lanes, row.as_ptr().wrapping_add(at));
                            }
                        }
                        let taps = columns.moved(column * column_pitch + top * vector);
                        side.sum_of_line(taps).put_apart(sums, top * pitch + at, pitch);
                    }
                }
            }
        });
    }

    fn along_with(&self, side: Side<impl AsRef<[f32]>>, lines: &Lines, sums: &[f32], outputs: Outputs<'_, '_>) {
        let (lanes, channels, pitch) = (self.lanes, self.shape.layout().channels(), lines.pitch);
        vectorized!(lanes, {
            let taps = Comb::new(lanes, &sums[lines.padded.start..], channels, side.taps());
            inlined!(outputs.write(lanes) => |index, at| side.sum_of_line(taps.moved(index * pitch + at)));
        });
    }
}

impl<L: Lanes> Sum for ByPairs<L> {
    fn path(&self) -> Path {
        if self.reads_source() { Path::FloatPairs } else { Path::FloatPairsOfColumns }
    }

    fn margins(&self) -> Margins {
        Margins::window(self.x.radius(), self.y.radius())
    }

    fn group(&self) -> usize {
        if self.reads_source() { GROUP } else { self.shape.height().next_multiple_of(GROUP).min(8 * GROUP) }
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, f32>(self.shape, 4 + self.x.taps() + self.y.taps()), per_band: 0.0 }
    }

    fn scratch_lengths(&self, lines: &Lines) -> [usize; 2] {
        [if self.reads_source() { 0 } else { STRIP / F32::<L>::LEN * self.column_pitch(lines.rows) }, 0]
    }

    fn total(&self) -> f32 {
        1.0
    }

    fn column_total(&self, inside: Range<isize>) -> f32 {
        let taps = |i: isize| f32::from(u8::from(inside.contains(&-i)) + u8::from(inside.contains(&i)));
        let pairs = self.y.pairs.iter().zip((1..=self.y.radius() as isize).rev());
        pairs.fold(0.0, |sum, (weight, i)| sum + weight * taps(i)) + self.y.center
    }

    fn down(&self, rows: Rows<'_>, lines: &Lines, sums: &mut [f32], columns: &mut [f32]) {
        let (radius, sums) = (self.y.radius(), &mut sums[lines.padded.row.start..]);
        with_list(rows.ys.len().next_multiple_of(GROUP) + 2 * radius, |list| {
            // Nobody reads the sums of a last group's rows past the band, whose taps may lie outside the source.
            for (row, y) in list.iter_mut().zip(rows.ys.start - radius as isize..) {
                *row = rows.at(y.min(rows.ys.end - 1 + radius as isize));
            }
            if self.reads_source() {
                with_count!(radius, RADIUS => self.down_source::<RADIUS>(list, lines.pitch, sums));
            } else {
                self.down_columns(list, lines.pitch, sums, columns);
            }
        });
    }

    fn along(&self, lines: &Lines, sums: &[f32], _: &mut [f32], outputs: Outputs<'_, '_>) {
        if SHORT.contains(&self.x.radius()) {
            with_count!(self.x.radius(), RADIUS => self.along_with(self.x.fixed::<RADIUS>(), lines, sums, outputs));
        } else {
            self.along_with(self.x.borrowed(), lines, sums, outputs);
        }
    }
}
