//! Samples as integer keys that compare as the rank filters order them.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::{NAN, Sample};

use crate::lanes::{Depth, Integer, Lanes, U32, Vector};

/// A sample type whose lanes [`Vector::least`] and [`Vector::greatest`] can order, once they are keys.
pub trait Ranked: Sample {
    /// An integer of the same size.
    type Key: Integer;
    const FIRST: Self;
    const LAST: Self;
    /// Whether every sample is its own key.
    const IS_KEY: bool;

    fn key(self) -> Self::Key;
    fn keys<L: Lanes>(samples: Vector<L, Self::Key>) -> Vector<L, Self::Key>;
    fn samples<L: Lanes>(keys: Vector<L, Self::Key>) -> Vector<L, Self::Key>;

    /// Whether it is among the samples that are in order as they are, and so need no keys among themselves.
    fn is_plain(self) -> bool {
        true
    }

    /// Adds samples to a summary, which starts as zeros, for [`are_plain`](Self::are_plain).
    #[inline(always)]
    fn see<L: Lanes>(seen: Vector<L, Self::Key>, _samples: Vector<L, Self::Key>) -> Vector<L, Self::Key> {
        seen
    }

    #[inline(always)]
    fn are_plain<L: Lanes>(_seen: Vector<L, Self::Key>) -> bool {
        true
    }

    /// How many samples come before this one.
    fn place(self) -> u32;
    fn at_place(place: u32) -> Self;
}

/// The bits of samples, as vectors load them.
#[inline(always)]
pub fn bits<T: Ranked>(samples: &[T]) -> &[T::Key] {
    cast_slice(samples)
}

/// Like [`bits`].
#[inline(always)]
pub fn bits_mut<T: Ranked>(samples: &mut [T]) -> &mut [T::Key] {
    cast_slice_mut(samples)
}

impl<T: Depth> Ranked for T {
    type Key = Self;
    const FIRST: Self = T::BLACK;
    const LAST: Self = T::WHITE;
    const IS_KEY: bool = true;

    fn key(self) -> Self {
        self
    }

    #[inline(always)]
    fn keys<L: Lanes>(samples: Vector<L, Self>) -> Vector<L, Self> {
        samples
    }

    #[inline(always)]
    fn samples<L: Lanes>(keys: Vector<L, Self>) -> Vector<L, Self> {
        keys
    }

    #[inline(always)]
    fn place(self) -> u32 {
        self.to_level()
    }

    #[inline(always)]
    fn at_place(place: u32) -> Self {
        Self::from_level(place)
    }
}

const SIGN: u32 = 1 << 31;
/// How many NaNs have each sign.
const NANS: u32 = (1 << 23) - 1;
const FIRST_NAN: u32 = f32::INFINITY.to_bits() + 1;

/// Once negative floats count backward, their bits compare as signed integers, with NaNs at both ends. Taking off
/// [`NANS`] wraps those of the low end around to the others.
impl Ranked for f32 {
    type Key = u32;
    const FIRST: Self = Self::NEG_INFINITY;
    const LAST: Self = NAN;
    const IS_KEY: bool = false;

    #[inline(always)]
    fn key(self) -> u32 {
        turned(self.to_bits()).wrapping_sub(NANS)
    }

    #[inline(always)]
    fn keys<L: Lanes>(samples: U32<L>) -> U32<L> {
        all_turned(samples) - U32::splat(samples.lanes(), NANS)
    }

    #[inline(always)]
    fn samples<L: Lanes>(keys: U32<L>) -> U32<L> {
        let lanes = keys.lanes();
        let turned = keys.least(U32::splat(lanes, FIRST_NAN - NANS)) + U32::splat(lanes, NANS);
        let is_nan = (turned ^ U32::splat(lanes, FIRST_NAN)).zero_mask(1);
        all_turned(turned) ^ (is_nan & U32::splat(lanes, FIRST_NAN ^ NAN.to_bits()))
    }

    /// From 0 to infinity, which is all that most images have.
    fn is_plain(self) -> bool {
        self.to_bits() < FIRST_NAN
    }

    #[inline(always)]
    fn see<L: Lanes>(seen: U32<L>, samples: U32<L>) -> U32<L> {
        seen.max_unsigned(samples)
    }

    #[inline(always)]
    fn are_plain<L: Lanes>(seen: U32<L>) -> bool {
        let lanes = seen.lanes();
        ((seen | (seen + U32::splat(lanes, NANS))) & U32::splat(lanes, SIGN)).top_bits() == 0
    }

    #[inline(always)]
    fn place(self) -> u32 {
        self.key() ^ SIGN
    }

    #[inline(always)]
    fn at_place(place: u32) -> Self {
        let sample = Self::from_bits(turned((place ^ SIGN).wrapping_add(NANS)));
        if sample.is_nan() { NAN } else { sample }
    }
}

/// Inverts all but the sign of a negative float.
#[inline(always)]
fn turned(bits: u32) -> u32 {
    if bits & SIGN == 0 { bits } else { bits ^ !SIGN }
}

/// [`turned`] in each lane.
#[inline(always)]
fn all_turned<L: Lanes>(bits: U32<L>) -> U32<L> {
    bits ^ (bits.shr_signed(31) >> 1)
}
