//! Masks and regions by their definition, pixel by pixel. It shares no code with the engine's.

use smalti::Sample;
use smalti_core::NAN;

use crate::Case;

/// Turns the chain's result on the whole image into its result within the coverage of `case`.
pub fn blend<T: Sample>(case: &Case, source: &[T], filtered: &mut [T]) {
    if !case.flow.is_partial() {
        return;
    }
    let layout = case.shape.layout();
    let pixels = source.chunks(layout.channels()).zip(filtered.chunks_mut(layout.channels()));
    for ((source, filtered), coverage) in pixels.zip(coverages(case)) {
        match coverage {
            0 => filtered.copy_from_slice(source),
            255 => {}
            coverage if T::IS_FLOAT => mix_floats(source, filtered, coverage.into(), layout.has_alpha()),
            coverage => mix(source, filtered, coverage.into(), layout.has_alpha()),
        }
    }
}

/// The coverage of each pixel, row by row.
pub fn coverages(case: &Case) -> impl Iterator<Item = u8> {
    let (flow, width) = (&case.flow, case.shape.width());
    let mask = flow.mask.map(|mask| mask.samples(case));
    (0..width * case.shape.height()).map(move |index| {
        let in_area = |areas: &Vec<super::Area>| areas.iter().any(|area| area.covers(index % width, index / width));
        let of_areas = flow.areas.as_ref().map(|areas| 255 * u8::from(in_area(areas)));
        let coverage = of_areas.max(mask.as_ref().map(|mask| mask[index])).unwrap_or(255);
        if flow.invert { 255 - coverage } else { coverage }
    })
}

/// The weighted mean of two pixels.
pub fn mix<T: Sample>(source: &[T], filtered: &mut [T], coverage: u64, has_alpha: bool) {
    let level = |sample: T| u64::from(sample.to_level());
    let last = source.len() - 1;
    let plain = [255 - coverage, coverage];
    let by_alpha = [plain[0] * level(source[last]), plain[1] * level(filtered[last])];
    for (channel, (&before, after)) in source.iter().zip(filtered).enumerate() {
        let weights = if has_alpha && channel < last { by_alpha } else { plain };
        let (sum, total) = (weights[0] * level(before) + weights[1] * level(*after), weights[0] + weights[1]);
        *after = (sum + total / 2).checked_div(total).map_or(before, |mean| T::from_level(mean as u32));
    }
}

/// Like [`mix`], in the order of operations that floats are defined by.
fn mix_floats<T: Sample>(source: &[T], filtered: &mut [T], coverage: f32, has_alpha: bool) {
    let value = |sample: T| f32::from_bits(sample.to_level());
    let sum = |before: f32, after: f32| after * coverage + before * (255.0 - coverage);
    let weighted = |alpha: f32, color: f32| if alpha == 0.0 { 0.0 } else { alpha * color };
    let last = source.len() - 1;
    let alphas = (value(source[last]), value(filtered[last]));
    for (channel, (&before, result)) in source.iter().zip(filtered).enumerate() {
        let (before, after) = (value(before), value(*result));
        let mean = match sum(alphas.0, alphas.1) {
            _ if !has_alpha || channel == last => sum(before, after) / 255.0,
            0.0 => before,
            total => sum(weighted(alphas.0, before), weighted(alphas.1, after)) / total,
        };
        *result = T::from_level(if mean.is_nan() { NAN } else { mean }.to_bits());
    }
}
