use std::arch::asm;
use std::arch::x86_64::*;

use super::{Lanes, first_3_of_4};

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }
}

impl Lanes for Avx2 {
    type Raw = __m256i;
    const STREAMS: bool = true;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,popcnt")]
        fn enter<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` made `self`, and found the features that `enter` enables.
        unsafe { enter(work) }
    }

    intrinsics! {
        and(a, b) = _mm256_and_si256(a, b);
        or(a, b) = _mm256_or_si256(a, b);
        xor(a, b) = _mm256_xor_si256(a, b);
        and_not(a, b) = _mm256_andnot_si256(b, a);
        eq8(a, b) = _mm256_cmpeq_epi8(a, b);
        eq16(a, b) = _mm256_cmpeq_epi16(a, b);
        eq32(a, b) = _mm256_cmpeq_epi32(a, b);
        eq64(a, b) = _mm256_cmpeq_epi64(a, b);

        add16(a, b) = _mm256_add_epi16(a, b);
        add32(a, b) = _mm256_add_epi32(a, b);
        add64(a, b) = _mm256_add_epi64(a, b);
        sub16(a, b) = _mm256_sub_epi16(a, b);
        sub32(a, b) = _mm256_sub_epi32(a, b);
        sub64(a, b) = _mm256_sub_epi64(a, b);
        mul16(a, b) = _mm256_mullo_epi16(a, b);
        mul32(a, b) = _mm256_mullo_epi32(a, b);
        mul64_by_32(a, b) = {
            let high = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), b);
            _mm256_add_epi64(_mm256_mul_epu32(a, b), _mm256_slli_epi64::<32>(high))
        };
        add8(a, b) = _mm256_add_epi8(a, b);
        sub8(a, b) = _mm256_sub_epi8(a, b);
        min_u8(a, b) = _mm256_min_epu8(a, b);
        min_u16(a, b) = _mm256_min_epu16(a, b);
        max_u8(a, b) = _mm256_max_epu8(a, b);
        max_u16(a, b) = _mm256_max_epu16(a, b);
        max_u32(a, b) = _mm256_max_epu32(a, b);
        min_i16(a, b) = _mm256_min_epi16(a, b);
        min_i32(a, b) = _mm256_min_epi32(a, b);
        max_i16(a, b) = _mm256_max_epi16(a, b);
        max_i32(a, b) = _mm256_max_epi32(a, b);
        saturating_add8(a, b) = _mm256_adds_epu8(a, b);
        saturating_add16(a, b) = _mm256_adds_epu16(a, b);
        saturating_sub8(a, b) = _mm256_subs_epu8(a, b);
        saturating_sub16(a, b) = _mm256_subs_epu16(a, b);
        average8(a, b) = _mm256_avg_epu8(a, b);
        mul_high_u16(a, b) = mul_high(a, b);
        mul_high_u32(a, b) = {
            let (even, odd) = (_mm256_mul_epu32(a, b), _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), b));
            _mm256_blend_epi32::<0xAA>(_mm256_srli_epi64::<32>(even), odd)
        };
        mul_high_i16(a, b) = mul_high_signed(a, b);
        dot_add_bytes(sum, a, b) = _mm256_add_epi16(sum, _mm256_maddubs_epi16(a, b));
        mul_round_i16(a, b) = _mm256_mulhrs_epi16(a, b);
        dot_add(sum, a, b) = _mm256_add_epi32(sum, _mm256_madd_epi16(a, b));

        shl16(a; bits: u32) = _mm256_sll_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shl32(a; bits: u32) = _mm256_sll_epi32(a, _mm_cvtsi32_si128(bits as i32));
        shr16(a; bits: u32) = _mm256_srl_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shr32(a; bits: u32) = _mm256_srl_epi32(a, _mm_cvtsi32_si128(bits as i32));
        shr64(a; bits: u32) = _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32));
        shr_i32(a; bits: u32) = _mm256_sra_epi32(a, _mm_cvtsi32_si128(bits as i32));

        add_f32(a, b) = _mm256_add_ps(a, b);
        sub_f32(a, b) = _mm256_sub_ps(a, b);
        mul_f32(a, b) = _mm256_mul_ps(a, b);
        div_f32(a, b) = _mm256_div_ps(a, b);
        max_f32(a, b) = _mm256_max_ps(a, b);
        min_f32(a, b) = _mm256_min_ps(a, b);
        le_f32(a, b) = _mm256_cmp_ps::<_CMP_LE_OQ>(a, b);
        unordered_f32(a, b) = _mm256_cmp_ps::<_CMP_UNORD_Q>(a, b);
        round_f32(a) = _mm256_cvtps_epi32(a);
        sqrt_f32(a) = _mm256_sqrt_ps(a);
        i32_to_f32(a) = _mm256_cvtepi32_ps(a);
        trunc_f32(a) = _mm256_cvttps_epi32(a);
        add_f64(a, b) = _mm256_add_pd(a, b);
        mul_f64(a, b) = _mm256_mul_pd(a, b);
        div_f64(a, b) = _mm256_div_pd(a, b);
        sqrt_f64(a) = _mm256_sqrt_pd(a);
        trunc_f64(a, b) = _mm256_setr_m128i(_mm256_cvttpd_epi32(a), _mm256_cvttpd_epi32(b));

        spread_last_of_2(a) = _mm256_shuffle_epi32::<0b11_11_01_01>(a);
        spread_last_of_4(a) = _mm256_shuffle_epi32::<0b11_11_11_11>(a);
        spread_last64(a; count: usize) = if count == 2 { _mm256_unpackhi_epi64(a, a) } else { _mm256_permute4x64_epi64::<0xFF>(a) };
        zip_low16(a, b) = _mm256_unpacklo_epi16(a, b);
        zip_high16(a, b) = _mm256_unpackhi_epi16(a, b);
        unzip32(a, b) = _mm256_packs_epi32(a, b);
        widen_8_to_16(a) = _mm256_cvtepu8_epi16(_mm256_castsi256_si128(a));
        widen_8_to_32(a) = _mm256_cvtepu8_epi32(_mm256_castsi256_si128(a));
        widen_16_to_32(a) = _mm256_cvtepu16_epi32(_mm256_castsi256_si128(a));
        widen_low32(a) = _mm256_cvtepu32_epi64(_mm256_castsi256_si128(a));
        widen_high32(a) = _mm256_cvtepu32_epi64(_mm256_extracti128_si256::<1>(a));
        saturate_16_to_8(a, b) = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi16(a, b));
        saturate_32_to_16(a, b) = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packus_epi32(a, b));
        saturate_32_to_8(a, b, c, d) = {
            let bytes = _mm256_packus_epi16(_mm256_packs_epi32(a, b), _mm256_packs_epi32(c, d));
            _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
        };
        narrow_16_to_8(a) = _mm256_permute4x64_epi64::<0b10_00>(_mm256_packus_epi16(a, a));
        narrow_32_to_16(a) = _mm256_permute4x64_epi64::<0b10_00>(_mm256_packus_epi32(a, a));
        narrow_32_to_8(a) = {
            let low_bytes = _mm256_shuffle_epi8(a, _mm256_set1_epi32(0x0C08_0400));
            _mm256_permutevar8x32_epi32(low_bytes, _mm256_set1_epi64x(4 << 32))
        };
        narrow_32_to_24(a) = {
            let halves = _mm256_shuffle_epi8(a, _mm256_broadcastsi128_si256(bytemuck::cast(const { first_3_of_4::<16>() })));
            _mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0))
        };
        narrow_64_to_32(a, b) = _mm256_permute4x64_epi64::<0b11_01_10_00>(bytemuck::cast(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)));
        slide(earlier, later; bytes: usize) = {
            // The byte shift works within 128-bit halves, so it needs the pair of halves that straddles the two.
            let between = _mm256_permute2x128_si256::<0x21>(earlier, later);
            let (low, high) = if bytes < 16 { (between, later) } else { (earlier, between) };
            match bytes % 16 {
                0 => high,
                2 => _mm256_alignr_epi8::<14>(high, low),
                4 => _mm256_alignr_epi8::<12>(high, low),
                6 => _mm256_alignr_epi8::<10>(high, low),
                8 => _mm256_alignr_epi8::<8>(high, low),
                10 => _mm256_alignr_epi8::<6>(high, low),
                12 => _mm256_alignr_epi8::<4>(high, low),
                _ => _mm256_alignr_epi8::<2>(high, low),
            }
        };
    }

    #[inline(always)]
    fn splat32(self, bits: u32) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi32(bits as i32) }
    }

    #[inline(always)]
    fn splat64(self, bits: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi64x(bits as i64) }
    }

    #[inline(always)]
    fn top_bits(self, a: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(a).cast_unsigned().into() }
    }

    #[inline(always)]
    fn is_zero(self, a: __m256i) -> bool {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_testz_si256(a, a) != 0 }
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: __m256i, shifts: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2, and the caller vouches for the bytes.
        unsafe { _mm256_srlv_epi32(_mm256_i32gather_epi32::<1>(base.cast(), offsets), shifts) }
    }

    #[inline(always)]
    fn weigh_bytes(self, [low, high]: [__m256i; 2], [a, b]: [__m256i; 2], weights: __m256i) -> [__m256i; 2] {
        // With the samples as the signed operand, no weights that total 256 can saturate.
        let (a, b) = (self.xor(a, self.splat32(0x8080_8080)), self.xor(b, self.splat32(0x8080_8080)));
        // SAFETY: `self` proves AVX2.
        let taps = unsafe { [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)] };
        [self.dot_add_bytes(low, weights, taps[0]), self.dot_add_bytes(high, weights, taps[1])]
    }

    #[inline(always)]
    fn weighed_in_order(self, [low, high]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high)] }
    }

    #[inline(always)]
    unsafe fn stream(self, raw: __m256i, to: *mut __m256i) {
        // SAFETY: `self` proves AVX2, and the caller vouches for `to` and for the fence.
        unsafe { _mm256_stream_si256(to, raw) }
    }

    #[inline(always)]
    fn fence(self) {
        // SAFETY: every x86-64 CPU has SSE.
        unsafe { _mm_sfence() }
    }

    #[inline(always)]
    fn prefetch<E>(self, address: *const E) {
        // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }
}

/// `_mm256_mulhi_epu16`, which the compiler turns into ten instructions when an operand is the same all through a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the function has the instruction's feature, and the instruction touches only these registers.
    unsafe {
        asm!("vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

/// `_mm256_mulhi_epi16`, for the same reason.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high_signed(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the function has the instruction's feature, and the instruction touches only these registers.
    unsafe {
        asm!("vpmulhw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}
