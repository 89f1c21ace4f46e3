//! The commonest blurs, 3x3 and 5x5 with equal or binomial weights, as networks of additions. The sums have twice a
//! sample's width, and never leave the registers.
//!
//! The kernels ignore alpha, and are not for `skip`.

use std::ops::Add;

use smalti_core::{Border, Shape};

use crate::lanes::{Depth, F32, Lanes, Vector, Wide};
use crate::probe::Path;
use crate::rows::squares::{Column, Fold, Folded, Network, Squares};
use crate::stage::Stage;

/// The kernel for a square of this `side`, if it has one.
pub fn mean<L: Lanes, T: Depth>(lanes: L, side: usize, shape: Shape, border: Border) -> Option<Box<dyn Stage<T>>> {
    match side {
        3 => Some(Squares::stage::<Folded<Mean, 3>>(lanes, shape, border, T::BLACK)),
        5 => Some(Squares::stage::<Folded<Mean, 5>>(lanes, shape, border, T::BLACK)),
        _ => None,
    }
}

/// The kernel for these weights along both axes, if they are binomial and it has one.
pub fn binomial<L: Lanes, T: Depth>(
    lanes: L,
    weights: &[u32],
    shape: Shape,
    border: Border,
) -> Option<Box<dyn Stage<T>>> {
    let are = |sixteenths: &[u32]| weights.iter().copied().eq(sixteenths.iter().map(|weight| weight << (T::BITS - 4)));
    if are(&[4, 8, 4]) {
        Some(Squares::stage::<Binomial<3>>(lanes, shape, border, T::BLACK))
    } else {
        are(&[1, 4, 6, 4, 1]).then(|| Squares::stage::<Binomial<5>>(lanes, shape, border, T::BLACK))
    }
}

/// Sums of vectors of samples. Those of the even samples are what the odd ones leave of the wrapped `whole`.
#[derive(Clone, Copy)]
struct Sums<L: Lanes, T: Depth> {
    whole: Wide<L, T>,
    odd: Wide<L, T>,
}

impl<L: Lanes, T: Depth> Sums<L, T> {
    #[inline(always)]
    fn of(samples: Vector<L, T>) -> Self {
        Self { whole: samples.cast(), odd: samples.odd() }
    }

    #[inline(always)]
    fn times_4(self) -> Self {
        Self { whole: self.whole << 2, odd: self.odd << 2 }
    }

    /// The rounded quotients by 9, 25 or a power of two.
    #[inline(always)]
    fn over(self, total: u32) -> Vector<L, T> {
        let even = self.whole - (self.odd << T::BITS);
        Vector::join(Self::quotients(even, total), Self::quotients(self.odd, total))
    }

    #[inline(always)]
    fn quotients(sums: Wide<L, T>, total: u32) -> Wide<L, T> {
        let lanes = sums.lanes();
        let rounded = sums + Vector::splat(lanes, total / 2);
        if total.is_power_of_two() {
            rounded >> total.ilog2()
        } else if T::BITS == 8 {
            // The reciprocal of 25 needs one bit more than that of 9.
            let shift = u32::from(total > 9);
            rounded.mul_high(Vector::splat(lanes, (1u32 << (16 + shift)).div_ceil(total))) >> shift
        } else {
            // This errs by under 0.01, and no mean is nearer than 0.02 to a half.
            (sums.cast().signed_to_f32() * F32::constant(lanes, 1.0 / total as f32)).round().cast()
        }
    }
}

impl<L: Lanes, T: Depth> Add for Sums<L, T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { whole: self.whole + other.whole, odd: self.odd + other.odd }
    }
}

struct Mean;

impl<T: Depth> Fold<T> for Mean {
    type Part<L: Lanes> = Sums<L, T>;
    const PATH: Path = Path::SmallBox;
    const CYCLES: usize = 3;

    #[inline(always)]
    fn part<L: Lanes>(tap: Vector<L, T>) -> Sums<L, T> {
        Sums::of(tap)
    }

    #[inline(always)]
    fn join<L: Lanes>(a: Sums<L, T>, b: Sums<L, T>) -> Sums<L, T> {
        a + b
    }

    #[inline(always)]
    fn finish<L: Lanes, const SIDE: usize>(all: Sums<L, T>) -> Vector<L, T> {
        all.over((SIDE * SIDE) as u32)
    }
}

struct Binomial<const SIDE: usize>;

impl<const SIDE: usize> Binomial<SIDE> {
    #[inline(always)]
    fn along<L: Lanes, T: Depth>(taps: [Vector<L, T>; SIDE]) -> Sums<L, T> {
        let middle = Sums::of(taps[SIDE / 2]);
        let outer = Sums::of(taps[0]) + Sums::of(taps[SIDE - 1]) + middle + middle;
        if SIDE == 3 { outer } else { outer + (Sums::of(taps[1]) + middle + Sums::of(taps[3])).times_4() }
    }

    /// Pascal's triangle: each level adds what it was given for the row above, which `above` keeps.
    #[inline(always)]
    fn down<L: Lanes, T: Depth>(above: &mut [Sums<L, T>; SIDE], mut sums: Sums<L, T>) -> Sums<L, T> {
        for above in &mut above[1..] {
            (sums, *above) = (sums + *above, sums);
        }
        sums
    }
}

impl<T: Depth, const SIDE: usize> Network<T> for Binomial<SIDE> {
    const SIDE: usize = SIDE;
    const PATH: Path = Path::SmallBinomial;
    const CYCLES: usize = 3 * SIDE;

    #[inline(always)]
    fn run<L: Lanes>(column: &mut impl Column<L, T>) {
        // What the deeper levels start with has left them by the first window.
        let mut above = [Self::along(column.top(0)); SIDE];
        for row in 1..SIDE - 1 {
            Self::down(&mut above, Self::along(column.top(row)));
        }
        for window in 0..column.len() {
            let sums = Self::down(&mut above, Self::along(column.bottom(window)));
            column.write(window, sums.over(1 << (2 * SIDE - 2)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::Portable;

    #[test]
    fn every_mean_is_exact() {
        for total in [9, 25] {
            for sum in 0..=total * 0xFFFF {
                let (mut of_words, mut of_bytes, expected) = ([0], [0], (sum + total / 2) / total);
                Sums::<_, u16>::quotients(Vector::splat(Portable, sum), total).store(&mut of_words);
                assert_eq!(of_words[0], expected, "{sum} / {total}");
                if sum <= total * 0xFF {
                    Sums::<_, u8>::quotients(Vector::splat(Portable, sum), total).store(&mut of_bytes);
                    assert_eq!(u32::from(of_bytes[0]), expected, "{sum} / {total} of bytes");
                }
            }
        }
    }
}
