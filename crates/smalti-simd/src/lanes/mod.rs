//! The few vector operations that the kernels are written in, and the loops that feed them.
//!
//! All `unsafe` of the engine is in this module.
#![allow(unsafe_code)]

/// Implements methods of [`Lanes`] by the x86 intrinsic that does the same.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($($name:ident($($register:ident),+ $(; $scalar:ident: $type:ty)?) = $body:expr;)+) => {$(
        #[inline(always)]
        fn $name(self, $($register: Self::Raw),+ $(, $scalar: $type)?) -> Self::Raw {
            $(let $register = bytemuck::cast($register);)+
            // SAFETY: `self` exists, so the CPU has the features of these intrinsics. They touch only registers.
            bytemuck::cast(unsafe { $body })
        }
    )+};
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod comb;
mod cover;
mod floats;
mod gather;
mod halves;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
mod portable;
mod quads;
mod saturate;
mod sweep;
mod vector;
mod walk;
mod windows;

pub use block::{Block, MOST_FLOATS};
use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut};
pub use comb::Comb;
pub use cover::{cover, cover_aligned};
pub use gather::Gatherer;
pub use halves::Wide;
pub use portable::Portable;
pub use quads::Quads;
pub use sweep::{PREFETCH_DISTANCE, Store, fill, sweep};
pub use vector::{Depth, F32, F64, Integer, U8, U16, U32, Vector};
pub use walk::{Rows, Stack, from, from_mut, starts, walk};
pub use windows::{Sizes, Windows};

#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

/// Runs a block with the instructions of `$lanes` enabled. Whatever it calls on vectors must be inlined into it.
macro_rules! vectorized {
    ($lanes:expr, $block:expr) => {
        $lanes.vectorize(
            #[inline(always)]
            move || $block,
        )
    };
}

/// A call whose last argument is a closure that is always inlined, as vector code needs.
macro_rules! inlined {
    ($($function:ident).+ $(::<$($generic:tt),+>)? ($($argument:expr),+) => $closure:expr) => {
        $($function).+ $(::<$($generic),+>)? ($($argument,)+ #[inline(always)] $closure)
    };
    ($type:ident::$function:ident($($argument:expr),*) => $closure:expr) => {
        $type::$function($($argument,)* #[inline(always)] $closure)
    };
}

pub(crate) use {inlined, vectorized};

macro_rules! binary {
    ($($name:ident)+) => {$(fn $name(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;)+};
}

macro_rules! unary {
    ($($name:ident)+) => {$(fn $name(self, a: Self::Raw) -> Self::Raw;)+};
}

macro_rules! shifts {
    ($($name:ident)+) => {$(fn $name(self, a: Self::Raw, bits: u32) -> Self::Raw;)+};
}

/// An instruction set. A value proves that the CPU has it. Kernels use it through [`Vector`], which documents it.
pub trait Lanes: Copy + Send + Sync + 'static {
    /// One register, of any lane type.
    type Raw: Pod;
    const BYTES: usize = size_of::<Self::Raw>();
    /// What sums of [`U8::weigh`] start from. x86 centers each byte by itself, and others the whole sum.
    const WEIGHED_BYTES_BIAS: u32 = 0;
    /// Whether it has [`shuffle_bytes`](Self::shuffle_bytes).
    const SHUFFLES_BYTES: bool = false;
    /// Whether [`stream`](Self::stream) differs from a plain store.
    const STREAMS: bool = false;

    /// Calls `work` from a function that is compiled for this instruction set.
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;

    fn splat32(self, bits: u32) -> Self::Raw;
    fn splat64(self, bits: u64) -> Self::Raw;
    fn top_bits(self, a: Self::Raw) -> u64;
    fn is_zero(self, a: Self::Raw) -> bool;

    binary!(and or xor and_not eq8 eq16 eq32 eq64 zip_low16 zip_high16 unzip32);
    binary!(add16 add32 add64 sub16 sub32 sub64 mul16 mul32 mul64_by_32 min_i16 min_i32 max_i16 max_i32);
    binary!(add8 sub8 min_u8 min_u16 max_u8 max_u16 max_u32);
    binary!(saturating_add8 saturating_add16 saturating_sub8 saturating_sub16 average8);
    binary!(mul_high_u16 mul_high_u32 mul_round_i16 narrow_64_to_32);
    binary!(add_f32 sub_f32 mul_f32 div_f32 max_f32 add_f64 mul_f64 div_f64 trunc_f64);
    unary!(sqrt_f32 sqrt_f64 i32_to_f32 trunc_f32 spread_last_of_2 spread_last_of_4 widen_low32 widen_high32);
    unary!(widen_8_to_16 widen_8_to_32 widen_16_to_32 narrow_16_to_8 narrow_32_to_8 narrow_32_to_16 narrow_32_to_24);
    binary!(mul_high_i16 min_f32 saturate_16_to_8 saturate_32_to_16);
    binary!(le_f32 unordered_f32);
    unary!(round_f32);
    shifts!(shl16 shl32 shr16 shr32 shr64 shr_i32);

    fn dot_add(self, sum: Self::Raw, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn dot_add_bytes(self, sum: Self::Raw, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn saturate_32_to_8(self, a: Self::Raw, b: Self::Raw, c: Self::Raw, d: Self::Raw) -> Self::Raw;
    fn weigh_bytes(self, sums: [Self::Raw; 2], taps: [Self::Raw; 2], weights: Self::Raw) -> [Self::Raw; 2];
    fn weighed_in_order(self, halves: [Self::Raw; 2]) -> [Self::Raw; 2];
    fn spread_last64(self, a: Self::Raw, count: usize) -> Self::Raw;
    fn slide(self, earlier: Self::Raw, later: Self::Raw, bytes: usize) -> Self::Raw;

    /// In each 32-bit lane, the four bytes at a signed offset from `base`, shifted right by less than 32 bits.
    ///
    /// # Safety
    /// Those bytes are valid for reading.
    unsafe fn gather(self, base: *const u8, offsets: Self::Raw, shifts: Self::Raw) -> Self::Raw;

    #[inline(always)]
    fn weigh_words(self, [low, high]: [Self::Raw; 2], [a, b]: [Self::Raw; 2], weights: Self::Raw) -> [Self::Raw; 2] {
        [self.dot_add(low, self.zip_low16(a, b), weights), self.dot_add(high, self.zip_high16(a, b), weights)]
    }

    #[inline(always)]
    fn shuffle_bytes(self, _table: Self::Raw, _indices: Self::Raw) -> Self::Raw {
        unreachable!("this instruction set has no such shuffle")
    }

    /// Loads less than a register. The rest is 0.
    #[inline(never)]
    fn load_short(self, bytes: &[u8]) -> Self::Raw {
        let mut raw = Self::Raw::zeroed();
        bytes_of_mut(&mut raw)[..bytes.len()].copy_from_slice(bytes);
        raw
    }

    /// Stores less than a register.
    #[inline(never)]
    fn store_short(self, raw: Self::Raw, bytes: &mut [u8]) {
        bytes.copy_from_slice(&bytes_of(&raw)[..bytes.len()]);
    }

    /// Stores past the cache, where the instruction set can.
    ///
    /// # Safety
    /// `to` is aligned and valid for writing, and nothing accesses it before the next [`Lanes::fence`].
    #[inline(always)]
    unsafe fn stream(self, raw: Self::Raw, to: *mut Self::Raw) {
        // SAFETY: the caller vouches for `to`.
        unsafe { to.write(raw) }
    }

    /// Completes the streamed stores.
    #[inline(always)]
    fn fence(self) {}

    /// Hints that `address`, which may be any, will be read soon.
    #[inline(always)]
    fn prefetch<E>(self, _address: *const E) {}
}

/// The byte indices 0, 1, 2, 4, 5, 6, 8 and so on.
#[cfg(target_arch = "x86_64")]
const fn first_3_of_4<const N: usize>() -> [u8; N] {
    let (mut indices, mut i) = ([0; N], 0);
    while i < N {
        indices[i] = ((i + i / 3) % N) as u8;
        i += 1;
    }
    indices
}
