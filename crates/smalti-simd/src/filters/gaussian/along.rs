//! The step along the rows, which sums 16-bit numbers into 32 bits.
//!
//! Each tap is a shifted load. In the widest vectors, nearly all such loads straddle two cache lines and would bound the
//! step. There a shuffle reaches across the register, so one load serves two pairs of taps.

use super::pairs::{shares, unrolling};
use super::plain::{CENTER, Outputs};
use crate::lanes::{Depth, Lanes, Stack, U16, U32, Vector, inlined, vectorized};
use crate::rows::lines::Lines;
use crate::scratch::with_list;

/// Two taps, for one multiply-add. It is as large as their two slices, so that loops over both need one counter.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Pair {
    /// In samples, from the first tap of the window.
    taps: [usize; 2],
    weights: u32,
    /// For a shuffle: the four bytes of the taps in a load from the first tap of the latest even pair.
    bytes: u32,
}

pub struct Along<L> {
    lanes: L,
    pairs: Vec<Pair>,
}

impl<L: Lanes> Along<L> {
    pub fn new(lanes: L, weights: &[u32], channels: usize) -> Self {
        let reach = if L::SHUFFLES_BYTES { U32::<L>::LEN } else { usize::MAX };
        let mut taps = shares(weights, 1, 16).map(|(tap, [weight, ..])| (tap * channels, weight)).peekable();
        let (mut pairs, mut start) = (Vec::with_capacity(weights.len() / 2 + 4), 0);
        while let Some(&(next, _)) = taps.peek() {
            if pairs.len() % 2 == 0 {
                start = next;
            }
            let [(first, low), (second, high)] =
                [(); 2].map(|()| taps.next_if(|(tap, _)| tap - start <= reach).unwrap_or((start, 0)));
            let bytes = |tap: usize| (tap - start) as u32 * 0x0202 + 0x0100;
            let bytes = bytes(first) | (bytes(second) << 16);
            pairs.push(Pair { taps: [first, second], weights: low | (high << 16), bytes });
        }
        Self { lanes, pairs }
    }

    pub fn cycles(&self) -> usize {
        self.pairs.len() * if L::SHUFFLES_BYTES { 4 } else { 6 }
    }

    /// `sums` are all lines, with their borders filled.
    pub fn sum<T: Depth>(&self, lines: &Lines, sums: &[u16], outputs: Outputs<'_, T>) {
        let (lanes, pairs, lines) = (self.lanes, &self.pairs[..], (&sums[lines.padded.start..], lines.pitch));
        unrolling!(
            pairs,
            |pairs, taps| vectorized!(lanes, sum::<L, T, 1>(lanes, &pairs, &mut taps, lines, outputs)),
            with_list(2 * pairs.len(), |taps| vectorized!(lanes, sum::<L, T, 2>(lanes, pairs, taps, lines, outputs)))
        );
    }
}

/// `taps` is room for two slices for each pair, and `sums` start at the first line's left border.
#[inline(always)]
fn sum<'a, L: Lanes, T: Depth, const CHAINS: usize>(
    lanes: L,
    pairs: &[Pair],
    taps: &mut [&'a [u16]],
    (sums, pitch): (&'a [u16], usize),
    outputs: Outputs<'_, T>,
) {
    let mut len = sums.len();
    for (taps, pair) in taps.as_chunks_mut().0.iter_mut().zip(pairs) {
        *taps = [&sums[pair.taps[0]..], &sums[pair.taps[1]..]];
        len = len.min(taps[0].len()).min(taps[1].len());
    }
    let (taps, words) = (Stack::new(taps, len), U16::<L>::LEN);
    // A vector of results takes two of sums: the next one for bytes, and that of the lower halves for 16 bits. Each start
    // rounds. That of bytes undoes the centering, and that of upper halves the centering of the lower ones.
    let (second, starts) = if T::BITS == 8 { (words, [(CENTER << 8) + CENTER; 2]) } else { (pitch, [2 * CENTER, 0]) };
    let starts = [[U32::splat(lanes, starts[0]); 2], [U32::splat(lanes, starts[1]); 2]];
    inlined!(outputs.write(lanes) => |index, at| {
        let at = index * size_of::<T>() * pitch + at;
        if const { L::SHUFFLES_BYTES } {
            let len = words + words / 2;
            by_shuffles::<L, T, CHAINS>(pairs, [taps.slice(at, len), taps.slice(at + second, len)], starts)
        } else {
            by_loads(pairs, [taps.slice(at, words), taps.slice(at + second, words)], starts)
        }
    });
}

#[inline(always)]
fn by_loads<L: Lanes, T: Depth>(pairs: &[Pair], taps: [Stack<'_, u16>; 2], totals: [[U32<L>; 2]; 2]) -> Vector<L, T> {
    let ([mut first, mut other], lanes) = (totals, totals[0][0].lanes());
    for (([a, b], [c, d]), pair) in taps[0].pairs().zip(taps[1].pairs()).zip(pairs) {
        let weights = U32::splat(lanes, pair.weights).cast();
        first = U16::weigh(first, [U16::load(lanes, a), U16::load(lanes, b)], weights);
        other = U16::weigh(other, [U16::load(lanes, c), U16::load(lanes, d)], weights);
    }
    if T::BITS == 8 {
        U16::saturate([U16::upper_halves(first), U16::upper_halves(other)]).cast()
    } else {
        let sums = [first[0] + other[0].shr_signed(16), first[1] + other[1].shr_signed(16)];
        (U16::upper_halves(sums) ^ U16::splat(lanes, CENTER)).cast()
    }
}

/// In a long loop, each multiply-add would wait for the one before, unless there are two `CHAINS` of them.
#[inline(always)]
fn by_shuffles<L: Lanes, T: Depth, const CHAINS: usize>(
    pairs: &[Pair],
    taps: [Stack<'_, u16>; 2],
    [first, other]: [[U32<L>; 2]; 2],
) -> Vector<L, T> {
    let lanes = first[0].lanes();
    let (mut even, mut odd) = ([first[0], first[1], other[0], other[1]], [U32::splat(lanes, 0); 4]);
    let (twos, last) = pairs.as_chunks::<2>();
    for (index, [first, second]) in twos.iter().enumerate() {
        let windows = windows(lanes, taps, 4 * index);
        first.add(windows, &mut even);
        second.add(windows, if CHAINS == 1 { &mut even } else { &mut odd });
    }
    if let [last] = last {
        last.add(windows(lanes, taps, 4 * twos.len()), &mut even);
    }
    let [a, b, c, d] = [even[0] + odd[0], even[1] + odd[1], even[2] + odd[2], even[3] + odd[3]];
    if T::BITS == 8 {
        U32::saturate([a >> 16, b >> 16, c >> 16, d >> 16])[0]
    } else {
        let means = Vector::<L, u16>::pack([(a + c.shr_signed(16)) >> 16, (b + d.shr_signed(16)) >> 16]);
        (means ^ U16::splat(lanes, CENTER)).cast()
    }
}

/// For each vector of totals, the sums from one tap on.
#[inline(always)]
fn windows<L: Lanes>(lanes: L, taps: [Stack<'_, u16>; 2], tap: usize) -> [U16<L>; 4] {
    let (first, other, half) = (taps[0].row(tap), taps[1].row(tap), U32::<L>::LEN);
    [
        U16::load(lanes, first),
        U16::load(lanes, &first[half..]),
        U16::load(lanes, other),
        U16::load(lanes, &other[half..]),
    ]
}

impl Pair {
    #[inline(always)]
    fn add<L: Lanes>(&self, windows: [U16<L>; 4], totals: &mut [U32<L>; 4]) {
        let lanes = totals[0].lanes();
        let bytes = U32::indices(lanes) * U32::splat(lanes, 0x0202_0202) + U32::splat(lanes, self.bytes);
        for (total, window) in totals.iter_mut().zip(windows) {
            *total = total.dot_add(window.shuffled(bytes.cast()), U32::splat(lanes, self.weights).cast());
        }
    }
}
