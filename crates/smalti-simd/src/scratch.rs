//! Working memory without allocation: buffers on cache lines from a thread's scratch, and lists from the stack.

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

/// The scratch length that [`state`] takes.
pub fn len_of_state<S>() -> usize {
    size_of::<S>().div_ceil(size_of::<u64>())
}

/// What a kernel remembers for a band that resumes, and the rest of the scratch.
pub fn state<S: Pod>(scratch: &mut [u64]) -> (&mut S, &mut [u64]) {
    let (own, rest) = scratch.split_at_mut(len_of_state::<S>());
    (bytemuck::from_bytes_mut(&mut cast_slice_mut(own)[..size_of::<S>()]), rest)
}

/// Lends a list of `len` slices from the stack. It may be as long as the tallest Gaussian and one batch.
#[inline(always)]
pub fn with_list<'a, E: 'a>(len: usize, then: impl FnOnce(&mut [&'a [E]])) {
    let (mut short, mut middling, mut long);
    let list: &mut [&[E]] = if len <= 40 {
        short = [&[][..]; 40];
        &mut short
    } else if len <= 128 {
        middling = [&[][..]; 128];
        &mut middling
    } else {
        long = [&[][..]; 2048];
        &mut long
    };
    then(&mut list[..len]);
}
