pub mod float;

use smalti_core::pass::EmbossPass;
use smalti_core::{Layout, Shape};

use super::sharpen::visible_or;
use crate::lanes::{Depth, Lanes, Store, Vector, inlined, sweep, vectorized};
use crate::probe::Probe;
use crate::rows::copy::copy_time;
use crate::rows::taps::{Formula, Taps, unrolled, with_alpha_channels};
use crate::stage::Stage;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &EmbossPass, shape: Shape) -> Box<dyn Stage<T>> {
    let formula = Emboss { lanes, layout: shape.layout(), bias: pass.bias };
    Box::new(Taps::new(Box::new(formula), &[pass.neighbor], shape, pass.border, copy_time::<T>(shape)))
}

struct Emboss<L> {
    lanes: L,
    layout: Layout,
    bias: u32,
}

impl<L: Lanes, T: Depth> Formula<T> for Emboss<L> {
    fn apply(&self, inputs: &[&[T]], output: &mut [T], store: Store, _: &Probe) {
        let Self { lanes, layout, bias } = *self;
        with_alpha_channels!(layout, C => vectorized!(lanes, write::<L, T, C>(lanes, bias, inputs, output, store)));
    }
}

/// `C` is the number of channels where the last is alpha, or else 0.
#[inline(always)]
fn write<L: Lanes, T: Depth, const C: usize>(lanes: L, bias: u32, inputs: &[&[T]], output: &mut [T], store: Store) {
    let bias = Vector::splat(lanes, bias);
    inlined!(sweep(&unrolled::<_, 2>(inputs), output, C.max(1), store) => |inputs| {
        let (pixels, neighbors) = (Vector::load(lanes, inputs.row(0)), Vector::load(lanes, inputs.row(1)));
        let neighbors = if C > 0 { visible_or(neighbors, pixels, C) } else { neighbors };
        // One of the two differences is 0, so saturating twice is clamping once.
        let relief = bias.saturating_add(neighbors.saturating_sub(pixels)).saturating_sub(pixels.saturating_sub(neighbors));
        if C > 0 { Vector::alpha_mask(lanes, C).select(pixels, relief) } else { relief }
    });
}
