//! The contract between the code that computes rows and the code that hands them out.

pub use crate::memory::{Band, Placement, Ring, Share, Source};

/// Rows that a kernel may read beyond its taps, above and below: a running sum drops one, and may look ahead by one.
pub const SPARE_ROWS: usize = 1;

/// One pass, prepared for images of one shape, which has at least one pixel.
pub trait Kernel<T>: Send + Sync {
    /// Writes every row of `band`. Unless the band resumes, what `scratch` holds on entry must not matter.
    ///
    /// `source` has the rows that the taps of `band` read, and those within [`SPARE_ROWS`] of them.
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64]);

    /// The length of the scratch that `run` needs, whatever the pixels are.
    fn scratch_len(&self) -> usize;

    /// What the pass roughly costs.
    fn cost(&self) -> Cost;
}

/// The weighted mean that a mask asks for, prepared for one layout.
pub trait Blend<T>: Send + Sync {
    /// Mixes `results` into `pixels`, each by its `coverage`. Where that is 0, `results` may hold anything.
    fn run(&self, coverage: &[u8], results: &[T], pixels: &mut [T]);
}

/// A part of a scratch, as bytes.
#[inline]
pub fn bytes_of_scratch(scratch: &mut [u64]) -> &mut [u8] {
    bytemuck::cast_slice_mut(scratch)
}

/// An estimate that decides how many threads and bands are worth their overhead.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Nanoseconds per row on a current core.
    pub per_row: f32,
    /// Nanoseconds to prime a band that does not resume.
    pub per_band: f32,
}
