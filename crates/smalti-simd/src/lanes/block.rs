//! Four vectors of floats that go through the same steps, since a sum in a fixed order waits for each of its additions.

use std::ops::{Add, Div, Mul};

use super::sweep::Piece;
use super::{Comb, F32, Lanes, Stack, Store, fill, inlined};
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

    #[inline(always)]
    pub fn lanes(self) -> L {
        self.0[0].lanes()
    }

    /// Each vector from its index.
    #[inline(always)]
    pub fn from_fn(mut vector: impl FnMut(usize) -> F32<L>) -> Self {
        Self([vector(0), vector(1), vector(2), vector(3)])
    }

    /// Like [`F32::load`].
    #[inline(always)]
    pub fn load(lanes: L, floats: &[f32]) -> Self {
        let mut short = None;
        let floats = floats.get(..Self::LEN).unwrap_or_else(|| short.insert(padded(floats)));
        inlined!(Self::from_fn() => |index| F32::load(lanes, &floats[index * F32::<L>::LEN..][..F32::<L>::LEN]))
    }

    /// The block from `start` on, which must be there.
    #[inline(always)]
    pub fn at(lanes: L, floats: &[f32], start: usize) -> Self {
        Comb::new(lanes, floats, 0, 1).moved(start).tooth(0)
    }

    /// A vector from each of the rows from `first` on.
    #[inline(always)]
    pub fn of_rows(lanes: L, rows: Stack<'_, f32>, first: usize) -> Self {
        inlined!(Self::from_fn() => |index| F32::load(lanes, rows.row(first + index)))
    }

    /// The reverse of [`at`](Self::at).
    #[inline(always)]
    pub fn put(self, floats: &mut [f32], start: usize) {
        self.put_apart(floats, start, F32::<L>::LEN);
    }

    /// Stores the first vector at `start`, and each further one `step` floats later. They must have room.
    #[inline(always)]
    pub fn put_apart(self, floats: &mut [f32], start: usize, step: usize) {
        let span = step.saturating_mul(VECTORS - 1).saturating_add(F32::<L>::LEN);
        assert!(floats.len().checked_sub(span).is_some_and(|last| start <= last), "the line holds the block");
        for (index, vector) in self.0.into_iter().enumerate() {
            let start = start + index * step;
            // SAFETY: the last vector was just found to end within `floats`.
            vector.store(unsafe { floats.get_unchecked_mut(start..start + F32::<L>::LEN) });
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

#[cold]
fn padded(floats: &[f32]) -> [f32; MOST_FLOATS] {
    let mut padded = [0.0; MOST_FLOATS];
    padded[..floats.len()].copy_from_slice(floats);
    padded
}

impl<L: Lanes> Piece<L, f32> for Block<L> {
    const LEN: usize = Self::LEN;

    #[inline(always)]
    fn lanes(self) -> L {
        self.lanes()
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
                inlined!(Self::from_fn() => |$index| self.0[$index].$name($vector))
            }
        }
    )+};
}

operators! {
    Add add Self, |other, index| other.0[index];
    Mul mul F32<L>, |factor, index| factor;
    Div div F32<L>, |divisor, index| divisor;
}
