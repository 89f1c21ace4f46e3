pub mod float;

use smalti_core::pass::SharpenPass;
use smalti_core::{Layout, Shape};

use crate::lanes::{Depth, Lanes, Store, U16, U32, Vector, Wide, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::taps::{Formula, Taps, unrolled, with_alpha_channels};
use crate::stage::{Stage, row_time};
use crate::sums::square::{OfSquare, Square};
use crate::sums::weighted::if_bytes;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &SharpenPass, shape: Shape) -> Box<dyn Stage<T>> {
    let formula = Sharpen { lanes, layout: shape.layout(), factor: pass.factor as u32 };
    let time = row_time::<L, T>(shape, 8 + 2 * pass.neighbors.len());
    let square = || {
        let square = Square::new(lanes, shape.layout(), formula);
        (pass.neighbors.len() == 8)
            .then(|| Box::new(Taps::new(Box::new(square), pass.neighbors, shape, pass.border, time)) as _)
    };
    if_bytes(square).unwrap_or_else(|| Box::new(Taps::new(Box::new(formula), pass.neighbors, shape, pass.border, time)))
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

impl<L: Lanes> OfSquare<L> for Sharpen<L> {
    #[inline(always)]
    fn finish(self, own: U16<L>, sums: U16<L>) -> U16<L> {
        push::<L, u8>(own, sums, 9, self.factor)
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
            if C > 0 && !Vector::common_bits(lanes, inputs.others()).is_opaque(C) {
                some_hidden = true;
                [even, odd] = [Vector::splat(lanes, 0); 2];
                for neighbors in inputs.others() {
                    let neighbors = visible_or(Vector::load(lanes, neighbors), pixels, C);
                    (even, odd) = (even + neighbors.even(), odd + neighbors.odd());
                }
            }
            let even = push::<L, T>(pixels.even(), even, count, self.factor);
            let sharp = Vector::join(even, push::<L, T>(pixels.odd(), odd, count, self.factor));
            if C > 0 { Vector::alpha_mask(lanes, C).select(pixels, sharp) } else { sharp }
        });
        some_hidden
    }
}

/// Pushes `samples` away from the `sums` of `count` neighbors, which is 3 where the shift is 13. The pixel itself may be
/// among them, since it adds no difference.
#[inline(always)]
fn push<L: Lanes, T: Depth>(samples: Wide<L, T>, sums: Wide<L, T>, count: u32, factor: u32) -> Wide<L, T> {
    let lanes = samples.lanes();
    let delta = samples * Vector::splat(lanes, count) - sums;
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

/// `neighbors`, with the one of `pixels` in place of each whose alpha is 0.
#[inline(always)]
pub fn visible_or<L: Lanes, T: Depth>(neighbors: Vector<L, T>, pixels: Vector<L, T>, channels: usize) -> Vector<L, T> {
    (neighbors & Vector::alpha_mask(pixels.lanes(), channels)).zero_mask(channels).select(pixels, neighbors)
}
