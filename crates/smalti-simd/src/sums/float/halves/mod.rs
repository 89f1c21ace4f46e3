//! The sums of box and extended-box, which go by halves.
//!
//! A few terms are added in order, and each further level adds two sums of the level below it, which neighboring windows
//! share. So the cost grows with the logarithm of the size, and nothing is ever subtracted.

mod along;
mod down;

use std::ops::Range;

use smalti_core::Shape;
use smalti_core::kernel::Cost;
use smalti_core::pass::{Margins, offsets};

use super::separable::{Outputs, Rows, Sum};
use crate::lanes::{Block, Lanes};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::stage::row_time;

/// The most terms that are added in order.
pub const MOST_IN_ORDER: usize = 7;

/// One side of a window.
pub struct Side {
    size: usize,
    /// The weight of one more tap at each end. With 0 there is none.
    fraction: f32,
    /// The terms that are added in order.
    base: usize,
    /// The terms of each level after that, up to `size`.
    levels: Vec<usize>,
}

impl Side {
    pub fn new(size: usize, fraction: f32) -> Self {
        let (mut base, mut levels) = (size, Vec::new());
        while base > MOST_IN_ORDER {
            levels.insert(0, base);
            base /= 2;
        }
        Self { size, fraction, base, levels }
    }

    fn outer_taps(&self) -> usize {
        usize::from(self.fraction != 0.0)
    }

    /// The sum of 1 at these offsets.
    fn total(&self, inside: Range<isize>) -> f32 {
        let taps = offsets(self.size);
        let outer = [taps.start - 1, taps.end].into_iter().filter(|tap| inside.contains(tap)).count();
        (taps.start.max(inside.start)..taps.end.min(inside.end)).len() as f32 + self.fraction * outer as f32
    }

    /// The sums of earlier rows that the levels add to those of the current one.
    fn history(&self) -> usize {
        self.levels.iter().map(|terms| terms / 2).sum()
    }
}

pub struct ByHalves<L> {
    lanes: L,
    x: Side,
    y: Side,
    shape: Shape,
    /// The blocks of a row whose history is kept together. If that is not all of them, each batch finds it anew.
    strip: usize,
}

impl<L: Lanes> ByHalves<L> {
    pub fn new(lanes: L, x: Side, y: Side, shape: Shape) -> Self {
        // The history of a window far taller than the image would dwarf the image.
        let affordable = (8 * shape.height() * shape.row_len()).max(1 << 18);
        let strip = (affordable / (y.history().max(1) * Block::<L>::LEN)).clamp(1, Self::blocks(shape));
        Self { lanes, x, y, shape, strip }
    }

    fn blocks(shape: Shape) -> usize {
        shape.row_len().div_ceil(Block::<L>::LEN)
    }

    fn has_strips(&self) -> bool {
        self.strip < Self::blocks(self.shape)
    }
}

impl<L: Lanes> Sum for ByHalves<L> {
    fn path(&self) -> Path {
        if self.has_strips() { Path::FloatHalvesInStrips } else { Path::FloatHalves }
    }

    fn margins(&self) -> Margins {
        Margins::sized(self.x.size + 2 * self.x.outer_taps(), self.y.size + 2 * self.y.outer_taps())
    }

    fn group(&self) -> usize {
        if self.has_strips() { self.shape.height().min(16) } else { 2 }
    }

    fn cost(&self) -> Cost {
        let time = |side: &Side| row_time::<L, f32>(self.shape, 2 + side.base + 4 * side.levels.len());
        Cost { per_row: time(&self.x) + time(&self.y), per_band: time(&self.y) * self.y.history() as f32 }
    }

    fn scratch_lengths(&self, lines: &Lines) -> [usize; 2] {
        [self.y.history() * self.strip * Block::<L>::LEN, lines.rows * self.work_pitch(lines)]
    }

    fn total(&self) -> f32 {
        self.x.total(isize::MIN..isize::MAX) * self.y.total(isize::MIN..isize::MAX)
    }

    fn column_total(&self, inside: Range<isize>) -> f32 {
        self.y.total(inside)
    }

    fn down(&self, rows: Rows<'_>, lines: &Lines, sums: &mut [f32], history: &mut [f32]) {
        self.sum_columns(&rows, lines, sums, history);
    }

    fn along(&self, lines: &Lines, sums: &[f32], halves: &mut [f32], outputs: Outputs<'_, '_>) {
        self.sum_rows(lines, sums, halves, outputs);
    }
}
