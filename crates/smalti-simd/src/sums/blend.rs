//! Masks: the weighted mean of a result and its source.

use smalti_core::Layout;
use smalti_core::filters::Rounding;
use smalti_core::kernel::Blend;

use super::{Plain, Premultiplied, Sums, Terms, U64, WideSums, mean};
use crate::lanes::{Depth, Lanes, U16, U32, inlined, vectorized, walk};
use crate::stage::with_count;

/// The pixels whose coverage is spread over their samples at once.
const PIECE: usize = 256;
const TOTAL: u64 = 255;

pub fn blend<L: Lanes, T: Depth>(lanes: L, layout: Layout) -> Box<dyn Blend<T>> {
    let mix = match (layout.has_alpha(), layout.channels()) {
        (false, _) if const { T::BITS == 8 } => plain::<L, T, U16<L>>,
        (false, _) => plain::<L, T, U32<L>>,
        (true, 2) if const { T::BITS == 8 } => with_alpha::<L, T, U32<L>, 2>,
        (true, _) if const { T::BITS == 8 } => with_alpha::<L, T, U32<L>, 4>,
        (true, 2) => with_alpha::<L, T, U64<L>, 2>,
        (true, _) => with_alpha::<L, T, U64<L>, 4>,
    };
    Box::new(Mixer { lanes, layout, mix })
}

pub struct Mixer<L, T> {
    pub lanes: L,
    pub layout: Layout,
    /// Takes a weight for each sample.
    pub mix: fn(L, Layout, &[u8], &[T], &mut [T]),
}

impl<L: Lanes, T> Blend<T> for Mixer<L, T> {
    fn run(&self, coverage: &[u8], results: &[T], pixels: &mut [T]) {
        let (mut weights, len) = ([0; 4 * PIECE], PIECE * self.layout.channels());
        for ((coverage, results), pixels) in coverage.chunks(PIECE).zip(results.chunks(len)).zip(pixels.chunks_mut(len))
        {
            let weights = &mut weights[..pixels.len()];
            spread(self.lanes, coverage, self.layout.channels(), weights);
            (self.mix)(self.lanes, self.layout, weights, results, pixels);
        }
    }
}

/// Repeats each pixel's coverage for its samples.
pub fn spread<L: Lanes>(lanes: L, coverage: &[u8], channels: usize, weights: &mut [u8]) {
    vectorized!(
        lanes,
        with_count!(channels, C => for (weights, &coverage) in weights.as_chunks_mut().0.iter_mut().zip(coverage) {
            *weights = [coverage; C];
        })
    );
}

#[inline(always)]
fn sums<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>>(lanes: L, weights: &[u8], results: &[T], pixels: &[T]) -> S {
    let weights = S::widen(lanes, weights);
    K::load(lanes, results) * weights + K::load(lanes, pixels) * (S::splat(lanes, TOTAL) - weights)
}

fn plain<L: Lanes, T: Depth, S: Sums<L>>(lanes: L, _: Layout, weights: &[u8], results: &[T], pixels: &mut [T]) {
    vectorized!(lanes, {
        let (half, total) = (S::splat(lanes, TOTAL / 2), S::divisor(lanes, TOTAL));
        inlined!(walk(S::LEN, (weights, results, pixels)) => |(weights, results, pixels)| {
            (sums::<L, T, S, Plain>(lanes, weights, results, pixels) + half).divide(total).narrow(pixels);
        });
    });
}

fn with_alpha<L: Lanes, T: Depth, S: WideSums<L>, const C: usize>(
    lanes: L,
    _: Layout,
    weights: &[u8],
    results: &[T],
    pixels: &mut [T],
) {
    // Where the mean has no alpha the source's color stands in, but full coverage takes even a hidden color.
    let each_pixel = weights.as_chunks::<C>().0.iter().zip(results.as_chunks::<C>().0);
    for ((weights, result), pixel) in each_pixel.zip(pixels.as_chunks_mut::<C>().0) {
        *pixel = if weights[0] == u8::MAX { *result } else { *pixel };
    }
    vectorized!(lanes, {
        inlined!(walk(S::LEN, (weights, results, pixels)) => |(weights, results, pixels)| {
            let sums = sums::<L, T, S, Premultiplied<C>>(lanes, weights, results, pixels);
            let (total, source) = (S::splat(lanes, TOTAL), S::widen(lanes, pixels));
            mean::<L, S, Premultiplied<C>>(sums, total, source, Rounding::Nearest).narrow(pixels);
        });
    });
}
