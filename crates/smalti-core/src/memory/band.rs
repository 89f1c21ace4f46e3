use std::marker::PhantomData;
use std::ops::Range;

use super::{ImageViewMut, Slots};

/// Consecutive rows for a kernel to write. As an iterator it yields each row with its y in the whole image.
pub struct Band<'a, T> {
    slots: Slots<T>,
    first_slot: usize,
    rows: Range<usize>,
    /// Whether the kernel's last call with this scratch ended just above these rows, and the scratch is as it left it.
    pub resumes: bool,
    /// Whether the rows will have left the cache before anybody reads them, so that stores may as well bypass it.
    pub streamed: bool,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T> Band<'a, T> {
    /// # Safety
    /// The slots of `rows`, from `first_slot` on and going round, are the caller's to write for `'a`. There are that many.
    pub(super) unsafe fn new(slots: Slots<T>, first_slot: usize, rows: Range<usize>) -> Self {
        Self { slots, first_slot, rows, resumes: false, streamed: false, borrow: PhantomData }
    }

    /// All rows of `view`, the first of which is row `top` of the whole image.
    pub fn of(view: &'a mut ImageViewMut<'_, T>, top: usize) -> Self {
        let slots = view.grid.slots;
        // SAFETY: the view alone may use its rows, and it is borrowed for 'a.
        unsafe { Self::new(slots, 0, top..top + slots.count) }
    }

    /// The y of the rows that are left.
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// The same band, with `resumes` set.
    #[inline(always)]
    pub fn resuming(self, resumes: bool) -> Self {
        Self { resumes, ..self }
    }

    /// Removes the first `count` rows, or all if there are fewer, and returns them. The rest resumes after them.
    #[inline(always)]
    pub fn split_off_top(&mut self, count: usize) -> Self {
        let count = count.min(self.rows.len());
        let top = Self { rows: self.rows.start..self.rows.start + count, ..*self };
        self.first_slot = self.slots.after(self.first_slot, count);
        self.rows.start += count;
        self.resumes |= count > 0;
        top
    }

    /// Only these of its rows.
    #[inline(always)]
    pub fn only(mut self, rows: Range<usize>) -> Self {
        self.split_off_top(rows.start - self.rows.start);
        self.split_off_top(rows.len())
    }

    /// The same rows, for a shorter time.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Band<'_, T> {
        Band { rows: self.rows.clone(), ..*self }
    }
}

impl<'a, T> Iterator for Band<'a, T> {
    type Item = (usize, &'a mut [T]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (y, slot) = (self.rows.next()?, self.first_slot);
        (self.first_slot, self.resumes) = (self.slots.after(slot, 1), true);
        // SAFETY: the band had this row to itself for 'a, and has now given it up.
        Some((y, unsafe { self.slots.row_mut(slot) }))
    }
}
