//! 64-bit sums. Their instructions differ too much between CPUs to name, so they are arrays, left to the compiler.

use std::ops::{Add, Mul, Sub};

use super::{Sums, WideSums};
use crate::lanes::{Depth, Lanes};
use crate::probe::Path;

const LEN: usize = 8;

#[derive(Clone, Copy)]
pub struct U64([u64; LEN]);

/// The array of `$value` for each lane `$i`. Unlike `array::from_fn` it leaves no closure to inline.
macro_rules! each {
    ($i:ident => $value:expr) => {{
        let mut lanes = [Default::default(); LEN];
        for ($i, lane) in lanes.iter_mut().enumerate() {
            *lane = $value;
        }
        lanes
    }};
}

macro_rules! operator {
    ($trait:ident $name:ident $wrapping:ident) => {
        impl $trait for U64 {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(each!(i => self.0[i].$wrapping(other.0[i])))
            }
        }
    };
}

operator!(Add add wrapping_add);
operator!(Sub sub wrapping_sub);
operator!(Mul mul wrapping_mul);

#[inline(never)]
fn padded<E: Copy + Default>(short: &[E]) -> [E; LEN] {
    each!(i => short.get(i).copied().unwrap_or_default())
}

/// Stops the compiler from vectorizing across the steps of a loop, instead of across the lanes of each.
#[inline(always)]
fn keep_loop_as_written() {
    std::hint::black_box(());
}

/// Adding this to a small number leaves it, rounded, in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

impl<L: Lanes> Sums<L> for U64 {
    type Lane = u64;
    /// The divisors, and their reciprocals.
    type Divisor = (Self, [f64; LEN]);
    const LEN: usize = LEN;
    const PATH: Path = Path::Sums64;

    fn lane(value: u64) -> u64 {
        value
    }

    #[inline(always)]
    fn splat(_: L, value: u64) -> Self {
        Self([value; LEN])
    }

    #[inline(always)]
    fn load(_: L, sums: &[u64]) -> Self {
        Self(sums.first_chunk().copied().unwrap_or_else(|| padded(sums)))
    }

    #[inline(always)]
    fn store(self, sums: &mut [u64]) {
        let len = sums.len().min(LEN);
        sums[..len].copy_from_slice(&self.0[..len]);
        keep_loop_as_written();
    }

    #[inline(always)]
    fn widen<T: Depth>(_: L, samples: &[T]) -> Self {
        let samples = samples.first_chunk().copied().unwrap_or_else(|| padded(samples));
        Self(each!(i => samples[i].to_level().into()))
    }

    #[inline(always)]
    fn narrow<T: Depth>(self, samples: &mut [T]) {
        let (narrowed, len) = (each!(i => T::from_level(self.0[i] as u32 & T::FULL)), samples.len().min(LEN));
        samples[..len].copy_from_slice(&narrowed[..len]);
        keep_loop_as_written();
    }

    #[inline(always)]
    fn after(self, earlier: Self, count: usize) -> Self {
        Self(each!(i => if i < count { earlier.0[LEN - count + i] } else { self.0[i - count] }))
    }

    #[inline(always)]
    fn divisor(_: L, value: u64) -> Self::Divisor {
        (Self([value; LEN]), [1.0 / value as f64; LEN])
    }

    #[inline(always)]
    fn divide(self, (divisors, reciprocals): Self::Divisor) -> Self {
        // Rounded to the nearest, the estimate is the quotient or one above.
        let estimate = Self(each!(i => (self.0[i] as f64 * reciprocals[i] + ROUNDER).to_bits() & 0xFFFF_FFFF));
        let remainder = self - estimate * divisors;
        estimate - Self(each!(i => remainder.0[i] >> 63))
    }
}

impl<L: Lanes> WideSums<L> for U64 {
    #[inline(always)]
    fn spread_alpha<const C: usize>(self) -> Self {
        Self(each!(i => self.0[i | (C - 1)]))
    }

    #[inline(always)]
    fn with_alpha<const C: usize>(self, alpha: Self) -> Self {
        Self(each!(i => if i % C == C - 1 { alpha.0[i] } else { self.0[i] }))
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(each!(i => self.0[i] >> bits))
    }

    #[inline(always)]
    fn divide_each(self, divisors: Self, fallback: Self) -> Self {
        let quotients = Sums::<L>::divide(self, (divisors, each!(i => 1.0 / divisors.0[i] as f64)));
        Self(each!(i => if divisors.0[i] == 0 { fallback.0[i] } else { quotients.0[i] }))
    }
}
