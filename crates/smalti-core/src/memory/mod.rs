//! Borrowed rows of pixels: views for users, and windows, bands and rings for kernels.
//!
//! These hold pointers, not slices, because what lies between two rows may belong to another thread. A reference is only
//! ever made to one row. All `unsafe` of this crate is here.
#![allow(unsafe_code)]

mod band;
mod ring;
mod share;
mod source;
mod view;

use std::ops::Range;
use std::slice;

pub use band::Band;
pub use ring::Ring;
pub use share::Share;
pub use source::{Placement, Source};
pub use view::{ImageView, ImageViewMut};

/// Where equally spaced rows lie. The type that holds it says who may read and write them.
struct Slots<T> {
    top: *const T,
    /// Samples from one row to the next. It wraps around for rows that run upward in memory.
    step: usize,
    row_len: usize,
    count: usize,
}

impl<T> Clone for Slots<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slots<T> {}

// SAFETY: these are only addresses. Each holder has a marker of the borrow that it stands for, which limits its threads.
unsafe impl<T> Send for Slots<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for Slots<T> {}

impl<T> Slots<T> {
    #[inline(always)]
    fn start(self, slot: usize) -> *const T {
        self.top.wrapping_add(slot.wrapping_mul(self.step))
    }

    /// The slot `distance` after `slot`, going round. Neither exceeds `count`.
    #[inline(always)]
    fn after(self, slot: usize, distance: usize) -> usize {
        let slot = slot + distance;
        if slot >= self.count { slot - self.count } else { slot }
    }

    /// The same slots, with only these samples of each row.
    fn narrowed(self, samples: Range<usize>) -> Self {
        assert!(samples.start <= samples.end && samples.end <= self.row_len, "the columns lie outside the row");
        Self { top: self.top.wrapping_add(samples.start), row_len: samples.len(), ..self }
    }

    /// # Safety
    /// The caller may read this slot's row for `'a`.
    #[inline(always)]
    unsafe fn row<'a>(self, slot: usize) -> &'a [T] {
        // SAFETY: the caller vouches for the row.
        unsafe { slice::from_raw_parts(self.start(slot), self.row_len) }
    }

    /// # Safety
    /// The caller alone may use this slot's row for `'a`, and `top` came from a pointer that may write.
    #[inline(always)]
    unsafe fn row_mut<'a>(self, slot: usize) -> &'a mut [T] {
        // SAFETY: the caller vouches for the row.
        unsafe { slice::from_raw_parts_mut(self.start(slot).cast_mut(), self.row_len) }
    }
}
