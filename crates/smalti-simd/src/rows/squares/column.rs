//! The inner loop of [`Squares`](super::Squares), and what it asks of a network.

use std::ops::Range;

use crate::lanes::{Lanes, Sizes, Vector, Windows, inlined, vectorized};
use crate::probe::Path;
use crate::rows::keys::Ranked;

/// The height of the columns of 3x3 windows, whose loops are unrolled.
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
    /// The taps in a row of the first window, other than its last.
    fn top<const SIDE: usize>(&mut self, row: usize) -> [Vector<L, K>; SIDE];
    /// The taps in the last row of a window.
    fn bottom<const SIDE: usize>(&mut self, window: usize) -> [Vector<L, K>; SIDE];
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
    let (height, outputs) = if N::SIDE == 3 { (TILE, outputs) } else { (count, &mut outputs[..count]) };
    let (mut seen, sizes) =
        (Vector::splat(lanes, 0), Sizes { step: Vector::<L, T>::LEN, side: N::SIDE, channels, height });
    inlined!(Windows::cover((inputs, from), (outputs, span), sizes) => |windows| {
        N::run(&mut Vectors::<L, T, KEYED> { seen: &mut seen, windows });
    });
    T::are_plain(seen)
}

/// One vector of each row.
struct Vectors<'a, 'b, 'c, L: Lanes, T: Ranked, const KEYED: bool> {
    seen: &'a mut Vector<L, T::Key>,
    windows: Windows<'b, 'c, T>,
}

impl<'b, L: Lanes, T: Ranked, const KEYED: bool> Vectors<'_, 'b, '_, L, T, KEYED> {
    #[inline(always)]
    fn keys<const SIDE: usize>(
        seen: &mut Vector<L, T::Key>,
        samples: impl Fn(usize) -> &'b [T],
    ) -> [Vector<L, T::Key>; SIDE] {
        let mut taps = [*seen; SIDE];
        for (index, tap) in taps.iter_mut().enumerate() {
            let loaded = Vector::load(seen.lanes(), samples(index)).cast();
            *tap = if KEYED { T::keys(loaded) } else { loaded };
        }
        if !KEYED {
            *seen = T::see(*seen, taps[SIDE / 2]);
        }
        taps
    }
}

impl<L: Lanes, T: Ranked, const KEYED: bool> Column<L, T::Key> for Vectors<'_, '_, '_, L, T, KEYED> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.windows.height()
    }

    #[inline(always)]
    fn top<const SIDE: usize>(&mut self, row: usize) -> [Vector<L, T::Key>; SIDE] {
        Self::keys(self.seen, |tap| self.windows.top(row, tap))
    }

    #[inline(always)]
    fn bottom<const SIDE: usize>(&mut self, window: usize) -> [Vector<L, T::Key>; SIDE] {
        self.seen.lanes().prefetch(self.windows.bottom(window, 0).as_ptr().wrapping_byte_add(AHEAD));
        Self::keys(self.seen, |tap| self.windows.bottom(window, tap))
    }

    #[inline(always)]
    fn write(&mut self, window: usize, result: Vector<L, T::Key>) {
        let output = self.windows.output(window);
        result.lanes().prefetch(output.as_ptr().wrapping_byte_add(AHEAD));
        if KEYED { T::samples(result) } else { result }.cast().store(output);
    }
}
