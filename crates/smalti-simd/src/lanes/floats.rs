//! What vectors of float samples need beyond arithmetic. A mask has all bits of a lane set, or none.

use smalti_core::{NAN, Sample};

use super::{F32, Lanes, U32, Vector};

impl<L: Lanes> F32<L> {
    /// What a sum may start from: adding -0 changes no value, whereas adding 0 changes -0.
    #[inline(always)]
    pub fn nothing(lanes: L) -> Self {
        Self::constant(lanes, -0.0)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.cast::<u32>().and_not(U32::splat(self.lanes(), 1 << 31)).cast()
    }

    /// The mask of 0 and -0.
    #[inline(always)]
    pub fn is_zero(self) -> U32<L> {
        self.abs().cast::<u32>().zero_mask(1)
    }

    /// The mask of the lanes that have exactly the bits of `value`.
    #[inline(always)]
    pub fn has_bits_of(self, value: f32) -> U32<L> {
        self.with(self.lanes().eq32(self.raw, self.lanes().splat32(value.to_bits())))
    }

    /// The mask of `self <= other`, which no NaN is in.
    #[inline(always)]
    pub fn at_most(self, other: Self) -> U32<L> {
        self.with(self.lanes().le_f32(self.raw, other.raw))
    }

    /// The mask of the lanes in which `self` or `other` is NaN.
    #[inline(always)]
    pub fn either_is_nan(self, other: Self) -> U32<L> {
        self.with(self.lanes().unordered_f32(self.raw, other.raw))
    }
}

impl<L: Lanes> U32<L> {
    /// [`select`](Self::select) among floats.
    #[inline(always)]
    pub fn choose(self, set: F32<L>, clear: F32<L>) -> F32<L> {
        self.select(set.cast(), clear.cast()).cast()
    }
}

impl<L: Lanes, T: Sample> Vector<L, T> {
    /// With the bits of the definition in every NaN.
    #[inline(always)]
    pub fn settled(self) -> Self {
        if const { !T::IS_FLOAT } {
            return self;
        }
        let floats = self.cast::<f32>();
        floats.either_is_nan(floats).choose(F32::constant(self.lanes(), NAN), floats).cast()
    }
}
