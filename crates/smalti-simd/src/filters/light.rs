//! Light. A lane computes the gain of a whole pixel of bytes, or of one wider sample.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::LightPass;
use smalti_core::{Sample, Shape, of_full_scale};

use crate::lanes::{F32, Lanes, Stack, U8, U32, cover, from, from_mut, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::rows::chords::Chords;
use crate::stage::{Stage, with_count};

pub fn stage<L: Lanes, T: Sample>(lanes: L, pass: &LightPass, shape: Shape) -> Box<dyn Stage<T>> {
    Box::new(Light { lanes, chords: Chords { disc: pass.disc, shape }, strength: pass.strength })
}

#[derive(Clone, Copy)]
struct Light<L> {
    lanes: L,
    chords: Chords,
    strength: i32,
}

impl<L: Lanes> Light<L> {
    #[inline(always)]
    fn gains(self, dx: U32<L>, dy: i64, strength: f32) -> F32<L> {
        let (lanes, dx) = (self.lanes, dx.signed_to_f32());
        let distance = (dx * dx + F32::constant(lanes, dy as f32 * dy as f32)).sqrt();
        let fade = F32::constant(lanes, 1.0) - distance / F32::constant(lanes, self.chords.disc.radius as f32);
        F32::constant(lanes, strength) * fade.max(F32::constant(lanes, 0.0))
    }

    /// The number of channels that change.
    fn colors(self) -> usize {
        let layout = self.chords.shape.layout();
        layout.channels() - usize::from(layout.has_alpha())
    }

    fn light_bytes<const C: usize>(self, (dx, dy): (i64, i64), samples: &[u8], output: &mut [u8]) {
        let (lanes, pixels) = (self.lanes, U32::<L>::LEN);
        vectorized!(lanes, {
            let row_len = self.chords.shape.row_len();
            let to_each_color = U32::splat(lanes, 0x0101_0101 >> (8 * (4 - self.colors())));
            let first = U32::indices(lanes) + U32::splat(lanes, dx as u32);
            let (samples, output) = (samples.as_chunks::<C>().0, output.as_chunks_mut::<C>().0);
            inlined!(cover(pixels, &[samples], output) => |at, samples: Stack<'_, [u8; C]>, output| {
                let (samples, output) = (samples.row(0).as_flattened(), output.as_flattened_mut());
                let dx = first + U32::splat(lanes, at as u32);
                // Truncation treats both signs alike.
                let gains = (self.gains(dx, dy, self.strength.abs() as f32).trunc() * to_each_color).pack_pixels(C);
                let ahead = samples.as_ptr().wrapping_add(row_len);
                let samples = U8::load_pixels(lanes, samples, C);
                let lit = if self.strength < 0 { samples.saturating_sub(gains) } else { samples.saturating_add(gains) };
                lit.store_pixels(output, C);
                lanes.prefetch(ahead);
                lanes.prefetch(output.as_ptr().wrapping_add(row_len));
            });
        });
    }

    fn light_wide<T: Sample, const C: usize>(self, (dx, dy): (i64, i64), samples: &[T], output: &mut [T]) {
        let (lanes, pixels) = (self.lanes, U32::<L>::LEN);
        let pixel_of: [u32; 64] = std::array::from_fn(|sample| (sample / C) as u32);
        let is_color: [u32; 64] = std::array::from_fn(|sample| if sample % C < self.colors() { u32::MAX } else { 0 });
        let strength = if T::IS_FLOAT { of_full_scale(self.strength) } else { self.strength as f32 };
        vectorized!(lanes, {
            let mut dx = U32::splat(lanes, dx as u32);
            inlined!(walk(pixels * C, (samples, output)) => |(samples, output)| {
                for at in (0..C).map(|vector| vector * pixels) {
                    let gains = self.gains(dx + U32::load(lanes, &pixel_of[at..]), dy, strength);
                    let (is_color, samples, output) = (U32::load(lanes, &is_color[at..]), from(samples, at), from_mut(output, at));
                    if const { T::IS_FLOAT } {
                        let samples = F32::load(lanes, cast_slice(samples));
                        is_color.choose(samples + gains, samples).settled().store(cast_slice_mut(output));
                    } else {
                        let lit = U32::widen::<u16>(lanes, cast_slice(samples)) + (gains.trunc() & is_color);
                        lit.clamp_signed(u16::MAX.into()).narrow::<u16>(cast_slice_mut(output));
                    }
                }
                dx = dx + U32::splat(lanes, pixels as u32);
            });
        });
    }
}

impl<L: Lanes, T: Sample> Stage<T> for Light<L> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, _: &mut [u64], _: &Probe) {
        let mut chords = self.chords;
        chords.disc.x -= source.left() as i64;
        let Chords { disc, shape } = chords;
        chords.write(self.lanes, source, band, |y, columns, output| {
            let offset = (columns.start as i64 - disc.x, y as i64 - disc.y);
            let samples = &source.row(y)[self.chords.samples(&columns)];
            with_count!(shape.layout().channels(), C => if const { size_of::<T>() == 1 } {
                self.light_bytes::<C>(offset, cast_slice(samples), cast_slice_mut(output));
            } else {
                self.light_wide::<T, C>(offset, samples, output);
            });
        });
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        self.chords.cost::<T>(0.25)
    }
}
