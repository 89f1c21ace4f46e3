//! What extended-box does with its sums, and the way that works for any pass.

use smalti_core::pass::ExtendedBoxPass;

use crate::lanes::{Depth, F32, Lanes, Stack, U32, cover, inlined};
use crate::probe::Path;
use crate::sums::Sums;

pub const SHIFT: u32 = ExtendedBoxPass::SHIFT;

pub type Lane<L, T, W> = <<W as Weights<L, T>>::Sums as Sums<L>>::Lane;

pub trait Weights<L: Lanes, T: Depth>: Copy + Send + Sync + 'static {
    type Sums: Sums<L>;
    /// Whether they serve the border `skip`.
    const SKIPS: bool;
    const PATH: Path;

    /// The results, from the sum of the inner taps and that of the outer. `stand_ins` are samples and their weights.
    fn weigh(self, inner: Self::Sums, outer: Self::Sums, stand_ins: Option<[Self::Sums; 2]>) -> Self::Sums;

    /// Writes a row from all its `N` taps, which are 3 or 5.
    #[inline(always)]
    fn add_taps<const N: usize>(self, lanes: L, taps: [&[T]; N], output: &mut [T]) {
        inlined!(cover(Self::Sums::LEN, &taps, output) => |_, taps: Stack<'_, T>, output| {
            let mut inner = Self::Sums::widen(lanes, taps.row(1));
            for tap in 2..N - 1 {
                inner = inner + Self::Sums::widen(lanes, taps.row(tap));
            }
            let outer = Self::Sums::widen(lanes, taps.row(0)) + Self::Sums::widen(lanes, taps.row(N - 1));
            self.weigh(inner, outer, None).narrow(output);
        });
    }
}

/// In 32-bit lanes.
#[derive(Clone, Copy)]
pub struct Long {
    inner: u32,
    outer: u32,
}

impl Long {
    pub fn new(pass: &ExtendedBoxPass) -> Self {
        Self { inner: pass.inner, outer: pass.outer }
    }
}

impl<L: Lanes, T: Depth> Weights<L, T> for Long {
    type Sums = U32<L>;
    const SKIPS: bool = true;
    const PATH: Path = Path::ExtendedBoxLong;

    #[inline(always)]
    fn weigh(self, inner: U32<L>, outer: U32<L>, stand_ins: Option<[U32<L>; 2]>) -> U32<L> {
        let lanes = inner.lanes();
        let mut sum = inner * U32::splat(lanes, self.inner) + outer * U32::splat(lanes, self.outer);
        let mut estimate = inner.signed_to_f32() * F32::constant(lanes, self.inner as f32)
            + outer.signed_to_f32() * F32::constant(lanes, self.outer as f32);
        if let Some([samples, weights]) = stand_ins {
            sum = sum + samples * weights;
            estimate = estimate + samples.signed_to_f32() * weights.signed_to_f32();
        }
        sum = sum + U32::splat(lanes, 1 << (SHIFT - 1));
        if T::BITS == 8 {
            return sum >> SHIFT;
        }
        // The sum has lost its top byte. The estimate is within 2 of the result, so what is left tells by how much.
        let estimate = (estimate * F32::constant(lanes, 1.0 / (1 << SHIFT) as f32)).trunc();
        estimate + (sum - (estimate << SHIFT)).shr_signed(SHIFT)
    }
}
