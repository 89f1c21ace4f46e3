//! Copies of whole spans, and how results are stored.

use smalti_core::Shape;
use smalti_core::kernel::{Cost, Source};

use crate::lanes::{Depth, Lanes, Store, Vector, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::stage::{Outputs, Stage};

/// Images of this many bytes do not stay in the cache beside their source.
const STREAM_FROM: usize = 16 << 20;

/// How to store an image of this shape.
pub fn store_for<T>(shape: Shape, probe: &Probe) -> Store {
    let large = probe.as_if_large || (shape.row_len() * size_of::<T>()).saturating_mul(shape.height()) >= STREAM_FROM;
    probe.note(if large { Path::StreamedStores } else { Path::CachedStores });
    Store { streamed: large, ..Store::CACHED }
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
