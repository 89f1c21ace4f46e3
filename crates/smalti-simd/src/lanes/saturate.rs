//! Turns signed results into samples, in order, and clamps them on the way.

use super::{Depth, Lanes, U8, U16, U32, Vector};

impl<L: Lanes> U16<L> {
    #[inline(always)]
    pub fn saturate([first, second]: [Self; 2]) -> U8<L> {
        first.with(first.lanes().saturate_16_to_8(first.raw, second.raw))
    }
}

impl<L: Lanes> U32<L> {
    /// The lanes must lie within 2^30 of 0. Bytes fill only the first vector.
    #[inline(always)]
    pub fn saturate<T: Depth>([a, b, c, d]: [Self; 4]) -> [Vector<L, T>; 2] {
        let lanes = a.lanes();
        if T::BITS == 8 {
            [a.with(lanes.saturate_32_to_8(a.raw, b.raw, c.raw, d.raw)); 2]
        } else {
            [a.with(lanes.saturate_32_to_16(a.raw, b.raw)), a.with(lanes.saturate_32_to_16(c.raw, d.raw))]
        }
    }
}
