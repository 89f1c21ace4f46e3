//! Fills a row with whole vectors, stored at aligned addresses.

use bytemuck::Pod;

use super::{Lanes, Stack, Vector, inlined};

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
pub fn sweep<L: Lanes, E: Pod>(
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

/// What [`fill`] stores at a time: a vector, or several.
pub trait Piece<L: Lanes, E>: Copy {
    const LEN: usize;

    fn lanes(self) -> L;
    /// `to` has `LEN` elements.
    fn store(self, to: &mut [E], ahead: usize);

    /// # Safety
    /// `to` has `LEN` elements, and is otherwise as [`Lanes::stream`] needs it.
    unsafe fn stream(self, to: &mut [E]);
}

impl<L: Lanes, E: Pod> Piece<L, E> for Vector<L, E> {
    const LEN: usize = Self::LEN;

    #[inline(always)]
    fn lanes(self) -> L {
        self.lanes()
    }

    #[inline(always)]
    fn store(self, to: &mut [E], ahead: usize) {
        self.lanes().prefetch(to.as_ptr().wrapping_byte_add(ahead));
        self.store(to);
    }

    #[inline(always)]
    unsafe fn stream(self, to: &mut [E]) {
        // SAFETY: the caller vouches for `to`.
        unsafe { self.lanes().stream(self.raw, to.as_mut_ptr().cast()) };
    }
}

/// Moves its branch out of the straight path. A loop that streams waits for memory anyway; one that does not feels a jump.
#[cold]
#[inline]
fn out_of_line() {}

/// Sets each piece of `output` to `formula` of its place.
///
/// `output` holds at least one piece. The first and the last overlap their neighbors, and all start at a multiple of
/// `grain` elements.
#[inline(always)]
pub fn fill<L: Lanes, E, P: Piece<L, E>>(
    output: &mut [E],
    grain: usize,
    store: Store,
    mut formula: impl FnMut(usize) -> P,
) {
    let step = P::LEN;
    let last = output.len().checked_sub(step).expect("the output holds a piece");
    let to_aligned = step - output.as_ptr().addr() / size_of::<E>() % step;
    // Aligning takes one more piece, which a short row does not repay.
    let aligns = to_aligned.is_multiple_of(grain) && (store.streamed || last >= 16 * step);
    // Only the pieces that overlap neither the first nor the last.
    let streamed = if L::STREAMS && aligns && store.streamed { last.saturating_sub(2 * step - 1) } else { 0 };

    let (mut at, mut next) = (0, if aligns { to_aligned } else { step });
    loop {
        // SAFETY: `at <= last`, so the piece ends within `output`.
        let to = unsafe { output.get_unchecked_mut(at..at + step) };
        let result = formula(at);
        if at.wrapping_sub(step) < streamed {
            out_of_line();
            // SAFETY: `to` is one piece long, and aligned since it is neither the first nor the last. No other store
            // of this loop overlaps it, and the fence follows.
            unsafe { result.stream(to) };
        } else {
            result.store(to, store.ahead);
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
