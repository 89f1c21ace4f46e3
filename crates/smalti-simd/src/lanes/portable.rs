use bytemuck::cast;
use wide::{f32x4, f64x2, i16x8, i32x4, i32x8, u8x16, u16x8, u32x4, u64x2};

use super::Lanes;

/// The 128-bit vectors that `wide` finds at compile time.
#[derive(Clone, Copy)]
pub struct Portable;

/// Implements methods of [`Lanes`] by an expression on `wide`'s type for their lanes.
macro_rules! operations {
    ($($type:ty: $name:ident($($register:ident),+ $(; $scalar:ident: $scalar_type:ty)?) = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($register: u8x16),+ $(, $scalar: $scalar_type)?) -> u8x16 {
            $(let $register: $type = cast($register);)+
            cast($body)
        }
    )+};
}

impl Lanes for Portable {
    type Raw = u8x16;
    const WEIGHED_BYTES_BIAS: u32 = 1 << 15;

    #[inline(never)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    operations! {
        u32x4: and(a, b) = a & b;
        u32x4: or(a, b) = a | b;
        u32x4: xor(a, b) = a ^ b;
        u32x4: and_not(a, b) = a & !b;
        u8x16: eq8(a, b) = a.simd_eq(b);
        u16x8: eq16(a, b) = a.simd_eq(b);
        u32x4: eq32(a, b) = a.simd_eq(b);
        u64x2: eq64(a, b) = a.simd_eq(b);

        u16x8: add16(a, b) = a + b;
        u32x4: add32(a, b) = a + b;
        u64x2: add64(a, b) = a + b;
        u16x8: sub16(a, b) = a - b;
        u32x4: sub32(a, b) = a - b;
        u64x2: sub64(a, b) = a - b;
        u16x8: mul16(a, b) = a * b;
        u32x4: mul32(a, b) = a * b;
        u64x2: mul64_by_32(a, b) = a * (b & u64x2::splat(u32::MAX.into()));
        u8x16: add8(a, b) = a + b;
        u8x16: sub8(a, b) = a - b;
        u8x16: min_u8(a, b) = a.min(b);
        u16x8: min_u16(a, b) = a.min(b);
        u8x16: max_u8(a, b) = a.max(b);
        u16x8: max_u16(a, b) = a.max(b);
        u32x4: max_u32(a, b) = a.max(b);
        i16x8: min_i16(a, b) = a.min(b);
        i32x4: min_i32(a, b) = a.min(b);
        i16x8: max_i16(a, b) = a.max(b);
        i32x4: max_i32(a, b) = a.max(b);
        u8x16: saturating_add8(a, b) = a.saturating_add(b);
        u16x8: saturating_add16(a, b) = a.saturating_add(b);
        u8x16: saturating_sub8(a, b) = a.saturating_sub(b);
        u16x8: saturating_sub16(a, b) = a.saturating_sub(b);
        u8x16: average8(a, b) = (a | b) - cast::<_, u8x16>((cast::<_, u16x8>(a ^ b) >> 1u32) & u16x8::splat(0x7F7F));
        u16x8: mul_high_u16(a, b) = a.mul_keep_high(b);
        u32x4: mul_high_u32(a, b) = a.mul_keep_high(b);
        i16x8: mul_high_i16(a, b) = a.mul_keep_high(b);
        i16x8: dot_add_bytes(sum, a, b) = {
            let odd: i16x8 = cast(cast::<_, u16x8>(a) >> 8u32);
            sum + (a & i16x8::splat(0xFF)) * ((b << 8u32) >> 8u32) + odd * (b >> 8u32)
        };
        i16x8: mul_round_i16(a, b) = a.mul_scale_round(b);
        i16x8: dot_add(sum, a, b) = cast::<_, i32x4>(sum) + a.dot(b);

        u16x8: shl16(a; bits: u32) = a << bits;
        u32x4: shl32(a; bits: u32) = a << bits;
        u16x8: shr16(a; bits: u32) = a >> bits;
        u32x4: shr32(a; bits: u32) = a >> bits;
        u64x2: shr64(a; bits: u32) = a >> bits;
        i32x4: shr_i32(a; bits: u32) = a >> bits;

        f32x4: add_f32(a, b) = a + b;
        f32x4: sub_f32(a, b) = a - b;
        f32x4: mul_f32(a, b) = a * b;
        f32x4: div_f32(a, b) = a / b;
        f32x4: max_f32(a, b) = a.fast_max(b);
        f32x4: min_f32(a, b) = a.fast_min(b);
        f32x4: le_f32(a, b) = a.simd_le(b);
        f32x4: unordered_f32(a, b) = a.is_nan() | b.is_nan();
        f32x4: round_f32(a) = a.fast_round_int();
        f32x4: sqrt_f32(a) = a.sqrt();
        i32x4: i32_to_f32(a) = a.round_float();
        f32x4: trunc_f32(a) = a.fast_trunc_int();
        f64x2: add_f64(a, b) = a + b;
        f64x2: mul_f64(a, b) = a * b;
        f64x2: div_f64(a, b) = a / b;
        f64x2: sqrt_f64(a) = a.sqrt();
        [f64; 2]: trunc_f64(a, b) = [a[0], a[1], b[0], b[1]].map(|value| value as i64 as i32);

        i32x4: spread_last_of_2(a) = a.shuffle_consts::<1, 1, 3, 3>();
        i32x4: spread_last_of_4(a) = a.shuffle_consts::<3, 3, 3, 3>();
        i32x4: spread_last64(a; _count: usize) = a.shuffle_consts::<2, 3, 2, 3>();
        u16x8: zip_low16(a, b) = a.interleave_low(b);
        u16x8: zip_high16(a, b) = a.interleave_high(b);
        i32x4: unzip32(a, b) = i16x8::from_i32x8_saturate(cast::<_, i32x8>([a, b]));
        u8x16: widen_8_to_16(a) = u16x8::from_u8x16_low(a);
        u8x16: widen_8_to_32(a) = u16x8::from_u8x16_low(a).interleave_low(u16x8::ZERO);
        u16x8: widen_16_to_32(a) = a.interleave_low(u16x8::ZERO);
        u32x4: widen_low32(a) = a.interleave_low(u32x4::ZERO);
        u32x4: widen_high32(a) = a.interleave_high(u32x4::ZERO);
        i16x8: saturate_16_to_8(a, b) = u8x16::narrow_i16x8(a, b);
        i32x4: saturate_32_to_16(a, b) = {
            let middle = i32x4::splat(1 << 15);
            i16x8::from_i32x8_saturate(cast::<_, i32x8>([a - middle, b - middle])) ^ i16x8::splat(i16::MIN)
        };
        i32x4: saturate_32_to_8(a, b, c, d) = {
            let first = i16x8::from_i32x8_saturate(cast::<_, i32x8>([a, b]));
            u8x16::narrow_i16x8(first, i16x8::from_i32x8_saturate(cast::<_, i32x8>([c, d])))
        };
        i16x8: narrow_16_to_8(a) = u8x16::narrow_i16x8(a, a);
        i32x4: narrow_32_to_16(a) = i16x8::from_i32x8_truncate(cast::<_, i32x8>([a, a]));
        i32x4: narrow_32_to_8(a) = {
            let words = i16x8::from_i32x8_saturate(cast::<_, i32x8>([a, a]));
            u8x16::narrow_i16x8(words, words)
        };
        [u32; 4]: narrow_32_to_24(a) = {
            let [a, b, c, d] = a.map(|lane| lane & 0xFF_FFFF);
            [a | b << 24, b >> 8 | c << 16, c >> 16 | d << 8, 0]
        };
        u32x4: narrow_64_to_32(a, b) = a.interleave_low(b).interleave_low(a.interleave_high(b));
        u16x8: slide(earlier, later; bytes: usize) = {
            let both: [u16; 16] = cast([earlier, later]);
            std::array::from_fn::<_, 8, _>(|i| both[i + 8 - bytes / 2])
        };
    }

    #[inline(always)]
    fn splat32(self, bits: u32) -> u8x16 {
        cast(u32x4::splat(bits))
    }

    #[inline(always)]
    fn splat64(self, bits: u64) -> u8x16 {
        cast(u64x2::splat(bits))
    }

    #[inline(always)]
    fn top_bits(self, a: u8x16) -> u64 {
        a.to_bitmask().into()
    }

    #[inline(always)]
    fn is_zero(self, a: u8x16) -> bool {
        a == u8x16::ZERO
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: u8x16, shifts: u8x16) -> u8x16 {
        let (offsets, shifts): ([i32; 4], [u32; 4]) = (cast(offsets), cast(shifts));
        cast([0, 1, 2, 3].map(|lane| {
            // SAFETY: the caller vouches for the bytes.
            let word = unsafe { base.offset(offsets[lane] as isize).cast::<u32>().read_unaligned() };
            word.wrapping_shr(shifts[lane])
        }))
    }

    #[inline(always)]
    #[cfg(not(all(target_arch = "aarch64", target_feature = "neon")))]
    fn weigh_bytes(self, [low, high]: [u8x16; 2], [a, b]: [u8x16; 2], weights: u8x16) -> [u8x16; 2] {
        let weights: u16x8 = cast(weights);
        let (of_a, of_b) = (weights & u16x8::splat(0xFF), weights >> 8u32);
        [
            self.add16(low, cast(u16x8::from_u8x16_low(a) * of_a + u16x8::from_u8x16_low(b) * of_b)),
            self.add16(high, cast(u16x8::from_u8x16_high(a) * of_a + u16x8::from_u8x16_high(b) * of_b)),
        ]
    }

    #[inline(always)]
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    fn weigh_bytes(self, sums: [u8x16; 2], taps: [u8x16; 2], weights: u8x16) -> [u8x16; 2] {
        super::neon::weigh_bytes(sums, taps, weights)
    }

    #[inline(always)]
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    fn weigh_words(self, sums: [u8x16; 2], taps: [u8x16; 2], weights: u8x16) -> [u8x16; 2] {
        super::neon::weigh_words(sums, taps, weights)
    }

    #[inline(always)]
    fn weighed_in_order(self, halves: [u8x16; 2]) -> [u8x16; 2] {
        halves
    }
}
