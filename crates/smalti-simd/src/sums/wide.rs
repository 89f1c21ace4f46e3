//! 64-bit sums, in two registers, so that they have as many lanes as 32-bit ones and always hold whole pixels.

use std::ops::{Add, Mul, Sub};

use super::{Sums, WideSums, lanes_after};
use crate::lanes::{Depth, F64, Lanes, Quads, U32, from, from_mut};
use crate::probe::Path;

#[derive(Clone, Copy)]
pub struct U64<L: Lanes>([Quads<L>; 2]);

/// The array of `$value` for both registers `$i`. Unlike `array::from_fn` it leaves no closure to inline.
macro_rules! both {
    ($i:ident => $value:expr) => {
        [both!(@one $i 0 $value), both!(@one $i 1 $value)]
    };
    (@one $i:ident $index:literal $value:expr) => {{
        let $i = $index;
        $value
    }};
}

macro_rules! operator {
    ($trait:ident $name:ident $of_register:ident) => {
        impl<L: Lanes> $trait for U64<L> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(both!(i => self.0[i].$of_register(other.0[i])))
            }
        }
    };
}

operator!(Add add add);
operator!(Sub sub sub);
operator!(Mul mul mul_by_32);

impl<L: Lanes> U64<L> {
    const HALF: usize = Quads::<L>::LEN;

    /// The quotients, from estimates that are off by less than a half. Rounded, those are right or one too large.
    #[inline(always)]
    fn correct(self, estimates: [F64<L>; 2], divisors: Self) -> Self {
        let estimates = Self(both!(i => Quads::round(estimates[i])));
        estimates - (self - divisors * estimates).shift_right(63)
    }
}

impl<L: Lanes> Sums<L> for U64<L> {
    type Lane = u64;
    /// The divisors, and their reciprocal.
    type Divisor = (Self, F64<L>);
    const LEN: usize = 2 * Self::HALF;
    const PATH: Path = Path::Sums64;

    fn lane(value: u64) -> u64 {
        value
    }

    #[inline(always)]
    fn splat(lanes: L, value: u64) -> Self {
        Self([Quads::constant(lanes, value); 2])
    }

    #[inline(always)]
    fn load(lanes: L, sums: &[u64]) -> Self {
        Self(both!(i => Quads::load(lanes, from(sums, i * Self::HALF))))
    }

    #[inline(always)]
    fn store(self, sums: &mut [u64]) {
        self.0[0].store(sums);
        self.0[1].store(from_mut(sums, Self::HALF));
    }

    #[inline(always)]
    fn widen<T: Depth>(lanes: L, samples: &[T]) -> Self {
        Self::from_u32(U32::widen(lanes, samples))
    }

    #[inline(always)]
    fn narrow<T: Depth>(self, samples: &mut [T]) {
        Quads::merge(self.0).narrow(samples);
    }

    #[inline(always)]
    fn after(self, earlier: Self, count: usize) -> Self {
        let (registers, last) = ([earlier.0[0], earlier.0[1], self.0[0], self.0[1]], 2 - count / Self::HALF);
        Self(both!(i => registers[last + i].after(registers[last + i - 1], count % Self::HALF)))
    }

    #[inline(always)]
    fn divisor(lanes: L, value: u64) -> Self::Divisor {
        (Self::splat(lanes, value), F64::constant(lanes, 1.0 / value as f64))
    }

    #[inline(always)]
    fn divide(self, (divisors, reciprocal): Self::Divisor) -> Self {
        self.correct(both!(i => self.0[i].to_f64() * reciprocal), divisors)
    }
}

impl<L: Lanes> WideSums<L> for U64<L> {
    #[inline(always)]
    fn from_u32(terms: U32<L>) -> Self {
        Self(Quads::split(terms))
    }

    #[inline(always)]
    fn spread_alpha<const C: usize>(self) -> Self {
        Self(Quads::spread_last(self.0, C))
    }

    #[inline(always)]
    fn with_alpha<const C: usize>(self, alpha: Self) -> Self {
        let lanes_after = Quads::split(lanes_after::<L, C>(self.0[0].lanes()));
        Self(both!(i => lanes_after[i].zero_mask(1).select(alpha.0[i], self.0[i])))
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(both!(i => self.0[i].shift_right(bits)))
    }

    #[inline(always)]
    fn divide_each(self, divisors: Self, fallback: Self) -> Self {
        let quotients = self.correct(both!(i => self.0[i].to_f64() / divisors.0[i].to_f64()), divisors);
        Self(both!(i => divisors.0[i].zero_mask(1).select(fallback.0[i], quotients.0[i])))
    }
}
