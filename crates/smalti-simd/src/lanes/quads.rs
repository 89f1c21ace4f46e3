//! What 64-bit lanes can do beyond the other integers.

use super::{F64, Lanes, U32, Vector};

pub type Quads<L> = Vector<L, u64>;

impl<L: Lanes> Quads<L> {
    #[inline(always)]
    pub fn constant(lanes: L, value: u64) -> Self {
        F64::constant(lanes, f64::from_bits(value)).cast()
    }

    /// The lanes of `narrow`, in order.
    #[inline(always)]
    pub fn split(narrow: U32<L>) -> [Self; 2] {
        let lanes = narrow.lanes();
        [narrow.with(lanes.widen_low32(narrow.raw)), narrow.with(lanes.widen_high32(narrow.raw))]
    }

    /// The reverse of [`split`](Self::split). It drops the upper half of each lane.
    #[inline(always)]
    pub fn merge([first, second]: [Self; 2]) -> U32<L> {
        first.with(first.lanes().narrow_64_to_32(first.raw, second.raw))
    }

    /// The `factors` must fit 32 bits.
    #[inline(always)]
    pub fn mul_by_32(self, factors: Self) -> Self {
        self.with(self.lanes().mul64_by_32(self.raw, factors.raw))
    }

    #[inline(always)]
    pub fn shift_right(self, bits: u32) -> Self {
        self.with(self.lanes().shr64(self.raw, bits))
    }

    /// The last lane of every `count`, which is 2 or 4, in all of them.
    #[inline(always)]
    pub fn spread_last([first, second]: [Self; 2], count: usize) -> [Self; 2] {
        let lanes = first.lanes();
        let first = if count > Self::LEN { second } else { first };
        [first.with(lanes.spread_last64(first.raw, count)), first.with(lanes.spread_last64(second.raw, count))]
    }

    /// Rounds to the nearest. AVX2 has no such conversion, so each half goes into the low bits of a large number.
    #[inline(always)]
    pub fn to_f64(self) -> F64<L> {
        let (lanes, high_base) = (self.lanes(), ROUNDER * (1u64 << 32) as f64);
        let low = (self & Self::constant(lanes, u32::MAX.into())) | F64::constant(lanes, ROUNDER).cast();
        let high = self.shift_right(32) | F64::constant(lanes, high_base).cast();
        high.cast() + F64::constant(lanes, -(high_base + ROUNDER)) + low.cast()
    }

    /// The nearest whole numbers. Lanes outside `0..2^52` become any value.
    #[inline(always)]
    pub fn round(values: F64<L>) -> Self {
        let rounder = F64::constant(values.lanes(), ROUNDER);
        (values + rounder).cast::<u64>() ^ rounder.cast()
    }
}

/// Adding this to a smaller number leaves that, rounded, in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;
