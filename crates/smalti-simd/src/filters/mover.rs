//! Copies single pixels. Vector gathers are no faster than this on most CPUs.

use smalti_core::Sample;
use smalti_core::kernel::Source;

use crate::stage::with_channels;

/// Fills `output` with the pixels at `positions`, each an x and a y.
#[inline(always)]
pub fn move_pixels<T: Sample>(
    source: Source<'_, T>,
    channels: usize,
    positions: impl Iterator<Item = (u32, u32)>,
    output: &mut [T],
) {
    with_channels!(channels, C => {
        let starts = positions.map(|(x, y)| y as usize * source.stride + x as usize * C);
        copy::<T, C>(source.samples, starts, output);
    });
}

#[inline(never)]
fn copy<T: Sample, const C: usize>(samples: &[T], starts: impl Iterator<Item = usize>, output: &mut [T]) {
    for (index, start) in starts.enumerate() {
        let at = index * C;
        // Four samples move in one instruction and three in two. The next pixel overwrites the extra one.
        if C == 3 && start < samples.len().saturating_sub(3) && at < output.len().saturating_sub(3) {
            output[at..at + 4].copy_from_slice(&samples[start..start + 4]);
        } else {
            output[at..at + C].copy_from_slice(&samples[start..start + C]);
        }
    }
}
