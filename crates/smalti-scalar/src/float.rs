//! What the filters of `f32` samples share: the order of their sums, the weighted mean, and the order of values.

use std::ops::{Add, Mul, Range};

use smalti_core::{NAN, Sample};

use crate::mean::{SUMS, TOTAL};
use crate::picture::Pixel;

/// The values of a pixel, whose levels are their bits.
pub fn values(pixel: Pixel) -> [f32; 4] {
    pixel.map(f32::from_bits)
}

/// `level` as a filter writes it: every NaN becomes the same one.
#[inline]
pub fn settled<T: Sample>(level: u32) -> u32 {
    if T::IS_FLOAT && f32::from_bits(level).is_nan() { NAN.to_bits() } else { level }
}

/// What the rank filters compare. Floats go from -infinity over -0 and 0 to infinity, and NaN comes last.
#[inline]
pub fn rank<T: Sample>(level: u32) -> i64 {
    match settled::<T>(level) {
        bits if T::IS_FLOAT && bits >> 31 == 1 => -1 - i64::from(bits << 1 >> 1),
        level => level.into(),
    }
}

/// A sum for each channel, then T, the sum of the weights.
#[derive(Clone, Copy, Default)]
pub struct Sums(pub [f32; SUMS]);

impl Sums {
    /// What a tap of weight 1 contributes: `p` without alpha; with it, `a*c` for colors and `a` for alpha.
    #[inline]
    pub fn of(pixel: Pixel, alpha: Option<usize>) -> Self {
        let p = values(pixel);
        Self(std::array::from_fn(|c| match alpha {
            _ if c == TOTAL => 1.0,
            // A hidden color may be infinite or NaN.
            Some(alpha) if c != alpha && p[alpha] == 0.0 => 0.0,
            Some(alpha) if c != alpha => p[alpha] * p[c],
            _ => p[c],
        }))
    }

    /// The sums of taps that weigh as much as these, but read only zeros.
    pub fn of_zeros(self) -> Self {
        Self(std::array::from_fn(|c| if c == TOTAL { self.0[c] } else { 0.0 }))
    }

    /// Where T or A is 0, a channel is that of the `source` pixel.
    #[inline]
    pub fn mean(self, source: Pixel, alpha: Option<usize>) -> Pixel {
        std::array::from_fn(|c| {
            let divisor = self.0[alpha.filter(|&alpha| c != alpha).unwrap_or(TOTAL)];
            if divisor == 0.0 { source[c] } else { (self.0[c] / divisor).to_bits() }
        })
    }
}

impl Add for Sums {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|c| self.0[c] + other.0[c]))
    }
}

impl Mul<f32> for Sums {
    type Output = Self;

    #[inline]
    fn mul(self, weight: f32) -> Self {
        Self(self.0.map(|sum| sum * weight))
    }
}

/// Adds terms from the first to the last. There is at least one.
pub fn in_order<S: Add<Output = S>>(terms: impl Iterator<Item = S>) -> S {
    terms.reduce(S::add).expect("a sum has a term")
}

/// The sum by halves: up to 7 terms in order; otherwise two equal halves, and then the last term if one is left.
pub fn by_halves(taps: Range<isize>, term: &impl Fn(isize) -> Sums) -> Sums {
    if taps.len() < 8 {
        return in_order(taps.map(term));
    }
    let (middle, end) = (taps.start + taps.len() as isize / 2, taps.end - taps.len() as isize % 2);
    let halves = by_halves(taps.start..middle, term) + by_halves(middle..end, term);
    if end < taps.end { halves + term(end) } else { halves }
}

/// The sum by pairs: the two taps that share a weight are added first, from the outside in, and the center is last.
pub fn by_pairs(weights: &[f32], term: &impl Fn(isize) -> Sums) -> Sums {
    let pairs = (1..=weights.len() as isize / 2).rev().zip(weights).map(|(i, &weight)| (term(-i) + term(i)) * weight);
    in_order(pairs.chain([term(0) * weights[weights.len() / 2]]))
}
