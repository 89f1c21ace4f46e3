//! Feeds the sorting networks: the middle of the rows straight from the source, and their ends from padded copies.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};

use super::Window;
use super::networks::{self, Column};
use crate::lanes::{Lanes, Vector, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::keys::{Ranked, bits, bits_mut};
use crate::rows::pad::Gather;
use crate::scratch::{self, CACHE_LINE};
use crate::stage::{Stage, row_time, with_count};

/// The height of a column of windows.
const MOST_ROWS: usize = 16;
const MOST_INPUTS: usize = MOST_ROWS + 4;
/// Rows of up to this many bytes are copied whole, which is quicker than copying two ends.
const NARROW: usize = 512;
/// Bytes. Each row is a stream of its own, and there are more of them than the CPU follows.
const AHEAD: usize = 256;

pub struct Small<L, T> {
    lanes: L,
    window: Window<T>,
    /// The whole row, or its two ends.
    parts: Vec<Part>,
    /// From one row of a copy to the next.
    pitch: usize,
}

/// Samples of a row that read from a copy.
struct Part {
    span: Range<usize>,
    gather: Gather,
}

impl<L: Lanes, T: Ranked> Small<L, T> {
    const LINE: usize = CACHE_LINE / size_of::<T>();

    pub fn new(lanes: L, window: Window<T>) -> Self {
        let (len, channels) = (window.shape.row_len(), window.shape.layout().channels());
        let part = |span: Range<usize>| Part {
            gather: window.gather(span.start / channels, span.end.div_ceil(channels)),
            span,
        };
        let parts = match len * size_of::<T>() {
            ..=NARROW => vec![part(0..len)],
            _ => vec![part(0..Self::LINE), part(len - Self::LINE..len)],
        };
        let pitch = (parts[0].span.len().max(Self::LINE) + window.side() * channels).next_multiple_of(Self::LINE);
        Self { lanes, window, parts, pitch }
    }

    fn lengths(&self) -> [usize; 2] {
        [self.parts.len() * MOST_INPUTS * self.pitch, MOST_ROWS * Self::LINE]
    }

    /// `span` holds a vector, and the first tap of its first sample is at `start` in `inputs`.
    fn write(&self, inputs: &[&[T]], start: usize, outputs: &mut [&mut [T]], span: Range<usize>) {
        let (lanes, channels) = (self.lanes, self.window.shape.layout().channels());
        let column = Vectors { lanes, channels, inputs, from: start, outputs, to: span.start };
        match self.window.radius {
            1 => vectorized!(lanes, column.across::<3>(span.end)),
            _ => vectorized!(lanes, column.across::<5>(span.end)),
        }
    }

    fn write_batch(&self, inputs: &[&[T]], outputs: &mut [&mut [T]], copies: &mut [T], probe: &Probe) {
        let (len, channels) = (self.window.shape.row_len(), self.window.shape.layout().channels());
        if self.parts.len() > 1 {
            probe.note(Path::MedianOfWideRows);
            let reach = self.window.radius * channels;
            let aligned = Self::LINE - outputs[0].as_ptr().addr() % L::BYTES / size_of::<T>();
            let first = if aligned < reach { Self::LINE } else { aligned };
            self.write(inputs, first - reach, outputs, first..len - Self::LINE);
        }
        for (part, copy) in self.parts.iter().zip(copies.chunks_exact_mut(MOST_INPUTS * self.pitch)) {
            with_count!(channels, C => part.gather.copy_rows::<T, C>(inputs, (copy, self.pitch)));
            let mut rows = [&[][..]; MOST_INPUTS];
            rows.iter_mut().zip(copy.chunks_exact(self.pitch)).for_each(|(row, copy)| *row = copy);
            let span = part.span.start..part.span.end.max(Vector::<L, T>::LEN);
            self.write(&rows[..inputs.len()], span.start % channels, outputs, span);
        }
    }
}

impl<L: Lanes, T: Ranked> Stage<T> for Small<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let Window { shape, radius, outside, ref image, .. } = self.window;
        let [copies, vectors] = scratch::split(scratch, self.lengths());
        if !band.resumes && image.is_constant_outside() {
            copies.fill(outside);
        }
        while !band.rows().is_empty() {
            let batch = band.split_off_top(MOST_ROWS);
            let (mut inputs, count) = ([&[][..]; MOST_INPUTS], batch.rows().len());
            let inputs = &mut inputs[..count + 2 * radius];
            for (y, input) in (batch.rows().start as isize - radius as isize..).zip(&mut *inputs) {
                *input = image.row(source, y);
            }
            let mut outputs: [&mut [T]; MOST_ROWS] = Default::default();
            if shape.row_len() >= Vector::<L, T>::LEN {
                outputs.iter_mut().zip(batch).for_each(|(output, (_, row))| *output = row);
                self.write_batch(inputs, &mut outputs[..count], copies, probe);
            } else {
                outputs.iter_mut().zip(vectors.chunks_exact_mut(Self::LINE)).for_each(|(output, row)| *output = row);
                self.write_batch(inputs, &mut outputs[..count], copies, probe);
                batch.zip(outputs).for_each(|((_, row), vector)| row.copy_from_slice(&vector[..row.len()]));
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let per_row = row_time::<L, T>(self.window.shape, if self.window.radius == 1 { 8 } else { 28 });
        Cost { per_row, per_band: per_row }
    }
}

/// One vector of each row.
struct Vectors<'a, 'b, L, T> {
    lanes: L,
    channels: usize,
    inputs: &'a [&'a [T]],
    from: usize,
    outputs: &'a mut [&'b mut [T]],
    to: usize,
}

impl<L: Lanes, T: Ranked> Vectors<'_, '_, L, T> {
    /// Goes right up to `end`, where the last vector overlaps the one before.
    #[inline(always)]
    fn across<const SIDE: usize>(mut self, end: usize) {
        let step = Vector::<L, T>::LEN;
        assert!(self.channels <= 4 && self.inputs.len() == self.outputs.len() + SIDE - 1);
        loop {
            if SIDE == 3 {
                networks::of_3x3(&mut self)
            } else {
                networks::of_5x5(&mut self)
            }
            let advance = step.min(end - step - self.to);
            if advance == 0 {
                return;
            }
            (self.from, self.to) = (self.from + advance, self.to + advance);
        }
    }
}

impl<L: Lanes, T: Ranked> Column<L, T::Key> for Vectors<'_, '_, L, T> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.outputs.len()
    }

    #[inline(always)]
    fn taps<const SIDE: usize>(&self, row: usize) -> [Vector<L, T::Key>; SIDE] {
        let samples = bits(&self.inputs[row][self.from..self.from + (SIDE - 1) * self.channels + Vector::<L, T>::LEN]);
        self.lanes.prefetch(samples.as_ptr().wrapping_byte_add(AHEAD));
        let mut taps = [Vector::splat(self.lanes, 0); SIDE];
        for (index, tap) in taps.iter_mut().enumerate() {
            *tap = T::keys(Vector::load(self.lanes, &samples[index * self.channels..][..Vector::<L, T>::LEN]));
        }
        taps
    }

    #[inline(always)]
    fn write(&mut self, window: usize, median: Vector<L, T::Key>) {
        let output = bits_mut(&mut self.outputs[window][self.to..self.to + Vector::<L, T>::LEN]);
        self.lanes.prefetch(output.as_ptr().wrapping_byte_add(AHEAD));
        T::samples(median).store(output);
    }
}
