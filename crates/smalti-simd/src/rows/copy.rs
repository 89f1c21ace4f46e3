//! Copies of whole spans, which settle every NaN, and how results are stored.

use bytemuck::cast_slice_mut;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::{NAN, Sample, Shape};

use crate::lanes::{Lanes, Store, Vector, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::stage::Stage;

/// How to store the rows of this band.
pub fn store_for<T>(band: &Band<'_, T>, probe: &Probe) -> Store {
    probe.note(if band.streamed { Path::StreamedStores } else { Path::CachedStores });
    Store { streamed: band.streamed, ..Store::CACHED }
}

/// Gives every NaN among samples that were only moved the bits of the definition.
pub fn settle<T: Sample>(samples: &mut [T]) {
    if const { T::IS_FLOAT } {
        for sample in cast_slice_mut::<T, f32>(samples) {
            *sample = if sample.is_nan() { NAN } else { *sample };
        }
    }
}

pub fn copy<T: Sample>(from: &[T], to: &mut [T]) {
    to.copy_from_slice(from);
    settle(to);
}

/// Unlike [`copy`], this prefetches what follows the span, as `store` says.
pub fn copy_span<L: Lanes, T: Sample>(lanes: L, from: &[T], to: &mut [T], store: Store) {
    if to.len() < Vector::<L, T>::LEN {
        return copy(from, to);
    }
    vectorized!(lanes, inlined!(sweep(&[from], to, 1, store) => |from| Vector::load(lanes, from.row(0)).settled()));
}

/// Nanoseconds to copy a row.
pub fn copy_time<T>(shape: Shape) -> f32 {
    (shape.row_len() * size_of::<T>()) as f32 / 30.0
}

/// A pass that changes nothing.
pub struct Unchanged(pub Shape);

impl<T: Sample> Stage<T> for Unchanged {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, _: &mut [u64], probe: &Probe) {
        probe.note(Path::Unchanged);
        for (y, output) in band {
            copy(source.row(y), output);
        }
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: copy_time::<T>(self.0), per_band: 0.0 }
    }
}
