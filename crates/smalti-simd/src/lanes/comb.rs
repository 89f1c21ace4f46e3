//! The taps of a window that slides along a line, with one bounds check for all of them.

use super::{Block, Lanes};

/// Blocks of floats that start equally far apart.
#[derive(Clone, Copy)]
pub struct Comb<'a, L> {
    lanes: L,
    floats: &'a [f32],
    step: usize,
    teeth: usize,
    /// At least so many of `floats` follow the last block.
    room: usize,
}

impl<'a, L: Lanes> Comb<'a, L> {
    /// The first of `teeth` blocks starts where `floats` do, and each further one `step` floats later.
    #[inline(always)]
    pub fn new(lanes: L, floats: &'a [f32], step: usize, teeth: usize) -> Self {
        let span = teeth.wrapping_sub(1).saturating_mul(step).saturating_add(Block::<L>::LEN);
        Self { lanes, floats, step, teeth, room: floats.len().checked_sub(span).expect("the line holds the blocks") }
    }

    /// The same blocks, so many floats further on.
    #[inline(always)]
    pub fn moved(self, by: usize) -> Self {
        assert!(by <= self.room, "the line holds the blocks");
        // SAFETY: `room` is less than the length.
        Self { floats: unsafe { self.floats.get_unchecked(by..) }, room: self.room - by, ..self }
    }

    /// Removes the first and the last block, and returns their sum. One must be left.
    #[inline(always)]
    pub fn take_ends(&mut self) -> Block<L> {
        assert!(self.teeth > 2);
        let sum = self.tooth(0) + self.tooth(self.teeth - 1);
        // SAFETY: there is a second block, and it starts there.
        (self.floats, self.teeth) = (unsafe { self.floats.get_unchecked(self.step..) }, self.teeth - 2);
        sum
    }

    #[inline(always)]
    pub fn tooth(self, index: usize) -> Block<L> {
        assert!(index < self.teeth);
        let start = index * self.step;
        // SAFETY: `new` checked that the last block is there, and no method moves it past the end.
        Block::load(self.lanes, unsafe { self.floats.get_unchecked(start..start + Block::<L>::LEN) })
    }
}
