//! Down the columns: a few taps are added as they are. Otherwise sums slide, and the rows that enter and leave them are
//! the outer taps.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::ExtendedBoxPass;
use smalti_core::{Border, Shape, locate};

use super::weights::{Lane, Weights};
use super::{is_direct, weight_outside};
use crate::lanes::{Depth, Lanes, Stack, cover, inlined, vectorized};
use crate::probe::Probe;
use crate::rows::pad::coverage;
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::Sums;

pub struct Down<L, T, W> {
    lanes: L,
    weights: W,
    pass: ExtendedBoxPass,
    shape: Shape,
    /// A row outside, for the borders `zero` and `skip`.
    zeros: Vec<T>,
}

impl<L: Lanes, T: Depth, W: Weights<L, T>> Down<L, T, W> {
    pub fn new(lanes: L, weights: W, pass: &ExtendedBoxPass, shape: Shape) -> Self {
        let len = if matches!(pass.border, Border::Zero | Border::Skip) { shape.row_len() } else { 0 };
        Self { lanes, weights, pass: pass.clone(), shape, zeros: vec![T::default(); len] }
    }

    #[inline(always)]
    fn row<'a>(&'a self, source: Source<'a, T>, position: isize) -> &'a [T] {
        match locate(self.pass.border, position, self.shape.height()) {
            Some(y) => source.row(y),
            None => &self.zeros,
        }
    }

    #[inline(always)]
    fn add_taps<const N: usize>(&self, source: Source<'_, T>, band: Band<'_, T>) {
        let (lanes, weights, reach) = (self.lanes, self.weights, N as isize / 2);
        let mut taps = [&[][..]; N];
        for (position, tap) in (band.rows().start as isize - reach..).zip(&mut taps[1..]) {
            *tap = self.row(source, position);
        }
        for (y, output) in band {
            taps.copy_within(1.., 0);
            taps[N - 1] = self.row(source, y as isize + reach);
            weights.add_taps(lanes, taps, output);
        }
    }

    /// The last vector of a row overlaps the one before it, so each has its own place.
    fn columns_len(&self) -> usize {
        self.shape.row_len().next_multiple_of(W::Sums::LEN)
    }

    /// Sums the inner taps of row `y`, and the outer one above them.
    #[inline(always)]
    fn prime(&self, source: Source<'_, T>, y: usize, columns: &mut [Lane<L, T, W>]) {
        let (lanes, radius, y) = (self.lanes, self.pass.radius as isize, y as isize);
        columns.fill(W::Sums::lane(0));
        for (row, count) in coverage(self.pass.border, y - radius - 1..y + radius + 1, self.shape.height()) {
            let (row, count) = (source.row(row), W::Sums::splat(lanes, count));
            let last = row.len().saturating_sub(W::Sums::LEN);
            for (index, sums) in columns.chunks_exact_mut(W::Sums::LEN).enumerate() {
                let samples = W::Sums::widen(lanes, &row[(index * W::Sums::LEN).min(last)..]);
                (W::Sums::load(lanes, sums) + samples * count).store(sums);
            }
        }
    }

    #[inline(always)]
    fn slide(&self, source: Source<'_, T>, band: Band<'_, T>, columns: &mut [Lane<L, T, W>]) {
        let Self { lanes, weights, .. } = *self;
        let (reach, border, height) = (self.pass.radius as isize + 1, self.pass.border, self.shape.height());
        if !band.resumes {
            self.prime(source, band.rows().start, columns);
        }
        for (y, output) in band {
            let (above, below) = (self.row(source, y as isize - reach), self.row(source, y as isize + reach));
            let outside = if W::SKIPS && border == Border::Skip { weight_outside(&self.pass, y, height) } else { 0 };
            let own = if outside > 0 { source.row(y) } else { above };
            let mut columns = columns.chunks_exact_mut(W::Sums::LEN);
            inlined!(cover(W::Sums::LEN, &[above, below, own], output) => |_, rows: Stack<'_, T>, output| {
                let Some(sums) = columns.next() else { return };
                let (above, below) = (W::Sums::widen(lanes, rows.row(0)), W::Sums::widen(lanes, rows.row(1)));
                let inner = W::Sums::load(lanes, sums) - above;
                (inner + below).store(sums);
                let stand_ins = match outside {
                    0 => None,
                    _ => Some([W::Sums::widen(lanes, rows.row(2)), W::Sums::splat(lanes, outside)]),
                };
                weights.weigh(inner, above + below, stand_ins).narrow(output);
            });
        }
    }
}

impl<L: Lanes, T: Depth, W: Weights<L, T>> Stage<T> for Down<L, T, W> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(W::PATH);
        let [columns] = scratch::split(scratch, [self.columns_len()]);
        match (is_direct(self.pass.radius, self.pass.border), self.pass.radius) {
            (true, 0) => vectorized!(self.lanes, self.add_taps::<3>(source, band)),
            (true, _) => vectorized!(self.lanes, self.add_taps::<5>(source, band)),
            _ => vectorized!(self.lanes, self.slide(source, band, columns)),
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<Lane<L, T, W>>(&[self.columns_len()])
    }

    fn cost(&self) -> Cost {
        let time = |cycles| row_time::<L, Lane<L, T, W>>(self.shape, cycles);
        Cost { per_row: time(6), per_band: time(2 * (2 * self.pass.radius + 2).min(self.shape.height())) }
    }
}
