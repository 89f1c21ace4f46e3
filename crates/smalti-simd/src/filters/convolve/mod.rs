//! Convolve, two output rows at a time, so that each load serves both.
//!
//! Source rows enter a ring of lines, widened and padded. A block of sums stays in the registers while a list of steps
//! adds its taps from there, in the order of the definition.

mod products;
mod rounding;
mod steps;
mod whole;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{ConvolvePass, Margins};
use smalti_core::{Border, Shape, locate};

use self::products::{Block, Floats, Products};
use self::steps::Steps;
use self::whole::Whole;
use crate::lanes::{Depth, Lanes, Vector, cover, from, from_mut, inlined, vectorized};
use crate::probe::Probe;
use crate::rows::opacity::ByOpacity;
use crate::rows::pad::PaddedRow;
use crate::scratch::{self, CACHE_LINE};
use crate::stage::{Stage, row_time};
use crate::sums::weighted::if_bytes;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &ConvolvePass, shape: Shape) -> Box<dyn Stage<T>> {
    let (border, has_alpha) = (pass.border, shape.layout().has_alpha());
    let with_stand_ins = || Convolve::boxed(lanes, Floats::<true>::new::<T>(pass, shape), pass, shape);
    if border == Border::Skip || (border == Border::Zero && has_alpha) {
        return with_stand_ins();
    }
    let whole = Whole::of(pass);
    let opaque = if_bytes(|| Some(Convolve::boxed(lanes, whole?.in_bytes(pass)?, pass, shape)))
        .or_else(|| Some(Convolve::boxed(lanes, whole?.in_words::<T>(pass)?, pass, shape)))
        .unwrap_or_else(|| Convolve::boxed(lanes, Floats::<false>::new::<T>(pass, shape), pass, shape));
    if !has_alpha {
        return opaque;
    }
    let margins = Margins::sized(pass.width, pass.height);
    Box::new(ByOpacity { lanes, shape, margins, border, opaque, transparent: with_stand_ins() })
}

struct Convolve<L, T, P> {
    lanes: L,
    products: P,
    shape: Shape,
    border: Border,
    margins: Margins,
    line: PaddedRow,
    /// From one line of the ring to the next.
    stride: usize,
    steps: Steps,
    /// A row outside, for the border `zero`.
    zeros: Vec<T>,
}

/// Where the taps of two output rows lie in the ring.
struct Window<'a, E> {
    ring: &'a [E],
    /// For each step.
    starts: &'a [u32],
    /// Of the two rows' own pixels.
    own: [usize; 2],
}

impl<L: Lanes, T: Depth, P: Products<L, T>> Convolve<L, T, P> {
    const LEN: usize = Vector::<L, P::Lane>::LEN;
    /// Vectors in a block. Longer ones would waste much of a short row.
    const VECTORS: usize = if Self::LEN > 16 { 2 } else { 4 };
    const BLOCK: usize = Self::VECTORS * Self::LEN;

    fn boxed(lanes: L, products: P, pass: &ConvolvePass, shape: Shape) -> Box<dyn Stage<T>> {
        let (margins, width) = (Margins::sized(pass.width, pass.height), shape.width() as isize);
        // What `zero` reads depends on the products, so `run` writes it.
        let padding = if pass.border == Border::Zero { Border::Skip } else { pass.border };
        let line = PaddedRow::new(shape, padding, -(margins.left as isize)..0, width..width + margins.right as isize);
        // An odd number of cache lines, so that taps above each other do not compete for a cache set.
        let per_line = CACHE_LINE / size_of::<P::Lane>();
        let stride = (line.len.div_ceil(per_line) | 1) * per_line;
        let channels = shape.layout().channels();
        let start = |index, column| index * stride + line.start + column * channels;
        let steps = Steps::new(pass, P::ROWS, start, |weights| products.pack(weights));
        let zeros = vec![T::default(); if pass.border == Border::Zero { shape.row_len() } else { 0 }];
        Box::new(Self { lanes, products, shape, border: pass.border, margins, line, stride, steps, zeros })
    }

    /// Fills a line of the ring from the rows at these positions. Products of one row use only the first.
    #[inline(always)]
    fn enter(&self, source: Source<'_, T>, positions: [isize; 2], line: &mut [P::Lane]) {
        let (lanes, products) = (self.lanes, self.products);
        let row = |index: usize| locate(self.border, positions[index], self.shape.height()).map(|y| source.row(y));
        let rows = match row(0) {
            None if P::ROWS == 1 => return line.fill(P::OUTSIDE),
            Some(first) if P::ROWS == 1 => [first; 2],
            first => [first.unwrap_or(&self.zeros), row(1).unwrap_or(&self.zeros)],
        };
        inlined!(cover(Self::LEN, &rows, &mut line[self.line.row.clone()]) => |_, rows, line| {
            products.widen(lanes, [rows.row(0), rows.row(1)]).store(line);
        });
        self.line.pad(line);
    }

    #[inline(always)]
    fn load(&self, ring: &[P::Lane], start: usize) -> Block<L, P::Lane> {
        let taps = &ring[start..start + Self::BLOCK];
        let mut block = [Vector::load(self.lanes, taps); 4];
        for (index, vector) in block.iter_mut().enumerate().take(Self::VECTORS) {
            *vector = Vector::load(self.lanes, &taps[index * Self::LEN..]);
        }
        block
    }

    /// The sums of the block that starts at sample `at`, in both rows.
    #[inline(always)]
    fn sum(&self, window: &Window<'_, P::Lane>, at: usize) -> [Block<L, P::Lane>; 2] {
        let (ring, [upper, both, lower]) = (&window.ring[at..], self.steps.stretches(window.starts));
        let mut sums = [[self.products.start(self.lanes); 4]; 2];
        let own = if P::STANDS_IN { [self.load(ring, window.own[0]), self.load(ring, window.own[1])] } else { sums };
        for (&start, weights) in upper {
            sums[0] = P::add(sums[0], self.load(ring, start as usize), weights[0], own[0]);
        }
        for (&start, weights) in both {
            let taps = self.load(ring, start as usize);
            sums = [P::add(sums[0], taps, weights[0], own[0]), P::add(sums[1], taps, weights[1], own[1])];
        }
        for (&start, weights) in lower {
            sums[1] = P::add(sums[1], self.load(ring, start as usize), weights[1], own[1]);
        }
        sums
    }

    /// Writes a block of `output`, with the alpha of `source` where there is one.
    #[inline(always)]
    fn write(&self, sums: Block<L, P::Lane>, source: Option<&[T]>, output: &mut [T], at: usize) {
        let (lanes, len) = (self.lanes, Vector::<L, T>::LEN);
        for (index, mut samples) in self.products.finish(sums).into_iter().enumerate().take(Self::BLOCK / len) {
            if let Some(source) = source {
                let alpha = match self.shape.layout().channels() {
                    2 => Vector::alpha_mask(lanes, 2),
                    _ => Vector::alpha_mask(lanes, 4),
                };
                samples = alpha.select(Vector::load(lanes, from(source, at + index * len)), samples);
            }
            samples.store(from_mut(output, at + index * len));
        }
    }

    #[inline(always)]
    fn write_rows(&self, source: Source<'_, T>, mut band: Band<'_, T>, ring: &mut [P::Lane], starts: &mut [u32]) {
        let (rows, lines, stride) = (band.rows(), self.steps.lines, self.stride);
        let (top, bottom) = (self.margins.top as isize, self.margins.bottom as isize);
        // A row beyond these may lie outside the source's window. It counts only for an output that is not written.
        let (first, last) = (rows.start as isize - top, rows.end as isize - 1 + bottom);
        let mut held = if band.resumes && rows.start.is_multiple_of(2) { lines - 2 / P::ROWS } else { 0 };
        let wrapped = |start: usize| start.min(start.wrapping_sub(lines * stride));
        let mut turn = rows.start / 2 * (2 / P::ROWS) % lines * stride;
        for y in (rows.start & !1..rows.end).step_by(2) {
            for index in held..lines {
                let position = y as isize + 2 + bottom - ((lines - index) * P::ROWS) as isize;
                let positions = [position.max(first).min(last), (position + 1).max(first).min(last)];
                self.enter(source, positions, &mut ring[wrapped(turn + index * stride)..][..stride]);
            }
            for (start, &unturned) in starts.iter_mut().zip(&self.steps.starts) {
                *start = wrapped(turn + unturned as usize) as u32;
            }
            let own = [0, 1].map(|row| wrapped(turn + (self.margins.top + row) * stride) + self.line.row.start);
            let window = Window { ring, starts, own };
            let with_alpha = |(y, output)| (self.shape.layout().has_alpha().then(|| source.row(y)), output);
            let mut upper = if y < rows.start { None } else { band.next().map(with_alpha) };
            let mut lower = band.next().map(with_alpha);
            let ahead = [2, 3].map(|distance| source.hint(y + self.margins.bottom + distance));
            let (mut at, end) = (0, self.shape.row_len().saturating_sub(Self::BLOCK));
            loop {
                let sums = self.sum(&window, at);
                if let Some((source, output)) = &mut upper {
                    self.write(sums[0], *source, output, at);
                }
                if let Some((source, output)) = &mut lower {
                    self.write(sums[1], *source, output, at);
                }
                self.lanes.prefetch(ahead[0].wrapping_add(at));
                self.lanes.prefetch(ahead[1].wrapping_add(at));
                if at == end {
                    break;
                }
                at = (at + Self::BLOCK).min(end);
            }
            (held, turn) = (lines - 2 / P::ROWS, wrapped(turn + 2 / P::ROWS * stride));
        }
    }

    fn ring_scratch_len(&self) -> usize {
        scratch::len_for::<P::Lane>(&[self.steps.lines * self.stride])
    }
}

impl<L: Lanes, T: Depth, P: Products<L, T>> Stage<T> for Convolve<L, T, P> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(P::PATH);
        let (ring, starts) = scratch.split_at_mut(self.ring_scratch_len());
        let [ring] = scratch::split(ring, [self.steps.lines * self.stride]);
        let [starts] = scratch::split(starts, [self.steps.starts.len()]);
        if !band.resumes && matches!(self.border, Border::Zero | Border::Skip) {
            ring.fill(P::OUTSIDE);
        }
        vectorized!(self.lanes, self.write_rows(source, band, ring, starts));
    }

    fn scratch_len(&self) -> usize {
        self.ring_scratch_len() + scratch::len_for::<u32>(&[self.steps.starts.len()])
    }

    fn cost(&self) -> Cost {
        let time = |cycles| row_time::<L, P::Lane>(self.shape, cycles);
        Cost { per_row: time(3 + self.steps.starts.len()), per_band: time(2 * self.steps.lines) }
    }
}
