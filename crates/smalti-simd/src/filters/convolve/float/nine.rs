//! 3x3 weights of which none is 0. They stay in registers.

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::ConvolvePass;

use super::Scale;
use crate::lanes::{Block, F32, Lanes, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::stage::{Stage, row_time};
use crate::sums::float::square::{Formula, Square};

pub struct Nine<L> {
    square: Square<L>,
    weights: Weights,
}

#[derive(Clone, Copy)]
struct Weights {
    rows: [[f32; 3]; 3],
    scale: Scale,
}

impl<L: Lanes> Nine<L> {
    pub fn new(lanes: L, pass: &ConvolvePass, shape: Shape) -> Option<Self> {
        if pass.width != 3 || pass.weights.contains(&0.0) || shape.layout().has_alpha() {
            return None;
        }
        let weights = Weights { rows: pass.weights.as_chunks().0.try_into().ok()?, scale: Scale::of(pass) };
        Some(Self { square: Square::new(lanes, shape, pass.border)?, weights })
    }
}

impl<L: Lanes> Formula<L> for Weights {
    #[inline(always)]
    fn apply(&mut self, lanes: L, taps: impl Fn(usize, usize) -> Block<L>) -> Block<L> {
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

impl<L: Lanes> Stage<f32> for Nine<L> {
    fn run(&self, source: Source<'_, f32>, band: Band<'_, f32>, _: &mut [u64], probe: &Probe) {
        probe.note(Path::FloatNine);
        let store = store_for(&band, probe);
        vectorized!(self.square.lanes, {
            let mut weights = self.weights;
            for row in band {
                self.square.write(source, row, store, &mut weights);
            }
        });
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, f32>(self.square.shape, 9), per_band: 0.0 }
    }
}
