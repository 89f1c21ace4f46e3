use std::arch::asm;
use std::arch::x86_64::*;

use super::{Lanes, first_3_of_4};

/// Proof that the CPU has AVX-512 as of Ice Lake and Zen 4. Earlier CPUs lower their clock for it, and run AVX2.
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vnni")
            && is_x86_feature_detected!("popcnt");
        found.then_some(Self(()))
    }
}

const INDICES: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
const WORD_INDICES: [u16; 32] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30,
    31,
];

#[inline(always)]
fn first_bits(count: usize) -> u64 {
    (1 << count.min(63)) - 1
}

impl Lanes for Avx512 {
    type Raw = __m512i;
    const SHUFFLES_BYTES: bool = true;
    const STREAMS: bool = true;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vnni,popcnt")]
        fn enter<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` made `self`, and found the features that `enter` enables.
        unsafe { enter(work) }
    }

    intrinsics! {
        and(a, b) = _mm512_and_si512(a, b);
        or(a, b) = _mm512_or_si512(a, b);
        xor(a, b) = _mm512_xor_si512(a, b);
        and_not(a, b) = _mm512_andnot_si512(b, a);
        eq8(a, b) = _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a, b));
        eq16(a, b) = _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(a, b));
        eq32(a, b) = _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(a, b));
        eq64(a, b) = _mm512_movm_epi64(_mm512_cmpeq_epi64_mask(a, b));

        add16(a, b) = _mm512_add_epi16(a, b);
        add32(a, b) = _mm512_add_epi32(a, b);
        add64(a, b) = _mm512_add_epi64(a, b);
        sub16(a, b) = _mm512_sub_epi16(a, b);
        sub32(a, b) = _mm512_sub_epi32(a, b);
        sub64(a, b) = _mm512_sub_epi64(a, b);
        mul16(a, b) = _mm512_mullo_epi16(a, b);
        mul32(a, b) = _mm512_mullo_epi32(a, b);
        mul64_by_32(a, b) = _mm512_mullo_epi64(a, b);
        add8(a, b) = _mm512_add_epi8(a, b);
        sub8(a, b) = _mm512_sub_epi8(a, b);
        min_u8(a, b) = _mm512_min_epu8(a, b);
        min_u16(a, b) = _mm512_min_epu16(a, b);
        max_u8(a, b) = _mm512_max_epu8(a, b);
        max_u16(a, b) = _mm512_max_epu16(a, b);
        max_u32(a, b) = _mm512_max_epu32(a, b);
        min_i16(a, b) = _mm512_min_epi16(a, b);
        min_i32(a, b) = _mm512_min_epi32(a, b);
        max_i16(a, b) = _mm512_max_epi16(a, b);
        max_i32(a, b) = _mm512_max_epi32(a, b);
        saturating_add8(a, b) = _mm512_adds_epu8(a, b);
        saturating_add16(a, b) = _mm512_adds_epu16(a, b);
        saturating_sub8(a, b) = _mm512_subs_epu8(a, b);
        saturating_sub16(a, b) = _mm512_subs_epu16(a, b);
        average8(a, b) = _mm512_avg_epu8(a, b);
        mul_high_u16(a, b) = mul_high(a, b);
        mul_high_u32(a, b) = {
            let (even, odd) = (_mm512_mul_epu32(a, b), _mm512_mul_epu32(_mm512_srli_epi64::<32>(a), b));
            _mm512_mask_shuffle_epi32::<0b11_11_01_01>(odd, 0x5555, even)
        };
        mul_high_i16(a, b) = mul_high_signed(a, b);
        dot_add_bytes(sum, a, b) = _mm512_add_epi16(sum, _mm512_maddubs_epi16(a, b));
        mul_round_i16(a, b) = _mm512_mulhrs_epi16(a, b);
        dot_add(sum, a, b) = dot_add(sum, a, b);

        shl16(a; bits: u32) = _mm512_sll_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shl32(a; bits: u32) = _mm512_sll_epi32(a, _mm_cvtsi32_si128(bits as i32));
        shr16(a; bits: u32) = _mm512_srl_epi16(a, _mm_cvtsi32_si128(bits as i32));
        shr32(a; bits: u32) = _mm512_srl_epi32(a, _mm_cvtsi32_si128(bits as i32));
        shr64(a; bits: u32) = _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits as i32));
        shr_i32(a; bits: u32) = _mm512_sra_epi32(a, _mm_cvtsi32_si128(bits as i32));

        add_f32(a, b) = _mm512_add_ps(a, b);
        sub_f32(a, b) = _mm512_sub_ps(a, b);
        mul_f32(a, b) = _mm512_mul_ps(a, b);
        div_f32(a, b) = _mm512_div_ps(a, b);
        max_f32(a, b) = _mm512_max_ps(a, b);
        min_f32(a, b) = _mm512_min_ps(a, b);
        le_f32(a, b) = _mm512_movm_epi32(_mm512_cmp_ps_mask::<_CMP_LE_OQ>(a, b));
        unordered_f32(a, b) = _mm512_movm_epi32(_mm512_cmp_ps_mask::<_CMP_UNORD_Q>(a, b));
        round_f32(a) = _mm512_cvtps_epi32(a);
        sqrt_f32(a) = _mm512_sqrt_ps(a);
        i32_to_f32(a) = _mm512_cvtepi32_ps(a);
        trunc_f32(a) = _mm512_cvttps_epi32(a);
        add_f64(a, b) = _mm512_add_pd(a, b);
        mul_f64(a, b) = _mm512_mul_pd(a, b);
        div_f64(a, b) = _mm512_div_pd(a, b);
        sqrt_f64(a) = _mm512_sqrt_pd(a);
        trunc_f64(a, b) = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(_mm512_cvttpd_epi32(a)), _mm512_cvttpd_epi32(b));

        spread_last_of_2(a) = _mm512_shuffle_epi32::<0b11_11_01_01>(a);
        spread_last_of_4(a) = _mm512_shuffle_epi32::<0b11_11_11_11>(a);
        spread_last64(a; count: usize) = if count == 2 { _mm512_unpackhi_epi64(a, a) } else { _mm512_permutex_epi64::<0xFF>(a) };
        zip_low16(a, b) = _mm512_unpacklo_epi16(a, b);
        zip_high16(a, b) = _mm512_unpackhi_epi16(a, b);
        unzip32(a, b) = _mm512_packs_epi32(a, b);
        widen_8_to_16(a) = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(a));
        widen_8_to_32(a) = _mm512_cvtepu8_epi32(_mm512_castsi512_si128(a));
        widen_16_to_32(a) = _mm512_cvtepu16_epi32(_mm512_castsi512_si256(a));
        widen_low32(a) = _mm512_cvtepu32_epi64(_mm512_castsi512_si256(a));
        widen_high32(a) = _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64::<1>(a));
        saturate_16_to_8(a, b) = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), _mm512_packus_epi16(a, b));
        saturate_32_to_16(a, b) = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), _mm512_packus_epi32(a, b));
        saturate_32_to_8(a, b, c, d) = {
            let bytes = _mm512_packus_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d));
            _mm512_permutexvar_epi32(_mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), bytes)
        };
        narrow_16_to_8(a) = _mm512_castsi256_si512(_mm512_cvtepi16_epi8(a));
        narrow_32_to_8(a) = _mm512_castsi128_si512(_mm512_cvtepi32_epi8(a));
        narrow_32_to_16(a) = _mm512_castsi256_si512(_mm512_cvtepi32_epi16(a));
        shuffle_bytes(table, indices) = _mm512_permutexvar_epi8(indices, table);
        narrow_32_to_24(a) = _mm512_permutexvar_epi8(bytemuck::cast(const { first_3_of_4::<64>() }), a);
        narrow_64_to_32(a, b) = _mm512_permutex2var_epi32(a, _mm512_slli_epi32::<1>(bytemuck::cast(INDICES)), b);
        // Intel takes three times as long to permute words as double words.
        slide(earlier, later; bytes: usize) = if bytes.is_multiple_of(4) {
            let start = _mm512_set1_epi32(16 - bytes as i32 / 4);
            _mm512_permutex2var_epi32(earlier, _mm512_add_epi32(bytemuck::cast(INDICES), start), later)
        } else {
            let start = _mm512_set1_epi16(32 - bytes as i16 / 2);
            _mm512_permutex2var_epi16(earlier, _mm512_add_epi16(bytemuck::cast(WORD_INDICES), start), later)
        };
    }

    #[inline(always)]
    fn load_short(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512. The mask covers only `bytes`, and masked-out bytes are not accessed.
        unsafe { _mm512_maskz_loadu_epi8(first_bits(bytes.len()), bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_short(self, raw: __m512i, bytes: &mut [u8]) {
        // SAFETY: as in `load_short`.
        unsafe { _mm512_mask_storeu_epi8(bytes.as_mut_ptr().cast(), first_bits(bytes.len()), raw) }
    }

    #[inline(always)]
    fn splat32(self, bits: u32) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi32(bits as i32) }
    }

    #[inline(always)]
    fn splat64(self, bits: u64) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi64(bits as i64) }
    }

    #[inline(always)]
    fn top_bits(self, a: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_movepi8_mask(a) }
    }

    #[inline(always)]
    fn is_zero(self, a: __m512i) -> bool {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_test_epi32_mask(a, a) == 0 }
    }

    #[inline(always)]
    unsafe fn gather(self, base: *const u8, offsets: __m512i, shifts: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512, and the caller vouches for the bytes.
        unsafe { _mm512_srlv_epi32(_mm512_i32gather_epi32::<1>(offsets, base.cast()), shifts) }
    }

    #[inline(always)]
    fn weigh_bytes(self, [low, high]: [__m512i; 2], [a, b]: [__m512i; 2], weights: __m512i) -> [__m512i; 2] {
        // With the samples as the signed operand, no weights that total 256 can saturate.
        let (a, b) = (self.xor(a, self.splat32(0x8080_8080)), self.xor(b, self.splat32(0x8080_8080)));
        // SAFETY: `self` proves AVX-512.
        let taps = unsafe { [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)] };
        [self.dot_add_bytes(low, weights, taps[0]), self.dot_add_bytes(high, weights, taps[1])]
    }

    #[inline(always)]
    fn weighed_in_order(self, [low, high]: [__m512i; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            [
                _mm512_permutex2var_epi64(low, _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), high),
                _mm512_permutex2var_epi64(low, _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15), high),
            ]
        }
    }

    #[inline(always)]
    unsafe fn stream(self, raw: __m512i, to: *mut __m512i) {
        // SAFETY: `self` proves AVX-512, and the caller vouches for `to` and for the fence.
        unsafe { _mm512_stream_si512(to, raw) }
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

/// `_mm512_mulhi_epu16`, which the compiler turns into ten instructions when an operand is the same all through a loop.
#[inline]
#[target_feature(enable = "avx512bw")]
fn mul_high(a: __m512i, b: __m512i) -> __m512i {
    let product;
    // SAFETY: the function has the instruction's feature, and the instruction touches only these registers.
    unsafe {
        asm!("vpmulhuw {}, {}, {}", lateout(zmm_reg) product, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

/// `_mm512_mulhi_epi16`, for the same reason.
#[inline]
#[target_feature(enable = "avx512bw")]
fn mul_high_signed(a: __m512i, b: __m512i) -> __m512i {
    let product;
    // SAFETY: the function has the instruction's feature, and the instruction touches only these registers.
    unsafe {
        asm!("vpmulhw {}, {}, {}", lateout(zmm_reg) product, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

/// `_mm512_dpwssd_epi32`, which the compiler splits into two instructions when one sum feeds the next.
#[inline]
#[target_feature(enable = "avx512vnni")]
fn dot_add(mut sum: __m512i, a: __m512i, b: __m512i) -> __m512i {
    // SAFETY: the function has the instruction's feature, and the instruction touches only these registers.
    unsafe {
        asm!("vpdpwssd {}, {}, {}", inlateout(zmm_reg) sum, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    sum
}
