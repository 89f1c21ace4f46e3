//! Convolve. Source rows enter a ring of padded lines, from which a block of sums adds its taps.

mod nine;

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{ConvolvePass, Margins};
use smalti_core::{Border, Shape};

use self::nine::Nine;
use crate::lanes::{Block, F32, Lanes, Store, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::rows::lines::Lines;
use crate::rows::outside::Extended;
use crate::rows::pad::PaddedRow;
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::float::alpha::Alpha;

/// In the ring, this marks the taps for which the pixel itself stands in. No settled NaN has these bits.
const STAND_IN: f32 = f32::from_bits(u32::MAX);
const MOST_ROWS: usize = 63;

pub fn stage<L: Lanes>(lanes: L, pass: &ConvolvePass, shape: Shape) -> Box<dyn Stage<f32>> {
    if let Some(nine) = Nine::new(lanes, pass, shape) {
        return Box::new(nine);
    }
    let (margins, width) = (Margins::sized(pass.width, pass.height), shape.width() as isize);
    let padded = PaddedRow::new(shape, pass.border, -(margins.left as isize)..0, width..width + margins.right as isize);
    let lines = Lines::new::<f32>(padded, 1, 1);
    let taps = |weights: &[f32]| {
        let starts = (lines.padded.start..).step_by(shape.layout().channels());
        starts.zip(weights.iter().copied()).filter(|&(_, weight)| weight != 0.0).collect()
    };
    let stands_in = pass.border == Border::Skip || shape.layout().has_alpha();
    let outside = if stands_in { STAND_IN } else { 0.0 };
    Box::new(Convolve {
        lanes,
        shape,
        margins,
        taps: pass.weights.chunks(pass.width).map(taps).collect(),
        scale: Scale::of(pass),
        stands_in,
        outside,
        image: Extended::new(shape, pass.border, outside),
        lines,
    })
}

/// What turns a sum into a result. The bias is never -0, so the sign of a sum of zeros is lost.
#[derive(Clone, Copy)]
struct Scale {
    divisor: f32,
    bias: f32,
}

impl Scale {
    fn of(pass: &ConvolvePass) -> Self {
        Self { divisor: pass.divisor, bias: pass.bias }
    }

    #[inline(always)]
    fn apply<L: Lanes>(self, sums: Block<L>) -> Block<L> {
        let (lanes, divides) = (sums.lanes(), self.divisor.to_bits() != 1f32.to_bits());
        (if divides { sums / F32::constant(lanes, self.divisor) } else { sums }) + Block::constant(lanes, self.bias)
    }
}

struct Convolve<L> {
    lanes: L,
    shape: Shape,
    margins: Margins,
    /// For each row of the window, where its taps start in a line, and their weights.
    taps: Vec<Vec<(usize, f32)>>,
    scale: Scale,
    /// Whether the pixel itself may stand in for a tap.
    stands_in: bool,
    outside: f32,
    image: Extended<f32>,
    lines: Lines,
}

impl<L: Lanes> Convolve<L> {
    /// The lines of the ring. Line `i`, going round, holds the top row of the window of output row `i`.
    fn slots(&self) -> usize {
        self.lines.rows + self.taps.len() - 1
    }

    fn ring_len(&self) -> usize {
        (self.slots() - 1) * self.lines.pitch + self.lines.padded.len
    }

    fn enter(&self, source: Source<'_, f32>, mut entering: Range<usize>, ring: &mut [f32]) {
        let Lines { ref padded, pitch, .. } = self.lines;
        while !entering.is_empty() {
            let slot = entering.start % self.slots();
            let lines = &mut ring[slot * pitch..self.slots().min(slot + entering.len()) * pitch];
            for (line, i) in lines.chunks_exact_mut(pitch).zip(&mut entering) {
                let y = i as isize - self.margins.top as isize;
                let (row, line) = (self.image.row(source, y), &mut line[padded.row.clone()]);
                let is_outside = self.image.is_constant_outside() && y.cast_unsigned() >= self.shape.height();
                if self.stands_in && !is_outside { self.mark_hidden(row, line) } else { line.copy_from_slice(row) }
            }
            self.lines.pad(lines, self.outside);
        }
    }

    fn mark_hidden(&self, row: &[f32], line: &mut [f32]) {
        let lanes = self.lanes;
        vectorized!(lanes, {
            let alpha = Alpha::new(lanes, self.shape.layout());
            inlined!(walk(F32::<L>::LEN, (row, line)) => |(row, line)| {
                let pixels = F32::load(lanes, row);
                alpha.hidden(pixels).choose(F32::constant(lanes, STAND_IN), pixels.settled()).store(line);
            });
        });
    }

    /// The products of the taps at `start` in the ring. `own` are the pixels that may stand in for them.
    #[inline(always)]
    fn products(&self, ring: &[f32], start: usize, weight: f32, own: Option<Block<L>>) -> Block<L> {
        let (lanes, mut taps) = (self.lanes, Block::at(self.lanes, ring, start));
        if let Some(own) = own {
            for (tap, own) in taps.0.iter_mut().zip(own.0) {
                *tap = tap.has_bits_of(STAND_IN).choose(own, *tap);
            }
        }
        taps * F32::constant(lanes, weight)
    }

    /// The sums of the block at sample `at`. `starts` are those of the window's lines.
    #[inline(always)]
    fn sum(&self, ring: &[f32], starts: &[usize], at: usize, own: Option<Block<L>>) -> Block<L> {
        let mut sum = Block::nothing(self.lanes);
        for (&start, taps) in starts.iter().zip(&self.taps) {
            let Some((&(offset, weight), others)) = taps.split_first() else { continue };
            let mut row = self.products(ring, start + offset + at, weight, own);
            for &(offset, weight) in others {
                row = row + self.products(ring, start + offset + at, weight, own);
            }
            sum = sum + row;
        }
        sum
    }

    #[inline(always)]
    fn write<const STANDS_IN: bool>(&self, source: Source<'_, f32>, band: Band<'_, f32>, ring: &[f32], store: Store) {
        let Self { lanes, scale, .. } = *self;
        let (pitch, ahead) = (self.lines.pitch, self.margins.bottom + band.rows().len());
        let alpha = Alpha::new(lanes, self.shape.layout());
        let (mut starts, mut slot) = ([0; MOST_ROWS], band.rows().start % self.slots());
        let starts = &mut starts[..self.taps.len()];
        for (y, output) in band {
            for (start, line) in starts.iter_mut().zip(slot..) {
                *start = line.min(line.wrapping_sub(self.slots())) * pitch;
            }
            slot = if slot + 1 == self.slots() { 0 } else { slot + 1 };
            let (row, next) = (source.row(y), source.hint(y + ahead));
            inlined!(Block::fill(output, alpha.grain(), store) => |at| {
                Block::prefetch(lanes, next.wrapping_add(at));
                let own = if STANDS_IN { Some(Block::load(lanes, &row[at..])) } else { None };
                let colors = scale.apply(self.sum(ring, starts, at, own));
                let Some(own) = own else { return colors };
                inlined!(Block::from_fn() => |index| alpha.copied(colors.0[index], own.0[index]))
            });
        }
    }
}

impl<L: Lanes> Stage<f32> for Convolve<L> {
    fn run(&self, source: Source<'_, f32>, mut band: Band<'_, f32>, scratch: &mut [u64], probe: &Probe) {
        probe.note(if self.stands_in { Path::FloatStandIns } else { Path::FloatConvolve });
        let ([ring], store) = (scratch::split(scratch, [self.ring_len()]), store_for(&band, probe));
        while !band.rows().is_empty() {
            let batch = band.split_off_top(self.lines.rows);
            let (Range { start, end }, shared) = (batch.rows(), self.taps.len() - 1);
            self.enter(source, if batch.resumes { start + shared } else { start }..end + shared, ring);
            let ring = &*ring;
            if self.stands_in {
                vectorized!(self.lanes, self.write::<true>(source, batch, ring, store));
            } else {
                vectorized!(self.lanes, self.write::<false>(source, batch, ring, store));
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<f32>(&[self.ring_len()])
    }

    fn cost(&self) -> Cost {
        let time = |cycles| row_time::<L, f32>(self.shape, cycles);
        Cost { per_row: time(4 + self.taps.iter().map(Vec::len).sum::<usize>()), per_band: time(2 * self.taps.len()) }
    }
}
