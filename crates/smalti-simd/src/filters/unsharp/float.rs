//! The last step of unsharp. The output rows already hold the blur.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::UnsharpPass;
use smalti_core::{Shape, of_full_scale};

use crate::lanes::{F32, Lanes, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::stage::{Stage, row_time};
use crate::sums::float::alpha::Alpha;

pub fn stage<L: Lanes>(lanes: L, pass: &UnsharpPass, shape: Shape) -> Box<dyn Stage<f32>> {
    Box::new(Unsharp { lanes, shape, amount: pass.gain, threshold: of_full_scale(pass.threshold) })
}

#[derive(Clone, Copy)]
struct Unsharp<L> {
    lanes: L,
    shape: Shape,
    amount: f32,
    threshold: f32,
}

impl<L: Lanes> Stage<f32> for Unsharp<L> {
    fn run(&self, source: Source<'_, f32>, band: Band<'_, f32>, _: &mut [u64], _: &Probe) {
        let Self { lanes, shape, amount, threshold } = *self;
        vectorized!(lanes, {
            let (amount, threshold) = (F32::constant(lanes, amount), F32::constant(lanes, threshold));
            let alpha = Alpha::new(lanes, shape.layout());
            for (y, output) in band {
                inlined!(walk(F32::<L>::LEN, (source.row(y), output)) => |(source, output)| {
                    let samples = F32::load(lanes, source);
                    let details = samples - F32::load(lanes, output);
                    let colors = details.abs().at_most(threshold).choose(samples, samples + details * amount);
                    alpha.copied(colors, samples).settled().store(output);
                });
            }
        });
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, f32>(self.shape, 4), per_band: 0.0 }
    }
}
