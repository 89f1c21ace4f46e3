//! The step down the columns, on a few rows at a time that share their loads.
//!
//! The sums of bytes have 16 bits. Those of 16-bit samples have 32, and their upper and lower halves go into lines of
//! their own.

use super::pairs::{FEW, MOST_ROWS, Pair, pairs, unrolling};
use super::plain::CENTER;
use crate::lanes::{Depth, Lanes, Stack, U8, U16, U32, Vector, starts, vectorized};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::scratch::with_list;

pub struct Down<L> {
    lanes: L,
    /// How many rows share their loads.
    pub group: usize,
    pairs: Vec<Pair>,
}

impl<L: Lanes> Down<L> {
    pub fn new<T: Depth>(lanes: L, weights: &[u32]) -> Self {
        let few = (weights.len() < 2 * FEW).then(|| pairs(weights, 2, T::BITS));
        match few.filter(|pairs| (2..=FEW).contains(&pairs.len())) {
            Some(pairs) => Self { lanes, group: 2, pairs },
            None => Self { lanes, group: MOST_ROWS, pairs: pairs(weights, MOST_ROWS, T::BITS) },
        }
    }

    pub fn path(&self) -> Path {
        if self.group == 2 { Path::GaussianUnrolled } else { Path::GaussianInPairs }
    }

    pub fn cycles(&self) -> usize {
        3 * self.pairs.len()
    }

    /// Fills the rows of whole groups of lines. `rows` start at the top of the first window, and hold at least a vector.
    pub fn sum<T: Depth>(&self, rows: &[&[T]], lines: &Lines, sums: &mut [u16]) {
        let (lanes, pairs) = (self.lanes, &self.pairs[..]);
        unrolling!(
            if self.group == 2 { pairs } else { &[] },
            |pairs, taps| vectorized!(lanes, sum::<L, T, 2>(lanes, &pairs, &mut taps, rows, lines, sums)),
            with_list(2 * pairs.len(), |taps| {
                vectorized!(lanes, sum::<L, T, MOST_ROWS>(lanes, pairs, taps, rows, lines, sums));
            })
        );
    }
}

/// Sums the columns of `ROWS` rows at a time. `taps` is room for two slices for each pair.
#[inline(always)]
fn sum<'a, L: Lanes, T: Depth, const ROWS: usize>(
    lanes: L,
    pairs: &[Pair],
    taps: &mut [&'a [T]],
    rows: &[&'a [T]],
    lines: &Lines,
    sums: &mut [u16],
) {
    let (len, step, words) = (rows[0].len(), Vector::<L, T>::LEN, U16::<L>::LEN);
    let (start, pitch, planes) = (lines.padded.row.start, lines.pitch, size_of::<T>());
    let (center, second) = (U16::splat(lanes, CENTER), if T::BITS == 8 { words } else { pitch });
    for (group, sums) in sums.chunks_exact_mut(ROWS * planes * pitch).enumerate() {
        for (taps, pair) in taps.as_chunks_mut().0.iter_mut().zip(pairs) {
            *taps = [rows[group * ROWS + pair.taps[0]], rows[group * ROWS + pair.taps[1]]];
        }
        let taps = Stack::new(taps, len);
        for at in starts(len, step) {
            let mut totals = [[U16::splat(lanes, if T::BITS == 8 { L::WEIGHED_BYTES_BIAS } else { 0 }); 2]; ROWS];
            for ([a, b], pair) in taps.slice(at, step).pairs().zip(pairs) {
                let (a, b) = (Vector::load(lanes, a), Vector::load(lanes, b));
                for (total, &weights) in totals.iter_mut().zip(&pair.weights) {
                    let weights = U32::splat(lanes, weights).cast();
                    *total = if T::BITS == 8 {
                        U8::weigh(*total, [a.cast(), b.cast()], weights)
                    } else {
                        let [low, high] = U16::weigh(
                            [total[0].cast(), total[1].cast()],
                            [a.cast() ^ center, b.cast() ^ center],
                            weights,
                        );
                        [low.cast(), high.cast()]
                    };
                }
            }
            for (row, total) in totals.into_iter().enumerate() {
                let [first, other] =
                    if T::BITS == 8 { U16::in_order(total) } else { halves([total[0].cast(), total[1].cast()]) };
                let line = &mut sums[row * planes * pitch + start + at..];
                first.store(&mut line[..words]);
                other.store(&mut line[second..][..words]);
            }
        }
    }
}

/// The upper and the lower halves of centered sums, each centered.
#[inline(always)]
fn halves<L: Lanes>([low, high]: [U32<L>; 2]) -> [U16<L>; 2] {
    [U16::upper_halves([low, high]), U16::upper_halves([low << 16, high << 16]) ^ U16::splat(low.lanes(), CENTER)]
}
