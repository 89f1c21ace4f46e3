//! Keeps `u16` samples within the fewer bits of a video format.

use bytemuck::{cast_slice, cast_slice_mut};
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::{Sample, Shape};

use super::copy::copy_time;
use crate::probe::Probe;
use crate::stage::Stage;

/// The narrowest vectors already keep up with the cache, so the loop is left to the compiler.
pub struct Limit {
    pub max: u16,
    pub shape: Shape,
}

impl<T: Sample> Stage<T> for Limit {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, _: &mut [u64], _: &Probe) {
        let max = self.max;
        for (y, output) in band {
            for (to, from) in cast_slice_mut(output).iter_mut().zip(cast_slice::<T, u16>(source.row(y))) {
                *to = max.min(*from);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: copy_time::<T>(self.shape), per_band: 0.0 }
    }
}
