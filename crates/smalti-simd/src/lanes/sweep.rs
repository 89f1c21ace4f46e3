//! Fills a row with whole vectors, stored at aligned addresses.

use super::{Integer, Lanes, Stack, Vector, inlined};

/// Bytes. The CPU's own prefetcher stops at every page.
pub const PREFETCH_DISTANCE: usize = 2048;

/// How a sweep meets memory.
#[derive(Clone, Copy)]
pub struct Store {
    /// Whether results bypass the cache, which saves reading a destination that would not stay there anyway.
    pub streamed: bool,
    /// How many bytes ahead to prefetch.
    pub ahead: usize,
}

impl Store {
    pub const CACHED: Self = Self { streamed: false, ahead: PREFETCH_DISTANCE };
}

/// Sets each vector of `output` to `formula` of the same range of `inputs`, as [`fill`] does.
///
/// The last input should be the one that is not in the cache yet.
#[inline(always)]
pub fn sweep<L: Lanes, E: Integer>(
    inputs: &[&[E]],
    output: &mut [E],
    grain: usize,
    store: Store,
    mut formula: impl FnMut(Stack<'_, E>) -> Vector<L, E>,
) {
    let ahead = inputs.last().map_or(output.as_ptr(), |row| row.as_ptr()).wrapping_byte_add(store.ahead);
    let inputs = Stack::new(inputs, output.len());
    inlined!(fill(output, grain, store) => |at| {
        // SAFETY: `fill` gives only places where a vector ends within `output`, and `inputs` are as long.
        let result = formula(unsafe { inputs.part(at, Vector::<L, E>::LEN) });
        result.lanes().prefetch(ahead.wrapping_add(at));
        result
    });
}

/// Sets each vector of `output` to `formula` of its place.
///
/// `output` holds at least one vector. The first and the last overlap their neighbors, and all start at a multiple of
/// `grain` elements.
#[inline(always)]
pub fn fill<L: Lanes, E: Integer>(
    output: &mut [E],
    grain: usize,
    store: Store,
    mut formula: impl FnMut(usize) -> Vector<L, E>,
) {
    let step = Vector::<L, E>::LEN;
    let last = output.len().checked_sub(step).expect("the output holds a vector");
    let to_aligned = step - output.as_ptr().addr() % L::BYTES / size_of::<E>();
    // Aligning takes one more vector, which a short row does not repay.
    let aligns = to_aligned.is_multiple_of(grain) && (store.streamed || last >= 16 * step);
    // Only the vectors that overlap neither the first nor the last.
    let streamed = if aligns && store.streamed { last.saturating_sub(2 * step - 1) } else { 0 };

    let (mut at, mut next) = (0, if aligns { to_aligned } else { step });
    loop {
        // SAFETY: `at <= last`, so the vector ends within `output`.
        let to = unsafe { output.get_unchecked_mut(at..at + step) };
        let result = formula(at);
        if at.wrapping_sub(step) < streamed {
            // SAFETY: `to` is one vector long, and aligned since it is neither the first nor the last. No other store
            // of this loop overlaps it, and the fence follows.
            unsafe { result.lanes().stream(result.raw, to.as_mut_ptr().cast()) };
        } else {
            result.lanes().prefetch(to.as_ptr().wrapping_byte_add(store.ahead));
            result.store(to);
        }
        if at == last {
            if streamed > 0 {
                result.lanes().fence();
            }
            return;
        }
        (at, next) = (next.min(last), next + step);
    }
}
