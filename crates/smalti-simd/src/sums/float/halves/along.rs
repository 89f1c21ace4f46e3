//! The sums along the rows. Each level but the last takes a trip of its own, and replaces the one below it.

use super::{ByHalves, MOST_IN_ORDER, Side};
use crate::lanes::{Block, Comb, F32, Lanes, MOST_FLOATS, inlined, vectorized};
use crate::rows::lines::Lines;
use crate::sums::float::separable::Outputs;

/// The sum of `count` terms, from 1 to [`MOST_IN_ORDER`]. A test for each is cheaper than a loop.
#[inline(always)]
fn in_order<L: Lanes>(count: usize, term: impl Fn(usize) -> Block<L>) -> Block<L> {
    let mut sum = term(0);
    macro_rules! add {
        ($($index:literal)+) => {$(
            if $index >= count {
                return sum;
            }
            sum = sum + term($index);
        )+};
    }
    add!(1 2 3 4 5 6);
    sum
}

#[inline(always)]
fn join<L: Lanes>(halves: Comb<'_, L>) -> Block<L> {
    halves.tooth(0) + halves.tooth(1)
}

impl<L: Lanes> ByHalves<L> {
    /// Leaves in `halves` the sums of the level below the last, for `count` lines.
    fn find_halves(&self, lines: &Lines, count: usize, sums: &[f32], halves: &mut [f32]) {
        let (lanes, side, channels, pitch) =
            (self.lanes, &self.x, self.shape.layout().channels(), self.work_pitch(lines));
        let Some((_, levels)) = side.levels.split_last() else { return };
        let blocks = |terms| (0..self.shape.row_len() + (side.size - terms) * channels).step_by(Block::<L>::LEN);
        let line = |index| &sums[index * lines.pitch..];
        vectorized!(lanes, {
            for (index, halves) in halves.chunks_exact_mut(pitch).enumerate().take(count) {
                let taps = Comb::new(lanes, line(index), channels, side.base);
                for at in blocks(side.base) {
                    let taps = taps.moved(at);
                    inlined!(in_order(side.base) => |tap| taps.tooth(tap)).put(halves, at);
                }
            }
            for &terms in levels {
                for (index, halves) in halves.chunks_exact_mut(pitch).enumerate().take(count) {
                    let lasts = &line(index)[(terms - 1) * channels..];
                    for at in blocks(terms) {
                        let sum = join(Comb::new(lanes, halves, terms / 2 * channels, 2).moved(at));
                        if terms % 2 == 1 { sum + Block::at(lanes, lasts, at) } else { sum }.put(halves, at);
                    }
                }
            }
        });
    }

    /// From one row of halves to the next. Whole blocks may overrun a row.
    pub(super) fn work_pitch(&self, lines: &Lines) -> usize {
        if self.x.levels.is_empty() { 0 } else { lines.pitch + 2 * MOST_FLOATS }
    }

    pub(super) fn sum_rows(&self, lines: &Lines, sums: &[f32], halves: &mut [f32], outputs: Outputs<'_, '_>) {
        let (lanes, channels, &Side { size, fraction, .. }) = (self.lanes, self.shape.layout().channels(), &self.x);
        let (outer, pitch, work_pitch) = (&sums[lines.padded.start..], lines.pitch, self.work_pitch(lines));
        let inner = &outer[self.x.outer_taps() * channels..];
        self.find_halves(lines, outputs.count(), inner, halves);
        let halves = &*halves;
        vectorized!(lanes, {
            let (divisor, taps) = (F32::constant(lanes, outputs.divisor), Comb::new(lanes, inner, channels, size));
            let halves = Comb::new(lanes, if size <= MOST_IN_ORDER { inner } else { halves }, size / 2 * channels, 2);
            let outer = Comb::new(lanes, outer, (size + 1) * channels, 2);
            inlined!(outputs.write(lanes) => |index, at| {
                let taps = taps.moved(index * pitch + at);
                let mut sum = if size <= MOST_IN_ORDER {
                    inlined!(in_order(size) => |tap| taps.tooth(tap))
                } else {
                    let sum = join(halves.moved(index * work_pitch + at));
                    if size % 2 == 1 { sum + taps.tooth(size - 1) } else { sum }
                };
                if fraction != 0.0 {
                    sum = sum + join(outer.moved(index * pitch + at)) * F32::constant(lanes, fraction);
                }
                sum / divisor
            });
        });
    }
}
