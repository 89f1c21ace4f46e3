//! The extremes of columns, straight from the source.
//!
//! A tall window takes three steps a row whatever its height, by the method of van Herk, and of Gil and Werman: cut the
//! rows into blocks, so that each window is the end of one block and the start of the next.

use std::ops::Range;

use smalti_core::kernel::Source;
use smalti_core::{Border, Shape};

use super::{extreme, neutral};
use crate::lanes::{Lanes, PREFETCH_DISTANCE, Stack, Vector, inlined, vectorized, walk};
use crate::rows::keys::{Ranked, bits};
use crate::rows::outside::Extended;
use crate::scratch::CACHE_LINE;

/// The most rows that are written in one call.
pub const MOST_ROWS: usize = 16;
/// The tallest window whose rows are all read for each result.
const SHORT: usize = 5;

pub struct Columns<L, T, const DILATE: bool> {
    lanes: L,
    image: Extended<T>,
    top: usize,
    height: usize,
    row_len: usize,
}

/// Where results go: the first row, and the distance to each next one.
pub type Target<'a, K> = (&'a mut [K], usize);

impl<L: Lanes, T: Ranked, const DILATE: bool> Columns<L, T, DILATE> {
    pub fn new(lanes: L, shape: Shape, border: Border, top: usize, bottom: usize) -> Self {
        // The edge that stands in for a skipped row is in the window anyway.
        let border = if border == Border::Skip { Border::Clamp } else { border };
        let image = Extended::new(shape, border, T::default());
        Self { lanes, image, top, height: top + bottom + 1, row_len: shape.row_len() }
    }

    pub fn is_tall(&self) -> bool {
        self.height > SHORT
    }

    /// The length of what [`write`](Self::write) keeps from call to call.
    pub fn kept_len(&self) -> usize {
        if self.is_tall() { (self.height + 1) * self.kept_pitch() } else { 0 }
    }

    fn kept_pitch(&self) -> usize {
        self.row_len.next_multiple_of(CACHE_LINE / size_of::<T>())
    }

    /// Writes the keys for the windows of `rows`, which only a short window may have outside the image.
    pub fn write(
        &self,
        source: Source<'_, T>,
        rows: Range<isize>,
        (output, pitch): Target<'_, T::Key>,
        (kept, resumes): (&mut [T::Key], bool),
    ) {
        if self.is_tall() {
            let rows = rows.start as usize..rows.end as usize;
            return vectorized!(self.lanes, self.write_tall(source, rows, (output, pitch), kept, resumes));
        }
        let mut inputs = [&[][..]; MOST_ROWS + SHORT - 1];
        let inputs = &mut inputs[..rows.len() + self.height - 1];
        for (y, input) in (rows.start - self.top as isize..).zip(&mut *inputs) {
            *input = bits(self.image.row(source, y));
        }
        match self.height {
            1 => vectorized!(self.lanes, self.write_short::<1>(inputs, (output, pitch))),
            2 | 3 => vectorized!(self.lanes, self.write_short::<3>(inputs, (output, pitch))),
            _ => vectorized!(self.lanes, self.write_short::<SHORT>(inputs, (output, pitch))),
        }
    }

    /// `N` may exceed the height, since a row that is read twice changes nothing.
    #[inline(always)]
    fn write_short<const N: usize>(&self, inputs: &[&[T::Key]], (output, pitch): Target<'_, T::Key>) {
        let (lanes, len) = (self.lanes, self.row_len);
        for (index, window) in inputs.windows(self.height).enumerate() {
            let (window, output) = (padded::<_, N>(window), &mut output[index * pitch..][..len]);
            for span in spans::<L, T>(len) {
                let window = window.map(|row| &row[span.clone()]);
                let rows = (Stack::new(&window, span.len()), &mut output[span]);
                inlined!(walk(Vector::<L, T>::LEN, rows) => |(window, output)| {
                    lanes.prefetch(window.row(N - 1).as_ptr().wrapping_byte_add(PREFETCH_DISTANCE));
                    let mut best = T::keys(Vector::load(lanes, window.row(0)));
                    for row in 1..N {
                        best = extreme::<_, _, DILATE>(best, T::keys(Vector::load(lanes, window.row(row))));
                    }
                    best.store(output);
                });
            }
        }
    }

    /// A block has the top rows of `height - 1` windows. Row `i` of `ends` is the extreme of its rows from `i` on, and
    /// `start` that of the rows of the next block so far.
    #[inline(always)]
    fn write_tall(
        &self,
        source: Source<'_, T>,
        rows: Range<usize>,
        (output, pitch): Target<'_, T::Key>,
        kept: &mut [T::Key],
        mut resumes: bool,
    ) {
        let (lanes, len, block, kept_pitch) = (self.lanes, self.row_len, self.height - 1, self.kept_pitch());
        let (start, ends) = kept.split_at_mut(kept_pitch);
        let mut phase = rows.start % block;
        for (index, y) in rows.enumerate() {
            let row = |offset: usize| bits(self.image.row(source, (y + offset) as isize - self.top as isize));
            // Resuming brings in one row of the next block, and anything else all of them.
            let mut first_new = block;
            if phase == 0 || !resumes {
                ends[block * kept_pitch..].fill(neutral::<T, DILATE>());
                for at in (phase..block).rev() {
                    let (end, shorter) = ends[at * kept_pitch..].split_at_mut(kept_pitch);
                    for span in spans::<L, T>(len) {
                        let rows = (&row(at - phase)[span.clone()], &shorter[span.clone()], &mut end[span]);
                        inlined!(walk(Vector::<L, T>::LEN, rows) => |(new, shorter, end)| {
                            let new = T::keys(Vector::load(lanes, new));
                            extreme::<_, _, DILATE>(new, Vector::load(lanes, shorter)).store(end);
                        });
                    }
                }
                start.fill(neutral::<T, DILATE>());
                first_new -= phase;
            }
            let (end, output) = (&ends[phase * kept_pitch..], &mut output[index * pitch..]);
            for new in (first_new..=block).map(row) {
                for span in spans::<L, T>(len) {
                    let rows = (&new[span.clone()], &mut start[span.clone()], &end[span.clone()], &mut output[span]);
                    inlined!(walk(Vector::<L, T>::LEN, rows) => |(new, start, end, output)| {
                        lanes.prefetch(new.as_ptr().wrapping_byte_add(PREFETCH_DISTANCE));
                        let so_far = extreme::<_, _, DILATE>(T::keys(Vector::load(lanes, new)), Vector::load(lanes, start));
                        so_far.store(start);
                        extreme::<_, _, DILATE>(so_far, Vector::load(lanes, end)).store(output);
                    });
                }
            }
            (phase, resumes) = (if phase + 1 == block { 0 } else { phase + 1 }, true);
        }
    }
}

/// `items`, with the last one repeated.
#[inline(always)]
pub fn padded<E: Copy, const N: usize>(items: &[E]) -> [E; N] {
    std::array::from_fn(|index| items[index.min(items.len() - 1)])
}

/// Covers a row with whole vectors if it holds one. The last overlaps the one before, which does an extreme no harm.
#[inline(always)]
fn spans<L: Lanes, T: Ranked>(len: usize) -> impl Iterator<Item = Range<usize>> {
    let step = Vector::<L, T>::LEN;
    let (first, count) = if len < step { (len, 1) } else { (len - len % step, 1 + usize::from(len % step > 0)) };
    (0..count).map(move |index| if index == 0 { 0..first } else { len - step..len })
}
