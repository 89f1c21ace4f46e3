//! Convolve, two output rows at a time, so that each load serves both.
//!
//! Source rows enter a ring of lines, widened and padded. A list of steps adds the taps from there, in the order of
//! the definition.

mod blocks;
pub mod float;
mod products;
mod rounding;
mod steps;
mod whole;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{ConvolvePass, Margins};
use smalti_core::{Border, Shape, locate};

use self::blocks::{Window, block_len};
use self::products::{Floats, Products};
use self::steps::Steps;
use self::whole::Whole;
use crate::lanes::{Depth, Lanes, Vector, cover, inlined, vectorized};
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

impl<L: Lanes, T: Depth, P: Products<L, T>> Convolve<L, T, P> {
    /// The lines that enter the ring for each two rows.
    const ENTERING: usize = 2 / P::ROWS;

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

    /// The samples of the row at `position`, unless the border gives it none.
    #[inline(always)]
    fn row<'a>(&self, source: Source<'a, T>, position: isize) -> Option<&'a [T]> {
        Some(source.row(locate(self.border, position, self.shape.height())?))
    }

    /// Fills a line of the ring from the rows at these positions. Products of one row use only the first.
    #[inline(always)]
    fn enter(&self, source: Source<'_, T>, positions: [isize; 2], line: &mut [P::Lane]) {
        let (lanes, products) = (self.lanes, self.products);
        let rows = match self.row(source, positions[0]) {
            None if P::ROWS == 1 => return line.fill(P::OUTSIDE),
            Some(first) if P::ROWS == 1 => [first; 2],
            first => [first.unwrap_or(&self.zeros), self.row(source, positions[1]).unwrap_or(&self.zeros)],
        };
        inlined!(cover(Vector::<L, P::Lane>::LEN, &rows, &mut line[self.line.row.clone()]) => |_, rows, line| {
            products.widen(lanes, [rows.row(0), rows.row(1)]).store(line);
        });
        self.line.pad(line);
    }

    #[inline(always)]
    fn copy_alpha(&self, source: &[T], output: &mut [T]) {
        let lanes = self.lanes;
        let alpha = match self.shape.layout().channels() {
            2 => Vector::<L, T>::alpha_mask(lanes, 2),
            _ => Vector::alpha_mask(lanes, 4),
        };
        inlined!(cover(Vector::<L, T>::LEN, &[source], output) => |_, source, output| {
            alpha.select(Vector::load(lanes, source.row(0)), Vector::load(lanes, output)).store(output);
        });
    }

    /// Rows are paired from the top of the image, so that the ring needs no state. `spare` takes a row that is not part
    /// of the band, or shorter than a block.
    #[inline(always)]
    fn write_rows(
        &self,
        source: Source<'_, T>,
        mut band: Band<'_, T>,
        (ring, starts): (&mut [P::Lane], &mut [u32]),
        mut spare: [&mut [T]; 2],
    ) {
        let (rows, lines, stride) = (band.rows(), self.steps.lines, self.stride);
        let (top, bottom) = (self.margins.top as isize, self.margins.bottom as isize);
        // A row beyond these may lie outside the source's window. It counts only for an output that is not kept.
        let (first, last) = (rows.start as isize - top, rows.end as isize - 1 + bottom);
        let mut held = if band.resumes && rows.start.is_multiple_of(2) { lines - Self::ENTERING } else { 0 };
        let (mut turn, ring_len) = ((rows.start / 2 * Self::ENTERING % lines * stride) as u32, ring.len() as u32);
        let turned = |start: u32, turn: u32| (start + turn).min((start + turn).wrapping_sub(ring_len));
        for y in (rows.start & !1..rows.end).step_by(2) {
            let line = |index: usize| turned((index * stride) as u32, turn) as usize;
            for index in held..lines {
                let position = y as isize + 2 + bottom - ((lines - index) * P::ROWS) as isize;
                let positions = [position.max(first).min(last), (position + 1).max(first).min(last)];
                self.enter(source, positions, &mut ring[line(index)..][..stride]);
            }
            starts.iter_mut().zip(&self.steps.starts).for_each(|(start, &first)| *start = turned(first, turn));
            let (own, ahead) = (self.margins.top, y + self.margins.bottom + 2);
            let own = [line(own) + self.line.row.start, line(own + 1) + self.line.row.start];
            let window = Window { ring, starts, own, ahead: [source.hint(ahead), source.hint(ahead + 1)] };

            let mut outputs = [if y < rows.start { None } else { band.next() }, band.next()];
            let is_short = spare[0].len() > self.shape.row_len();
            let ([upper, lower], [upper_spare, lower_spare]) = (&mut outputs, &mut spare);
            let upper = upper.as_mut().filter(|_| !is_short).map_or(&mut **upper_spare, |(_, output)| output);
            let lower = lower.as_mut().filter(|_| !is_short).map_or(&mut **lower_spare, |(_, output)| output);
            blocks::write(self.lanes, self.products, &self.steps, &window, [upper, lower]);
            if is_short || self.shape.layout().has_alpha() {
                for (output, spare) in outputs.into_iter().zip(&spare) {
                    let Some((y, output)) = output else { continue };
                    if is_short {
                        output.copy_from_slice(&spare[..output.len()]);
                    }
                    if self.shape.layout().has_alpha() {
                        self.copy_alpha(source.row(y), output);
                    }
                }
            }
            (held, turn) = (lines - Self::ENTERING, line(Self::ENTERING) as u32);
        }
    }

    /// Of the ring, the starts of the steps, and a spare row.
    fn lengths(&self) -> [usize; 3] {
        [self.steps.lines * self.stride, self.steps.starts.len(), self.shape.row_len().max(block_len::<L, P::Lane>())]
    }
}

impl<L: Lanes, T: Depth, P: Products<L, T>> Stage<T> for Convolve<L, T, P> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(P::PATH);
        let [ring_len, steps, spare_len] = self.lengths();
        let (ring, rest) = scratch.split_at_mut(scratch::len_for::<P::Lane>(&[ring_len]));
        let (starts, spare) = rest.split_at_mut(scratch::len_for::<u32>(&[steps]));
        let ([ring], [starts]) = (scratch::split(ring, [ring_len]), scratch::split(starts, [steps]));
        if !band.resumes && matches!(self.border, Border::Zero | Border::Skip) {
            ring.fill(P::OUTSIDE);
        }
        let spare = scratch::split(spare, [spare_len; 2]);
        vectorized!(self.lanes, self.write_rows(source, band, (ring, starts), spare));
    }

    fn scratch_len(&self) -> usize {
        let [ring, steps, spare] = self.lengths();
        scratch::len_for::<P::Lane>(&[ring]) + scratch::len_for::<u32>(&[steps]) + scratch::len_for::<T>(&[spare; 2])
    }

    fn cost(&self) -> Cost {
        let time = |cycles| row_time::<L, P::Lane>(self.shape, cycles);
        Cost { per_row: time(3 + self.steps.starts.len()), per_band: time(2 * self.steps.lines) }
    }
}
