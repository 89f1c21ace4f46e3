//! What a tap contributes to the sums, with and without alpha.

use super::{Sums, WideSums};
use crate::lanes::{Depth, Lanes, PREFETCH_DISTANCE, U32, inlined, vectorized, walk};

pub trait Terms<L, S>: 'static {
    const ALPHA: bool;

    /// The terms of taps of weight 1.
    fn load<T: Depth>(lanes: L, samples: &[T]) -> S;

    /// What `sums` are divided by, where their weights add up to `totals`.
    fn divisors(sums: S, totals: S) -> S;
}

/// Every channel counts alone.
pub struct Plain;

impl<L: Lanes, S: Sums<L>> Terms<L, S> for Plain {
    const ALPHA: bool = false;

    #[inline(always)]
    fn load<T: Depth>(lanes: L, samples: &[T]) -> S {
        S::widen(lanes, samples)
    }

    #[inline(always)]
    fn divisors(_: S, totals: S) -> S {
        totals
    }
}

/// Colors are weighted by the last of `C` channels.
pub struct Premultiplied<const C: usize>;

impl<L: Lanes, S: WideSums<L>, const C: usize> Terms<L, S> for Premultiplied<C> {
    const ALPHA: bool = true;

    #[inline(always)]
    fn load<T: Depth>(lanes: L, samples: &[T]) -> S {
        let samples = U32::widen(lanes, samples);
        S::from_u32((samples * samples.spread_alpha::<C>()).with_alpha::<C>(samples))
    }

    #[inline(always)]
    fn divisors(sums: S, totals: S) -> S {
        sums.spread_alpha::<C>().with_alpha::<C>(totals)
    }
}

/// Adds the terms of `row`, `weight` times.
pub fn add_row<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>>(lanes: L, row: &[T], weight: u64, sums: &mut [S::Lane]) {
    vectorized!(lanes, {
        let weight = S::splat(lanes, weight);
        inlined!(walk(S::LEN, (row, sums)) => |(row, sums)| {
            (S::load(lanes, sums) + K::load(lanes, row) * weight).store(sums);
            lanes.prefetch(row.as_ptr().wrapping_byte_add(PREFETCH_DISTANCE));
        });
    });
}
