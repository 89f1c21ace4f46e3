//! Weighted means, written once for every depth and layout, in the narrowest sums that fit.

pub mod blend;
pub mod float;
mod mean;
pub mod running;
pub mod small;
pub mod square;
mod terms;
pub mod weighted;
mod wide;

use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;
pub use mean::{Finish, SeparableTotals, Totals, finish, mean};
pub use terms::{Plain, Premultiplied, Terms, add_row};
pub use wide::U64;

use crate::lanes::{Depth, F32, Integer, Lanes, U32, Vector, from_mut};
use crate::probe::Path;

/// A vector of sums. Arithmetic wraps, the right factor of a product must fit 32 bits, and loads and stores are
/// those of [`Vector`].
pub trait Sums<L>: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + 'static {
    type Lane: Pod + Send + Sync;
    /// A divisor with whatever makes dividing by it quick.
    type Divisor: Copy;
    const LEN: usize;
    const PATH: Path;

    fn lane(value: u64) -> Self::Lane;
    fn splat(lanes: L, value: u64) -> Self;
    fn load(lanes: L, sums: &[Self::Lane]) -> Self;
    fn store(self, sums: &mut [Self::Lane]);
    fn widen<T: Depth>(lanes: L, samples: &[T]) -> Self;
    fn narrow<T: Depth>(self, samples: &mut [T]);
    /// Like `narrow`, for two vectors in a row.
    #[inline(always)]
    fn narrow_both<T: Depth>([first, second]: [Self; 2], samples: &mut [T]) {
        first.narrow(samples);
        second.narrow(from_mut(samples, Self::LEN));
    }
    /// See [`Vector::after`].
    fn after(self, earlier: Self, count: usize) -> Self;
    fn divisor(lanes: L, value: u64) -> Self::Divisor;
    /// Rounds down. The quotient must fit a sample, and the sum not be the largest of its lane.
    fn divide(self, divisor: Self::Divisor) -> Self;
}

/// Sums that have room for alpha weights, and can each have a divisor of their own.
pub trait WideSums<L: Lanes>: Sums<L> {
    fn from_u32(terms: U32<L>) -> Self;
    /// The last of every `C` lanes, in all of them.
    fn spread_alpha<const C: usize>(self) -> Self;
    /// `self`, with the last of every `C` lanes taken from `alpha`.
    fn with_alpha<const C: usize>(self, alpha: Self) -> Self;
    fn shift_right(self, bits: u32) -> Self;
    /// Like `divide`, with the lane of `fallback` where a divisor is 0.
    fn divide_each(self, divisors: Self, fallback: Self) -> Self;
}

/// What to add, to multiply by, and to shift by.
pub type Divisor<L, E> = (Vector<L, E>, Vector<L, E>, u32);

#[inline(always)]
pub fn divisor<L: Lanes, E: Integer>(lanes: L, value: u64) -> Divisor<L, E> {
    // One of the two roundings of the reciprocal is always close enough. Rounding down needs 1 added first.
    let shift = value.ilog2();
    let one = 1u64 << (8 * size_of::<E>() as u32 + shift);
    let down = (one - 1) / value;
    let rounds_up = u32::from(one - down * value > 1 << shift);
    (Vector::splat(lanes, 1 - rounds_up), Vector::splat(lanes, down as u32 + rounds_up), shift)
}

/// See [`Sums::divide`].
#[inline(always)]
pub fn divide<L: Lanes, E: Integer>(sums: Vector<L, E>, (increment, multiplier, shift): Divisor<L, E>) -> Vector<L, E> {
    (sums + increment).mul_high(multiplier) >> shift
}

macro_rules! vector_of_sums {
    ($lane:ty, $path:expr) => {
        impl<L: Lanes> Sums<L> for Vector<L, $lane> {
            type Lane = $lane;
            type Divisor = Divisor<L, $lane>;
            const PATH: Path = $path;
            const LEN: usize = Vector::<L, $lane>::LEN;

            fn lane(value: u64) -> $lane {
                value as $lane
            }

            #[inline(always)]
            fn splat(lanes: L, value: u64) -> Self {
                Vector::splat(lanes, value as u32)
            }

            #[inline(always)]
            fn load(lanes: L, sums: &[$lane]) -> Self {
                Vector::load(lanes, sums)
            }

            #[inline(always)]
            fn store(self, sums: &mut [$lane]) {
                Vector::store(self, sums);
            }

            #[inline(always)]
            fn widen<T: Depth>(lanes: L, samples: &[T]) -> Self {
                Vector::widen(lanes, samples)
            }

            #[inline(always)]
            fn narrow<T: Depth>(self, samples: &mut [T]) {
                Vector::narrow(self, samples);
            }

            #[inline(always)]
            fn narrow_both<T: Depth>([first, second]: [Self; 2], samples: &mut [T]) {
                if const { size_of::<$lane>() == 2 * size_of::<T>() } {
                    return Vector::<L, T>::pack([first.cast(), second.cast()]).store(samples);
                }
                Sums::narrow(first, samples);
                Sums::narrow(second, from_mut(samples, Self::LEN));
            }

            #[inline(always)]
            fn after(self, earlier: Self, count: usize) -> Self {
                Vector::after(self, earlier, count)
            }

            #[inline(always)]
            fn divisor(lanes: L, value: u64) -> Self::Divisor {
                divisor(lanes, value)
            }

            #[inline(always)]
            fn divide(self, divisor: Self::Divisor) -> Self {
                divide(self, divisor)
            }
        }
    };
}

/// The most bytes whose rounded mean 16-bit sums can take.
pub const MOST_IN_16_BITS: u64 = 256;

vector_of_sums!(u16, Path::Sums16);
vector_of_sums!(u32, Path::Sums32);

/// For each lane, how many more its pixel has. It is 0 for alpha.
#[inline(always)]
fn lanes_after<L: Lanes, const C: usize>(lanes: L) -> U32<L> {
    U32::splat(lanes, C as u32 - 1).and_not(U32::indices(lanes))
}

impl<L: Lanes> WideSums<L> for U32<L> {
    #[inline(always)]
    fn from_u32(terms: Self) -> Self {
        terms
    }

    #[inline(always)]
    fn spread_alpha<const C: usize>(self) -> Self {
        if C == 2 { self.spread_last_of_2() } else { self.spread_last_of_4() }
    }

    #[inline(always)]
    fn with_alpha<const C: usize>(self, alpha: Self) -> Self {
        lanes_after::<L, C>(self.lanes()).zero_mask(1).select(alpha, self)
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn divide_each(self, divisors: Self, fallback: Self) -> Self {
        // The sum is halved to fit a signed conversion. The bias puts the estimate at the quotient or one above.
        let half = F32::constant(self.lanes(), 0.5);
        let estimate = (((self >> 1).signed_to_f32() + half) / (divisors.signed_to_f32() * half) + half).trunc();
        let quotients = estimate + (self - estimate * divisors).shr_signed(31);
        divisors.zero_mask(1).select(fallback, quotients)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Portable, U16};

    /// Each quotient's first and last dividend is where an inexact division would show.
    fn check<S: Sums<Portable>>(divisor: u64, quotients: impl Iterator<Item = u64>, divide: impl Fn(S) -> S) {
        for quotient in quotients {
            let largest = (u64::MAX >> (64 - 8 * size_of::<S::Lane>())) - 1;
            for sum in [quotient * divisor, (quotient * divisor).saturating_add(divisor - 1).min(largest)] {
                let mut result = [0u16];
                divide(S::splat(Portable, sum)).narrow(&mut result);
                assert_eq!(u64::from(result[0]), quotient, "{sum} / {divisor}");
            }
        }
    }

    fn check_both_divisions<S: WideSums<Portable>>(divisor: u64, quotients: impl Iterator<Item = u64> + Clone) {
        check(divisor, quotients.clone(), |sums: S| sums.divide(S::divisor(Portable, divisor)));
        check(divisor, quotients, |sums: S| sums.divide_each(S::splat(Portable, divisor), sums));
    }

    #[test]
    fn division_is_exact_in_16_bits() {
        for divisor in 1..=MOST_IN_16_BITS {
            check(divisor, 0..256, |sums: U16<Portable>| sums.divide(U16::divisor(Portable, divisor)));
        }
    }

    #[test]
    fn division_is_exact_in_32_bits() {
        for divisor in (1..300).chain([65_025, 65_535]) {
            check_both_divisions::<U32<Portable>>(divisor, (0..65_536u32).rev().step_by(13).map(u64::from));
        }
        for divisor in (1..=4001).map(|side| side * side).chain([255 << 16]) {
            check_both_divisions::<U32<Portable>>(divisor, 0..256);
        }
    }

    #[test]
    fn division_is_exact_in_64_bits() {
        for divisor in [1, 2, 3, 4001 * 4001, 65_535 * 4001 * 4001, (1 << 32) - 1, 1 << 32, 65_535 << 32] {
            check_both_divisions::<U64<Portable>>(divisor, 0..65_536);
        }
    }
}
