//! Box and extended-box, whose sums go by halves.
//!
//! A few terms are added in order, and each further level adds two sums of the level below it, which neighboring windows
//! share. So the cost grows with the logarithm of the size, and nothing is ever subtracted.

use std::ops::Range;

use smalti_core::kernel::Cost;
use smalti_core::pass::{Axis, BoxPass, ExtendedBoxPass, Margins, offsets};
use smalti_core::{Layout, Shape};

use super::alpha::Alpha;
use super::separable::{Kind, Outputs, Rows, Separable, Sum};
use crate::lanes::{Block, F32, Lanes, MOST_FLOATS, Stack, inlined, vectorized};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::stage::{Stage, row_time};

/// The most terms that are added in order.
pub const MOST_IN_ORDER: usize = 7;
/// Those of a window of 4001.
const MOST_LEVELS: usize = 10;

pub fn plain<L: Lanes>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let sum = ByHalves::new(lanes, Side::new(pass.width, 0.0), Side::new(pass.height, 0.0), shape);
    let footprint = (sum.margins(), pass.border);
    Separable::stage(lanes, sum, Kind::WeightedMean, shape, footprint)
}

pub fn extended<L: Lanes>(lanes: L, pass: &ExtendedBoxPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let (long, short) = (Side::new(2 * pass.radius + 1, pass.fraction), Side::new(1, 0.0));
    let (x, y) = if pass.axis == Axis::X { (long, short) } else { (short, long) };
    let sum = ByHalves::new(lanes, x, y, shape);
    let footprint = (sum.margins(), pass.border);
    Separable::stage(lanes, sum, Kind::ExtendedBox, shape, footprint)
}

/// One side of a window.
struct Side {
    size: usize,
    /// The weight of one more tap at each end. With 0 there is none.
    fraction: f32,
    /// The terms that are added in order.
    base: usize,
    /// The terms of each level after that, up to `size`.
    levels: Vec<usize>,
}

impl Side {
    fn new(size: usize, fraction: f32) -> Self {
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

struct ByHalves<L> {
    lanes: L,
    x: Side,
    y: Side,
    shape: Shape,
    /// The blocks of a row whose history is kept together. If that is not all of them, each batch finds it anew.
    strip: usize,
}

impl<L: Lanes> ByHalves<L> {
    fn new(lanes: L, x: Side, y: Side, shape: Shape) -> Self {
        // The history of a window far taller than the image would dwarf the image.
        let affordable = (8 * shape.height() * shape.row_len()).max(1 << 18);
        let strip = (affordable / (y.history().max(1) * Block::<L>::LEN)).clamp(1, Self::blocks(shape));
        Self { lanes, x, y, shape, strip }
    }

    fn blocks(shape: Shape) -> usize {
        shape.row_len().div_ceil(Block::<L>::LEN)
    }

    fn margins(&self) -> Margins {
        Margins::sized(self.x.size + 2 * self.x.outer_taps(), self.y.size + 2 * self.y.outer_taps())
    }

    /// Takes one step down, to the window of row `y`, which is complete once the history of the rows above is there.
    #[inline(always)]
    fn step_down<const GENERAL: bool>(
        &self,
        (rows, y): (&Rows<'_>, isize),
        blocks: Range<usize>,
        history: &mut [f32],
        sums: &mut [f32],
    ) {
        let (lanes, side, len) = (self.lanes, &self.y, self.shape.row_len());
        let (taps, is_complete) = (offsets(side.size), y >= rows.ys.start);
        let outer = if is_complete { 2 * side.outer_taps() } else { 0 };
        // The window ends with the newest base, then the odd term of each level that has one.
        let newest = side.base + side.levels.iter().filter(|&terms| terms % 2 == 1).count();
        let mut list = [&[][..]; MOST_IN_ORDER + MOST_LEVELS + 2];
        for (row, dy) in list.iter_mut().zip(taps.end - newest as isize..taps.end) {
            *row = rows.at(y + dy);
        }
        for (row, dy) in list[newest..][..outer].iter_mut().zip([taps.start - 1, taps.end]) {
            *row = rows.at(y + dy);
        }
        // Each level has a ring of as many sums as its half has terms, so the oldest is the half that it needs now.
        let (mut slots, mut ring) = ([0; MOST_LEVELS], 0);
        for (slot, terms) in slots.iter_mut().zip(&side.levels) {
            *slot = (ring + (y as i32).rem_euclid(*terms as i32 / 2) as usize) * self.strip;
            ring += terms / 2;
        }

        let (list, alpha) = (
            Stack::new(&list[..newest + outer], len),
            Alpha::new(lanes, if GENERAL { rows.layout } else { Layout::Gray }),
        );
        let step = if GENERAL { len.min(Block::<L>::LEN) } else { Block::<L>::LEN };
        for block in blocks.clone() {
            let at = (block * step).min(len - step);
            let list = list.slice(at, step);
            let (mut sum, mut next) = (alpha.block(list.row(0)), side.base);
            for index in 1..side.base {
                sum = sum + alpha.block(list.row(index));
            }
            for (slot, terms) in slots.iter().zip(&side.levels) {
                let place = (slot + block - blocks.start) * Block::<L>::LEN;
                let older = Block::at(lanes, history, place);
                sum.put(history, place);
                sum = older + sum;
                if terms % 2 == 1 {
                    (sum, next) = (sum + alpha.block(list.row(next)), next + 1);
                }
            }
            if outer > 0 {
                let outer = alpha.block(list.row(next)) + alpha.block(list.row(next + 1));
                sum = sum + outer * F32::constant(lanes, side.fraction);
            }
            sum.put(sums, at);
        }
    }

    /// The sums of `terms` terms from sample `at` of `line` on. Above the base, `halves` holds those of the level below.
    #[inline(always)]
    fn level(&self, terms: usize, line: &[f32], halves: &[f32], at: usize) -> Block<L> {
        let (lanes, channels) = (self.lanes, self.shape.layout().channels());
        if terms <= MOST_IN_ORDER {
            let mut sum = Block::at(lanes, line, at);
            for term in 1..terms {
                sum = sum + Block::at(lanes, line, at + term * channels);
            }
            return sum;
        }
        let sum = Block::at(lanes, halves, at) + Block::at(lanes, halves, at + terms / 2 * channels);
        if terms % 2 == 1 { sum + Block::at(lanes, line, at + (terms - 1) * channels) } else { sum }
    }

    /// From one row of halves to the next. Whole blocks may overrun a row.
    fn work_pitch(&self, lines: &Lines) -> usize {
        if self.x.levels.is_empty() { 0 } else { lines.pitch + 2 * MOST_FLOATS }
    }
}

impl<L: Lanes> Sum<L> for ByHalves<L> {
    fn path(&self) -> Path {
        if self.strip < Self::blocks(self.shape) { Path::FloatHalvesInStrips } else { Path::FloatHalves }
    }

    fn group(&self) -> usize {
        if self.strip < Self::blocks(self.shape) { self.shape.height().min(16) } else { 1 }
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

    fn down<const GENERAL: bool>(&self, rows: Rows<'_>, lines: &Lines, sums: &mut [f32], history: &mut [f32]) {
        let (blocks, Range { start, end }) = (Self::blocks(self.shape), rows.ys.clone());
        let missing = if rows.resumes && self.strip == blocks { 0 } else { self.y.history() as isize };
        vectorized!(self.lanes, {
            for first in (0..blocks).step_by(self.strip) {
                for y in start - missing..end {
                    // The incomplete windows all go into the first line, before its own.
                    let line = &mut sums[(y - start).max(0) as usize * lines.pitch + lines.padded.row.start..];
                    self.step_down::<GENERAL>((&rows, y), first..blocks.min(first + self.strip), history, line);
                }
            }
        });
    }

    fn along(&self, lines: &Lines, sums: &[f32], work: &mut [f32], outputs: Outputs<'_, '_>) {
        let (lanes, side, channels, pitch) =
            (self.lanes, &self.x, self.shape.layout().channels(), self.work_pitch(lines));
        let inner = side.outer_taps() * channels;
        let line = |index: usize| &sums[index * lines.pitch + lines.padded.start..];
        vectorized!(lanes, {
            for terms in side.levels.iter().map(|terms| terms / 2) {
                let len = self.shape.row_len() + (side.size - terms) * channels;
                for (index, halves) in work.chunks_exact_mut(pitch).enumerate().take(outputs.count()) {
                    let line = &line(index)[inner..];
                    for at in (0..len).step_by(Block::<L>::LEN) {
                        self.level(terms, line, halves, at).put(halves, at);
                    }
                }
            }
            inlined!(outputs.write(lanes) => |index, at| {
                let sum = self.level(side.size, &line(index)[inner..], &work[index * pitch..], at);
                if inner == 0 {
                    return sum;
                }
                let outer = Block::at(lanes, line(index), at) + Block::at(lanes, line(index), at + (side.size + 1) * channels);
                sum + outer * F32::constant(lanes, side.fraction)
            });
        });
    }
}
