//! What the kernels of this crate have in common, and how they meet the engine.

use smalti_core::kernel::{Band, Cost, Kernel, Source};
use smalti_core::{Sample, Shape};

use crate::lanes::Lanes;
use crate::probe::{Path, Probe};

/// Consecutive rows of the destination, each with its y. Whoever hands them out may stop at any row.
pub type Outputs<'a, 'b, T> = &'a mut dyn Iterator<Item = (usize, &'b mut [T])>;

/// Like [`Kernel`], but fed row by row, so that stages can wrap each other.
pub trait Stage<T>: Send + Sync {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], probe: &Probe);
    fn scratch_len(&self) -> usize;
    fn cost(&self) -> Cost;
}

pub struct Probed<T> {
    pub stage: Box<dyn Stage<T>>,
    pub probe: Probe,
}

impl<T> Kernel<T> for Probed<T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64]) {
        self.stage.run(source, &mut band, scratch, &self.probe);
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

/// Nanoseconds to copy a row.
pub fn copy_time<T>(shape: Shape) -> f32 {
    (shape.row_len() * size_of::<T>()) as f32 / 40.0
}

/// A pass that changes nothing.
pub struct Unchanged(pub Shape);

impl<T: Sample> Stage<T> for Unchanged {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, _: &mut [u64], probe: &Probe) {
        probe.note(Path::Unchanged);
        for (y, output) in outputs {
            output.copy_from_slice(source.row(y));
        }
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: copy_time::<T>(self.0), per_band: 0.0 }
    }
}

/// Evaluates `$body` with the constant `$name` set to a number of channels.
macro_rules! with_channels {
    ($channels:expr, $name:ident => $body:expr) => {
        $crate::stage::with_channels!(@arms $channels, $name, $body, 1 2 3)
    };
    (@arms $channels:expr, $name:ident, $body:expr, $($count:literal)+) => {
        match $channels {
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

pub(crate) use with_channels;
