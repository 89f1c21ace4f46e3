//! Runs a formula of a few taps over an image.
//!
//! The middle of a row is read straight from the source, each tap being a shifted slice. The pixels at its two ends
//! are too few to fill vectors, so those of several rows are gathered into one padded span for each tap.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{Margins, Offset};
use smalti_core::{Border, Sample, Shape, locate};

use crate::lanes::Store;
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::rows::pad::Gather;
use crate::scratch::{self, CACHE_LINE};
use crate::stage::{Stage, with_count};

/// The most taps of a formula: fragment's 64 and the pixel itself.
const MOST_TAPS: usize = 65;
/// The most rows whose ends are gathered together.
const MOST_ROWS: usize = 16;
/// Fewer rows are gathered where a span would exceed this many samples.
const SPAN: usize = 2048;

/// The arithmetic of a filter, on spans of whole pixels that hold at least one vector.
pub trait Formula<T>: Send + Sync {
    /// `inputs` are the pixels themselves, then their taps.
    fn apply(&self, inputs: &[&[T]], output: &mut [T], store: Store, probe: &Probe);
}

/// A copy of exactly `N` inputs, so that loops over them unroll and their addresses stay in registers.
#[inline(always)]
pub fn unrolled<'a, T, const N: usize>(inputs: &[&'a [T]]) -> [&'a [T]; N] {
    inputs.try_into().expect("the formula knows its number of taps")
}

/// Evaluates `$body` with the constant `$name` set to the channels of a layout with alpha, or to 0 for another.
macro_rules! with_alpha_channels {
    ($layout:expr, $name:ident => $body:expr) => {
        $crate::stage::with_count!(@arms if $layout.has_alpha() { $layout.channels() } else { 0 }, $name, $body, 0 2)
    };
}

pub(crate) use with_alpha_channels;

struct Tap {
    offset: Offset,
    /// The sample that the first of the middle reads.
    middle_start: usize,
    ends: Gather,
}

/// With `skip`, the pixel itself stands in for a tap outside.
pub struct Taps<T> {
    formula: Box<dyn Formula<T>>,
    shape: Shape,
    border: Border,
    margins: Margins,
    /// The pixel itself comes first.
    taps: Vec<Tap>,
    /// The samples of a row that have all taps within it. Empty where they would not fill a vector.
    middle: Range<usize>,
    /// The number of the other samples.
    ends_len: usize,
    rows_at_once: usize,
    row_time: f32,
    /// A row outside, with `zero`.
    zeros: Vec<T>,
}

impl<T: Sample> Taps<T> {
    pub fn new(formula: Box<dyn Formula<T>>, offsets: &[Offset], shape: Shape, border: Border, row_time: f32) -> Self {
        let (width, channels, margins) = (shape.width(), shape.layout().channels(), Margins::of(offsets));
        let middle = margins.left..width.saturating_sub(margins.right);
        let middle = if middle.len() * channels * size_of::<T>() < CACHE_LINE { 0..0 } else { middle };
        let ends = (0..middle.start as isize).chain(middle.end as isize..width as isize);
        let tap = |&offset: &Offset| Tap {
            offset,
            middle_start: middle.start.saturating_add_signed(offset.0) * channels,
            ends: Gather::new(border, width, ends.clone().map(|x| x + offset.0)),
        };
        let ends_len = (width - middle.len()) * channels;
        Self {
            formula,
            shape,
            border,
            margins,
            taps: [(0, 0)].iter().chain(offsets).map(tap).collect(),
            middle: middle.start * channels..middle.end * channels,
            ends_len,
            rows_at_once: (SPAN / ends_len.max(1)).clamp(1, MOST_ROWS),
            row_time,
            zeros: vec![T::zeroed(); if border == Border::Zero { shape.row_len() } else { 0 }],
        }
    }

    /// The tap that is read in place of `tap` for output row `y`, and its row, unless that is all zeros.
    #[inline(always)]
    fn locate<'a>(&'a self, tap: &'a Tap, y: usize) -> (&'a Tap, Option<usize>) {
        match locate(self.border, y as isize + tap.offset.1, self.shape.height()) {
            None if self.border != Border::Zero => (&self.taps[0], Some(y)),
            row => (tap, row),
        }
    }

    fn span_len(&self) -> usize {
        (self.rows_at_once * self.ends_len).next_multiple_of(CACHE_LINE)
    }

    /// Whether all taps of these rows lie in rows of the image.
    fn is_inside(&self, rows: &Range<usize>) -> bool {
        rows.start >= self.margins.top && rows.end + self.margins.bottom <= self.shape.height()
    }

    /// Sets `inputs` to the taps of the middle of row `y`.
    #[inline(always)]
    fn find_middles<'a>(&'a self, source: Source<'a, T>, y: usize, inputs: &mut [&'a [T]]) {
        if !self.is_inside(&(y..y + 1)) {
            for (input, tap) in inputs.iter_mut().zip(&self.taps) {
                let (tap, row) = self.locate(tap, y);
                *input = &row.map_or(&self.zeros[..], |row| source.row(row))[tap.middle_start..];
            }
            return;
        }
        let (mut dy, mut row) = (0, source.row(y));
        for (input, tap) in inputs.iter_mut().zip(&self.taps) {
            if tap.offset.1 != dy {
                (dy, row) = (tap.offset.1, source.row(y.wrapping_add_signed(tap.offset.1)));
            }
            *input = &row[tap.middle_start..];
        }
    }

    /// Gathers the ends of `rows` into one span for each tap.
    fn gather<const C: usize>(&self, source: Source<'_, T>, rows: Range<usize>, spans: &mut [T]) {
        if self.border == Border::Zero {
            spans.fill(T::zeroed());
        }
        let mut y = rows.start;
        while y < rows.end {
            let inside = y..rows.end.min(self.shape.height().saturating_sub(self.margins.bottom));
            let together = if self.is_inside(&inside) { inside.len().max(1) } else { 1 };
            let (mut from, mut fetched, at) = ([&[][..]; MOST_ROWS], None, (y - rows.start) * self.ends_len);
            for (tap, span) in self.taps.iter().zip(spans.chunks_exact_mut(self.span_len())) {
                let mut copy = |(tap, y): (&Tap, Option<usize>)| {
                    let Some(y) = y else { return };
                    if fetched.replace(y) != Some(y) {
                        (y..).zip(&mut from[..together]).for_each(|(y, row)| *row = source.row(y));
                    }
                    tap.ends.copy_rows::<T, C>(&from[..together], (&mut span[at..], self.ends_len));
                };
                if self.border == Border::Skip {
                    copy((&self.taps[0], Some(y)));
                }
                copy(self.locate(tap, y));
            }
            y += together;
        }
    }

    fn write_ends(&self, source: Source<'_, T>, y: usize, outputs: &mut [&mut [T]], spans: &mut [T], probe: &Probe) {
        let (spans, results) = spans.split_at_mut(self.taps.len() * self.span_len());
        with_count!(self.shape.layout().channels(), C => self.gather::<C>(source, y..y + outputs.len(), spans));
        let mut inputs = [&[][..]; MOST_TAPS];
        inputs.iter_mut().zip(spans.chunks_exact(self.span_len())).for_each(|(input, span)| *input = span);
        self.formula.apply(&inputs[..self.taps.len()], results, Store::CACHED, probe);
        for (output, ends) in outputs.iter_mut().zip(results.chunks_exact(self.ends_len)) {
            let (left, right) = ends.split_at(self.middle.start);
            copy_few(left, &mut output[..self.middle.start]);
            copy_few(right, &mut output[self.middle.end..]);
        }
    }
}

/// `copy_from_slice`, without a call for a pixel or two.
#[inline(always)]
fn copy_few<T: Copy>(from: &[T], to: &mut [T]) {
    match to.len() {
        0 => {}
        len @ ..=4 => [0, (len - 1) / 2, len / 2, len - 1].into_iter().for_each(|at| to[at] = from[at]),
        _ => to.copy_from_slice(from),
    }
}

impl<T: Sample> Stage<T> for Taps<T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let store = store_for(&band, probe);
        if self.middle.is_empty() {
            probe.note(Path::NarrowRows);
        }
        let [spans] = scratch::split(scratch, [(self.taps.len() + 1) * self.span_len()]);
        let inputs = &mut [&[][..]; MOST_TAPS][..self.taps.len()];
        while let Some(top) = band.rows().next() {
            let (rows, mut batch) = (band.split_off_top(self.rows_at_once), <[&mut [T]; MOST_ROWS]>::default());
            let batch = &mut batch[..rows.rows().len()];
            for (slot, (y, output)) in batch.iter_mut().zip(rows) {
                if !self.middle.is_empty() {
                    self.find_middles(source, y, inputs);
                    self.formula.apply(inputs, &mut output[self.middle.clone()], store, probe);
                }
                *slot = output;
            }
            if self.ends_len > 0 {
                self.write_ends(source, top, batch, spans, probe);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&[(self.taps.len() + 1) * self.span_len()])
    }

    fn cost(&self) -> Cost {
        Cost { per_row: self.row_time, per_band: 0.0 }
    }
}
