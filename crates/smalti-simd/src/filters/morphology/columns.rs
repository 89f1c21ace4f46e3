//! The extremes of columns, straight from the source.
//!
//! A tall window takes three steps a row whatever its height, by the method of van Herk, and of Gil and Werman: cut the
//! rows into blocks, so that each window is the end of one block and the start of the next.

use std::ops::Range;

use smalti_core::kernel::Source;
use smalti_core::{Border, Shape};

use super::{extreme, neutral};
use crate::lanes::{Lanes, PREFETCH_DISTANCE, Vector, cover_aligned, inlined, vectorized};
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
    const LEN: usize = Vector::<L, T>::LEN;

    pub fn new(lanes: L, shape: Shape, border: Border, top: usize, bottom: usize) -> Self {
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
    ///
    /// Unless the window is one row, the output needs room for an even number of rows.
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
        let mut inputs = [&[][..]; MOST_ROWS + SHORT];
        let count = rows.len() + self.height - 1;
        for (y, input) in (rows.start - self.top as isize..).zip(&mut inputs[..count]) {
            *input = bits(self.image.row(source, y));
        }
        inputs[count] = inputs[0];
        let (paired, target) = (&inputs[..count + rows.len() % 2], (output, pitch));
        // Rows are read side by side, so what follows in memory is being read already. The next call's rows are not.
        let ahead = source.placement().step.wrapping_mul(rows.len() as isize);
        match self.height {
            1 => vectorized!(self.lanes, self.write_keys(&inputs[..count], target)),
            2 | 3 => vectorized!(self.lanes, self.write_pairs::<2>(paired, target, ahead)),
            _ => vectorized!(self.lanes, self.write_pairs::<{ SHORT - 1 }>(paired, target, ahead)),
        }
    }

    #[inline(always)]
    fn write_keys(&self, inputs: &[&[T::Key]], (output, pitch): Target<'_, T::Key>) {
        let (lanes, len) = (self.lanes, self.row_len);
        for (index, row) in inputs.iter().enumerate() {
            let row = &row[..len];
            inlined!(cover_aligned(&mut output[index * pitch..][..len], Self::LEN) => |part, output| {
                Self::load_new(lanes, &row[part]).store(output);
            });
        }
    }

    /// Two windows share `N` rows, or fewer, since a row that is read twice changes nothing.
    #[inline(always)]
    fn write_pairs<const N: usize>(&self, inputs: &[&[T::Key]], (output, pitch): Target<'_, T::Key>, ahead: isize) {
        let (lanes, len) = (self.lanes, self.row_len);
        for (index, rows) in inputs.windows(self.height + 1).enumerate().step_by(2) {
            let (first, last) = (&rows[0][..len], &rows[self.height][..len]);
            let mut shared = [first; N];
            for (index, row) in shared.iter_mut().enumerate() {
                *row = &rows[(self.height - 1).saturating_sub(index).max(1)][..len];
            }
            let (upper, lower) = output[index * pitch..].split_at_mut(pitch);
            let lower = &mut lower[..len];
            inlined!(cover_aligned(&mut upper[..len], Self::LEN) => |part, upper| {
                lanes.prefetch(shared[0].as_ptr().wrapping_offset(ahead).wrapping_add(part.start));
                lanes.prefetch(last.as_ptr().wrapping_offset(ahead).wrapping_add(part.start));
                let mut best = T::keys(Vector::load(lanes, &shared[0][part.clone()]));
                for row in &shared[1..] {
                    best = extreme::<_, _, DILATE>(best, T::keys(Vector::load(lanes, &row[part.clone()])));
                }
                extreme::<_, _, DILATE>(best, T::keys(Vector::load(lanes, &first[part.clone()]))).store(upper);
                extreme::<_, _, DILATE>(best, T::keys(Vector::load(lanes, &last[part.clone()]))).store(&mut lower[part]);
            });
        }
    }

    /// The keys of a row that is not in the cache yet.
    #[inline(always)]
    fn load_new(lanes: L, samples: &[T::Key]) -> Vector<L, T::Key> {
        lanes.prefetch(samples.as_ptr().wrapping_byte_add(PREFETCH_DISTANCE));
        T::keys(Vector::load(lanes, samples))
    }

    /// A row of the window of `y`.
    #[inline(always)]
    fn row<'a>(&'a self, source: Source<'a, T>, y: usize, row: usize) -> &'a [T::Key] {
        &bits(self.image.row(source, (y + row) as isize - self.top as isize))[..self.row_len]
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
            // Resuming brings in one row of the next block, and anything else all of them.
            let mut first_new = block;
            if phase == 0 || !resumes {
                if !resumes {
                    ends[block * kept_pitch..].fill(neutral::<T, DILATE>());
                }
                for at in (phase..block).rev() {
                    let (end, shorter) = ends[at * kept_pitch..].split_at_mut(kept_pitch);
                    let (row, shorter) = (self.row(source, y, at - phase), &shorter[..len]);
                    inlined!(cover_aligned(&mut end[..len], Self::LEN) => |part, end| {
                        let keys = T::keys(Vector::load(lanes, &row[part.clone()]));
                        extreme::<_, _, DILATE>(keys, Vector::load(lanes, &shorter[part])).store(end);
                    });
                }
                start.fill(neutral::<T, DILATE>());
                first_new -= phase;
            }
            let (start, end) = (&mut start[..len], &ends[phase * kept_pitch..][..len]);
            for new in first_new..block + 1 {
                let new = self.row(source, y, new);
                inlined!(cover_aligned(&mut output[index * pitch..][..len], Self::LEN) => |part, output| {
                    let start = &mut start[part.clone()];
                    let so_far = extreme::<_, _, DILATE>(Self::load_new(lanes, &new[part.clone()]), Vector::load(lanes, start));
                    so_far.store(start);
                    extreme::<_, _, DILATE>(so_far, Vector::load(lanes, &end[part])).store(output);
                });
            }
            (phase, resumes) = (if phase + 1 == block { 0 } else { phase + 1 }, true);
        }
    }
}
