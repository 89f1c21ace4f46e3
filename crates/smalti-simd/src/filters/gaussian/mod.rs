//! Gaussian, down the columns and then along the row. The kernel here takes alpha weights and `skip`.

mod along;
mod down;
pub mod float;
mod pairs;
mod plain;

use std::marker::PhantomData;

use smalti_core::Shape;
use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{GaussianPass, Margins};

use crate::lanes::{Depth, Lanes, Stack, from, from_mut, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::Unchanged;
use crate::rows::outside::Extended;
use crate::rows::pad::PaddedRow;
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::weighted::{self, Weighted};
use crate::sums::{SeparableTotals, Sums, Terms, WideSums, finish, small};

/// The most pairs of taps that are summed in one trip along a row.
const GROUP: usize = 16;
/// Vectors that share the loads of a pair's addresses and weight.
const BLOCK: usize = 4;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &GaussianPass, shape: Shape) -> Box<dyn Stage<T>> {
    match (pass.weights_x.len() / 2, pass.weights_y.len() / 2) {
        (0, 0) => Box::new(Unchanged(shape)),
        (x, y) => weighted::stage(lanes, pass, shape, (Margins::window(x, y), pass.border)),
    }
}

impl Weighted for GaussianPass {
    fn total(&self) -> u64 {
        u64::from(self.weights_x.iter().sum::<u32>()).pow(2)
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let weights = [&self.weights_x, &self.weights_y].map(|weights| weights.iter().map(|&weight| weight.into()));
        Box::new(Gaussian::<L, T, S, K> {
            lanes,
            shape,
            horizontal: mirrored_pairs(&self.weights_x),
            vertical: mirrored_pairs(&self.weights_y),
            columns: PaddedRow::around(shape, self.border, self.weights_x.len() / 2),
            totals: SeparableTotals::new(shape, self.border, weights, S::lane),
            image: Extended::new(shape, self.border, T::zeroed()),
            terms: PhantomData,
        })
    }

    fn plain<L: Lanes, T: Depth>(&self, lanes: L, shape: Shape) -> Option<Box<dyn Stage<T>>> {
        let small =
            (self.weights_x == self.weights_y).then(|| small::binomial(lanes, &self.weights_x, shape, self.border));
        small.flatten().or_else(|| Some(Box::new(plain::Plain::new(lanes, self, shape))))
    }
}

/// The two taps at a distance from the center.
#[derive(Clone, Copy)]
struct Pair {
    distance: usize,
    weight: u32,
}

fn mirrored_pairs(weights: &[u32]) -> Vec<Pair> {
    // The center pairs with itself. It is what the other pairs leave of a power of two, so it is even.
    let pair = |(distance, &weight): (usize, &u32)| Pair { distance, weight: weight >> u32::from(distance == 0) };
    weights[weights.len() / 2..].iter().enumerate().map(pair).filter(|pair| pair.weight > 0).collect()
}

struct Gaussian<L, T, S: Sums<L>, K> {
    lanes: L,
    shape: Shape,
    horizontal: Vec<Pair>,
    vertical: Vec<Pair>,
    columns: PaddedRow,
    totals: SeparableTotals<S::Lane>,
    image: Extended<T>,
    terms: PhantomData<fn(K)>,
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Stage<T> for Gaussian<L, T, S, K> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(S::PATH);
        probe.note(if self.vertical.len() > GROUP { Path::GaussianInGroups } else { Path::GaussianOfSums });
        let (lanes, channels) = (self.lanes, self.shape.layout().channels() as isize);
        let [columns, sums] = scratch::split(scratch, [self.columns.len, self.shape.row_len()]);
        if !band.resumes {
            columns.fill(S::lane(0));
        }
        for (y, output) in band {
            let row_at = |dy| self.image.row(source, y as isize + dy);
            inlined!(convolve(lanes, &self.vertical, row_at, &mut columns[self.columns.row.clone()]) => |taps| K::load(lanes, taps));
            self.columns.pad(columns);
            let shifted = |dx: isize| &columns[self.columns.row.start.wrapping_add_signed(dx * channels)..];
            inlined!(convolve(lanes, &self.horizontal, shifted, sums) => |taps| S::load(lanes, taps));
            finish::<L, T, S, K>(lanes, sums, self.totals.row(y), Rounding::Nearest, source.row(y), output);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<S::Lane>(&[self.columns.len, self.shape.row_len()])
    }

    fn cost(&self) -> Cost {
        let cycles = 10 + 3 * (self.horizontal.len() + self.vertical.len());
        Cost { per_row: row_time::<L, S::Lane>(self.shape, cycles), per_band: 0.0 }
    }
}

/// Sets `sums` to the weighted sum of what `load` makes of the taps. `tap` gives the row of an offset.
fn convolve<'a, L: Lanes, S: Sums<L>, E: Copy + 'a>(
    lanes: L,
    pairs: &[Pair],
    tap: impl Fn(isize) -> &'a [E],
    sums: &mut [S::Lane],
    load: impl Fn(&[E]) -> S + Copy,
) {
    for (index, group) in pairs.chunks(GROUP).enumerate() {
        let mut rows = [[&[][..]; 2]; GROUP];
        for (rows, pair) in rows.iter_mut().zip(group) {
            *rows = [tap(-(pair.distance as isize)), tap(pair.distance as isize)];
        }
        let (rows, sums) = (rows[..group.len()].as_flattened(), &mut *sums);
        vectorized!(lanes, {
            inlined!(walk(BLOCK * S::LEN, (Stack::new(rows, sums.len()), sums)) => |(rows, sums)| {
                let mut block = [S::splat(lanes, 0); BLOCK];
                if index > 0 {
                    for (i, sum) in block.iter_mut().enumerate() {
                        *sum = S::load(lanes, from(sums, i * S::LEN));
                    }
                }
                for ([before, after], pair) in rows.pairs().zip(group) {
                    let weight = S::splat(lanes, pair.weight.into());
                    for (i, sum) in block.iter_mut().enumerate() {
                        let both = load(from(before, i * S::LEN)) + load(from(after, i * S::LEN));
                        *sum = *sum + both * weight;
                    }
                }
                for (i, sum) in block.iter().enumerate() {
                    sum.store(from_mut(sums, i * S::LEN));
                }
            });
        });
    }
}
