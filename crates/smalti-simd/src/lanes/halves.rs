//! Widening a vector into two of wider lanes, in whichever order is cheapest, and back.

use super::{Depth, Lanes, U8, U16, U32, Vector};

/// Lanes of twice the width of a sample.
pub type Wide<L, T> = Vector<L, <T as Depth>::Double>;

impl<L: Lanes, T: Depth> Vector<L, T> {
    #[inline(always)]
    pub fn even(self) -> Wide<L, T> {
        self.cast() & Vector::splat(self.lanes(), T::FULL)
    }

    #[inline(always)]
    pub fn odd(self) -> Wide<L, T> {
        self.cast() >> T::BITS
    }

    /// The reverse of `even` and `odd`. The lanes must fit `T`.
    #[inline(always)]
    pub fn join(even: Wide<L, T>, odd: Wide<L, T>) -> Self {
        (even | (odd << T::BITS)).cast()
    }

    /// The lanes of both, in order. They must fit `T`.
    #[inline(always)]
    pub fn pack([first, second]: [Wide<L, T>; 2]) -> Self {
        let (lanes, a, b) = (first.lanes(), first.raw, second.raw);
        first.with(if T::BITS == 8 { lanes.saturate_16_to_8(a, b) } else { lanes.saturate_32_to_16(a, b) })
    }

    /// The sums of the even samples of any number of rows, and of the odd ones.
    #[inline(always)]
    pub fn sum<'a>(lanes: L, rows: impl IntoIterator<Item = &'a [T]>) -> [Wide<L, T>; 2] {
        let (mut whole, mut odd) = (Vector::splat(lanes, 0), Vector::splat(lanes, 0));
        for row in rows {
            let samples = Self::load(lanes, row);
            (whole, odd) = (whole + samples.cast(), odd + samples.odd());
        }
        [whole - (odd << T::BITS), odd]
    }
}

impl<L: Lanes> U8<L> {
    /// Adds `a * low + b * high` to `sums`, with the two bytes of each lane of `weights`. From `WEIGHED_BYTES_BIAS`,
    /// weights that total 256 give their sum less 2^15, in an order that [`U16::in_order`] undoes.
    #[inline(always)]
    pub fn weigh(sums: [U16<L>; 2], [a, b]: [Self; 2], weights: U16<L>) -> [U16<L>; 2] {
        let [low, high] = a.lanes().weigh_bytes([sums[0].raw, sums[1].raw], [a.raw, b.raw], weights.raw);
        [a.with(low), a.with(high)]
    }
}

impl<L: Lanes> U16<L> {
    /// Sorts sums of the results of [`U8::weigh`].
    #[inline(always)]
    pub fn in_order([low, high]: [Self; 2]) -> [Self; 2] {
        let [first, second] = low.lanes().weighed_in_order([low.raw, high.raw]);
        [low.with(first), low.with(second)]
    }

    /// Like [`U8::weigh`], with signed lanes and weights. [`unzip`](Self::unzip) undoes the order.
    #[inline(always)]
    pub fn weigh(sums: [U32<L>; 2], [a, b]: [Self; 2], weights: Self) -> [U32<L>; 2] {
        let [low, high] = a.lanes().weigh_words([sums[0].raw, sums[1].raw], [a.raw, b.raw], weights.raw);
        [a.with(low), a.with(high)]
    }

    /// Sorts the results of [`weigh`](Self::weigh), which must fit signed lanes.
    #[inline(always)]
    pub fn unzip([low, high]: [U32<L>; 2]) -> Self {
        low.with(low.lanes().unzip32(low.raw, high.raw))
    }

    /// Like [`unzip`](Self::unzip), for the upper half of each lane.
    #[inline(always)]
    pub fn upper_halves([low, high]: [U32<L>; 2]) -> Self {
        Self::unzip([low.shr_signed(16), high.shr_signed(16)])
    }
}
