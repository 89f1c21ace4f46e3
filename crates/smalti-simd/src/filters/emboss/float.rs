use smalti_core::pass::EmbossPass;
use smalti_core::{Layout, Shape, of_full_scale};

use crate::lanes::{F32, Lanes, Store, inlined, sweep, vectorized};
use crate::probe::Probe;
use crate::rows::taps::{Formula, Taps, unrolled};
use crate::stage::{Stage, row_time};
use crate::sums::float::alpha::Alpha;

pub fn stage<L: Lanes>(lanes: L, pass: &EmbossPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let formula = Box::new(Emboss { lanes, layout: shape.layout(), bias: of_full_scale(pass.bias) });
    Box::new(Taps::new(formula, &[pass.neighbor], shape, pass.border, row_time::<L, f32>(shape, 4)))
}

#[derive(Clone, Copy)]
struct Emboss<L> {
    lanes: L,
    layout: Layout,
    bias: f32,
}

impl<L: Lanes> Formula<f32> for Emboss<L> {
    fn apply(&self, inputs: &[&[f32]], output: &mut [f32], store: Store, _: &Probe) {
        let Self { lanes, layout, bias } = *self;
        vectorized!(lanes, emboss(Alpha::new(lanes, layout), bias, inputs, output, store));
    }
}

#[inline(always)]
fn emboss<L: Lanes>(alpha: Alpha<L>, bias: f32, inputs: &[&[f32]], output: &mut [f32], store: Store) {
    let lanes = alpha.lanes();
    inlined!(sweep(&unrolled::<_, 2>(inputs), output, alpha.grain(), store) => |inputs| {
        let pixels = F32::load(lanes, inputs.row(0));
        let neighbors = alpha.visible_or(F32::load(lanes, inputs.row(1)), pixels);
        alpha.copied(neighbors - pixels + F32::constant(lanes, bias), pixels).settled()
    });
}
