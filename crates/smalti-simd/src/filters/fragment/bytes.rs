//! The mean of up to 64 taps of bytes, in 16-bit lanes.

use smalti_core::filters::Rounding;
use smalti_core::pass::FragmentPass;
use smalti_core::{Layout, Shape};

use crate::lanes::{F32, Lanes, Stack, Store, U8, U16, U32, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::copy::copy_time;
use crate::rows::taps::{Formula, Taps, unrolled, with_alpha_channels};
use crate::stage::{Stage, row_time};
use crate::sums::Sums;
use crate::sums::square::{OfSquare, Square};

/// Not for `skip`.
pub fn stage<L: Lanes>(lanes: L, pass: &FragmentPass, shape: Shape) -> Box<dyn Stage<u8>> {
    let formula = MeanOfBytes { lanes, layout: shape.layout(), rounding: pass.rounding };
    let time = row_time::<L, u8>(shape, 3 + 2 * pass.taps.len()).max(copy_time::<u8>(shape));
    // The lowest goes last, where `sweep` prefetches.
    let mut taps = pass.taps.clone();
    taps.sort_by_key(|&(dx, dy)| (dy, dx));
    let is_square =
        pass.rounding == Rounding::Nearest && taps.iter().copied().eq((0..9).map(|i| (i % 3 - 1, i / 3 - 1)));
    let formula: Box<dyn Formula<u8>> =
        if is_square { Box::new(Square::new(lanes, shape.layout(), formula)) } else { Box::new(formula) };
    Box::new(Taps::new(formula, &taps, shape, pass.border, time))
}

#[derive(Clone, Copy)]
struct MeanOfBytes<L> {
    lanes: L,
    layout: Layout,
    rounding: Rounding,
}

impl<L: Lanes> Formula<u8> for MeanOfBytes<L> {
    fn apply(&self, inputs: &[&[u8]], output: &mut [u8], store: Store, probe: &Probe) {
        let (this, lanes) = (*self, self.lanes);
        let (path, weighted) = with_alpha_channels!(self.layout, C => match inputs.len() - 1 {
            4 => (Path::MeanOfFour, vectorized!(lanes, this.write::<C, true>(&unrolled::<_, 5>(inputs), output, store))),
            9 => (Path::MeanOfNine, vectorized!(lanes, this.write::<C, false>(&unrolled::<_, 10>(inputs), output, store))),
            _ => (Path::MeanOfAny, vectorized!(lanes, this.write::<C, false>(inputs, output, store))),
        });
        probe.note(if weighted { Path::WeightedBytes } else { path });
    }
}

impl<L: Lanes> OfSquare<L> for MeanOfBytes<L> {
    #[inline(always)]
    fn finish(self, _: U16<L>, sums: U16<L>) -> U16<L> {
        /// 2^15 / 9. Its error moves a mean of bytes by under 0.01, and no ninth is nearer than 0.05 to a half.
        const NINTH: u32 = 3641;
        sums.mul_round_signed(U16::splat(self.lanes, NINTH))
    }
}

impl<L: Lanes> MeanOfBytes<L> {
    /// `C` is the number of channels where the last is alpha, or else 0. Returns whether any pixel was transparent.
    #[inline(always)]
    fn write<const C: usize, const FOUR: bool>(self, inputs: &[&[u8]], output: &mut [u8], store: Store) -> bool {
        let (lanes, count) = (self.lanes, inputs.len() as u32 - 1);
        let half = U16::splat(lanes, if self.rounding == Rounding::Floor { 0 } else { count / 2 });
        let divisor = U16::divisor(lanes, count.into());
        let mut weighted = false;
        inlined!(sweep(inputs, output, C.max(1), store) => |inputs| {
            let opaque = C == 0 || U8::common_bits(lanes, inputs.others()).is_opaque(C);
            if opaque && FOUR {
                return self.mean_of_four(inputs);
            }
            let [even, odd] = U8::sum(lanes, inputs.others());
            let odd_means = (odd + half).divide(divisor);
            if opaque {
                return U8::join((even + half).divide(divisor), odd_means);
            }
            weighted = true;
            U8::alpha_mask(lanes, C).select((odd_means << 8).cast(), self.weighted_colors::<C>(inputs, odd.cast()))
        });
        weighted
    }

    /// Stays in bytes: averages of averages round up, and the low bits tell where that was once too often.
    #[inline(always)]
    fn mean_of_four(self, inputs: Stack<'_, u8>) -> U8<L> {
        let (a, b) = (U8::load(self.lanes, inputs.row(1)), U8::load(self.lanes, inputs.row(2)));
        let (c, d) = (U8::load(self.lanes, inputs.row(3)), U8::load(self.lanes, inputs.row(4)));
        let (first, second) = (a.average(b), c.average(d));
        let (rounded_early, rounded_late) = ((a ^ b) | (c ^ d), first ^ second);
        let excess =
            if self.rounding == Rounding::Floor { rounded_early | rounded_late } else { rounded_early & rounded_late };
        first.average(second).saturating_sub(excess & U8::splat(self.lanes, 1))
    }

    /// Each 32-bit lane holds one pixel of four bytes, or two of two, and `odd_sums` the sums of its bytes 1 and 3.
    #[inline(always)]
    fn weighted_colors<const C: usize>(self, inputs: Stack<'_, u8>, odd_sums: U32<L>) -> U8<L> {
        let lanes = self.lanes;
        let low_half = U32::splat(lanes, 0xFFFF);
        let mut sums = [U32::splat(lanes, 0); 3];
        for tap in inputs.others() {
            let tap = U8::load(lanes, tap);
            let (even, odd) = (tap.even(), tap.odd());
            // Each weight is alone in its half, so that the dot product takes one channel.
            let low_alpha = if C == 4 { tap.cast::<u32>() >> 24 } else { odd.cast() & low_half }.cast();
            let high_alpha = odd.cast().and_not(low_half).cast();
            sums =
                [sums[0].dot_add(even, low_alpha), sums[1].dot_add(odd, low_alpha), sums[2].dot_add(even, high_alpha)];
        }
        let high_total = odd_sums >> 16;
        let low_total = if C == 4 { high_total } else { odd_sums & low_half };
        let mut colors = self.divide(sums[0], low_total) | (self.divide(sums[2], high_total) << 16);
        if C == 4 {
            colors = colors | (self.divide(sums[1], low_total) << 8);
        }
        let hidden = (low_total | (high_total << 16)).cast::<u8>().zero_mask(2);
        hidden.select(U8::load(lanes, inputs.row(0)), colors.cast())
    }

    /// A total is below 2^14, so the added 0.5 keeps the quotient farther from a whole number than `f32` errs.
    #[inline(always)]
    fn divide(self, sums: U32<L>, totals: U32<L>) -> U32<L> {
        let lanes = self.lanes;
        let half = (totals >> 1) & U32::splat(lanes, if self.rounding == Rounding::Floor { 0 } else { u32::MAX });
        let reciprocals = F32::constant(lanes, 1.0) / totals.max_signed(U32::splat(lanes, 1)).signed_to_f32();
        ((sums.signed_to_f32() + (half.signed_to_f32() + F32::constant(lanes, 0.5))) * reciprocals).trunc()
    }
}
