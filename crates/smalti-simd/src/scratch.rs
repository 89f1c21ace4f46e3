//! Divides a thread's scratch into buffers that start on cache lines.

use bytemuck::{Pod, cast_slice_mut};

pub const CACHE_LINE: usize = 64;

/// The scratch length that holds buffers of `E` with these lengths.
pub fn len_for<E>(lengths: &[usize]) -> usize {
    let lines: usize = lengths.iter().map(|len| (len * size_of::<E>()).div_ceil(CACHE_LINE)).sum();
    (lines + 1) * CACHE_LINE / size_of::<u64>()
}

/// The buffers that [`len_for`] made room for. They hold whatever was there.
pub fn split<E: Pod, const N: usize>(scratch: &mut [u64], lengths: [usize; N]) -> [&mut [E]; N] {
    let mut rest: &mut [E] = cast_slice_mut(scratch);
    lengths.map(|len| {
        let gap = rest.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<E>();
        let (buffer, after) = std::mem::take(&mut rest)[gap..].split_at_mut(len);
        rest = after;
        buffer
    })
}
