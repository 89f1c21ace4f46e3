//! Fragment, for 16-bit samples and for `skip`. Bytes otherwise have a formula of their own.

mod bytes;
pub mod float;

use std::marker::PhantomData;

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{FragmentPass, Margins};
use smalti_core::{Border, Shape, locate};

use crate::lanes::{Depth, Lanes, Stack, Store, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::taps::{Formula, Taps};
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::weighted::{self, Weighted, if_bytes};
use crate::sums::{Terms, Totals, WideSums, add_row, finish, mean};

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &FragmentPass, shape: Shape) -> Box<dyn Stage<T>> {
    if_bytes(|| (pass.border != Border::Skip).then(|| bytes::stage(lanes, pass, shape)))
        .unwrap_or_else(|| weighted::stage(lanes, pass, shape, (Margins::of(&pass.taps), pass.border)))
}

impl Weighted for FragmentPass {
    fn total(&self) -> u64 {
        self.taps.len() as u64
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let time = row_time::<L, S::Lane>(shape, 5 + 2 * self.taps.len());
        if const { T::BITS == 8 } || self.border == Border::Skip {
            return Box::new(Skipping::<L, S, K> { lanes, pass: self.clone(), shape, time, sums: PhantomData });
        }
        let formula = Mean::<L, S, K> { lanes, rounding: self.rounding, sums: PhantomData };
        Box::new(Taps::new(Box::new(formula), &self.taps, shape, self.border, time))
    }
}

struct Mean<L, S, K> {
    lanes: L,
    rounding: Rounding,
    sums: PhantomData<fn(S, K)>,
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Formula<T> for Mean<L, S, K> {
    fn apply(&self, inputs: &[&[T]], output: &mut [T], _: Store, probe: &Probe) {
        probe.note(Path::FragmentOfWords);
        let (lanes, rounding, count) = (self.lanes, self.rounding, inputs.len() as u64 - 1);
        vectorized!(lanes, {
            let half = S::splat(lanes, if rounding == Rounding::Floor { 0 } else { count / 2 });
            let (totals, divisor) = (S::splat(lanes, count), S::divisor(lanes, count));
            inlined!(walk(S::LEN, (Stack::new(inputs, output.len()), output)) => |(inputs, output)| {
                let mut sums = S::splat(lanes, 0);
                for tap in inputs.others() {
                    sums = sums + K::load(lanes, tap);
                }
                if K::ALPHA {
                    mean::<L, S, K>(sums, totals, S::widen(lanes, inputs.row(0)), rounding).narrow(output);
                } else {
                    (sums + half).divide(divisor).narrow(output);
                }
            });
        });
    }
}

/// Adds each tap to the span of pixels for which it is inside.
struct Skipping<L, S, K> {
    lanes: L,
    pass: FragmentPass,
    shape: Shape,
    time: f32,
    sums: PhantomData<fn(S, K)>,
}

impl<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>> Stage<T> for Skipping<L, S, K> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::FragmentSkip);
        let (lanes, len, channels) = (self.lanes, self.shape.row_len(), self.shape.layout().channels() as isize);
        // A bit for each tap that `totals` counts. They change only near the top and the bottom.
        let (counted, scratch) = scratch::state::<u64>(scratch);
        let [sums, totals] = scratch::split::<S::Lane, 2>(scratch, [len; 2]);
        if !band.resumes {
            *counted = 0;
            totals.fill(S::lane(0));
        }
        for (y, output) in band {
            sums.fill(S::lane(0));
            for (index, &(dx, dy)) in self.pass.taps.iter().enumerate() {
                let shifted = |by: isize| (by.max(0) as usize).min(len)..len.saturating_add_signed(by.min(0));
                let (from, to) = (shifted(dx * channels), shifted(-dx * channels));
                let row = locate(Border::Skip, y as isize + dy, self.shape.height());
                if let Some(row) = row {
                    add_row::<L, T, S, K>(lanes, &source.row(row)[from], 1, &mut sums[to.clone()]);
                }
                if row.is_some() != (*counted >> index & 1 == 1) {
                    *counted ^= 1 << index;
                    add_constant::<L, S>(lanes, if row.is_some() { 1 } else { u64::MAX }, &mut totals[to]);
                }
            }
            finish::<L, T, S, K>(lanes, sums, Totals::Varying(totals, 1), self.pass.rounding, source.row(y), output);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_of_state::<u64>() + scratch::len_for::<S::Lane>(&[self.shape.row_len(); 2])
    }

    fn cost(&self) -> Cost {
        Cost { per_row: 2.0 * self.time, per_band: self.time }
    }
}

/// The addition wraps, so `u64::MAX` subtracts 1.
fn add_constant<L: Lanes, S: WideSums<L>>(lanes: L, value: u64, sums: &mut [S::Lane]) {
    vectorized!(lanes, {
        inlined!(walk(S::LEN, sums) => |sums| (S::load(lanes, sums) + S::splat(lanes, value)).store(sums));
    });
}
