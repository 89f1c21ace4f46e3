//! Steps through rows by whole vectors only, since a partial one costs a short row more than all the others.

use std::ops::Range;

use super::Stack;

/// Calls `body` with the start of each part of `output`, the same range of `inputs`, and the part.
///
/// The parts have `step` elements, and the last overlaps the one before it. Only a shorter `output` is one shorter part.
#[inline(always)]
pub fn cover<A: Copy, B>(
    step: usize,
    inputs: &[&[A]],
    output: &mut [B],
    mut body: impl FnMut(usize, Stack<'_, A>, &mut [B]),
) {
    let inputs = Stack::new(inputs, output.len());
    let Some(last) = output.len().checked_sub(step) else { return body(0, inputs, output) };
    let mut at = 0;
    // Two loops, so that the inner one only counts.
    loop {
        while at <= last {
            // SAFETY: `at <= last`, so the part ends within `output`, and `inputs` are as long.
            let (from, to) = unsafe { (inputs.part(at, step), output.get_unchecked_mut(at..at + step)) };
            body(at, from, to);
            at += step;
        }
        if at == output.len() {
            return;
        }
        at = last;
    }
}

/// Calls `body` on parts of `output` that cover it, with their ranges. They have `step` elements, a power of two, unless
/// `output` is shorter.
///
/// The last part may overlap the one before, and in a long row so may the second, which is aligned. Slices that were cut to
/// the length of `output` need no further bounds checks.
#[inline(always)]
pub fn cover_aligned<E>(output: &mut [E], step: usize, mut body: impl FnMut(Range<usize>, &mut [E])) {
    let (len, misalignment) = (output.len(), output.as_ptr().addr() / size_of::<E>() % step);
    let (mut at, mut next) = (0, if len < 16 * step { step } else { step - misalignment });
    let last = len.saturating_sub(step);
    while at < last {
        // SAFETY: `last + step` is `len` here, so the part ends within `output`.
        unsafe { std::hint::assert_unchecked(at < at + step && at + step <= len) };
        body(at..at + step, &mut output[at..at + step]);
        (at, next) = (next, next + step);
    }
    body(last..len, &mut output[last..]);
}
