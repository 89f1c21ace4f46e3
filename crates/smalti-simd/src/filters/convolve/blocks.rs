//! The inner loop of convolve: a block of sums for two rows stays in the registers while the steps add its taps.

use super::products::{Block, Products};
use super::steps::Steps;
use crate::lanes::{Depth, Lanes, PREFETCH_DISTANCE, Vector, vectorized};

/// Where the taps of two output rows lie in the ring.
#[derive(Clone, Copy)]
pub struct Window<'a, E, T> {
    pub ring: &'a [E],
    /// For each step.
    pub starts: &'a [u32],
    /// Of the two rows' own pixels.
    pub own: [usize; 2],
    /// The source rows that enter next, to prefetch them.
    pub ahead: [*const T; 2],
}

/// The samples in a block: four vectors, or two where more would waste much of a short row.
pub const fn block_len<L: Lanes, E>() -> usize {
    let len = L::BYTES / size_of::<E>();
    if len > 16 { 2 * len } else { 4 * len }
}

/// The `outputs` are equally long, and hold at least a block.
pub fn write<L: Lanes, T: Depth, P: Products<L, T>>(
    lanes: L,
    products: P,
    steps: &Steps,
    window: &Window<'_, P::Lane, T>,
    outputs: [&mut [T]; 2],
) {
    vectorized!(lanes, write_blocks(lanes, products, steps, *window, outputs));
}

#[inline(always)]
fn write_blocks<L: Lanes, T: Depth, P: Products<L, T>>(
    lanes: L,
    products: P,
    steps: &Steps,
    Window { ring, starts, own, ahead }: Window<'_, P::Lane, T>,
    [upper_output, lower_output]: [&mut [T]; 2],
) {
    let len = block_len::<L, P::Lane>();
    let [upper, both, lower] = steps.stretches(starts);
    let (mut at, last) = (0, upper_output.len() - len);
    loop {
        let ring = &ring[at..];
        let mut sums = [[products.start(lanes); 4]; 2];
        let own = if P::STANDS_IN { [load(lanes, ring, own[0]), load(lanes, ring, own[1])] } else { sums };
        for (&start, weights) in upper.clone() {
            sums[0] = P::add(sums[0], load(lanes, ring, start as usize), weights[0], own[0]);
        }
        for (&start, weights) in both.clone() {
            let taps = load(lanes, ring, start as usize);
            sums = [P::add(sums[0], taps, weights[0], own[0]), P::add(sums[1], taps, weights[1], own[1])];
        }
        for (&start, weights) in lower.clone() {
            sums[1] = P::add(sums[1], load(lanes, ring, start as usize), weights[1], own[1]);
        }
        store(products.finish(sums[0]), &mut upper_output[at..][..len]);
        store(products.finish(sums[1]), &mut lower_output[at..][..len]);
        lanes.prefetch(ahead[0].wrapping_add(at));
        lanes.prefetch(ahead[1].wrapping_add(at));
        lanes.prefetch(upper_output.as_ptr().wrapping_add(at).wrapping_byte_add(PREFETCH_DISTANCE));
        lanes.prefetch(lower_output.as_ptr().wrapping_add(at).wrapping_byte_add(PREFETCH_DISTANCE));
        if at == last {
            return;
        }
        at = (at + len).min(last);
    }
}

#[inline(always)]
fn load<L: Lanes, E: bytemuck::Pod>(lanes: L, ring: &[E], start: usize) -> Block<L, E> {
    let (len, step) = (block_len::<L, E>(), Vector::<L, E>::LEN);
    let taps = &ring[start..start + len];
    let mut block = [Vector::load(lanes, taps); 4];
    for index in 1..len / step {
        block[index] = Vector::load(lanes, &taps[index * step..]);
    }
    block
}

#[inline(always)]
fn store<L: Lanes, T: Depth>([first, second]: [Vector<L, T>; 2], output: &mut [T]) {
    first.store(output);
    if output.len() > Vector::<L, T>::LEN {
        second.store(&mut output[Vector::<L, T>::LEN..]);
    }
}
