//! The 24-bit weights of extended-box, exactly, in lanes that are too narrow for their products.

use smalti_core::Border;
use smalti_core::pass::ExtendedBoxPass;

use crate::lanes::{Depth, F32, Lanes, Stack, U8, U16, U32, cover, inlined};
use crate::probe::Path;
use crate::sums::Sums;

const SHIFT: u32 = ExtendedBoxPass::SHIFT;

pub type Lane<L, T, W> = <<W as Weights<L, T>>::Sums as Sums<L>>::Lane;

pub trait Weights<L: Lanes, T: Depth>: Copy + Send + Sync + 'static {
    type Sums: Sums<L>;
    /// Whether they serve the border `skip`.
    const SKIPS: bool;
    const PATH: Path;

    /// The results, from the sum of the inner taps and that of the outer. `stand_ins` are samples and their weights.
    fn weigh(self, inner: Self::Sums, outer: Self::Sums, stand_ins: Option<[Self::Sums; 2]>) -> Self::Sums;

    /// Writes a row from all its `N` taps, which are 3 or 5.
    #[inline(always)]
    fn add_taps<const N: usize>(self, lanes: L, taps: [&[T]; N], output: &mut [T]) {
        inlined!(cover(Self::Sums::LEN, &taps, output) => |_, taps: Stack<'_, T>, output| {
            let mut inner = Self::Sums::widen(lanes, taps.row(1));
            for tap in 2..N - 1 {
                inner = inner + Self::Sums::widen(lanes, taps.row(tap));
            }
            let outer = Self::Sums::widen(lanes, taps.row(0)) + Self::Sums::widen(lanes, taps.row(N - 1));
            self.weigh(inner, outer, None).narrow(output);
        });
    }
}

/// In 32-bit lanes, for any pass.
#[derive(Clone, Copy)]
pub struct Long {
    inner: u32,
    outer: u32,
}

impl Long {
    pub fn new(pass: &ExtendedBoxPass) -> Self {
        Self { inner: pass.inner, outer: pass.outer }
    }
}

impl<L: Lanes, T: Depth> Weights<L, T> for Long {
    type Sums = U32<L>;
    const SKIPS: bool = true;
    const PATH: Path = Path::ExtendedBoxLong;

    #[inline(always)]
    fn weigh(self, inner: U32<L>, outer: U32<L>, stand_ins: Option<[U32<L>; 2]>) -> U32<L> {
        let lanes = inner.lanes();
        let mut sum = inner * U32::splat(lanes, self.inner) + outer * U32::splat(lanes, self.outer);
        let mut estimate = inner.signed_to_f32() * F32::constant(lanes, self.inner as f32)
            + outer.signed_to_f32() * F32::constant(lanes, self.outer as f32);
        if let Some([samples, weights]) = stand_ins {
            sum = sum + samples * weights;
            estimate = estimate + samples.signed_to_f32() * weights.signed_to_f32();
        }
        sum = sum + U32::splat(lanes, 1 << (SHIFT - 1));
        if T::BITS == 8 {
            return sum >> SHIFT;
        }
        // The sum has lost its top byte. The estimate is within 2 of the result, so what is left tells by how much.
        let estimate = (estimate * F32::constant(lanes, 1.0 / (1 << SHIFT) as f32)).trunc();
        estimate + (sum - (estimate << SHIFT)).shr_signed(SHIFT)
    }
}

/// In 16-bit lanes, for most passes of bytes.
///
/// With S and E for the inner and the outer sum, m inner taps and `G = 2S - mE`, weights that add up to 2^24 make the
/// definition's sum `G*inner/2 + 2^23*(E + 1)`. That has one wide product, and nothing carries out of its low half.
#[derive(Clone, Copy)]
pub struct Short {
    taps: u32,
    half_inner: u32,
}

impl Short {
    /// G has 16 bits up to here.
    const MOST_RADIUS: usize = 31;
    /// Beyond this, [`Self::is_exact`] takes long and seldom holds.
    const MOST_RADIUS_TO_TRY: usize = 4;

    pub fn new(pass: &ExtendedBoxPass) -> Option<Self> {
        let with_half = |half_inner| Self { taps: 2 * pass.radius as u32 + 1, half_inner };
        if pass.border == Border::Skip || pass.radius > Self::MOST_RADIUS {
            None
        } else if pass.inner.is_multiple_of(2) {
            Some(with_half(pass.inner / 2))
        } else {
            let halves = [pass.inner / 2, pass.inner / 2 + 1].into_iter().map(with_half);
            halves.filter(|_| pass.radius <= Self::MOST_RADIUS_TO_TRY).find(|short| short.is_exact(pass.inner))
        }
    }

    /// `g * weight >> 16`, for signed lanes and a signed weight of 24 bits.
    #[inline(always)]
    fn scale<L: Lanes>(g: U16<L>, weight: u32) -> U16<L> {
        // The low half counts as signed, so the high half is rounded.
        let high = U16::splat(g.lanes(), weight.wrapping_add(1 << 15) >> 16);
        g * high + g.mul_high_signed(U16::splat(g.lanes(), weight))
    }

    /// The results, in the high bytes.
    #[inline(always)]
    fn weigh_high<L: Lanes>(self, inner: U16<L>, outer: U16<L>) -> U16<L> {
        let lanes = inner.lanes();
        let g = inner + inner - outer * U16::splat(lanes, self.taps);
        Self::scale(g, self.half_inner) + ((outer + U16::splat(lanes, 1)) << 7)
    }

    /// With one inner tap, `E = 2S - G`. That leaves this much to add to it, in the high bytes.
    #[inline(always)]
    fn change_high<L: Lanes>(self, g: U16<L>) -> U16<L> {
        Self::scale(g, self.half_inner.wrapping_sub(1 << (SHIFT - 1))) + U16::splat(g.lanes(), 128)
    }

    /// An odd `inner` has no half, and its weights add up to 1 less. Whether that never moves a sum across a rounding.
    fn is_exact(self, inner: u32) -> bool {
        const MOST_OUTER: u32 = 2 * 255;
        // Twice the definition's sum is `G*inner + 2^24*(E + 1) - E`, and E is even where G is.
        let (slope, reach) = (inner + (1 << SHIFT), (MOST_OUTER * self.taps) as i32);
        let own_slope = 2 * self.half_inner + (1 << SHIFT);
        let differences = (-reach..reach + 1).fold(0, |differences, g| {
            let [exact, own] = [slope, own_slope].map(|slope| slope.wrapping_mul(g as u32).wrapping_add(1 << SHIFT));
            differences | (own ^ exact) | (own ^ exact.wrapping_sub(MOST_OUTER))
        });
        differences >> (SHIFT + 1) == 0
    }
}

impl<L: Lanes> Weights<L, u8> for Short {
    type Sums = U16<L>;
    const SKIPS: bool = false;
    const PATH: Path = Path::ExtendedBoxShort;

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
            let ([even, odd], base) = if N == 3 {
                let g = [own.even() + own.even() - outer[0], own.odd() + own.odd() - outer[1]];
                ([self.change_high(g[0]), self.change_high(g[1])], own)
            } else {
                let inner = U8::sum(lanes, [taps.row(1), taps.row(N / 2), taps.row(N - 2)]);
                ([self.weigh_high(inner[0], outer[0]), self.weigh_high(inner[1], outer[1])], U8::splat(lanes, 0))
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

    fn pass(radius: f64) -> ExtendedBoxPass {
        let filter = format!("extended-box:radius={radius}").parse().unwrap();
        match resolve::<u8>(&[filter], Shape::new(1, 1, Layout::Gray)).unwrap().remove(0) {
            Pass::ExtendedBox(pass) => pass,
            other => panic!("{other:?}"),
        }
    }

    /// A wrong rounding would show in a few of the sums only, which images seldom hold.
    #[test]
    fn short_weights_are_refused_or_exact_for_all_sums() {
        let (mut refused, mut odd) = (0, 0);
        for pass in (1..300).map(|step| pass(f64::from(step) * 0.00731)) {
            let Some(short) = Short::new(&pass) else {
                refused += 1;
                continue;
            };
            odd += pass.inner % 2;
            for (inner, outer) in (0..=255 * short.taps).flat_map(|inner| (0..=510).map(move |outer| (inner, outer))) {
                let expected = (inner * pass.inner + outer * pass.outer + (1 << 23)) >> 24;
                let g = 2 * i64::from(inner) - i64::from(short.taps * outer);
                let found = (g * i64::from(short.half_inner) + (i64::from(outer + 1) << 23)) >> 24;
                assert_eq!(found, expected.into(), "{pass:?}: {inner} and {outer}");
            }
        }
        assert!(odd > 100 && (1..30).contains(&refused), "{odd} odd and {refused} refused");
    }

    #[test]
    fn the_largest_differences_fit_short_lanes() {
        let passes = (1..=128).map(|step| pass(f64::from(step) * 0.249));
        for (short, pass) in passes.filter_map(|pass| Some((Short::new(&pass)?, pass))) {
            for (inner, outer) in [(0, 510), (255 * short.taps, 0), (255 * short.taps, 510)] {
                let mut found = [0];
                short.weigh(U16::splat(Portable, inner), U16::splat(Portable, outer), None).store(&mut found);
                assert_eq!(
                    u32::from(found[0]),
                    (inner * pass.inner + outer * pass.outer + (1 << 23)) >> 24,
                    "{pass:?}"
                );
            }
        }
    }
}
