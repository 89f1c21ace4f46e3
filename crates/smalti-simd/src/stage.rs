//! What the kernels of this crate have in common, and how they meet the engine.

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Kernel, Source};

use crate::lanes::Lanes;
use crate::probe::Probe;

/// A [`Kernel`] that tells a probe which paths it takes.
pub trait Stage<T>: Send + Sync {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe);
    fn scratch_len(&self) -> usize;
    fn cost(&self) -> Cost;
}

pub struct Probed<T> {
    pub stage: Box<dyn Stage<T>>,
    pub probe: Probe,
}

impl<T> Kernel<T> for Probed<T> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64]) {
        self.stage.run(source, band, scratch, &self.probe);
    }

    fn scratch_len(&self) -> usize {
        self.stage.scratch_len()
    }

    fn cost(&self) -> Cost {
        self.stage.cost()
    }
}

/// Nanoseconds for a row that takes `cycles` for each vector of `E` in it.
pub fn row_time<L: Lanes, E>(shape: Shape, cycles: usize) -> f32 {
    const CYCLES_PER_NANOSECOND: f32 = 3.5;
    // Wide registers rarely double the speed, so narrow ones count as more than their size.
    let vectors = (shape.row_len() * size_of::<E>()) as f32 / (8.0 * (L::BYTES as f32).sqrt());
    vectors * cycles as f32 / CYCLES_PER_NANOSECOND
}

/// Evaluates `$body` with the constant `$name` set to a count from 1 to 4, such as that of the channels.
macro_rules! with_count {
    ($value:expr, $name:ident => $body:expr) => {
        $crate::stage::with_count!(@arms $value, $name, $body, 1 2 3)
    };
    (@arms $value:expr, $name:ident, $body:expr, $($count:literal)+) => {
        match $value {
            $($count => {
                const $name: usize = $count;
                $body
            })+
            _ => {
                const $name: usize = 4;
                $body
            }
        }
    };
}

pub(crate) use with_count;
