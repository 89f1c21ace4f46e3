use smalti_core::pass::SharpenPass;
use smalti_core::{Layout, Shape};

use crate::lanes::{Depth, Lanes, Store, U16, U32, Vector, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::stage::{Stage, row_time};
use crate::taps::{Formula, Taps, unrolled, with_alpha_channels};

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &SharpenPass, shape: Shape) -> Box<dyn Stage<T>> {
    let formula = Sharpen { lanes, layout: shape.layout(), factor: pass.factor as u32 };
    let time = row_time::<L, T>(shape, 8 + 2 * pass.neighbors.len());
    Box::new(Taps::new(Box::new(formula), pass.neighbors, shape, pass.border, time))
}

#[derive(Clone, Copy)]
struct Sharpen<L> {
    lanes: L,
    layout: Layout,
    factor: u32,
}

impl<L: Lanes, T: Depth> Formula<T> for Sharpen<L> {
    fn apply(&self, inputs: &[&[T]], output: &mut [T], store: Store, probe: &Probe) {
        let this = *self;
        let some_hidden = with_alpha_channels!(self.layout, C => match inputs.len() {
            9 => vectorized!(this.lanes, this.write::<T, C>(&unrolled::<_, 9>(inputs), output, store)),
            _ => vectorized!(this.lanes, this.write::<T, C>(&unrolled::<_, 4>(inputs), output, store)),
        });
        if some_hidden {
            probe.note(Path::HiddenNeighbors);
        }
    }
}

impl<L: Lanes> Sharpen<L> {
    /// `C` is the number of channels where the last is alpha, or else 0. Returns whether any pixel was transparent.
    #[inline(always)]
    fn write<T: Depth, const C: usize>(self, inputs: &[&[T]], output: &mut [T], store: Store) -> bool {
        let (lanes, count) = (self.lanes, inputs.len() as u32 - 1);
        let mut some_hidden = false;
        inlined!(sweep(inputs, output, C.max(1), store) => |inputs| {
            let pixels = Vector::load(lanes, inputs.row(0));
            let [mut even, mut odd] = Vector::sum(lanes, inputs.others());
            if C > 0 && !Vector::all_opaque(lanes, C, inputs.others()) {
                some_hidden = true;
                [even, odd] = [Vector::splat(lanes, 0); 2];
                for neighbors in inputs.others() {
                    let neighbors = visible_or(Vector::load(lanes, neighbors), pixels, C);
                    (even, odd) = (even + neighbors.even(), odd + neighbors.odd());
                }
            }
            let sharp = Vector::join(self.push::<T>(pixels.even(), even, count), self.push::<T>(pixels.odd(), odd, count));
            if C > 0 { Vector::alpha_mask(lanes, C).select(pixels, sharp) } else { sharp }
        });
        some_hidden
    }

    /// Pushes `samples` away from the `sums` of their `count` neighbors.
    #[inline(always)]
    fn push<T: Depth>(self, samples: Wide<L, T>, sums: Wide<L, T>, count: u32) -> Wide<L, T> {
        let (lanes, factor) = (self.lanes, self.factor);
        let delta = samples * Vector::splat(lanes, count) - sums;
        // Three neighbors have a shift of 13, which this brings to 15.
        let delta = if count == 3 { delta << 2 } else { delta };
        let change: Wide<L, T> = if T::BITS == 8 {
            delta.cast().mul_round_signed(U16::splat(lanes, factor)).cast()
        } else {
            // The product has 35 bits, so the factor goes in a byte at a time.
            let low = delta.cast() * U32::splat(lanes, factor & 0xFF) + U32::splat(lanes, 1 << 14);
            (delta.cast() * U32::splat(lanes, factor >> 8) + low.shr_signed(8)).shr_signed(7).cast()
        };
        (samples + change).clamp_signed(T::FULL)
    }
}

type Wide<L, T> = Vector<L, <T as Depth>::Double>;

/// `neighbors`, with the one of `pixels` in place of each whose alpha is 0.
#[inline(always)]
pub fn visible_or<L: Lanes, T: Depth>(neighbors: Vector<L, T>, pixels: Vector<L, T>, channels: usize) -> Vector<L, T> {
    (neighbors & Vector::alpha_mask(pixels.lanes(), channels)).zero_mask(channels).select(pixels, neighbors)
}
