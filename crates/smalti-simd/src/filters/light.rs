//! Light: vectors of gains, spread over the color channels and added with saturation.

use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::LightPass;
use smalti_core::{Layout, Shape};

use super::disc::Chords;
use crate::lanes::{Depth, F32, Lanes, U32, Vector, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::scratch;
use crate::stage::{Outputs, Stage, with_channels};

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &LightPass, shape: Shape) -> Box<dyn Stage<T>> {
    Box::new(Light { lanes, chords: Chords { disc: pass.disc, shape }, strength: pass.strength })
}

struct Light<L> {
    lanes: L,
    chords: Chords,
    strength: i32,
}

impl<L: Lanes> Light<L> {
    /// The size of the gain of each pixel, from `dx` on. Truncation treats both signs alike.
    fn gains<T: Depth>(&self, dx: i64, dy: i64, gains: &mut [T]) {
        let (lanes, radius, strength) = (self.lanes, self.chords.disc.radius as f32, self.strength.abs() as f32);
        vectorized!(lanes, {
            let (dy, radius) = (F32::constant(lanes, dy as f32), F32::constant(lanes, radius));
            let mut dx = (U32::indices(lanes) + U32::splat(lanes, dx as u32)).signed_to_f32();
            inlined!(walk(F32::<L>::LEN, gains) => |gains| {
                let fade = F32::constant(lanes, 1.0) - (dx * dx + dy * dy).sqrt() / radius;
                (F32::constant(lanes, strength) * fade.max(F32::constant(lanes, 0.0))).trunc().narrow(gains);
                dx = dx + F32::constant(lanes, F32::<L>::LEN as f32);
            });
        });
    }

    fn spread<T: Depth, const C: usize>(&self, gains: &[T], by_sample: &mut [T]) {
        vectorized!(self.lanes, {
            for (pixel, &gain) in by_sample.as_chunks_mut::<C>().0.iter_mut().zip(gains) {
                *pixel = [gain; C];
            }
        });
    }

    fn add<T: Depth>(&self, layout: Layout, samples: &[T], gains: &[T], output: &mut [T]) {
        let (lanes, darkens) = (self.lanes, self.strength < 0);
        vectorized!(lanes, {
            let kept =
                if layout.has_alpha() { Vector::alpha_mask(lanes, layout.channels()) } else { Vector::splat(lanes, 0) };
            inlined!(walk(Vector::<L, T>::LEN, (samples, gains, output)) => |(samples, gains, output)| {
                let (samples, gains) = (Vector::load(lanes, samples), Vector::load(lanes, gains).and_not(kept));
                if darkens { samples.saturating_sub(gains) } else { samples.saturating_add(gains) }.store(output);
            });
        });
    }

    fn scratch_lengths(&self) -> [usize; 2] {
        let widest = self.chords.at(0);
        [widest.len(), self.chords.samples(&widest).len()]
    }
}

impl<L: Lanes, T: Depth> Stage<T> for Light<L> {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], _: &Probe) {
        let (disc, layout) = (self.chords.disc, self.chords.shape.layout());
        let [gains, by_sample] = scratch::split::<T, 2>(scratch, self.scratch_lengths());
        for (y, output) in outputs {
            self.chords.write_row(y, source.row(y), output, |columns, output| {
                let (gains, by_sample) = (&mut gains[..columns.len()], &mut by_sample[..output.len()]);
                self.gains(columns.start as i64 - disc.x, y as i64 - disc.y, gains);
                with_channels!(layout.channels(), C => self.spread::<T, C>(gains, by_sample));
                self.add(layout, &source.row(y)[self.chords.samples(&columns)], by_sample, output);
            });
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&self.scratch_lengths())
    }

    fn cost(&self) -> Cost {
        self.chords.cost::<T>(0.3)
    }
}
