//! How convolve multiplies and adds, and the way that works for any weights.

use smalti_core::Shape;
use smalti_core::pass::ConvolvePass;

use super::rounding::Rounding;
use crate::lanes::{Depth, F32, Integer, Lanes, U32, Vector};
use crate::probe::Path;

/// Consecutive vectors of a row.
pub type Block<L, E> = [Vector<L, E>; 4];

pub trait Products<L: Lanes, T: Depth>: Copy + Send + Sync + 'static {
    /// Of a line of the ring, and of the sums.
    type Lane: Integer;
    /// How many source rows share a line: 1 or 2.
    const ROWS: usize;
    /// What a line holds outside the image, with the borders `zero` and `skip`.
    const OUTSIDE: Self::Lane;
    /// Whether the pixel itself stands in for some taps.
    const STANDS_IN: bool = false;
    const PATH: Path;

    /// The lane for the weights of a line's rows, repeated to fill 32 bits. It is 0 where they are.
    fn pack(self, weights: [f32; 2]) -> u32;
    /// A vector of a line.
    fn widen(self, lanes: L, rows: [&[T]; 2]) -> Vector<L, Self::Lane>;
    /// The sums before their first tap.
    fn start(self, lanes: L) -> Vector<L, Self::Lane>;
    fn add_one(
        sums: Vector<L, Self::Lane>,
        taps: Vector<L, Self::Lane>,
        weights: U32<L>,
        own: Vector<L, Self::Lane>,
    ) -> Vector<L, Self::Lane>;
    /// The results, in as many of the two vectors as they fill.
    fn finish(self, sums: Block<L, Self::Lane>) -> [Vector<L, T>; 2];

    #[inline(always)]
    fn add(
        mut sums: Block<L, Self::Lane>,
        taps: Block<L, Self::Lane>,
        weights: u32,
        own: Block<L, Self::Lane>,
    ) -> Block<L, Self::Lane> {
        let weights = U32::splat(sums[0].lanes(), weights);
        for index in 0..4 {
            sums[index] = Self::add_one(sums[index], taps[index], weights, own[index]);
        }
        sums
    }
}

const SIGN: u32 = 1 << 31;

/// The definition's own arithmetic. With `STANDS_IN`, the sign marks the samples of a line that must not be read.
#[derive(Clone, Copy)]
pub struct Floats<const STANDS_IN: bool> {
    rounding: Rounding,
    /// The number of channels where the last is alpha, or else 0.
    alpha_channels: usize,
}

impl<const STANDS_IN: bool> Floats<STANDS_IN> {
    pub fn new<T: Depth>(pass: &ConvolvePass, shape: Shape) -> Self {
        let alpha_channels = if shape.layout().has_alpha() { shape.layout().channels() } else { 0 };
        Self { rounding: Rounding::new::<T>(pass, 1.0), alpha_channels }
    }
}

impl<L: Lanes, T: Depth, const STANDS_IN: bool> Products<L, T> for Floats<STANDS_IN> {
    type Lane = u32;
    const ROWS: usize = 1;
    const OUTSIDE: u32 = if STANDS_IN { SIGN } else { 0 };
    const STANDS_IN: bool = STANDS_IN;
    const PATH: Path = if STANDS_IN { Path::ConvolveStandIns } else { Path::ConvolveFloats };

    fn pack(self, [weight, _]: [f32; 2]) -> u32 {
        (weight + 0.0).to_bits()
    }

    #[inline(always)]
    fn widen(self, lanes: L, [row, _]: [&[T]; 2]) -> U32<L> {
        let samples = U32::widen(lanes, row);
        let floats = samples.signed_to_f32().cast();
        if !STANDS_IN || self.alpha_channels == 0 {
            return floats;
        }
        let alphas = if self.alpha_channels == 2 { samples.spread_last_of_2() } else { samples.spread_last_of_4() };
        floats | (alphas.zero_mask(1) & U32::splat(lanes, SIGN))
    }

    #[inline(always)]
    fn start(self, lanes: L) -> U32<L> {
        U32::splat(lanes, 0)
    }

    #[inline(always)]
    fn add_one(sums: U32<L>, taps: U32<L>, weights: U32<L>, own: U32<L>) -> U32<L> {
        let taps =
            if STANDS_IN { taps.shr_signed(31).select(own & U32::splat(own.lanes(), !SIGN), taps) } else { taps };
        (sums.cast::<f32>() + taps.cast::<f32>() * weights.cast()).cast()
    }

    #[inline(always)]
    fn finish(self, [a, b, c, d]: Block<L, u32>) -> [Vector<L, T>; 2] {
        let sums: [F32<L>; 4] = [a.cast(), b.cast(), c.cast(), d.cast()];
        self.rounding.apply(sums)
    }
}
