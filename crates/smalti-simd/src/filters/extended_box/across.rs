//! Along the rows: a few taps are added as they are, and many are the difference of two running sums.

use std::iter::repeat_n;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::ExtendedBoxPass;
use smalti_core::{Border, Shape};

use super::weights::{Lane, Weights};
use super::{is_direct, weight_outside};
use crate::lanes::{Depth, Lanes, Stack, Vector, cover, inlined, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::lines::Lines;
use crate::rows::pad::PaddedRow;
use crate::scratch;
use crate::stage::{Stage, row_time, with_count};
use crate::sums::Sums;
use crate::sums::running::RunningSum;

pub struct Across<L: Lanes, T: Depth, W: Weights<L, T>> {
    lanes: L,
    weights: W,
    radius: usize,
    border: Border,
    shape: Shape,
    lines: Lines,
    /// For `skip`, the weight of each sample's taps outside.
    outside: Vec<Lane<L, T, W>>,
}

impl<L: Lanes, T: Depth, W: Weights<L, T>> Across<L, T, W> {
    pub fn new(lanes: L, weights: W, pass: &ExtendedBoxPass, shape: Shape) -> Self {
        let (radius, border) = (pass.radius, pass.border);
        let outside = (0..if border == Border::Skip { shape.width() } else { 0 })
            .flat_map(|x| repeat_n(W::Sums::lane(weight_outside(pass, x, shape.width())), shape.layout().channels()))
            .collect();
        // A running sum is read one pixel before the first tap.
        let padded = PaddedRow::around(shape, border, radius + 1 + usize::from(!is_direct(radius, border)));
        Self { lanes, weights, radius, border, shape, lines: Lines::new::<T>(padded, 1, 1), outside }
    }

    fn running_len(&self) -> usize {
        let len = self.lines.padded.end - self.lines.padded.start;
        if is_direct(self.radius, self.border) { 0 } else { len.next_multiple_of(W::Sums::LEN) }
    }

    /// The `N` taps of a padded row.
    #[inline(always)]
    fn taps<'a, const N: usize>(&self, row: &'a [T]) -> [&'a [T]; N] {
        let mut taps = [row; N];
        for (index, tap) in taps.iter_mut().enumerate() {
            *tap = &row[index * self.shape.layout().channels()..];
        }
        taps
    }

    #[inline(always)]
    fn sum_along<const C: usize>(&self, row: &[T], running: &mut [Lane<L, T, W>]) {
        let mut sum = RunningSum::<W::Sums, C>::new(self.lanes, 0);
        for (samples, running) in row.chunks_exact(W::Sums::LEN).zip(running.chunks_exact_mut(W::Sums::LEN)) {
            sum.push(W::Sums::widen(self.lanes, samples)).store(running);
        }
    }

    #[inline(always)]
    fn subtract_sums(&self, running: &[Lane<L, T, W>], own: &[T], output: &mut [T]) {
        let (lanes, weights, channels) = (self.lanes, self.weights, self.shape.layout().channels());
        let (outside, inner_taps) = (&self.outside[..], 2 * self.radius + 1);
        let ends = [0, 1, inner_taps + 1, inner_taps + 2].map(|pixel| &running[pixel * channels..]);
        inlined!(cover(W::Sums::LEN, &ends, output) => |at, ends: Stack<'_, _>, output| {
            let inner = W::Sums::load(lanes, ends.row(2)) - W::Sums::load(lanes, ends.row(1));
            let all = W::Sums::load(lanes, ends.row(3)) - W::Sums::load(lanes, ends.row(0));
            let stand_ins = if W::SKIPS && !outside.is_empty() {
                Some([W::Sums::widen(lanes, &own[at..]), W::Sums::load(lanes, &outside[at..])])
            } else {
                None
            };
            weights.weigh(inner, all - inner, stand_ins).narrow(output);
        });
    }

    /// Calls `write` with each source row between its borders, its y, and its output.
    #[inline(always)]
    fn for_each_line(
        &self,
        (source, mut band): (Source<'_, T>, Band<'_, T>),
        lines: &mut [T],
        mut write: impl FnMut(&[T], usize, &mut [T]),
    ) {
        let (lanes, Lines { padded, pitch, .. }) = (self.lanes, &self.lines);
        while !band.rows().is_empty() {
            let batch = band.split_off_top(self.lines.rows);
            for (index, y) in batch.rows().enumerate() {
                let line = &mut lines[index * pitch..][padded.row.clone()];
                inlined!(cover(Vector::<L, T>::LEN, &[source.row(y)], line) => |_, row: Stack<'_, T>, line| {
                    Vector::load(lanes, row.row(0)).store(line);
                });
            }
            self.lines.pad(&mut lines[..batch.rows().len() * pitch], T::default());
            for (index, (y, output)) in batch.enumerate() {
                write(&lines[index * pitch + padded.start..], y, output);
            }
        }
    }

    fn add_taps<const N: usize>(&self, rows: (Source<'_, T>, Band<'_, T>), lines: &mut [T]) {
        let Self { lanes, weights, .. } = *self;
        vectorized!(lanes, {
            inlined!(self.for_each_line(rows, lines) => |line, _, output| weights.add_taps::<N>(lanes, self.taps(line), output));
        });
    }
}

impl<L: Lanes, T: Depth, W: Weights<L, T>> Stage<T> for Across<L, T, W> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let is_direct = is_direct(self.radius, self.border);
        probe.note(W::PATH);
        probe.note(if is_direct { Path::ExtendedBoxDirect } else { Path::ExtendedBoxRunning });
        let (lines, running) = scratch.split_at_mut(scratch::len_for::<T>(&[self.lines.len()]));
        let ([lines], [running]) =
            (scratch::split(lines, [self.lines.len()]), scratch::split(running, [self.running_len()]));
        match (is_direct, self.radius) {
            (true, 0) => self.add_taps::<3>((source, band), lines),
            (true, _) => self.add_taps::<5>((source, band), lines),
            _ => vectorized!(self.lanes, {
                inlined!(self.for_each_line((source, band), lines) => |line, y, output| {
                    with_count!(self.shape.layout().channels(), C => self.sum_along::<C>(line, running));
                    self.subtract_sums(running, source.row(y), output);
                });
            }),
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&[self.lines.len()]) + scratch::len_for::<Lane<L, T, W>>(&[self.running_len()])
    }

    fn cost(&self) -> Cost {
        let cycles = if is_direct(self.radius, self.border) { 7 } else { 12 };
        Cost { per_row: row_time::<L, Lane<L, T, W>>(self.shape, cycles), per_band: 0.0 }
    }
}
