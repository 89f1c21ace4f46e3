use smalti_core::pass::SharpenPass;
use smalti_core::{Layout, Shape};

use crate::lanes::{F32, Lanes, Store, inlined, sweep, vectorized};
use crate::probe::Probe;
use crate::rows::taps::{Formula, Taps, unrolled};
use crate::stage::{Stage, row_time};
use crate::sums::float::alpha::Alpha;

pub fn stage<L: Lanes>(lanes: L, pass: &SharpenPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let formula = Box::new(Sharpen { lanes, layout: shape.layout(), gain: pass.gain });
    let time = row_time::<L, f32>(shape, 3 + pass.neighbors.len());
    Box::new(Taps::new(formula, pass.neighbors, shape, pass.border, time))
}

#[derive(Clone, Copy)]
struct Sharpen<L> {
    lanes: L,
    layout: Layout,
    gain: f32,
}

impl<L: Lanes> Formula<f32> for Sharpen<L> {
    fn apply(&self, inputs: &[&[f32]], output: &mut [f32], store: Store, _: &Probe) {
        let Self { lanes, layout, gain } = *self;
        if inputs.len() == 9 && !layout.has_alpha() {
            vectorized!(lanes, sharpen(Alpha::none(lanes), gain, &unrolled::<_, 9>(inputs), output, store));
        } else {
            vectorized!(lanes, sharpen(Alpha::new(lanes, layout), gain, inputs, output, store));
        }
    }
}

#[inline(always)]
fn sharpen<L: Lanes>(alpha: Alpha<L>, gain: f32, inputs: &[&[f32]], output: &mut [f32], store: Store) {
    let lanes = alpha.lanes();
    inlined!(sweep(inputs, output, alpha.grain(), store) => |inputs| {
        let (pixels, mut delta) = (F32::load(lanes, inputs.row(0)), F32::nothing(lanes));
        for neighbors in inputs.others() {
            delta = delta + (pixels - alpha.visible_or(F32::load(lanes, neighbors), pixels));
        }
        alpha.copied(pixels + delta * F32::constant(lanes, gain), pixels).settled()
    });
}
