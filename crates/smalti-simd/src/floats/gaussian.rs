//! The Gaussian. Down the columns, four rows share each load.

use std::ops::Range;

use smalti_core::Shape;
use smalti_core::kernel::Cost;
use smalti_core::pass::GaussianPass;

use super::alpha::Alpha;
use super::separable::{Kind, Outputs, Rows, Separable, Sum};
use crate::lanes::{Block, F32, Lanes, Stack, inlined, vectorized};
use crate::probe::Path;
use crate::rows::lines::Lines;
use crate::stage::{Stage, row_time};
use crate::sums::separable::with_list;

/// The rows that are summed together: one in each vector of a block.
const GROUP: usize = 4;
/// The samples of a row that all groups of a batch go through before they move on, so that they meet in the cache.
const STRIP: usize = 256;

pub fn stage<L: Lanes>(lanes: L, pass: &GaussianPass<f32>, shape: Shape) -> Box<dyn Stage<f32>> {
    let half = |weights: &[f32]| weights[..=weights.len() / 2].to_vec();
    let sum = ByPairs { lanes, x: half(&pass.weights_x), y: half(&pass.weights_y), shape };
    Separable::stage(lanes, sum, Kind::WeightedMean, shape, (pass.margins(), pass.border))
}

struct ByPairs<L> {
    lanes: L,
    /// The weights from the outside to the center.
    x: Vec<f32>,
    y: Vec<f32>,
    shape: Shape,
}

impl<L: Lanes> ByPairs<L> {
    /// The sums of a group. `term` loads a row, counted from the top of the first window.
    #[inline(always)]
    fn columns(&self, term: impl Fn(usize) -> F32<L>) -> Block<L> {
        let (lanes, radius) = (self.lanes, self.y.len() - 1);
        let mut above = Block([term(0), term(1), term(2), term(3)]);
        let mut sums = Block::nothing(lanes);
        if radius > 0 {
            let bottom = 2 * radius;
            let mut below = Block([term(bottom), term(bottom + 1), term(bottom + 2), term(bottom + 3)]);
            sums = (above + below) * F32::constant(lanes, self.y[0]);
            for (step, &weight) in self.y[..radius].iter().enumerate().skip(1) {
                above = Block([above.0[1], above.0[2], above.0[3], term(step + 3)]);
                below = Block([term(bottom - step), below.0[0], below.0[1], below.0[2]]);
                sums = sums + (above + below) * F32::constant(lanes, weight);
            }
            above = Block([above.0[1], above.0[2], above.0[3], term(radius + 3)]);
        }
        sums + above * F32::constant(lanes, self.y[radius])
    }
}

impl<L: Lanes> Sum<L> for ByPairs<L> {
    fn path(&self) -> Path {
        Path::FloatPairs
    }

    fn group(&self) -> usize {
        if self.y.len() > 8 { 4 * GROUP } else { GROUP }
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, f32>(self.shape, 2 + 2 * (self.x.len() + self.y.len())), per_band: 0.0 }
    }

    fn total(&self) -> f32 {
        1.0
    }

    fn column_total(&self, inside: Range<isize>) -> f32 {
        let taps = |i: isize| u8::from(inside.contains(&-i)) + u8::from(i > 0 && inside.contains(&i));
        self.y
            .iter()
            .zip((0..self.y.len() as isize).rev())
            .fold(0.0, |sum, (weight, i)| sum + weight * f32::from(taps(i)))
    }

    fn down<const GENERAL: bool>(&self, rows: Rows<'_>, lines: &Lines, sums: &mut [f32], _: &mut [f32]) {
        let (lanes, len, radius) = (self.lanes, self.shape.row_len(), self.y.len() - 1);
        let count = rows.ys.len().next_multiple_of(GROUP);
        with_list(count + 2 * radius, |list| {
            // Nobody reads the sums of a last group's rows past the band, whose taps may lie outside the source.
            for (row, y) in list.iter_mut().zip(rows.ys.start - radius as isize..) {
                *row = rows.at(y.min(rows.ys.end - 1 + radius as isize));
            }
            let (list, layout) = (&*list, rows.layout);
            vectorized!(lanes, {
                let alpha = Alpha::new(lanes, layout);
                let step = if GENERAL { len.min(F32::<L>::LEN) } else { F32::<L>::LEN };
                let strip = if count > GROUP { STRIP } else { len };
                for first in (0..len).step_by(strip) {
                    for top in (0..count).step_by(GROUP) {
                        let window = Stack::new(&list[top..top + 2 * radius + GROUP], len);
                        let sums = &mut sums[top * lines.pitch + lines.padded.row.start..];
                        for at in (first..len.min(first + strip)).step_by(step).map(|at| at.min(len - step)) {
                            let window = window.slice(at, step);
                            let columns = self.columns(
                                #[inline(always)]
                                |index| {
                                    let samples = F32::load(lanes, window.row(index));
                                    if GENERAL { alpha.terms(samples) } else { samples }
                                },
                            );
                            for (index, column) in columns.0.into_iter().enumerate() {
                                column.store(&mut sums[index * lines.pitch + at..][..F32::<L>::LEN]);
                            }
                        }
                    }
                }
            });
        });
    }

    fn along(&self, lines: &Lines, sums: &[f32], _: &mut [f32], outputs: Outputs<'_, '_>) {
        let (lanes, channels) = (self.lanes, self.shape.layout().channels());
        let (pairs, center) = (&self.x[..self.x.len() - 1], self.x[self.x.len() - 1]);
        vectorized!(
            lanes,
            inlined!(outputs.write(lanes) => |index, at| {
                let mut left = index * lines.pitch + lines.padded.start + at;
                let (mut right, mut sum) = (left + 2 * pairs.len() * channels, Block::nothing(lanes));
                for &weight in pairs {
                    sum = sum + (Block::at(lanes, sums, left) + Block::at(lanes, sums, right)) * F32::constant(lanes, weight);
                    (left, right) = (left + channels, right - channels);
                }
                sum + Block::at(lanes, sums, left) * F32::constant(lanes, center)
            })
        );
    }
}
