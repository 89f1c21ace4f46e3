//! What alpha does to weighted means and to neighbors. One kernel serves all layouts, and tests which it has.

use smalti_core::Layout;

use crate::lanes::{Block, F32, Lanes, U32, inlined, vectorized, walk};

/// The alpha lanes of vectors that start at a pixel. Without alpha there are none, and every pixel is visible.
#[derive(Clone, Copy)]
pub struct Alpha<L: Lanes> {
    mask: U32<L>,
    /// 0 without alpha.
    channels: usize,
}

impl<L: Lanes> Alpha<L> {
    #[inline(always)]
    pub fn new(lanes: L, layout: Layout) -> Self {
        let channels = if layout.has_alpha() { layout.channels() } else { 0 };
        let last = U32::splat(lanes, (channels as u32).wrapping_sub(1));
        Self { mask: last.and_not(U32::indices(lanes)).zero_mask(1), channels }
    }

    /// For a loop that is to know that it has no alpha.
    #[inline(always)]
    pub fn none(lanes: L) -> Self {
        Self { mask: U32::splat(lanes, 0), channels: 0 }
    }

    #[inline(always)]
    pub fn lanes(self) -> L {
        self.mask.lanes()
    }

    /// Vectors must start at a multiple of this.
    #[inline(always)]
    pub fn grain(self) -> usize {
        self.channels.max(1)
    }

    /// Each pixel's alpha in all its lanes, or `absent`.
    #[inline(always)]
    fn spread(self, pixels: F32<L>, absent: F32<L>) -> F32<L> {
        match self.channels {
            0 => absent,
            2 => pixels.cast::<u32>().spread_last_of_2().cast(),
            _ => pixels.cast::<u32>().spread_last_of_4().cast(),
        }
    }

    /// All bits of each pixel whose alpha is 0.
    #[inline(always)]
    pub fn hidden(self, pixels: F32<L>) -> U32<L> {
        self.spread(pixels, F32::constant(pixels.lanes(), 1.0)).is_zero()
    }

    /// `neighbors`, with the one of `pixels` in place of each whose alpha is 0.
    #[inline(always)]
    pub fn visible_or(self, neighbors: F32<L>, pixels: F32<L>) -> F32<L> {
        if self.channels == 0 { neighbors } else { self.hidden(neighbors).choose(pixels, neighbors) }
    }

    /// `colors`, with the alpha of `pixels`.
    #[inline(always)]
    pub fn copied(self, colors: F32<L>, pixels: F32<L>) -> F32<L> {
        self.mask.choose(pixels, colors)
    }

    /// What these pixels add to a mean: `a*c` for a color, or 0 for a hidden one, and `a` for alpha.
    #[inline(always)]
    pub fn terms(self, pixels: F32<L>) -> F32<L> {
        if self.channels == 0 {
            return pixels;
        }
        let alpha = self.spread(pixels, pixels);
        self.copied((alpha * pixels).cast::<u32>().and_not(alpha.is_zero()).cast(), pixels)
    }

    /// Like [`terms`](Self::terms), for the first of `floats`.
    #[inline(always)]
    pub fn block(self, floats: &[f32]) -> Block<L> {
        let block = Block::load(self.lanes(), floats);
        if self.channels == 0 {
            return block;
        }
        inlined!(Block::from_fn() => |index| self.terms(block.0[index]))
    }

    /// The means of sums of terms. Where T or A is 0, a sample is that of `source`.
    #[inline(always)]
    pub fn mean(self, sums: F32<L>, totals: F32<L>, source: F32<L>) -> F32<L> {
        let divisors = self.copied(self.spread(sums, totals), totals);
        divisors.is_zero().choose(source, sums / divisors).settled()
    }
}

/// Turns a row of sums into their [means](Alpha::mean), where they are.
pub fn finish<L: Lanes>(lanes: L, layout: Layout, totals: &[f32], source: &[f32], sums: &mut [f32]) {
    vectorized!(lanes, {
        let alpha = Alpha::new(lanes, layout);
        inlined!(walk(F32::<L>::LEN, (totals, source, sums)) => |(totals, source, sums)| {
            alpha.mean(F32::load(lanes, sums), F32::load(lanes, totals), F32::load(lanes, source)).store(sums);
        });
    });
}
