//! 3x3 weights of which none is 0. They stay in registers, and the taps are read straight from the source, which a border
//! allows that stays near its edge.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::ConvolvePass;
use smalti_core::{Border, Shape};

use super::Scale;
use crate::lanes::{Block, Comb, F32, Lanes, Stack, Store, inlined, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::rows::outside::Extended;
use crate::stage::{Stage, row_time};

pub struct Nine<L> {
    lanes: L,
    shape: Shape,
    weights: Weights,
    /// How many samples lie between the pixel at an end of a row and the one that its tap outside reads.
    inward: usize,
    image: Extended<f32>,
}

#[derive(Clone, Copy)]
struct Weights {
    rows: [[f32; 3]; 3],
    scale: Scale,
}

impl Weights {
    /// `taps` loads those of a row and a column of the window.
    #[inline(always)]
    fn apply<L: Lanes>(self, lanes: L, taps: impl Fn(usize, usize) -> Block<L>) -> Block<L> {
        let mut sum = Block::nothing(lanes);
        for (row, weights) in self.rows.into_iter().enumerate() {
            let mut of_row = Block::nothing(lanes);
            for (column, weight) in weights.into_iter().enumerate() {
                of_row = of_row + taps(row, column) * F32::constant(lanes, weight);
            }
            sum = sum + of_row;
        }
        self.scale.apply(sum)
    }
}

impl<L: Lanes> Nine<L> {
    pub fn new(lanes: L, pass: &ConvolvePass, shape: Shape) -> Option<Self> {
        let channels = shape.layout().channels();
        let fills_a_block = shape.row_len() >= Block::<L>::LEN + 2 * channels;
        if pass.width != 3 || pass.weights.contains(&0.0) || shape.layout().has_alpha() || !fills_a_block {
            return None;
        }
        let inward = match pass.border {
            Border::Clamp | Border::Symmetric => 0,
            Border::Mirror => channels,
            _ => return None,
        };
        let weights = Weights { rows: pass.weights.as_chunks().0.try_into().ok()?, scale: Scale::of(pass) };
        Some(Self { lanes, shape, weights, inward, image: Extended::new(shape, pass.border, 0.0) })
    }

    #[inline(always)]
    fn write(&self, weights: Weights, source: Source<'_, f32>, y: usize, output: &mut [f32], store: Store) {
        let (lanes, len, channels) = (self.lanes, output.len(), self.shape.layout().channels());
        let (rows, last) = ([-1, 0, 1].map(|dy| self.image.row(source, y as isize + dy)), len - F32::<L>::LEN);
        // Only the outermost pixel of these two vectors is right. The blocks replace the others.
        let starts = [[self.inward, last - channels], [0, last], [channels, last - self.inward]];
        let ends = inlined!(weights.apply(lanes) => |row, column| inlined!(Block::from_fn() => |end| {
            F32::load(lanes, Stack::new(&rows, len).slice(starts[column][end % 2], F32::<L>::LEN).row(row))
        }));
        ends.0[0].settled().store(output);
        ends.0[1].settled().store(&mut output[last..]);

        let (taps, next) = (rows.map(|row| Comb::new(lanes, row, channels, 3)), source.hint(y + 2));
        inlined!(Block::fill(&mut output[channels..len - channels], 1, store) => |at| {
            Block::prefetch(lanes, next.wrapping_add(at));
            inlined!(weights.apply(lanes) => |row, column| taps[row].moved(at).tooth(column))
        });
    }
}

impl<L: Lanes> Stage<f32> for Nine<L> {
    fn run(&self, source: Source<'_, f32>, band: Band<'_, f32>, _: &mut [u64], probe: &Probe) {
        probe.note(Path::FloatNine);
        let (store, weights) = (store_for(&band, probe), self.weights);
        vectorized!(self.lanes, {
            for (y, output) in band {
                self.write(weights, source, y, output, store);
            }
        });
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, f32>(self.shape, 9), per_band: 0.0 }
    }
}
