//! Masks: the weighted mean of a result and its source.

use smalti_core::Layout;
use smalti_core::kernel::Blend;

use super::alpha::Alpha;
use crate::lanes::{F32, Lanes, U32, inlined, vectorized, walk};
use crate::sums::blend::Mixer;

pub fn blend<L: Lanes>(lanes: L, layout: Layout) -> Box<dyn Blend<f32>> {
    Box::new(Mixer { lanes, layout, mix })
}

fn mix<L: Lanes>(lanes: L, layout: Layout, weights: &[u8], results: &[f32], pixels: &mut [f32]) {
    vectorized!(lanes, {
        let (alpha, total) = (Alpha::new(lanes, layout), F32::constant(lanes, 255.0));
        inlined!(walk(F32::<L>::LEN, (weights, results, pixels)) => |(weights, results, output)| {
            let (results, pixels) = (F32::load(lanes, results), F32::load(lanes, output));
            let covered = U32::widen(lanes, weights).signed_to_f32();
            let uncovered = total - covered;
            let mean = alpha.mean(alpha.terms(results) * covered + alpha.terms(pixels) * uncovered, total, pixels);
            covered.is_zero().choose(pixels, uncovered.is_zero().choose(results, mean)).store(output);
        });
    });
}
