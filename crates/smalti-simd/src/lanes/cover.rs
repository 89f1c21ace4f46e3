//! Steps through rows by whole vectors only, since a partial one costs a short row more than all the others.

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
