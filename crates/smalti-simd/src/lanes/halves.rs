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
    /// `self * low + other * high`, with the two bytes of each lane of `weights`, which are below 128 and total at
    /// most 128. The results are in an order of the instruction set's choosing, which [`U16::in_order`] undoes.
    #[inline(always)]
    pub fn weigh(self, other: Self, weights: U16<L>) -> [U16<L>; 2] {
        let [low, high] = self.lanes().weigh_bytes(self.raw, other.raw, weights.raw);
        [self.with(low), self.with(high)]
    }
}

impl<L: Lanes> U16<L> {
    /// Sorts sums of the results of [`U8::weigh`].
    #[inline(always)]
    pub fn in_order([low, high]: [Self; 2]) -> [Self; 2] {
        let [first, second] = low.lanes().weighed_in_order([low.raw, high.raw]);
        [low.with(first), low.with(second)]
    }

    /// Pairs each lane with that of `other`, in an order of the instruction set's choosing.
    #[inline(always)]
    pub fn zip(self, other: Self) -> [Self; 2] {
        [
            self.with(self.lanes().zip_low16(self.raw, other.raw)),
            self.with(self.lanes().zip_high16(self.raw, other.raw)),
        ]
    }

    /// Sorts one result below 2^15 for each pair of [`zip`](Self::zip).
    #[inline(always)]
    pub fn unzip([low, high]: [U32<L>; 2]) -> Self {
        low.with(low.lanes().unzip32(low.raw, high.raw))
    }
}
