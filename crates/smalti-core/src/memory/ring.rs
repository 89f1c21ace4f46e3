use std::marker::PhantomData;
use std::ops::Range;

use super::{Band, Slots, Source};
use crate::{Sample, Shape};

const CACHE_LINE: usize = 64;

/// Room for a few consecutive rows of an image. A new row takes the place of the one that is `capacity` above it.
pub struct Ring<'a, T> {
    slots: Slots<T>,
    height: usize,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T: Sample> Ring<'a, T> {
    /// Rows start on cache lines, an odd number apart, so that those above each other do not compete for a cache set.
    fn row_bytes(shape: Shape) -> usize {
        ((shape.row_len() * size_of::<T>()).div_ceil(CACHE_LINE) | 1) * CACHE_LINE
    }

    /// The length of the scratch that holds `capacity` rows of an image of this shape.
    pub fn scratch_len(shape: Shape, capacity: usize) -> usize {
        Self::row_bytes(shape).saturating_mul(capacity).saturating_add(CACHE_LINE) / size_of::<u64>()
    }

    /// The ring in the first part of `scratch`, and the rest of that. It holds whatever it was left with there.
    pub fn split_from(scratch: &'a mut [u64], shape: Shape, capacity: usize) -> (Self, &'a mut [u64]) {
        let (own, rest) = scratch.split_at_mut(Self::scratch_len(shape, capacity));
        let start = own.as_mut_ptr().cast::<T>();
        let top = start.wrapping_byte_add(start.addr().wrapping_neg() % CACHE_LINE);
        let slots =
            Slots { top, step: Self::row_bytes(shape) / size_of::<T>(), row_len: shape.row_len(), count: capacity };
        (Self { slots, height: shape.height(), borrow: PhantomData }, rest)
    }

    fn slot_of(&self, rows: &Range<usize>) -> usize {
        assert!(rows.len() <= self.slots.count, "the rows do not fit the ring");
        rows.start.checked_rem(self.slots.count).unwrap_or(0)
    }

    /// The place of these rows, to read.
    pub fn source(&self, rows: Range<usize>) -> Source<'_, T> {
        // SAFETY: all slots lie in the borrowed scratch, where any bits are a sample, and `slot_of` counts them.
        unsafe { Source::new(self.slots, self.slot_of(&rows), rows, self.height) }
    }

    /// The place of these rows, to write.
    pub fn band(&mut self, rows: Range<usize>) -> Band<'_, T> {
        // SAFETY: as in `source`, and the ring is borrowed mutably.
        unsafe { Band::new(self.slots, self.slot_of(&rows), rows) }
    }
}
