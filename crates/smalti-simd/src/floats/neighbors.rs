//! Sharpen and emboss, which compare a pixel with its neighbors.

use smalti_core::pass::{EmbossPass, Offset, SharpenPass};
use smalti_core::{Border, Layout, Shape, of_full_scale};

use super::alpha::Alpha;
use crate::lanes::{F32, Lanes, Store, inlined, sweep, vectorized};
use crate::probe::Probe;
use crate::rows::taps::{Formula, Taps, unrolled};
use crate::stage::{Stage, row_time};

pub fn sharpen<L: Lanes>(lanes: L, pass: &SharpenPass, shape: Shape) -> Box<dyn Stage<f32>> {
    stage(lanes, Effect::Sharpen { gain: pass.gain }, pass.neighbors, shape, pass.border)
}

pub fn emboss<L: Lanes>(lanes: L, pass: &EmbossPass, shape: Shape) -> Box<dyn Stage<f32>> {
    stage(lanes, Effect::Emboss { bias: of_full_scale(pass.bias) }, &[pass.neighbor], shape, pass.border)
}

fn stage<L: Lanes>(lanes: L, effect: Effect, taps: &[Offset], shape: Shape, border: Border) -> Box<dyn Stage<f32>> {
    let formula = Box::new(Neighbors { lanes, layout: shape.layout(), effect });
    Box::new(Taps::new(formula, taps, shape, border, row_time::<L, f32>(shape, 3 + taps.len())))
}

#[derive(Clone, Copy)]
enum Effect {
    Sharpen { gain: f32 },
    Emboss { bias: f32 },
}

#[derive(Clone, Copy)]
struct Neighbors<L> {
    lanes: L,
    layout: Layout,
    effect: Effect,
}

#[inline(always)]
fn sharpen_span<L: Lanes>(alpha: Alpha<L>, gain: f32, inputs: &[&[f32]], output: &mut [f32], store: Store) {
    let lanes = alpha.lanes();
    inlined!(sweep(inputs, output, alpha.grain(), store) => |inputs| {
        let (pixels, mut delta) = (F32::load(lanes, inputs.row(0)), F32::nothing(lanes));
        for neighbors in inputs.others() {
            delta = delta + (pixels - alpha.visible_or(F32::load(lanes, neighbors), pixels));
        }
        alpha.copied(pixels + delta * F32::constant(lanes, gain), pixels).settled()
    });
}

#[inline(always)]
fn emboss_span<L: Lanes>(alpha: Alpha<L>, bias: f32, inputs: &[&[f32]], output: &mut [f32], store: Store) {
    let lanes = alpha.lanes();
    inlined!(sweep(&unrolled::<_, 2>(inputs), output, alpha.grain(), store) => |inputs| {
        let pixels = F32::load(lanes, inputs.row(0));
        let neighbors = alpha.visible_or(F32::load(lanes, inputs.row(1)), pixels);
        alpha.copied(neighbors - pixels + F32::constant(lanes, bias), pixels).settled()
    });
}

impl<L: Lanes> Formula<f32> for Neighbors<L> {
    fn apply(&self, inputs: &[&[f32]], output: &mut [f32], store: Store, _: &Probe) {
        let Self { lanes, layout, effect } = *self;
        match effect {
            Effect::Sharpen { gain } if inputs.len() == 9 && !layout.has_alpha() => {
                vectorized!(lanes, sharpen_span(Alpha::none(lanes), gain, &unrolled::<_, 9>(inputs), output, store));
            }
            Effect::Sharpen { gain } => {
                vectorized!(lanes, sharpen_span(Alpha::new(lanes, layout), gain, inputs, output, store));
            }
            Effect::Emboss { bias } => {
                vectorized!(lanes, emboss_span(Alpha::new(lanes, layout), bias, inputs, output, store))
            }
        }
    }
}
