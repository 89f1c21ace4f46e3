//! The last step of unsharp. The output rows already hold the blur.

pub mod float;

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::UnsharpPass;

use crate::lanes::{Depth, Lanes, Vector, Wide, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::stage::{Stage, row_time};

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &UnsharpPass, shape: Shape) -> Box<dyn Stage<T>> {
    // Rounded up, its error moves a product by under 0.004, and no hundredth is nearer than that below a whole number.
    let fraction = (u64::from(pass.percent % 100) << (2 * T::BITS)).div_ceil(100) as u32;
    Box::new(Unsharp { lanes, shape, whole: pass.percent / 100, fraction, threshold: pass.threshold })
}

#[derive(Clone, Copy)]
struct Unsharp<L> {
    lanes: L,
    shape: Shape,
    /// The two parts of the amount. The fraction fills a lane of twice a sample's width.
    whole: u32,
    fraction: u32,
    threshold: u32,
}

impl<L: Lanes> Unsharp<L> {
    #[inline(always)]
    fn amplify<T: Depth>(self, distances: Wide<L, T>) -> Wide<L, T> {
        let (whole, fraction) = (Vector::splat(self.lanes, self.whole), Vector::splat(self.lanes, self.fraction));
        (distances * whole + distances.mul_high(fraction)).min_signed(Vector::splat(self.lanes, T::FULL))
    }

    #[inline(always)]
    fn write_rows<T: Depth>(self, source: Source<'_, T>, band: Band<'_, T>) {
        let (lanes, layout) = (self.lanes, self.shape.layout());
        let mut threshold = Vector::<L, T>::splat(lanes, self.threshold);
        if layout.has_alpha() {
            // No difference exceeds this, so alpha is copied.
            threshold = threshold | Vector::alpha_mask(lanes, layout.channels());
        }
        for (y, output) in band {
            inlined!(walk(Vector::<L, T>::LEN, (source.row(y), output)) => |(source, output)| {
                let (samples, blurred) = (Vector::load(lanes, source), Vector::load(lanes, output));
                let above = samples.saturating_sub(blurred);
                let distances = above | blurred.saturating_sub(samples);
                let gains = Vector::<L, T>::join(self.amplify::<T>(distances.even()), self.amplify::<T>(distances.odd()));
                let gains = gains.and_not(distances.saturating_sub(threshold).zero_mask(1));
                above.zero_mask(1).select(samples.saturating_sub(gains), samples.saturating_add(gains)).store(output);
            });
        }
    }
}

impl<L: Lanes, T: Depth> Stage<T> for Unsharp<L> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, _: &mut [u64], _: &Probe) {
        vectorized!(self.lanes, self.write_rows(source, band));
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: row_time::<L, T>(self.shape, 8), per_band: 0.0 }
    }
}
