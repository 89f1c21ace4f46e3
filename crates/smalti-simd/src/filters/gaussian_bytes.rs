//! The Gaussian of bytes, on multiply-adds that take two taps at once.
//!
//! Column sums fit 16 bits and come from byte multiply-adds. Each is then put beside the sum of the next pixel, so
//! that 16-bit multiply-adds give the 24-bit sums along the row.

use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::GaussianPass;
use smalti_core::{Border, Shape, locate};

use super::gaussian::GROUP;
use crate::lanes::{Lanes, Stack, U8, U16, U32, from, from_mut, inlined, vectorized, walk};
use crate::pad::PaddedRow;
use crate::probe::{Path, Probe};
use crate::scratch::{self, CACHE_LINE};
use crate::stage::{Outputs, Stage, row_time};

/// The 16-bit multiply-add is signed, so column sums are stored less this.
const CENTER: u32 = 1 << 15;
/// The samples that are paired up at a time, so that the pairs stay in the first-level cache.
const STRETCH: usize = 1024;

/// Two rows, and their weights as the bytes of each half of a lane.
struct RowPair {
    offsets: [isize; 2],
    weights: u32,
}

/// Two neighboring columns, as lanes from the start of the paired sums, and their weights as the halves of a lane.
struct ColumnPair {
    offset: usize,
    weights: u32,
}

/// Not for `skip`.
pub struct GaussianOfBytes<L> {
    lanes: L,
    shape: Shape,
    border: Border,
    vertical: Vec<RowPair>,
    horizontal: Vec<ColumnPair>,
    columns: PaddedRow,
    /// The samples from a pixel's first tap to its last.
    reach: usize,
}

impl<L: Lanes> GaussianOfBytes<L> {
    pub fn new(lanes: L, pass: &GaussianPass, shape: Shape) -> Self {
        let channels = shape.layout().channels();
        let column_pair = |(index, weights): (usize, &[u32])| ColumnPair {
            offset: index * channels,
            weights: weights[0] | weights.get(1).map_or(0, |weight| weight << 16),
        };
        Self {
            lanes,
            shape,
            border: pass.border,
            vertical: row_pairs(&pass.weights_y),
            horizontal: pass.weights_x.chunks(2).enumerate().map(column_pair).filter(|pair| pair.weights > 0).collect(),
            columns: PaddedRow::around(shape, pass.border, pass.weights_x.len() / 2),
            reach: (pass.weights_x.len() - 1) * channels,
        }
    }

    fn sum_columns(&self, source: Source<'_, u8>, y: usize, columns: &mut [u16]) {
        let lanes = self.lanes;
        let row_at = |dy| source.row(locate(self.border, y as isize + dy, self.shape.height()).unwrap_or(y));
        for (index, group) in self.vertical.chunks(GROUP).enumerate() {
            let mut rows = [[&[][..]; 2]; GROUP];
            rows.iter_mut().zip(group).for_each(|(rows, pair)| *rows = pair.offsets.map(row_at));
            let (rows, columns) = (rows[..group.len()].as_flattened(), &mut *columns);
            vectorized!(lanes, {
                let (bytes, words) = (U8::<L>::LEN, U16::<L>::LEN);
                inlined!(walk(2 * bytes, (Stack::new(rows, columns.len()), columns)) => |(rows, columns)| {
                    let mut sums = [[U16::splat(lanes, if index == 0 { CENTER } else { 0 }); 2]; 2];
                    for ([upper, lower], pair) in rows.pairs().zip(group) {
                        let weights = U32::splat(lanes, pair.weights).cast();
                        for (i, sums) in sums.iter_mut().enumerate() {
                            let upper = U8::load(lanes, from(upper, i * bytes));
                            let [low, high] = upper.weigh(U8::load(lanes, from(lower, i * bytes)), weights);
                            *sums = [sums[0] + low, sums[1] + high];
                        }
                    }
                    let sums = [U16::in_order(sums[0]), U16::in_order(sums[1])];
                    for (i, &sums) in sums.as_flattened().iter().enumerate() {
                        let columns = from_mut(columns, i * words);
                        if index == 0 { sums } else { sums + U16::load(lanes, columns) }.store(columns);
                    }
                });
            });
        }
    }

    /// Pairs each even sample of `columns` with that of the next pixel in `even`, and each odd one in `odd`.
    fn pair_up(&self, columns: &[u16], even: &mut [u16], odd: &mut [u16]) {
        let (lanes, len) = (self.lanes, even.len());
        let (own, next) = (&columns[..len], &columns[self.shape.layout().channels()..][..len]);
        vectorized!(lanes, {
            let low_half = U32::splat(lanes, 0xFFFF);
            inlined!(walk(U16::<L>::LEN, (own, next, even, odd)) => |(own, next, even, odd)| {
                let (own, next) = (U16::load(lanes, own).cast::<u32>(), U16::load(lanes, next).cast::<u32>());
                low_half.select(own, next << 16).cast().store(even);
                low_half.select(own >> 16, next).cast().store(odd);
            });
        });
    }

    fn sum_row(&self, even: &[u16], odd: &[u16], output: &mut [u8]) {
        let (lanes, pairs, odd) = (self.lanes, &self.horizontal[..], &odd[..even.len()]);
        vectorized!(lanes, {
            let (bytes, words) = (U8::<L>::LEN, U16::<L>::LEN);
            // Undoes the centering under weights that total 256, and rounds.
            let start = U32::splat(lanes, (CENTER << 8) + (1 << 15));
            let low_half = U32::splat(lanes, 0xFFFF);
            let mut at = 0;
            inlined!(walk(bytes, output) => |output| {
                let mut sums = [[start; 2]; 2];
                for pair in pairs {
                    let weights = U32::splat(lanes, pair.weights).cast();
                    let taps = at + 2 * pair.offset..at + 2 * pair.offset + bytes;
                    let (even, odd) = (&even[taps.clone()], &odd[taps]);
                    for (i, sums) in sums.iter_mut().enumerate() {
                        sums[0] = sums[0].dot_add(U16::load(lanes, &even[i * words..]), weights);
                        sums[1] = sums[1].dot_add(U16::load(lanes, &odd[i * words..]), weights);
                    }
                }
                for (i, [even, odd]) in sums.into_iter().enumerate() {
                    low_half.select(even >> 16, odd).cast::<u16>().narrow(from_mut(output, i * words));
                }
                at += bytes;
            });
        });
    }

    fn stretch(&self) -> usize {
        STRETCH.max((4 * self.reach).next_multiple_of(CACHE_LINE))
    }

    /// The paired sums that `samples` outputs read, in whole vectors.
    fn paired_len(&self, samples: usize) -> usize {
        samples.next_multiple_of(CACHE_LINE) + self.reach.next_multiple_of(U16::<L>::LEN)
    }

    fn scratch_lengths(&self) -> [usize; 3] {
        let paired = self.paired_len(self.stretch().min(self.shape.row_len()));
        [self.columns.len, paired, paired]
    }
}

/// Pairs up the rows. A heavy one is shared between pairs, so that none exceeds the limits of [`U8::weigh`].
fn row_pairs(weights: &[u32]) -> Vec<RowPair> {
    let mut pairs: Vec<RowPair> = Vec::new();
    for (offset, &weight) in (-(weights.len() as isize / 2)..).zip(weights) {
        let mut left = weight;
        while left > 0 {
            if let Some(open) = pairs.last_mut().filter(|pair| pair.weights >> 8 == 0) {
                let share = left.min(128 - open.weights);
                (open.offsets[1], open.weights, left) = (offset, open.weights | share << 8, left - share);
            } else {
                pairs.push(RowPair { offsets: [offset; 2], weights: left.min(127) });
                left -= left.min(127);
            }
        }
    }
    pairs.iter_mut().for_each(|pair| pair.weights |= pair.weights << 16);
    pairs
}

impl<L: Lanes> Stage<u8> for GaussianOfBytes<L> {
    fn run(&self, source: Source<'_, u8>, outputs: Outputs<'_, '_, u8>, scratch: &mut [u64], probe: &Probe) {
        probe.note(if self.vertical.len() > GROUP { Path::GaussianInGroups } else { Path::GaussianOfBytes });
        let [columns, even, odd] = scratch::split(scratch, self.scratch_lengths());
        for (y, output) in outputs {
            self.sum_columns(source, y, &mut columns[self.columns.row.clone()]);
            self.columns.pad(columns);
            for (index, output) in output.chunks_mut(self.stretch()).enumerate() {
                let (start, len) = (self.columns.start + index * self.stretch(), self.paired_len(output.len()));
                self.pair_up(&columns[start..], &mut even[..len], &mut odd[..len]);
                self.sum_row(even, odd, output);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u16>(&self.scratch_lengths())
    }

    fn cost(&self) -> Cost {
        let cycles = 15 + 4 * self.vertical.len() + 6 * self.horizontal.len();
        Cost { per_row: row_time::<L, u8>(self.shape, cycles), per_band: 0.0 }
    }
}
