//! NEON's widening multiply-adds, which `wide` has no operation for.

use std::arch::aarch64::*;

use bytemuck::cast;
use wide::u8x16;

#[inline(always)]
pub fn weigh_bytes([low, high]: [u8x16; 2], [a, b]: [u8x16; 2], weights: u8x16) -> [u8x16; 2] {
    let (a, b, weights): (uint8x16_t, uint8x16_t, uint8x16_t) = (cast(a), cast(b), cast(weights));
    // SAFETY: this module is compiled only where NEON is enabled, and the intrinsics touch only registers.
    unsafe {
        let (of_a, of_b) = (vdupq_laneq_u8::<0>(weights), vdupq_laneq_u8::<1>(weights));
        let low = vmlal_u8(vmlal_u8(cast(low), vget_low_u8(a), vget_low_u8(of_a)), vget_low_u8(b), vget_low_u8(of_b));
        [cast(low), cast(vmlal_high_u8(vmlal_high_u8(cast(high), a, of_a), b, of_b))]
    }
}

#[inline(always)]
pub fn weigh_words([low, high]: [u8x16; 2], [a, b]: [u8x16; 2], weights: u8x16) -> [u8x16; 2] {
    let (a, b, weights): (int16x8_t, int16x8_t, int16x8_t) = (cast(a), cast(b), cast(weights));
    // SAFETY: as in `weigh_bytes`.
    unsafe {
        let low =
            vmlal_laneq_s16::<1>(vmlal_laneq_s16::<0>(cast(low), vget_low_s16(a), weights), vget_low_s16(b), weights);
        [cast(low), cast(vmlal_high_laneq_s16::<1>(vmlal_high_laneq_s16::<0>(cast(high), a, weights), b, weights))]
    }
}
