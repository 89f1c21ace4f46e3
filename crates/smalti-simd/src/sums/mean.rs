//! The one rounding at the end of a weighted mean.

use smalti_core::filters::Rounding;
use smalti_core::{Border, Shape};

use super::{Terms, WideSums};
use crate::lanes::{Depth, Lanes, inlined, vectorized, walk};

/// T of the definitions, along one row.
#[derive(Clone, Copy)]
pub enum Totals<'a, E> {
    /// The same everywhere, and not 0.
    Uniform(u64),
    /// One for each sample, all times a factor.
    Varying(&'a [E], u64),
}

/// T of the definitions for weights that are a product of two axes.
pub enum SeparableTotals<E> {
    Uniform(u64),
    Skip { by_sample: Vec<E>, vertical: Axis },
}

/// The running sums of the weights of one axis, and the image's size along it.
pub struct Axis {
    below: Vec<u64>,
    size: usize,
}

impl Axis {
    fn new(weights: impl Iterator<Item = u64>, size: usize) -> Self {
        let running = weights.scan(0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        });
        Self { below: [0].into_iter().chain(running).collect(), size }
    }

    /// The weight of the taps of position `i` that lie inside.
    fn inside(&self, i: usize) -> u64 {
        let taps = self.below.len() - 1;
        self.below[taps.min(self.size - i + taps / 2)] - self.below[(taps / 2).saturating_sub(i)]
    }
}

impl<E: Copy> SeparableTotals<E> {
    pub fn new(shape: Shape, border: Border, [x, y]: [impl Iterator<Item = u64>; 2], lane: fn(u64) -> E) -> Self {
        if border != Border::Skip {
            return Self::Uniform(x.sum::<u64>() * y.sum::<u64>());
        }
        let (horizontal, channels) = (Axis::new(x, shape.width()), shape.layout().channels());
        let by_pixel = (0..shape.width()).map(|x| lane(horizontal.inside(x)));
        let by_sample = by_pixel.flat_map(|total| std::iter::repeat_n(total, channels)).collect();
        Self::Skip { by_sample, vertical: Axis::new(y, shape.height()) }
    }

    pub fn row(&self, y: usize) -> Totals<'_, E> {
        match self {
            Self::Uniform(total) => Totals::Uniform(*total),
            Self::Skip { by_sample, vertical } => Totals::Varying(by_sample, vertical.inside(y)),
        }
    }
}

/// The means of one vector of sums. `source` stands in where no tap has any weight.
#[inline(always)]
pub fn mean<L: Lanes, S: WideSums<L>, K: Terms<L, S>>(sums: S, totals: S, source: S, rounding: Rounding) -> S {
    let divisors = K::divisors(sums, totals);
    let dividends = if rounding == Rounding::Floor { sums } else { sums + divisors.shift_right(1) };
    dividends.divide_each(divisors, source)
}

/// The type of [`finish`].
pub type Finish<L, T, E> = fn(L, &[E], Totals<'_, E>, Rounding, &[T], &mut [T]);

/// Writes the means of a row of sums.
pub fn finish<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(
    lanes: L,
    sums: &[S::Lane],
    totals: Totals<'_, S::Lane>,
    rounding: Rounding,
    source: &[T],
    output: &mut [T],
) {
    vectorized!(
        lanes,
        match totals {
            Totals::Uniform(total) if !K::ALPHA && total.is_power_of_two() => {
                let half = S::splat(lanes, if rounding == Rounding::Floor { 0 } else { total / 2 });
                inlined!(walk(S::LEN, (sums, output)) => |(sums, output)| {
                    (S::load(lanes, sums) + half).shift_right(total.ilog2()).narrow(output);
                });
            }
            Totals::Uniform(total) => {
                let totals = S::splat(lanes, total);
                inlined!(walk(S::LEN, (sums, source, output)) => |(sums, source, output)| {
                    mean::<L, S, K>(S::load(lanes, sums), totals, S::widen(lanes, source), rounding).narrow(output);
                });
            }
            Totals::Varying(totals, factor) => {
                let factor = S::splat(lanes, factor);
                inlined!(walk(S::LEN, (sums, totals, source, output)) => |(sums, totals, source, output)| {
                    let totals = S::load(lanes, totals) * factor;
                    mean::<L, S, K>(S::load(lanes, sums), totals, S::widen(lanes, source), rounding).narrow(output);
                });
            }
        }
    );
}
