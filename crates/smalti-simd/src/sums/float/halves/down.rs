//! The sums down the columns.
//!
//! Each level has a ring, its history, of as many sums of the level below as a half has terms. So the oldest of them is
//! the upper half of the current window, and the newest its lower half.

use std::ops::Range;

use smalti_core::pass::offsets;

use super::{ByHalves, MOST_IN_ORDER, Side};
use crate::lanes::{Block, F32, Lanes, Stack, vectorized};
use crate::rows::lines::Lines;
use crate::sums::float::alpha::Alpha;
use crate::sums::float::separable::Rows;

/// Those of a window of 4001.
const MOST_LEVELS: usize = 10;
/// The source rows of two steps: a base, an odd term for each level, one row more, and two pairs of outer taps.
const MOST_ROWS: usize = MOST_IN_ORDER + MOST_LEVELS + 1 + 4;

/// A block of sums for each of one or two rows, the second of which takes each term a row further down.
struct Sums<'a, L: Lanes, const ROWS: usize> {
    blocks: [Block<L>; ROWS],
    alpha: Alpha<L>,
    rows: Stack<'a, f32>,
    /// The first of `rows` that has not been read, and the terms of the one before it.
    next: usize,
    latest: Block<L>,
}

impl<'a, L: Lanes, const ROWS: usize> Sums<'a, L, ROWS> {
    #[inline(always)]
    fn new(alpha: Alpha<L>, rows: Stack<'a, f32>) -> Self {
        let lanes = alpha.lanes();
        let mut sums =
            Self { blocks: [Block::nothing(lanes); ROWS], alpha, rows, next: 0, latest: Block::nothing(lanes) };
        if ROWS == 2 {
            sums.read();
        }
        sums.add_term();
        sums
    }

    #[inline(always)]
    fn read(&mut self) -> Block<L> {
        (self.latest, self.next) = (self.alpha.block(self.rows.row(self.next)), self.next + 1);
        self.latest
    }

    #[inline(always)]
    fn add_term(&mut self) {
        if ROWS == 2 {
            self.blocks[0] = self.blocks[0] + self.latest;
        }
        self.blocks[ROWS - 1] = self.read() + self.blocks[ROWS - 1];
    }
}

impl<L: Lanes> ByHalves<L> {
    pub(super) fn sum_columns(&self, rows: &Rows<'_>, lines: &Lines, sums: &mut [f32], history: &mut [f32]) {
        let (blocks, Range { start, end }) = (Self::blocks(self.shape), rows.ys.clone());
        let missing = if rows.resumes && !self.has_strips() { 0 } else { self.y.history() as isize };
        let takes_two = !rows.layout.has_alpha() && self.shape.row_len() >= Block::<L>::LEN;
        for first in (0..blocks).step_by(self.strip) {
            let mut y = start - missing;
            while y < end {
                // The windows above the batch only fill the history. Their sums all go into the first line.
                let line = &mut sums[(y - start).max(0) as usize * lines.pitch + lines.padded.row.start..];
                let (line, history) = ((line, if y < start { 0 } else { lines.pitch }), &mut *history);
                let strip = first..blocks.min(first + self.strip);
                if takes_two && y + 1 != start && y + 1 != end {
                    vectorized!(self.lanes, self.step_down::<2>((rows, y), strip, history, line));
                    y += 2;
                } else {
                    vectorized!(self.lanes, self.step_down::<1>((rows, y), strip, history, line));
                    y += 1;
                }
            }
        }
    }

    /// Sums the windows of `ROWS` rows from `y` on. Two rows must fill a block, and have no alpha to weigh by.
    #[inline(always)]
    fn step_down<const ROWS: usize>(
        &self,
        (rows, y): (&Rows<'_>, isize),
        blocks: Range<usize>,
        history: &mut [f32],
        (lines, pitch): (&mut [f32], usize),
    ) {
        let (lanes, len, &Side { size, fraction, base, ref levels }) = (self.lanes, self.shape.row_len(), &self.y);
        // For each level, where the oldest sums of its ring start, and whether it has an odd term.
        let (mut steps, mut ring, mut newest) = ([([0; ROWS], false); MOST_LEVELS], 0, base);
        let steps = &mut steps[..levels.len()];
        for ((starts, is_odd), terms) in steps.iter_mut().zip(levels) {
            let (half, mut slot) = (terms / 2, (y as i32).rem_euclid(*terms as i32 / 2) as usize);
            for start in starts {
                *start = (ring + slot) * self.strip * Block::<L>::LEN;
                slot = if slot + 1 == half { 0 } else { slot + 1 };
            }
            (*is_odd, ring, newest) = (terms % 2 == 1, ring + half, newest + terms % 2);
        }
        // A window ends with its newest base, and then the odd terms.
        let (taps, has_outer) = (offsets(size), fraction != 0.0 && y >= rows.ys.start);
        let list = &mut [&[][..]; MOST_ROWS][..newest + ROWS - 1 + if has_outer { 2 * ROWS } else { 0 }];
        let (inner, outer) = list.split_at_mut(newest + ROWS - 1);
        for (row, y) in inner.iter_mut().zip(y + taps.end - newest as isize..) {
            *row = rows.at(y);
        }
        for (pair, y) in outer.as_chunks_mut().0.iter_mut().zip(y..) {
            *pair = [rows.at(y + taps.start - 1), rows.at(y + taps.end)];
        }

        let (list, alpha) =
            (Stack::new(list, len), if ROWS == 1 { Alpha::new(lanes, rows.layout) } else { Alpha::none(lanes) });
        let step = if ROWS == 1 { len.min(Block::<L>::LEN) } else { Block::<L>::LEN };
        for index in 0..blocks.len() {
            let at = ((blocks.start + index) * step).min(len - step);
            let mut sums = Sums::<L, ROWS>::new(alpha, list.slice(at, step));
            for _ in 1..base {
                sums.add_term();
            }
            for &(starts, is_odd) in &*steps {
                for (sum, start) in sums.blocks.iter_mut().zip(starts) {
                    let upper = Block::at(lanes, history, start + index * Block::<L>::LEN);
                    sum.put(history, start + index * Block::<L>::LEN);
                    *sum = upper + *sum;
                }
                if is_odd {
                    sums.add_term();
                }
            }
            for row in 0..ROWS {
                let mut sum = sums.blocks[row];
                if has_outer {
                    sum = sum + (sums.read() + sums.read()) * F32::constant(lanes, fraction);
                }
                sum.put(lines, row * pitch + at);
            }
        }
    }
}
