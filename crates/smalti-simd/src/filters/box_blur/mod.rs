//! Box, at the same cost for any radius: column sums slide down the image, and a running sum along each row.

mod changes;
mod row;

use std::iter::repeat_n;
use std::marker::PhantomData;

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{BoxPass, FragmentPass, Margins};
use smalti_core::{Border, Shape, locate};

use self::changes::BoxOfChanges;
use self::row::{Row, RowWindow};
use super::fragment;
use crate::lanes::{Depth, Lanes, U16, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::Unchanged;
use crate::rows::pad::coverage;
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::weighted::{self, Weighted};
use crate::sums::{Finish, MOST_IN_16_BITS, Plain, SeparableTotals, Sums, Terms, WideSums, add_row, finish};

/// Up to this many taps, adding them all is faster than sliding.
const MOST_DIRECT_TAPS: u64 = 9;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<T>> {
    let (radius_x, radius_y, border) = (pass.width / 2, pass.height / 2, pass.border);
    if pass.total() == 1 {
        return Box::new(Unchanged(shape));
    }
    if T::BITS == 8 && pass.total() <= MOST_DIRECT_TAPS && border != Border::Skip {
        let span = |radius: usize| -(radius as isize)..=radius as isize;
        let taps = span(radius_y).flat_map(|dy| span(radius_x).map(move |dx| (dx, dy))).collect();
        return fragment::stage(lanes, &FragmentPass { taps, rounding: Rounding::Nearest, border }, shape);
    }
    weighted::stage(lanes, pass, shape, (Margins::window(radius_x, radius_y), border))
}

impl Weighted for BoxPass {
    fn total(&self) -> u64 {
        (self.width * self.height) as u64
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let finish = (K::ALPHA || self.border == Border::Skip).then_some(finish::<L, T, S, K> as Finish<L, T, S::Lane>);
        Box::new(Sliding::<L, T, S, K>::new(lanes, self, shape, finish))
    }

    fn of_bytes<L: Lanes>(&self, lanes: L, shape: Shape) -> Option<Box<dyn Stage<u8>>> {
        match self.total() {
            _ if self.border == Border::Skip => None,
            ..=MOST_IN_16_BITS => Some(Box::new(Sliding::<L, u8, U16<L>, Plain>::new(lanes, self, shape, None))),
            _ => BoxOfChanges::new(lanes, self, shape).map(|stage| Box::new(stage) as _),
        }
    }
}

struct Sliding<L, T, S: Sums<L>, K> {
    lanes: L,
    pass: BoxPass,
    shape: Shape,
    window: RowWindow<L, S>,
    totals: SeparableTotals<S::Lane>,
    /// Only where the divisor varies.
    finish: Option<Finish<L, T, S::Lane>>,
    /// Stands in for a row that `skip` leaves out.
    zeros: Vec<T>,
    terms: PhantomData<fn(K)>,
}

impl<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>> Sliding<L, T, S, K> {
    fn new(lanes: L, pass: &BoxPass, shape: Shape, finish: Option<Finish<L, T, S::Lane>>) -> Self {
        let weights = [pass.width, pass.height].map(|size| repeat_n(1, size));
        Self {
            lanes,
            pass: pass.clone(),
            shape,
            window: RowWindow::new(lanes, pass, shape),
            totals: SeparableTotals::new(shape, pass.border, weights, S::lane),
            finish,
            zeros: vec![T::default(); if pass.border == Border::Skip { shape.row_len() } else { 0 }],
            terms: PhantomData,
        }
    }

    fn slide_down(&self, entering: &[T], leaving: &[T], columns: &mut [S::Lane]) {
        let lanes = self.lanes;
        vectorized!(lanes, {
            inlined!(walk(S::LEN, (entering, leaving, columns)) => |(entering, leaving, columns)| {
                (S::load(lanes, columns) + K::load(lanes, entering) - K::load(lanes, leaving)).store(columns);
            });
        });
    }

    fn scratch_lengths(&self) -> [usize; 2] {
        [self.window.columns.len, if self.finish.is_some() { self.shape.row_len() } else { 0 }]
    }
}

impl<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>> Stage<T> for Sliding<L, T, S, K> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(S::PATH);
        probe.note(if self.finish.is_some() { Path::BoxWeighted } else { Path::BoxUniform });
        let (radius, border, height) = (self.pass.height as isize / 2, self.pass.border, self.shape.height());
        let row_at = |y: isize| locate(border, y, height).map_or(&self.zeros[..], |y| source.row(y));
        let [columns, sums] = scratch::split(scratch, self.scratch_lengths());
        let mut primed = band.resumes;
        if !primed {
            columns.fill(S::lane(0));
        }
        for (y, output) in band {
            let (top, bottom) = (y as isize - radius, y as isize + radius);
            let inside = &mut columns[self.window.columns.row.clone()];
            if !std::mem::replace(&mut primed, true) {
                for (row, count) in coverage(border, top..bottom + 1, height) {
                    add_row::<L, T, S, K>(self.lanes, source.row(row), count, inside);
                }
            } else {
                self.slide_down(row_at(bottom), row_at(top - 1), inside);
            }
            self.window.columns.pad(columns);
            let next = [bottom + 1, top].map(|y| source.hint(y.max(0) as usize));
            match self.finish {
                None => self.window.write_means(Row { columns, next, output }),
                Some(finish) => {
                    self.window.write_sums(Row { columns, next, output: sums });
                    finish(self.lanes, sums, self.totals.row(y), Rounding::Nearest, source.row(y), output);
                }
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<S::Lane>(&self.scratch_lengths())
    }

    fn cost(&self) -> Cost {
        let primed_rows = self.pass.height.min(self.shape.height());
        let time = |cycles| row_time::<L, S::Lane>(self.shape, cycles);
        Cost { per_row: time(13), per_band: time(3 * primed_rows) }
    }
}
