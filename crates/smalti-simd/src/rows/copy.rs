//! Copies of whole spans, and how results are stored.

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Source};

use crate::lanes::{Depth, Lanes, Store, Vector, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::stage::Stage;

/// How to store the rows of this band.
pub fn store_for<T>(band: &Band<'_, T>, probe: &Probe) -> Store {
    probe.note(if band.streamed { Path::StreamedStores } else { Path::CachedStores });
    Store { streamed: band.streamed, ..Store::CACHED }
}

/// Unlike `copy_from_slice`, this prefetches what follows the span, as `store` says.
pub fn copy_span<L: Lanes, T: Depth>(lanes: L, from: &[T], to: &mut [T], store: Store) {
    if to.len() < Vector::<L, T>::LEN {
        return to.copy_from_slice(from);
    }
    vectorized!(lanes, inlined!(sweep(&[from], to, 1, store) => |from| Vector::load(lanes, from.row(0))));
}

/// Nanoseconds to copy a row.
pub fn copy_time<T>(shape: Shape) -> f32 {
    (shape.row_len() * size_of::<T>()) as f32 / 30.0
}

/// A pass that changes nothing.
pub struct Unchanged(pub Shape);

impl<T: Depth> Stage<T> for Unchanged {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, _: &mut [u64], probe: &Probe) {
        probe.note(Path::Unchanged);
        for (y, output) in band {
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
