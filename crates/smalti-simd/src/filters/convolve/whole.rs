//! Convolve in integer lanes, for weights that are small multiples of one power of two.
//!
//! Their `f32` sums are exact, so any order gives the same. A lane holds the samples of two rows, and one instruction
//! multiplies and adds both.

use smalti_core::filters::ConvolveRounding;
use smalti_core::pass::ConvolvePass;

use super::products::{Block, Products};
use super::rounding::{Rounding, each, is_power_of_two};
use crate::lanes::{Depth, Lanes, U8, U16, U32, Vector};
use crate::probe::Path;

/// Weights as whole multiples of `unit`, which is a power of two.
#[derive(Clone, Copy)]
pub struct Whole {
    unit: f32,
    /// The largest magnitude of a multiple.
    largest: f32,
    /// The sum of the negative multiples, and of the positive ones.
    sums: [f32; 2],
}

impl Whole {
    pub fn of(pass: &ConvolvePass) -> Option<Self> {
        // So that a divisor that is a power of two is a whole number of units, and no quotient leaves the normal range.
        let most = if is_power_of_two(pass.divisor) { pass.divisor.abs() } else { 1.0 };
        let unit = pass.weights.iter().filter(|&&weight| weight != 0.0).map(|&w| lowest_bit(w)).fold(most, f32::min);
        let multiples = || pass.weights.iter().map(move |weight| weight / unit);
        (unit > 1e-9).then(|| Self {
            unit,
            largest: multiples().map(f32::abs).fold(0.0, f32::max),
            sums: [multiples().map(|multiple| multiple.min(0.0)).sum(), multiples().map(|m| m.max(0.0)).sum()],
        })
    }

    pub fn in_words<T: Depth>(self, pass: &ConvolvePass) -> Option<Words> {
        let [negative, positive] = self.sums;
        let is_exact = positive.max(-negative) <= ((1 << f32::MANTISSA_DIGITS) / T::FULL) as f32;
        (is_exact && self.largest <= i16::MAX.into()).then(|| Words {
            unit: self.unit,
            total: (negative + positive) as i32,
            rounding: Rounding::new::<T>(pass, self.unit),
        })
    }

    pub fn in_bytes(self, pass: &ConvolvePass) -> Option<Bytes> {
        let divisor = pass.divisor / self.unit;
        let bias = pass.bias * divisor;
        let mut pairs = pass.weights.iter().zip(&pass.weights[pass.width..]);
        let products_fit = self.largest <= 127.0 && pairs.all(|(a, b)| a.abs() + b.abs() <= 128.0 * self.unit);
        if !(products_fit && is_power_of_two(divisor) && (1.0..=256.0).contains(&divisor) && bias.fract() == 0.0) {
            return None;
        }
        let (divisor, shift) = (divisor as i32, (divisor as u32).ilog2());
        let ties_to_even = pass.rounding == ConvolveRounding::Even && shift > 0;
        let half = if pass.rounding == ConvolveRounding::Floor { 0 } else { divisor / 2 };
        let [least, most] = self.sums.map(|sum| sum as i32 * 255 + bias as i32 + half);
        // An even number of levels, which keeps the sums from being negative.
        let lift = ((1 - least).max(0) as u32).next_multiple_of(2 << shift) as i32;
        (most + lift <= u16::MAX.into() && least >> shift >= i16::MIN.into() && most >> shift <= i16::MAX.into())
            .then_some(Bytes {
                unit: self.unit,
                start: (bias as i32 + half + lift - i32::from(ties_to_even)) as u32,
                shift,
                ties_to_even,
                lifted_levels: lift as u32 >> shift,
            })
    }
}

/// The largest power of two of which `weight` is a multiple.
fn lowest_bit(weight: f32) -> f32 {
    let (weight, bits) = (weight.abs(), weight.abs().to_bits());
    if is_power_of_two(weight) { weight } else { weight - f32::from_bits(bits & (bits - 1)) }
}

/// 16-bit weights and 32-bit sums.
#[derive(Clone, Copy)]
pub struct Words {
    unit: f32,
    total: i32,
    rounding: Rounding,
}

impl Words {
    /// What is taken from a sample so that it fits a signed half of a lane.
    const fn middle<T: Depth>() -> u32 {
        if T::BITS == 16 { 1 << 15 } else { 0 }
    }
}

impl<L: Lanes, T: Depth> Products<L, T> for Words {
    type Lane = u32;
    const ROWS: usize = 2;
    const OUTSIDE: u32 = Self::middle::<T>() * 0x0001_0001;
    const PATH: Path = Path::ConvolveWords;

    fn pack(self, weights: [f32; 2]) -> u32 {
        bytemuck::cast(weights.map(|weight| (weight / self.unit) as i16))
    }

    #[inline(always)]
    fn widen(self, lanes: L, [upper, lower]: [&[T]; 2]) -> U32<L> {
        (U32::widen(lanes, upper) | U32::widen(lanes, lower) << 16)
            ^ U32::splat(lanes, <Self as Products<L, T>>::OUTSIDE)
    }

    #[inline(always)]
    fn start(self, lanes: L) -> U32<L> {
        U32::splat(lanes, Self::middle::<T>().wrapping_mul(self.total as u32))
    }

    #[inline(always)]
    fn add_one(sums: U32<L>, taps: U32<L>, weights: U32<L>, _: U32<L>) -> U32<L> {
        sums.dot_add(taps.cast(), weights.cast())
    }

    #[inline(always)]
    fn finish(self, block: Block<L, u32>) -> [Vector<L, T>; 2] {
        self.rounding.apply(each!(sums in block => sums.signed_to_f32()))
    }
}

/// 8-bit weights and 16-bit sums, with a shift for the divisor.
#[derive(Clone, Copy)]
pub struct Bytes {
    unit: f32,
    start: u32,
    shift: u32,
    /// Then `start` is 1 short, and an odd quotient makes up for it.
    ties_to_even: bool,
    lifted_levels: u32,
}

impl<L: Lanes> Products<L, u8> for Bytes {
    type Lane = u16;
    const ROWS: usize = 2;
    const OUTSIDE: u16 = 0;
    const PATH: Path = Path::ConvolveBytes;

    fn pack(self, weights: [f32; 2]) -> u32 {
        bytemuck::cast([weights.map(|weight| (weight / self.unit) as i8); 2])
    }

    #[inline(always)]
    fn widen(self, lanes: L, [upper, lower]: [&[u8]; 2]) -> U16<L> {
        U16::widen(lanes, upper) | U16::widen(lanes, lower) << 8
    }

    #[inline(always)]
    fn start(self, lanes: L) -> U16<L> {
        U16::splat(lanes, self.start)
    }

    #[inline(always)]
    fn add_one(sums: U16<L>, taps: U16<L>, weights: U32<L>, _: U16<L>) -> U16<L> {
        sums.dot_add_bytes(taps.cast(), weights.cast())
    }

    #[inline(always)]
    fn finish(self, mut block: Block<L, u16>) -> [U8<L>; 2] {
        let lanes = block[0].lanes();
        if self.ties_to_even {
            block = each!(sums in block => sums + ((sums >> self.shift) & U16::splat(lanes, 1)));
        }
        let [a, b, c, d] = each!(sums in block => (sums >> self.shift) - U16::splat(lanes, self.lifted_levels));
        [U16::saturate([a, b]), U16::saturate([c, d])]
    }
}
