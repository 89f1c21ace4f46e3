//! Loads four bytes for each lane from anywhere in a window of rows, and never from between them.

use std::marker::PhantomData;

use smalti_core::kernel::{Placement, Source};

use super::{Lanes, U32};

/// Rows of at least four bytes, all of which lie within a signed 32-bit offset.
#[derive(Clone, Copy)]
pub struct Gatherer<'a> {
    /// In bytes.
    rows: Placement<u8>,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Gatherer<'a> {
    pub fn of_source<T>(source: Source<'a, T>) -> Option<Self> {
        let Placement { top, step, row_len, slots, first, first_slot, len, height } = source.placement();
        let (step, row_len) = (step.checked_mul(size_of::<T>() as isize)?, row_len * size_of::<T>());
        Self::new(Placement { top: top.cast(), step, row_len, slots, first, first_slot, len, height })
    }

    /// Reads `row` for every y. It is one of the rows of `self`, whose neighbors are still worth prefetching.
    pub fn of_row(self, row: &'a [u8]) -> Option<Self> {
        let (top, row_len) = (row.as_ptr(), row.len());
        Self::new(Placement { top, row_len, slots: 1, first_slot: 0, len: 1, ..self.rows })
    }

    fn new(rows: Placement<u8>) -> Option<Self> {
        let extent = rows.step.unsigned_abs().checked_mul(rows.slots)?.checked_add(rows.row_len)?;
        (rows.row_len >= 4 && rows.len > 0 && i32::try_from(extent).is_ok())
            .then_some(Self { rows, borrow: PhantomData })
    }

    /// About where byte `start` is, `ahead` rows below row `y`. Only for prefetching.
    #[inline(always)]
    pub fn hint(self, start: usize, y: usize, ahead: usize) -> *const u8 {
        // Only rows that are not in a ring can be far from the cache.
        let slot = if self.rows.slots == self.rows.height { y + ahead } else { ahead };
        self.rows.top.wrapping_add(slot.wrapping_mul(self.rows.step as usize).wrapping_add(start))
    }

    /// In each lane, the bytes of row `ys` from `starts` on, or 0 past its end. Other rows than the window's give any value.
    #[inline(always)]
    pub fn gather<L: Lanes>(self, starts: U32<L>, ys: U32<L>) -> U32<L> {
        let (lanes, Placement { top, step, row_len, slots, first, first_slot, len, height }) = (ys.lanes(), self.rows);
        let slot = if slots == 1 || (len == height && slots == height && first == first_slot) {
            ys.clamp_signed(len as u32 - 1)
        } else {
            let distance = modulo(ys - U32::splat(lanes, first as u32), height).clamp_signed(len as u32 - 1);
            modulo(distance - U32::splat(lanes, (slots - first_slot) as u32), slots)
        };
        let within = starts.clamp_signed(row_len as u32 - 4);
        let offsets = slot * U32::splat(lanes, step as u32) + within;
        // SAFETY: `slot` is one of the window's, by the formula of `Placement` or because all slots are, and `within`
        // leaves four bytes of its row. `new` checked that such offsets fit their lanes.
        ys.with(unsafe { lanes.gather(top, offsets.raw, ((starts - within) << 3).raw) })
    }
}

/// For signed lanes from `-n` up to `n`.
#[inline(always)]
fn modulo<L: Lanes>(values: U32<L>, n: usize) -> U32<L> {
    values + (values.shr_signed(31) & U32::splat(values.lanes(), n as u32))
}
