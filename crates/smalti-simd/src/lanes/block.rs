//! Four vectors of floats that go through the same steps, since a sum in a fixed order waits for each of its additions.

use std::ops::{Add, Div, Mul};

use super::sweep::Piece;
use super::{F32, Lanes, Store, fill, from, from_mut, inlined};
use crate::scratch::CACHE_LINE;

const VECTORS: usize = 4;
/// The length of the widest block.
pub const MOST_FLOATS: usize = 64;

#[derive(Clone, Copy)]
pub struct Block<L: Lanes>(pub [F32<L>; VECTORS]);

impl<L: Lanes> Block<L> {
    pub const LEN: usize = VECTORS * F32::<L>::LEN;

    #[inline(always)]
    pub fn constant(lanes: L, value: f32) -> Self {
        Self([F32::constant(lanes, value); VECTORS])
    }

    /// Like [`F32::nothing`].
    #[inline(always)]
    pub fn nothing(lanes: L) -> Self {
        Self([F32::nothing(lanes); VECTORS])
    }

    /// Replaces each vector by `step` of it and its index.
    #[inline(always)]
    pub fn map(mut self, mut step: impl FnMut(F32<L>, usize) -> F32<L>) -> Self {
        for (index, vector) in self.0.iter_mut().enumerate() {
            *vector = step(*vector, index);
        }
        self
    }

    /// Like [`F32::load`].
    #[inline(always)]
    pub fn load(lanes: L, floats: &[f32]) -> Self {
        Self::nothing(lanes).map(
            #[inline(always)]
            |_, index| F32::load(lanes, from(floats, index * F32::<L>::LEN)),
        )
    }

    /// The block from `start` on, which must be there.
    #[inline(always)]
    pub fn at(lanes: L, floats: &[f32], start: usize) -> Self {
        Self::load(lanes, &floats[start..start + Self::LEN])
    }

    /// The reverse of [`at`](Self::at).
    #[inline(always)]
    pub fn put(self, floats: &mut [f32], start: usize) {
        let floats = &mut floats[start..start + Self::LEN];
        for (index, vector) in self.0.into_iter().enumerate() {
            vector.store(from_mut(floats, index * F32::<L>::LEN));
        }
    }

    /// Like [`F32::settled`], with one test for the usual block that has no NaN.
    #[inline(always)]
    fn settled(self) -> Self {
        let [a, b, c, d] = self.0;
        if (a.either_is_nan(b) | c.either_is_nan(d)).top_bits() == 0 {
            return self;
        }
        Self([a.settled(), b.settled(), c.settled(), d.settled()])
    }

    /// Like [`fill`], for a row of any length, and with every NaN settled.
    #[inline(always)]
    pub fn fill(output: &mut [f32], grain: usize, store: Store, mut formula: impl FnMut(usize) -> Self) {
        let (mut short, is_short) = (None, output.len() < Self::LEN);
        let row = if is_short { &mut short.insert([0.0; MOST_FLOATS])[..Self::LEN] } else { &mut *output };
        inlined!(fill(row, grain, store) => |at| formula(at).settled());
        if let Some(short) = &short {
            output.copy_from_slice(&short[..output.len()]);
        }
    }

    /// Hints that the block at `address`, which may be any, will be read soon.
    #[inline(always)]
    pub fn prefetch(lanes: L, address: *const f32) {
        for line in (0..Self::LEN).step_by(CACHE_LINE / size_of::<f32>()) {
            lanes.prefetch(address.wrapping_add(line));
        }
    }
}

impl<L: Lanes> Piece<L, f32> for Block<L> {
    const LEN: usize = Self::LEN;

    #[inline(always)]
    fn lanes(self) -> L {
        self.0[0].lanes()
    }

    #[inline(always)]
    fn store(self, to: &mut [f32], ahead: usize) {
        Self::prefetch(self.lanes(), to.as_ptr().wrapping_byte_add(ahead));
        self.put(to, 0);
    }

    #[inline(always)]
    unsafe fn stream(self, to: &mut [f32]) {
        for (vector, to) in self.0.into_iter().zip(to.chunks_exact_mut(F32::<L>::LEN)) {
            // SAFETY: the caller vouches for the whole block, of which this is a vector.
            unsafe { vector.stream(to) };
        }
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident $other:ty, |$value:ident, $index:ident| $vector:expr;)+) => {$(
        impl<L: Lanes> $trait<$other> for Block<L> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, $value: $other) -> Self {
                self.map(#[inline(always)] |vector, $index| vector.$name($vector))
            }
        }
    )+};
}

operators! {
    Add add Self, |other, index| other.0[index];
    Mul mul F32<L>, |factor, _index| factor;
    Div div F32<L>, |divisor, _index| divisor;
}
