//! Runs a mean of floats down the columns and then along the rows, on a few rows at a time.
//!
//! Where T is the same everywhere and alpha plays no part, the second step writes the results. Otherwise it writes
//! sums, which a third step divides.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::Margins;
use smalti_core::{Border, Layout, Shape};

use super::alpha::finish;
use crate::lanes::{Block, F32, Lanes, Store, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::rows::lines::{Lines, MOST_ROWS};
use crate::rows::outside::Extended;
use crate::rows::pad::PaddedRow;
use crate::scratch;
use crate::stage::Stage;

/// The sum S of a filter.
pub trait Sum: Send + Sync {
    fn path(&self) -> Path;
    fn margins(&self) -> Margins;
    /// How many rows share their loads.
    fn group(&self) -> usize;
    fn cost(&self) -> Cost;

    /// The floats that `down` has, which last while a band resumes, and those that `along` works in.
    fn scratch_lengths(&self, lines: &Lines) -> [usize; 2];

    /// T where no tap is left out.
    fn total(&self) -> f32;
    /// What `down` gives for a column that is 1 at these offsets, and 0 at all others.
    fn column_total(&self, inside: Range<isize>) -> f32;

    /// Fills the rows of whole groups of lines.
    fn down(&self, rows: Rows<'_>, lines: &Lines, sums: &mut [f32], kept: &mut [f32]);
    /// `sums` are all lines, with their borders filled.
    fn along(&self, lines: &Lines, sums: &[f32], work: &mut [f32], outputs: Outputs<'_, '_>);
}

/// The source of one batch.
pub struct Rows<'a> {
    source: Source<'a, f32>,
    image: &'a Extended<f32>,
    pub layout: Layout,
    /// The output rows.
    pub ys: Range<isize>,
    pub resumes: bool,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    pub fn at(&self, y: isize) -> &'a [f32] {
        self.image.row(self.source, y)
    }
}

/// The rows that the sums of one batch become.
pub struct Outputs<'a, 'b> {
    /// Each with a source row that the next batch is the first to read.
    rows: &'a mut [(&'b mut [f32], *const f32)],
    /// T, or 1 where a third step divides.
    pub divisor: f32,
    store: Store,
}

impl Outputs<'_, '_> {
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// Sets each block from `sum` of its row's index and its place in the row.
    #[inline(always)]
    pub fn write<L: Lanes>(self, lanes: L, mut sum: impl FnMut(usize, usize) -> Block<L>) {
        for (index, (output, next)) in self.rows.iter_mut().enumerate() {
            let next = *next;
            inlined!(Block::fill(output, 1, self.store) => |at| {
                Block::prefetch(lanes, next.wrapping_add(at));
                sum(index, at)
            });
        }
    }
}

/// What becomes of alpha, and of the taps that `skip` leaves out.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    WeightedMean,
    /// Each channel is filtered alone, and the pixel itself stands in for those taps.
    ExtendedBox,
}

pub struct Separable<L> {
    lanes: L,
    sum: Box<dyn Sum>,
    kind: Kind,
    /// Gray where alpha plays no part.
    layout: Layout,
    height: usize,
    skips: bool,
    /// How far the taps reach downward.
    reach: usize,
    lines: Lines,
    image: Extended<f32>,
}

impl<L: Lanes> Separable<L> {
    pub fn stage(lanes: L, sum: Box<dyn Sum>, kind: Kind, shape: Shape, border: Border) -> Box<dyn Stage<f32>> {
        let (margins, width) = (sum.margins(), shape.width() as isize);
        let padded = PaddedRow::new(shape, border, -(margins.left as isize)..0, width..width + margins.right as isize);
        Box::new(Self {
            lanes,
            kind,
            layout: if kind == Kind::WeightedMean { shape.layout() } else { Layout::Gray },
            height: shape.height(),
            skips: border == Border::Skip,
            reach: margins.bottom,
            lines: Lines::new::<f32>(padded, 1, sum.group()),
            image: Extended::new(shape, border, 0.0),
            sum,
        })
    }

    fn has_third_step(&self) -> bool {
        self.skips || self.layout.has_alpha()
    }

    /// Of the lines, what the two steps need, and the totals.
    fn lengths(&self) -> [usize; 4] {
        let ([kept, work], totals) = (self.sum.scratch_lengths(&self.lines), self.lines.padded.row.len());
        [self.lines.len(), kept, work, if self.has_third_step() { totals } else { 0 }]
    }

    /// Sets `totals` to T for a row whose columns each total `column`. The first line is lost.
    fn sum_ones(&self, column: f32, sums: &mut [f32], work: &mut [f32], totals: &mut [f32]) {
        if !self.skips {
            return totals.fill(self.sum.total());
        }
        sums[self.lines.padded.row.clone()].fill(column);
        self.lines.pad(&mut sums[..self.lines.pitch], 0.0);
        let rows = &mut [(totals, sums.as_ptr())];
        self.sum.along(&self.lines, sums, work, Outputs { rows, divisor: 1.0, store: Store::CACHED });
    }

    /// The third step of extended-box.
    fn stand_in(&self, totals: &[f32], source: &[f32], sums: &mut [f32]) {
        let (lanes, whole) = (self.lanes, self.sum.total());
        vectorized!(lanes, {
            let whole = F32::constant(lanes, whole);
            inlined!(walk(F32::<L>::LEN, (totals, source, sums)) => |(totals, source, output)| {
                let (sums, missing) = (F32::load(lanes, output), whole - F32::load(lanes, totals));
                (missing.is_zero().choose(sums, sums + F32::load(lanes, source) * missing) / whole).settled().store(output);
            });
        });
    }
}

impl<L: Lanes> Stage<f32> for Separable<L> {
    fn run(&self, source: Source<'_, f32>, mut band: Band<'_, f32>, scratch: &mut [u64], probe: &Probe) {
        let Self { lanes, layout, ref sum, ref lines, ref image, .. } = *self;
        let [sums, kept, work, totals] = scratch::split(scratch, self.lengths());
        let (divisor, store) =
            if self.has_third_step() { (1.0, Store::CACHED) } else { (sum.total(), store_for(&band, probe)) };
        probe.note(if self.has_third_step() { Path::FloatTotals } else { Path::FloatMeans });
        probe.note(sum.path());
        let mut summed_column = None;
        let mut outputs = [(); MOST_ROWS].map(|()| (&mut [][..], std::ptr::null()));

        while !band.rows().is_empty() {
            let batch = band.split_off_top(lines.rows);
            let (ys, count) = (batch.rows(), batch.rows().len());
            let rows = Rows { source, image, layout, ys: ys.start as isize..ys.end as isize, resumes: batch.resumes };
            sum.down(rows, lines, sums, kept);
            lines.pad(&mut sums[..count * lines.pitch], 0.0);
            for (output, (y, row)) in outputs.iter_mut().zip(batch) {
                *output = (row, source.hint(y + self.reach + count));
            }
            sum.along(lines, sums, work, Outputs { rows: &mut outputs[..count], divisor, store });

            for (y, (output, _)) in ys.zip(&mut outputs).filter(|_| self.has_third_step()) {
                let column = if self.skips { sum.column_total(-(y as isize)..(self.height - y) as isize) } else { 1.0 };
                if summed_column.replace(column) != Some(column) {
                    self.sum_ones(column, sums, work, totals);
                }
                match self.kind {
                    Kind::WeightedMean => finish(lanes, layout, totals, source.row(y), output),
                    Kind::ExtendedBox => self.stand_in(totals, source.row(y), output),
                }
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<f32>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let cost = self.sum.cost();
        Cost { per_row: cost.per_row * if self.has_third_step() { 2.0 } else { 1.0 }, ..cost }
    }
}
