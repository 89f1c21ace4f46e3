//! The inner loop of [`Squares`](super::Squares), and what it asks of a network.

use std::ops::Range;

use crate::lanes::{Lanes, Vector, vectorized};
use crate::probe::Path;
use crate::rows::keys::{Ranked, bits, bits_mut};

/// The height of the columns of 3x3 windows. The addresses of so many rows stay in registers.
pub const TILE: usize = 4;
/// How many bytes ahead to prefetch. Each row is a stream of its own, and there are more than the CPU follows.
const AHEAD: usize = 512;

/// The operations that make one result of a square of keys.
pub trait Network<K> {
    const SIDE: usize;
    const PATH: Path;
    /// Roughly, for each vector.
    const CYCLES: usize;

    fn run<L: Lanes>(column: &mut impl Column<L, K>);
}

/// The windows of one vector in each of some rows.
pub trait Column<L: Lanes, K> {
    /// How many windows there are: [`TILE`] of 3x3, or any positive number of a larger size.
    fn len(&self) -> usize;
    /// The taps in a row, counted from the top of the first window.
    fn taps<const SIDE: usize>(&mut self, row: usize) -> [Vector<L, K>; SIDE];
    fn write(&mut self, window: usize, result: Vector<L, K>);
}

/// The same span of several rows of results. It holds a vector.
pub struct Spans<'a, 'b, T> {
    pub channels: usize,
    pub inputs: &'a [&'a [T]],
    /// Where the first tap of the span is in `inputs`.
    pub from: usize,
    /// Whole tiles, of which the first `count` rows are wanted.
    pub outputs: &'a mut [&'b mut [T]],
    pub count: usize,
    pub span: Range<usize>,
    /// Whether to turn samples into keys, rather than hope that they are plain.
    pub keyed: bool,
}

/// Returns false if the hope has failed for a pixel of the span's columns.
pub fn write<L: Lanes, T: Ranked, N: Network<T::Key>>(lanes: L, spans: Spans<'_, '_, T>) -> bool {
    if !T::IS_KEY && spans.keyed {
        vectorized!(lanes, write_spans::<L, T, N, true>(lanes, spans))
    } else {
        vectorized!(lanes, write_spans::<L, T, N, false>(lanes, spans))
    }
}

#[inline(always)]
fn write_spans<L: Lanes, T: Ranked, N: Network<T::Key>, const KEYED: bool>(lanes: L, spans: Spans<'_, '_, T>) -> bool {
    let Spans { channels, inputs, from, outputs, count, span, .. } = spans;
    assert!(channels <= 4);
    let mut seen = Vector::splat(lanes, 0);
    if N::SIDE > 3 {
        let (inputs, outputs) = (&inputs[..count + N::SIDE - 1], &mut outputs[..count]);
        let mut column = Vectors::<L, T, KEYED> { seen, channels, inputs, from, outputs, to: span.start };
        column.across::<N>(span.len());
        return T::are_plain(column.seen);
    }
    for (tile, outputs) in outputs.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
        // With all rows cut to one length, a column needs one bounds check.
        let inputs: &[_; TILE + 2] = inputs[tile * TILE..].first_chunk().expect("the inputs cover whole tiles");
        let (mut rows, mut results): ([&[T]; TILE + 2], [&mut [T]; TILE]) = Default::default();
        for index in 0..TILE + 2 {
            rows[index] = &inputs[index][from..from + span.len() + 2 * channels];
        }
        for (result, output) in results.iter_mut().zip(outputs) {
            *result = &mut output[span.clone()];
        }
        let mut column =
            Vectors::<L, T, KEYED> { seen, channels, inputs: &rows, from: 0, outputs: &mut results, to: 0 };
        column.across::<N>(span.len());
        seen = column.seen;
    }
    T::are_plain(seen)
}

/// One vector of each row.
struct Vectors<'a, 'b, L: Lanes, T: Ranked, const KEYED: bool> {
    seen: Vector<L, T::Key>,
    channels: usize,
    inputs: &'a [&'a [T]],
    from: usize,
    outputs: &'a mut [&'b mut [T]],
    to: usize,
}

impl<L: Lanes, T: Ranked, const KEYED: bool> Vectors<'_, '_, L, T, KEYED> {
    const LEN: usize = Vector::<L, T>::LEN;

    /// The last vector overlaps the one before.
    #[inline(always)]
    fn across<N: Network<T::Key>>(&mut self, len: usize) {
        let (from, to, last, mut at) = (self.from, self.to, len - Self::LEN, 0);
        loop {
            (self.from, self.to) = (from + at, to + at);
            N::run(self);
            if at == last {
                return;
            }
            at = last.min(at + Self::LEN);
        }
    }
}

impl<L: Lanes, T: Ranked, const KEYED: bool> Column<L, T::Key> for Vectors<'_, '_, L, T, KEYED> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.outputs.len()
    }

    #[inline(always)]
    fn taps<const SIDE: usize>(&mut self, row: usize) -> [Vector<L, T::Key>; SIDE] {
        let samples = bits(&self.inputs[row][self.from..self.from + (SIDE - 1) * self.channels + Self::LEN]);
        let (lanes, mut taps) = (self.seen.lanes(), [self.seen; SIDE]);
        if row >= SIDE - 1 {
            lanes.prefetch(samples.as_ptr().wrapping_byte_add(AHEAD));
        }
        for (index, tap) in taps.iter_mut().enumerate() {
            let loaded = Vector::load(lanes, &samples[index * self.channels..][..Self::LEN]);
            *tap = if KEYED { T::keys(loaded) } else { loaded };
        }
        if !KEYED {
            self.seen = T::see(self.seen, taps[SIDE / 2]);
        }
        taps
    }

    #[inline(always)]
    fn write(&mut self, window: usize, result: Vector<L, T::Key>) {
        let output = bits_mut(&mut self.outputs[window][self.to..self.to + Self::LEN]);
        result.lanes().prefetch(output.as_ptr().wrapping_byte_add(AHEAD));
        if KEYED { T::samples(result) } else { result }.store(output);
    }
}
