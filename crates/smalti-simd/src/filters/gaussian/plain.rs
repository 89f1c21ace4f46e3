//! The Gaussian without alpha weights, on multiply-adds that take two taps at once.
//!
//! The column sums of bytes have 16 bits. Those of 16-bit samples have 32, and their upper and lower halves go into
//! lines of their own. Either way the step along a row sums 16-bit numbers into 32 bits.

use smalti_core::Shape;
use smalti_core::pass::GaussianPass;

use super::batches::{Batches, Outputs};
use super::pairs::{MOST_ROWS, Pair, pairs};
use crate::lanes::{Depth, Lanes, Stack, U8, U16, U32, Vector, inlined, starts, vectorized};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::scratch::with_list;
use crate::stage::{Stage, row_time};

/// The multiply-adds are signed, so 16-bit numbers are kept less this.
pub const CENTER: u32 = 1 << 15;
/// The loops over up to this many pairs are unrolled.
const FEW: usize = 5;

/// Not for `skip`.
pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &GaussianPass, shape: Shape) -> Box<dyn Stage<T>> {
    let few = (pass.weights_y.len() < 2 * FEW).then(|| pairs(&pass.weights_y, 2, T::BITS));
    let (group, vertical) = match few.filter(|pairs| (2..=FEW).contains(&pairs.len())) {
        Some(pairs) => (2, pairs),
        None => (MOST_ROWS, pairs(&pass.weights_y, MOST_ROWS, T::BITS)),
    };
    let horizontal = pairs(&pass.weights_x, 1, 16);
    let time = row_time::<L, T>(shape, 6 + 3 * vertical.len() + 6 * horizontal.len());
    let steps = Plain { lanes, channels: shape.layout().channels(), group, vertical, horizontal };
    Box::new(Batches::new(steps, shape, (pass.margins(), pass.border), time))
}

pub struct Plain<L> {
    lanes: L,
    channels: usize,
    /// How many rows share their loads.
    pub group: usize,
    vertical: Vec<Pair>,
    horizontal: Vec<Pair>,
}

/// Evaluates `$few` on a copy of `$pairs` whose length is a constant, and on room for their taps, or else `$many`.
macro_rules! unrolling {
    ($pairs:expr, |$copy:ident, $taps:ident| $few:expr, $many:expr) => {
        unrolling!(@lengths $pairs, $copy, $taps, $few, $many, 2 3 4 5)
    };
    (@lengths $pairs:expr, $copy:ident, $taps:ident, $few:expr, $many:expr, $($len:literal)+) => {
        match $pairs.len() {
            $($len => {
                let ($copy, mut $taps) = (<[Pair; $len]>::try_from($pairs).expect("it has that length"), [&[][..]; 2 * $len]);
                $few
            })+
            _ => $many,
        }
    };
}

impl<L: Lanes> Plain<L> {
    pub fn path(&self) -> Path {
        if self.group == 2 { Path::GaussianUnrolled } else { Path::GaussianInPairs }
    }

    /// Fills the rows of whole groups of lines. `rows` start at the top of the first window, and hold at least a vector.
    pub fn sum_columns<T: Depth>(&self, rows: &[&[T]], lines: &Lines, sums: &mut [u16]) {
        let (lanes, pairs) = (self.lanes, &self.vertical[..]);
        unrolling!(
            if self.group == 2 { pairs } else { &[] },
            |pairs, taps| vectorized!(lanes, sum_columns::<L, T, 2>(lanes, &pairs, &mut taps, rows, lines, sums)),
            with_list(2 * pairs.len(), |taps| {
                vectorized!(lanes, sum_columns::<L, T, MOST_ROWS>(lanes, pairs, taps, rows, lines, sums));
            })
        );
    }

    /// `sums` are all lines, with their borders filled.
    pub fn sum_rows<T: Depth>(&self, lines: &Lines, sums: &[u16], outputs: Outputs<'_, T>) {
        let (lanes, pairs) = (self.lanes, &self.horizontal[..]);
        let columns = Columns { sums: &sums[lines.padded.start..], channels: self.channels, pitch: lines.pitch };
        unrolling!(
            pairs,
            |pairs, taps| vectorized!(lanes, sum_rows(lanes, &pairs, &mut taps, columns, outputs)),
            with_list(2 * pairs.len(), |taps| vectorized!(lanes, sum_rows(lanes, pairs, taps, columns, outputs)))
        );
    }
}

/// Sums the columns of `ROWS` rows at a time. `taps` is room for two slices for each pair.
#[inline(always)]
fn sum_columns<'a, L: Lanes, T: Depth, const ROWS: usize>(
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
    [upper([low, high]), upper([low << 16, high << 16]) ^ U16::splat(low.lanes(), CENTER)]
}

#[inline(always)]
fn upper<L: Lanes>([low, high]: [U32<L>; 2]) -> U16<L> {
    U16::unzip([low.shr_signed(16), high.shr_signed(16)])
}

/// The lines of column sums, from the first one's left border on.
#[derive(Clone, Copy)]
struct Columns<'a> {
    sums: &'a [u16],
    channels: usize,
    pitch: usize,
}

#[inline(always)]
fn sum_rows<'a, L: Lanes, T: Depth>(
    lanes: L,
    pairs: &[Pair],
    taps: &mut [&'a [u16]],
    Columns { sums, channels, pitch }: Columns<'a>,
    outputs: Outputs<'_, T>,
) {
    for (taps, pair) in taps.as_chunks_mut().0.iter_mut().zip(pairs) {
        *taps = [&sums[pair.taps[0] * channels..], &sums[pair.taps[1] * channels..]];
    }
    let (taps, words) = (Stack::new(taps, taps[taps.len() - 1].len()), U16::<L>::LEN);
    // Each start rounds. That of bytes undoes the centering, and that of upper halves the centering of the lower ones.
    let (second, starts) = if T::BITS == 8 { (words, [(CENTER << 8) + CENTER; 2]) } else { (pitch, [2 * CENTER, 0]) };
    let starts = [[U32::splat(lanes, starts[0]); 2], [U32::splat(lanes, starts[1]); 2]];
    inlined!(outputs.write(lanes) => |index, at| {
        let (at, [mut first, mut other]) = (index * size_of::<T>() * pitch + at, starts);
        for (([a, b], [c, d]), pair) in taps.slice(at, words).pairs().zip(taps.slice(at + second, words).pairs()).zip(pairs) {
            let weights = U32::splat(lanes, pair.weights[0]).cast();
            first = U16::weigh(first, [U16::load(lanes, a), U16::load(lanes, b)], weights);
            other = U16::weigh(other, [U16::load(lanes, c), U16::load(lanes, d)], weights);
        }
        if T::BITS == 8 {
            U16::saturate([upper(first), upper(other)]).cast()
        } else {
            let sums = [first[0] + other[0].shr_signed(16), first[1] + other[1].shr_signed(16)];
            (upper(sums) ^ U16::splat(lanes, CENTER)).cast()
        }
    });
}
