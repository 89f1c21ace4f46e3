//! The operations that only one lane type has.

use super::{F32, F64, U8, U16, U32};
use crate::lanes::Lanes;

impl<L: Lanes> U8<L> {
    /// Like [`load`](Self::load), for as many pixels of `size` bytes as there are 32-bit lanes.
    #[inline(always)]
    pub fn load_pixels(lanes: L, bytes: &[u8], size: usize) -> Self {
        Self::load_first(lanes, bytes, U32::<L>::LEN * size.min(4))
    }

    /// The reverse of [`load_pixels`](Self::load_pixels).
    #[inline(always)]
    pub fn store_pixels(self, bytes: &mut [u8], size: usize) {
        self.store_first(bytes, U32::<L>::LEN * size.min(4));
    }

    methods! {
        /// `(self + other + 1) >> 1`, without overflow.
        pub average(other) = average8;
    }
}

impl<L: Lanes> U16<L> {
    /// Adds to each lane the two products of the bytes of `samples` and the signed bytes of `weights` in it. Their sum
    /// must fit a signed lane.
    #[inline(always)]
    pub fn dot_add_bytes(self, samples: U8<L>, weights: U8<L>) -> Self {
        self.with(self.lanes.dot_add_bytes(self.raw, samples.raw, weights.raw))
    }

    methods! {
        /// The upper half of the signed product.
        pub mul_high_signed(other) = mul_high_i16;
        /// `(self * other + (1 << 14)) >> 15`, signed.
        pub mul_round_signed(other) = mul_round_i16;
    }
}

impl<L: Lanes> U32<L> {
    /// The lanes 0, 1, 2 and so on.
    #[inline(always)]
    pub fn indices(lanes: L) -> Self {
        Self::load(lanes, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// In each lane, the bytes of `table` from the index in that of `self` on, where the instruction set can shuffle so.
    #[inline(always)]
    pub fn look_up(self, table: U8<L>) -> Option<Self> {
        let indices = self * Self::splat(self.lanes, 0x0101_0101) + Self::splat(self.lanes, 0x0302_0100);
        if L::SHUFFLES_BYTES { Some(table.shuffled(indices.cast()).cast()) } else { None }
    }

    /// The first `size` bytes of each lane, side by side.
    #[inline(always)]
    pub fn pack_pixels(self, size: usize) -> U8<L> {
        self.with(match size {
            1 => self.lanes.narrow_32_to_8((self & Self::splat(self.lanes, 0xFF)).raw),
            2 => self.lanes.narrow_32_to_16((self & Self::splat(self.lanes, 0xFFFF)).raw),
            3 => self.lanes.narrow_32_to_24(self.raw),
            _ => self.raw,
        })
    }

    /// Adds to each lane the two signed products of the halves of `a` and `b` in it.
    #[inline(always)]
    pub fn dot_add(self, a: U16<L>, b: U16<L>) -> Self {
        self.with(self.lanes.dot_add(self.raw, a.raw, b.raw))
    }

    #[inline(always)]
    pub fn shr_signed(self, bits: u32) -> Self {
        self.with(self.lanes.shr_i32(self.raw, bits))
    }

    #[inline(always)]
    pub fn signed_to_f32(self) -> F32<L> {
        self.with(self.lanes.i32_to_f32(self.raw))
    }

    methods! {
        /// The second lane of each pair, in both.
        pub spread_last_of_2() = spread_last_of_2;
        /// The last lane of each four, in all four.
        pub spread_last_of_4() = spread_last_of_4;
    }
}

impl<L: Lanes> F32<L> {
    #[inline(always)]
    pub fn constant(lanes: L, value: f32) -> Self {
        Self::new(lanes, lanes.splat32(value.to_bits()))
    }

    /// Rounds toward zero. Lanes outside the range of `i32` become any value.
    #[inline(always)]
    pub fn trunc(self) -> U32<L> {
        self.with(self.lanes.trunc_f32(self.raw))
    }

    /// Like [`trunc`](Self::trunc), to the nearest, with halves to the even number.
    #[inline(always)]
    pub fn round(self) -> U32<L> {
        self.with(self.lanes.round_f32(self.raw))
    }

    methods! {
        pub sqrt() = sqrt_f32;
        pub min(other) = min_f32;
        pub max(other) = max_f32;
    }
}

impl<L: Lanes> F64<L> {
    #[inline(always)]
    pub fn constant(lanes: L, value: f64) -> Self {
        Self::new(lanes, lanes.splat64(value.to_bits()))
    }

    /// Like [`F32::trunc`], for the lanes of two vectors.
    #[inline(always)]
    pub fn trunc(first: Self, second: Self) -> U32<L> {
        first.with(first.lanes.trunc_f64(first.raw, second.raw))
    }

    methods! {
        pub sqrt() = sqrt_f64;
    }
}
