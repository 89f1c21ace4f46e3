//! Box, at the same cost for any radius: column sums slide down the image, and a running sum along each row.

mod changes;
pub mod float;
mod guessed;
mod row;

use std::iter::repeat_n;
use std::marker::PhantomData;
use std::ops::Range;

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{BoxPass, FragmentPass, Margins, offsets};
use smalti_core::{Border, Shape};

use self::changes::BoxOfChanges;
use self::guessed::Guessed;
use self::row::{Row, RowWindow};
use super::fragment;
use crate::lanes::{Depth, Lanes, U16, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::Unchanged;
use crate::rows::outside::Extended;
use crate::rows::pad::coverage;
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::weighted::{self, Weighted, if_bytes};
use crate::sums::{self, Finish, MOST_IN_16_BITS, Plain, SeparableTotals, Sums, Terms, WideSums, add_row, small};

/// Up to this many taps, adding them all is faster than sliding.
const MOST_DIRECT_TAPS: u64 = 9;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<T>> {
    let BoxPass { width, height, border } = *pass;
    if pass.total() == 1 {
        return Box::new(Unchanged(shape));
    }
    let has_own_kernel = width == 3 && height == 3 && !shape.layout().has_alpha();
    if T::BITS == 8 && pass.total() <= MOST_DIRECT_TAPS && border != Border::Skip && !has_own_kernel {
        let taps = offsets(height).flat_map(|dy| offsets(width).map(move |dx| (dx, dy))).collect();
        return fragment::stage(lanes, &FragmentPass { taps, rounding: Rounding::Nearest, border }, shape);
    }
    weighted::stage(lanes, pass, shape, (Margins::sized(width, height), border))
}

impl Weighted for BoxPass {
    fn total(&self) -> u64 {
        (self.width * self.height) as u64
    }

    fn general<L: Lanes, T: Depth, S: WideSums<L>, K: Terms<L, S>>(&self, lanes: L, shape: Shape) -> Box<dyn Stage<T>> {
        let finish =
            (K::ALPHA || self.border == Border::Skip).then_some(sums::finish::<L, T, S, K> as Finish<L, T, S::Lane>);
        let guessed = || {
            let exact = || Sliding::<L, u8, S, K>::new(lanes, self, shape, Some(sums::finish::<L, u8, S, K>));
            Guessed::fits(self).then(|| Box::new(Guessed::new(lanes, self, shape, Box::new(exact()))) as _)
        };
        if const { K::ALPHA && T::BITS == 8 && size_of::<S::Lane>() == 8 }
            && let Some(stage) = if_bytes(guessed)
        {
            return stage;
        }
        Box::new(Sliding::<L, T, S, K>::new(lanes, self, shape, finish))
    }

    fn plain<L: Lanes, T: Depth>(&self, lanes: L, shape: Shape) -> Option<Box<dyn Stage<T>>> {
        let small = (self.width == self.height).then(|| small::mean(lanes, self.width, shape, self.border));
        small.flatten().or_else(|| {
            if_bytes(|| match self.total() {
                ..=MOST_IN_16_BITS => Some(Box::new(Sliding::<L, u8, U16<L>, Plain>::new(lanes, self, shape, None))),
                _ => BoxOfChanges::new(lanes, self, shape).map(|stage| Box::new(stage) as _),
            })
        })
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
    image: Extended<T>,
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
            image: Extended::new(shape, pass.border, T::zeroed()),
            terms: PhantomData,
        }
    }

    /// Puts the column sums of `rows` into the last lines. Unless it starts afresh, the very last has those above them.
    fn sum_columns(&self, source: Source<'_, T>, rows: Range<usize>, afresh: bool, columns: &mut [S::Lane]) {
        let (lines, taps) = (&self.window.lines, offsets(self.pass.height));
        let inside =
            |line: usize| line * lines.pitch + lines.padded.row.start..line * lines.pitch + lines.padded.row.end;
        let (first, mut above) = (lines.rows - rows.len(), inside(lines.rows - 1));
        for (line, y) in (first..).zip(rows.start as isize..rows.end as isize) {
            let (own, window) = (inside(line), y + taps.start..y + taps.end);
            if afresh && line == first {
                columns[own.clone()].fill(S::lane(0));
                for (row, count) in coverage(self.pass.border, window, self.shape.height()) {
                    add_row::<L, T, S, K>(self.lanes, source.row(row), count, &mut columns[own.clone()]);
                }
            } else {
                let (entering, leaving) =
                    (self.image.row(source, window.end - 1), self.image.row(source, window.start - 1));
                match columns.get_disjoint_mut([above, own.clone()]) {
                    Ok([above, own]) => self.slide_down(entering, leaving, Some(above), own),
                    Err(_) => self.slide_down(entering, leaving, None, &mut columns[own.clone()]),
                }
            }
            above = own;
        }
        lines.pad(&mut columns[first * lines.pitch..lines.rows * lines.pitch], S::lane(0));
    }

    /// Without the sums `above`, those are in `columns` itself.
    fn slide_down(&self, entering: &[T], leaving: &[T], above: Option<&[S::Lane]>, columns: &mut [S::Lane]) {
        let lanes = self.lanes;
        match above {
            Some(above) => vectorized!(lanes, {
                inlined!(walk(S::LEN, (entering, leaving, above, columns)) => |(entering, leaving, above, columns)| {
                    (S::load(lanes, above) + K::load(lanes, entering) - K::load(lanes, leaving)).store(columns);
                });
            }),
            None => vectorized!(lanes, {
                inlined!(walk(S::LEN, (entering, leaving, columns)) => |(entering, leaving, columns)| {
                    (S::load(lanes, columns) + K::load(lanes, entering) - K::load(lanes, leaving)).store(columns);
                });
            }),
        }
    }

    fn scratch_lengths(&self) -> [usize; 2] {
        [self.window.lines.len(), if self.finish.is_some() { self.shape.row_len() } else { 0 }]
    }
}

impl<L: Lanes, T: Depth, S: Sums<L>, K: Terms<L, S>> Stage<T> for Sliding<L, T, S, K> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(S::PATH);
        probe.note(if self.finish.is_some() { Path::BoxWeighted } else { Path::BoxUniform });
        let (lines, taps) = (&self.window.lines, offsets(self.pass.height));
        let [columns, sums] = scratch::split(scratch, self.scratch_lengths());
        while !band.rows().is_empty() {
            let rows = band.split_off_top(lines.rows);
            let count = rows.rows().len();
            self.sum_columns(source, rows.rows(), !rows.resumes, columns);
            for (line, (y, output)) in (lines.rows - count..).zip(rows) {
                let columns = &columns[line * lines.pitch..];
                let next = [taps.end, taps.start].map(|dy| source.hint((y + count - 1).saturating_add_signed(dy)));
                match self.finish {
                    None => self.window.write_means(Row { columns, next, output }),
                    Some(finish) => {
                        self.window.write_sums(Row { columns, next, output: sums });
                        finish(self.lanes, sums, self.totals.row(y), Rounding::Nearest, source.row(y), output);
                    }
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
