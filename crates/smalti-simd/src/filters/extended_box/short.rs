//! The 24-bit weights of extended-box on bytes, exactly, in 16-bit lanes.
//!
//! With S and E for the inner and the outer sum, m inner taps and `G = 2S - mE`, weights that add up to 2^24 make the
//! definition's sum `G*inner/2 + 2^23*(E + 1)`. That has one wide product, so nothing carries out of its low half.
//! Where that form does not hold, both products and their carry take about half as long again.

use smalti_core::Border;
use smalti_core::pass::ExtendedBoxPass;

use super::weights::{SHIFT, Weights};
use crate::lanes::{Lanes, Stack, U8, U16, cover, inlined, vectorized};
use crate::probe::Path;

#[derive(Clone, Copy)]
pub struct Short<const CARRIES: bool> {
    taps: u32,
    /// Without `CARRIES` it is even, and may be 1 off.
    inner: u32,
    outer: u32,
}

impl Short<true> {
    /// S has 16 bits up to here.
    const MOST_RADIUS: usize = 128;

    pub fn new(pass: &ExtendedBoxPass) -> Option<Self> {
        let &ExtendedBoxPass { radius, inner, outer, border, .. } = pass;
        (border != Border::Skip && radius <= Self::MOST_RADIUS).then_some(Self {
            taps: 2 * radius as u32 + 1,
            inner,
            outer,
        })
    }

    pub fn without_carry<L: Lanes>(self, lanes: L) -> Option<Short<false>> {
        /// G has 16 bits up to here.
        const MOST_TAPS: u32 = 63;
        /// Beyond this, `rounds_alike` takes long and seldom holds.
        const MOST_TAPS_TO_TRY: u32 = 9;
        let inner = match (self.inner % 2, self.taps) {
            (0, ..=MOST_TAPS) => self.inner,
            (_, ..=MOST_TAPS_TO_TRY) => [self.inner - 1, self.inner + 1]
                .into_iter()
                .find(|&even| vectorized!(lanes, self.rounds_alike(even)))?,
            _ => return None,
        };
        Some(Short { taps: self.taps, inner, outer: self.outer })
    }

    /// An odd `inner` has no half, and its weights add up to 1 less. Whether `even` gives the same for all sums.
    #[inline(always)]
    fn rounds_alike(self, even: u32) -> bool {
        const MOST_OUTER: u32 = 2 * 255;
        let (reach, mut differences) = ((MOST_OUTER * self.taps) as i32, 0);
        // Twice the definition's sum is `G*inner + 2^24*(E + 1) - E`, and E is even where G is.
        for g in -reach..reach + 1 {
            let twice = |inner: u32| (inner + (1 << SHIFT)).wrapping_mul(g as u32).wrapping_add(1 << SHIFT);
            differences |=
                (twice(even) ^ twice(self.inner)) | (twice(even) ^ twice(self.inner).wrapping_sub(MOST_OUTER));
        }
        differences >> (SHIFT + 1) == 0
    }
}

/// `g * weight >> 16`, for signed lanes and a signed weight.
#[inline(always)]
fn scale<L: Lanes>(g: U16<L>, weight: u32) -> U16<L> {
    // The low half counts as signed, so the high half is rounded.
    let high = U16::splat(g.lanes(), weight.wrapping_add(1 << 15) >> 16);
    g * high + g.mul_high_signed(U16::splat(g.lanes(), weight))
}

/// The two halves of `sums * weight`, the low one first.
#[inline(always)]
fn product<L: Lanes>(sums: U16<L>, weight: u32) -> [U16<L>; 2] {
    let (low, high) = (U16::splat(sums.lanes(), weight), U16::splat(sums.lanes(), weight >> 16));
    [sums * low, sums * high + sums.mul_high(low)]
}

impl<const CARRIES: bool> Short<CARRIES> {
    /// The results, in the high bytes.
    #[inline(always)]
    fn weigh_high<L: Lanes>(self, inner: U16<L>, outer: U16<L>) -> U16<L> {
        let lanes = inner.lanes();
        if CARRIES {
            let (inner, outer) = (product(inner, self.inner), product(outer, self.outer));
            let no_carry = inner[0].saturating_sub(inner[0] + outer[0]).zero_mask(1);
            return inner[1] + outer[1] + no_carry + U16::splat(lanes, 128 + 1);
        }
        let g = inner + inner - outer * U16::splat(lanes, self.taps);
        scale(g, self.inner / 2) + ((outer + U16::splat(lanes, 1)) << 7)
    }

    /// With one inner tap, `E = 2S - G`. That leaves this much to add to the tap, in the high bytes.
    #[inline(always)]
    fn change_high<L: Lanes>(self, own: U16<L>, outer: U16<L>) -> U16<L> {
        scale(own + own - outer, (self.inner / 2).wrapping_sub(1 << (SHIFT - 1))) + U16::splat(own.lanes(), 128)
    }
}

impl<L: Lanes, const CARRIES: bool> Weights<L, u8> for Short<CARRIES> {
    type Sums = U16<L>;
    const SKIPS: bool = false;
    const PATH: Path = if CARRIES { Path::ExtendedBoxCarried } else { Path::ExtendedBoxShort };

    #[inline(always)]
    fn weigh(self, inner: U16<L>, outer: U16<L>, _: Option<[U16<L>; 2]>) -> U16<L> {
        self.weigh_high(inner, outer) >> 8
    }

    /// Whole vectors, whose even and odd bytes are taken apart without a shuffle.
    #[inline(always)]
    fn add_taps<const N: usize>(self, lanes: L, taps: [&[u8]; N], output: &mut [u8]) {
        let high_bytes = U16::splat(lanes, 0xFF00);
        inlined!(cover(U8::<L>::LEN, &taps, output) => |_, taps: Stack<'_, u8>, output| {
            let (own, outer) = (U8::load(lanes, taps.row(N / 2)), U8::sum(lanes, [taps.row(0), taps.row(N - 1)]));
            let inner = match N {
                3 => [own.even(), own.odd()],
                _ => U8::sum(lanes, [taps.row(1), taps.row(N / 2), taps.row(N - 2)]),
            };
            let (base, even, odd) = if N == 3 && !CARRIES {
                (own, self.change_high(inner[0], outer[0]), self.change_high(inner[1], outer[1]))
            } else {
                (U8::splat(lanes, 0), self.weigh_high(inner[0], outer[0]), self.weigh_high(inner[1], outer[1]))
            };
            (base + ((even >> 8) | (odd & high_bytes)).cast()).store(output);
        });
    }
}

#[cfg(test)]
mod tests {
    use smalti_core::pass::Pass;
    use smalti_core::{Layout, Shape, resolve};

    use super::*;
    use crate::lanes::Portable;

    fn weights(radius: f64) -> Short<true> {
        let filter = format!("extended-box:radius={radius}").parse().unwrap();
        match &resolve::<u8>(&[filter], Shape::new(1, 1, Layout::Gray)).unwrap()[0] {
            Pass::ExtendedBox(pass) => Short::new(pass).unwrap(),
            other => panic!("{other:?}"),
        }
    }

    fn definition(weights: Short<true>, inner: u32, outer: u32) -> u32 {
        (inner * weights.inner + outer * weights.outer + (1 << 23)) >> 24
    }

    fn weigh(weights: impl Weights<Portable, u8, Sums = U16<Portable>>, inner: u32, outer: u32) -> u32 {
        let mut result = [0];
        weights.weigh(U16::splat(Portable, inner), U16::splat(Portable, outer), None).store(&mut result);
        result[0].into()
    }

    /// A wrong rounding would show in a few of the sums only, which images seldom hold.
    #[test]
    fn the_form_without_a_carry_is_taken_only_where_all_sums_round_alike() {
        let (mut refused, mut odd) = (0, 0);
        // Round radii give exact ties, and so are mostly refused.
        for exact in (1..200).flat_map(|step| [0.0125, 0.012_345_7].map(|unit| f64::from(step) * unit)).map(weights) {
            let Some(short) = exact.without_carry(Portable) else {
                refused += 1;
                continue;
            };
            odd += exact.inner % 2;
            for inner in 0..=255 * exact.taps {
                for outer in 0..=510 {
                    let g = 2 * i64::from(inner) - i64::from(exact.taps * outer);
                    let found = (g * i64::from(short.inner / 2) + (i64::from(outer + 1) << 23)) >> 24;
                    assert_eq!(found, definition(exact, inner, outer).into(), "{}: {inner}, {outer}", exact.inner);
                }
            }
        }
        assert!(odd > 40 && refused > 0, "{odd} odd and {refused} refused");
    }

    #[test]
    fn the_most_unequal_sums_fit_the_lanes() {
        for exact in (1..=516).map(|step| f64::from(step) * 0.2499).map(weights) {
            for (inner, outer) in [(0, 510), (255 * exact.taps, 0), (255 * exact.taps, 510)] {
                let expected = definition(exact, inner, outer);
                assert_eq!(weigh(exact, inner, outer), expected);
                assert!(exact.without_carry(Portable).is_none_or(|short| weigh(short, inner, outer) == expected));
            }
        }
    }
}
