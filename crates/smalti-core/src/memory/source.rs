use std::marker::PhantomData;
use std::ops::Range;

use super::{ImageView, Slots};

/// The rows that a kernel may read, found by their y in the whole image.
#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    slots: Slots<T>,
    /// The y of the first row. The others follow it, and go on at the top of the image after its bottom.
    first: usize,
    first_slot: usize,
    len: usize,
    height: usize,
    left: usize,
    borrow: PhantomData<&'a [T]>,
}

/// Where the rows of a [`Source`] lie, for kernels that find many at once.
///
/// Row `y` is `d = (y - first) mod height` into the window, which has `len` rows. It starts
/// `((first_slot + d) mod slots) * step` samples after `top`.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the formula explains the fields")]
pub struct Placement<T> {
    pub top: *const T,
    pub step: isize,
    pub row_len: usize,
    pub slots: usize,
    pub first: usize,
    pub first_slot: usize,
    pub len: usize,
    pub height: usize,
}

impl<'a, T> Source<'a, T> {
    /// # Safety
    /// The slots of `rows`, from `first_slot` on and going round, may be read for `'a`. There are that many.
    pub(super) unsafe fn new(slots: Slots<T>, first_slot: usize, rows: Range<usize>, height: usize) -> Self {
        Self { slots, first: rows.start, first_slot, len: rows.len(), height, left: 0, borrow: PhantomData }
    }

    #[inline(always)]
    fn distance(&self, y: usize) -> usize {
        y.wrapping_sub(self.first).wrapping_add(if y < self.first { self.height } else { 0 })
    }

    /// The samples of row `y`, which must be in the window.
    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [T] {
        let distance = self.distance(y);
        assert!(distance < self.len, "a kernel read a row outside its window");
        // SAFETY: the slot is one of the `len` that `new` was promised.
        unsafe { self.slots.row(self.slots.after(self.first_slot, distance)) }
    }

    /// The same rows, if they are the whole image in order. The compiler then knows that `row` need not go round.
    #[inline(always)]
    pub fn as_whole(self) -> Option<Self> {
        let count = self.slots.count;
        let is_whole = self.len == count && self.height == count && self.first == self.first_slot;
        is_whole.then_some(Self { first: 0, first_slot: 0, len: count, height: count, ..self })
    }

    /// Where row `y` is or will probably be, to prefetch it. It need not be in the window.
    #[inline(always)]
    pub fn hint(&self, y: usize) -> *const T {
        self.slots.start(self.slots.after(self.first_slot, self.distance(y).min(self.slots.count)))
    }

    /// The x of the rows' first pixel in the whole image. It is not 0 where only some columns are filtered.
    #[inline(always)]
    pub fn left(&self) -> usize {
        self.left
    }

    /// The same rows, with only these columns.
    pub fn narrowed(self, columns: Range<usize>, channels: usize) -> Self {
        let slots = self.slots.narrowed(columns.start * channels..columns.end * channels);
        Self { slots, left: self.left + columns.start, ..self }
    }

    /// The same rows, as those of an image that starts at column `left` of the whole one.
    pub fn at_column(self, left: usize) -> Self {
        Self { left, ..self }
    }

    /// Where the rows lie.
    #[inline(always)]
    pub fn placement(&self) -> Placement<T> {
        let Self { slots: Slots { top, step, row_len, count }, first, first_slot, len, height, .. } = *self;
        Placement { top, step: step as isize, row_len, slots: count, first, first_slot, len, height }
    }
}

impl<'a, T> From<ImageView<'a, T>> for Source<'a, T> {
    fn from(view: ImageView<'a, T>) -> Self {
        let slots = view.grid.slots;
        // SAFETY: the view may read all its rows for 'a.
        unsafe { Self::new(slots, 0, 0..slots.count, slots.count) }
    }
}
