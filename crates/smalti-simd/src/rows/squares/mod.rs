//! Runs a network of comparisons or additions over the 3x3 or 5x5 squares of an image, in one trip and within the registers.
//!
//! The network goes down a column of vectors, so that windows above each other share their work. The middle of the rows
//! is read straight from the source, and their ends from padded copies.

mod column;
mod fold;

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::{Border, Shape};

pub use self::column::{Column, Network};
use self::column::{Spans, TILE};
pub use self::fold::{Fold, Folded};
use crate::lanes::{Lanes, Vector, cover_aligned, inlined, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::copy::copy_time;
use crate::rows::keys::{Ranked, bits, bits_mut};
use crate::rows::outside::Extended;
use crate::rows::pad::Gather;
use crate::scratch::{self, CACHE_LINE};
use crate::stage::{Stage, row_time, with_count};

/// A multiple of [`TILE`].
const MOST_ROWS: usize = 16;
const MOST_INPUTS: usize = MOST_ROWS + 4;

pub struct Squares<L, T> {
    lanes: L,
    write: fn(L, Spans<'_, '_, T>) -> bool,
    shape: Shape,
    radius: usize,
    image: Extended<T>,
    /// What a tap reads where the border gives it no pixel.
    outside: T,
    borders: [Gather; 2],
    /// How many results at each end of a row come from the copy, unless all do.
    end: Option<usize>,
    /// From one row of the copy to the next.
    pitch: usize,
    path: Path,
    cycles: usize,
}

impl<L: Lanes, T: Ranked> Squares<L, T> {
    const LEN: usize = Vector::<L, T>::LEN;

    pub fn stage<N: Network<T::Key>>(lanes: L, shape: Shape, border: Border, outside: T) -> Box<dyn Stage<T>> {
        Box::new(Self::new(lanes, column::write::<L, T, N>, (N::SIDE / 2, N::PATH, N::CYCLES), shape, border, outside))
    }

    fn new(
        lanes: L,
        write: fn(L, Spans<'_, '_, T>) -> bool,
        (radius, path, cycles): (usize, Path, usize),
        shape: Shape,
        border: Border,
        outside: T,
    ) -> Self {
        let (width, reach) = (shape.width(), radius * shape.layout().channels());
        let end = Some(reach.next_multiple_of(Self::LEN)).filter(|end| shape.row_len() > 8 * end);
        let copied = end.map_or(shape.row_len().max(Self::LEN), |end| 4 * end);
        let pitch = (copied + 2 * reach).next_multiple_of(CACHE_LINE / size_of::<T>());
        let borders = [-(radius as isize), width as isize].map(|x| Gather::new(border, width, x..x + radius as isize));
        Self {
            lanes,
            write,
            shape,
            radius,
            image: Extended::new(shape, border, outside),
            outside,
            borders,
            end,
            pitch,
            path,
            cycles,
        }
    }

    /// The copy, and rows for results that have no place in the band.
    fn lengths(&self) -> [usize; 2] {
        let spare_rows = if self.shape.row_len() < Self::LEN { MOST_ROWS } else { TILE - 1 };
        [MOST_INPUTS * self.pitch, spare_rows * self.shape.row_len().max(Self::LEN)]
    }

    /// A row of the copy has the left border, the row or twice `end` samples of each of its ends, and the right border.
    fn copy(&self, inputs: &[&[T]], copy: &mut [T]) {
        let (lanes, pitch, len, channels) =
            (self.lanes, self.pitch, self.shape.row_len(), self.shape.layout().channels());
        let mut at = self.radius * channels;
        let spans = self.end.map_or([0..len, 0..0], |end| [0..2 * end, len - 2 * end..len]);
        for span in spans.into_iter().filter(|span| !span.is_empty()) {
            let (copy, count) = (bits_mut(&mut copy[at..]), span.len());
            vectorized!(
                lanes,
                for (index, row) in inputs.iter().enumerate() {
                    let (from, to) = (&bits(row)[span.start..][..count], &mut copy[index * pitch..][..count]);
                    inlined!(cover_aligned(to, Self::LEN) => |part, to| Vector::load(lanes, &from[part]).store(to));
                }
            );
            at += count;
        }
        for (border, at) in self.borders.iter().zip([0, at]) {
            with_count!(channels, C => border.copy_rows::<T, C>(inputs, (&mut copy[at..], pitch)));
        }
    }

    /// Returns whether the results are right, which they always are if `keyed`.
    fn write_batch(
        &self,
        inputs: &[&[T]],
        outputs: &mut [&mut [T]],
        count: usize,
        copy: &mut [T],
        keyed: bool,
    ) -> bool {
        let (len, channels) = (self.shape.row_len(), self.shape.layout().channels());
        let aligned = Self::LEN - outputs[0].as_ptr().addr() % L::BYTES / size_of::<T>();
        let mut write = |inputs: &[&[T]], from: usize, span: Range<usize>| {
            (self.write)(self.lanes, Spans { channels, inputs, from, outputs, span, count, keyed })
        };
        let mut is_right = true;
        if let Some(end) = self.end {
            let first = if aligned < self.radius * channels { end } else { aligned };
            is_right = write(inputs, first - self.radius * channels, first..len - end);
        }
        self.copy(inputs, copy);
        let mut copies = [&[][..]; MOST_INPUTS];
        copies.iter_mut().enumerate().for_each(|(index, row)| *row = &copy[index * self.pitch..]);
        let copies = &copies[..inputs.len()];
        is_right
            && match self.end {
                Some(end) => write(copies, 0, 0..end) && write(copies, 3 * end, len - end..len),
                None => write(copies, 0, 0..len.max(Self::LEN)),
            }
    }
}

impl<L: Lanes, T: Ranked> Stage<T> for Squares<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(self.path);
        probe.note(if self.end.is_some() { Path::NetworkOfWideRows } else { Path::NetworkOfNarrowRows });
        // Samples are tried as their own keys until that first fails.
        let (keyed, scratch) = scratch::state::<u8>(scratch);
        let [copy, spare] = scratch::split(scratch, self.lengths());
        if !band.resumes {
            *keyed = (!self.outside.is_plain()).into();
            if self.image.is_constant_outside() || self.shape.row_len() < Self::LEN {
                copy.fill(self.outside);
            }
        }
        while !band.rows().is_empty() {
            let mut batch = band.split_off_top(MOST_ROWS);
            let (top, count) = (batch.rows().start as isize - self.radius as isize, batch.rows().len());
            let (mut inputs, tiled) = ([&[][..]; MOST_INPUTS], count.next_multiple_of(TILE));
            let inputs = &mut inputs[..tiled + 2 * self.radius];
            for (index, input) in inputs.iter_mut().enumerate() {
                *input = self.image.row(source, top + index.min(count + 2 * self.radius - 1) as isize);
            }
            let (mut outputs, len): ([&mut [T]; MOST_ROWS], _) = (Default::default(), self.shape.row_len());
            let (own, others) = outputs[..tiled].split_at_mut(if len < Self::LEN { 0 } else { count });
            own.iter_mut().zip(&mut batch).for_each(|(output, (_, row))| *output = row);
            if !others.is_empty() {
                others.iter_mut().zip(spare.chunks_mut(len.max(Self::LEN))).for_each(|(output, row)| *output = row);
            }

            while !self.write_batch(inputs, &mut outputs[..tiled], count, copy, *keyed != 0) {
                probe.note(Path::NetworkOfKeys);
                *keyed = 1;
            }
            // Only rows that are shorter than a vector are left.
            batch.zip(&outputs).for_each(|((_, row), vector)| row.copy_from_slice(&vector[..len]));
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_of_state::<u8>() + scratch::len_for::<T>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let per_row = row_time::<L, T>(self.shape, self.cycles).max(copy_time::<T>(self.shape));
        Cost { per_row, per_band: per_row }
    }
}
