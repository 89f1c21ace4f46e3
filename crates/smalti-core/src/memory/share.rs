use std::marker::PhantomData;
use std::ops::Range;

use super::{Band, ImageViewMut, Slots, Source};

/// One thread's rows of an image that several filter in place.
///
/// The `rim` rows at each of its ends stay as they are while shares exist, so its neighbors may read them. The top and
/// the bottom of the image are neighbors too, as `wrap` needs.
pub struct Share<'a, T> {
    slots: Slots<T>,
    rows: Range<usize>,
    rim: usize,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T> Share<'a, T> {
    /// Cuts an image that has pixels into shares of `height` rows.
    pub fn cut(image: &'a mut ImageViewMut<'_, T>, height: usize, rim: usize) -> impl Iterator<Item = Self> {
        let slots = image.grid.slots;
        let (height, rim) = (height.min(slots.count), rim.min(slots.count));
        let share = move |top| Self { slots, rows: top..slots.count.min(top + height), rim, borrow: PhantomData };
        (0..slots.count).step_by(height).map(share)
    }

    /// All rows of the share.
    pub fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// The rows between the rims, which no other share reads.
    pub fn interior(&self) -> Range<usize> {
        let start = self.rows.end.min(self.rows.start + self.rim);
        start..self.rows.end.saturating_sub(self.rim).max(start)
    }

    /// The rows of the share and `rim` more on each side, to read.
    pub fn source(&self) -> Source<'_, T> {
        let height = self.slots.count;
        let first = (self.rows.start + height - self.rim) % height;
        let len = height.min(self.rows.len() + 2 * self.rim);
        // SAFETY: a row of another share that is within `rim` of this one is within `rim` of its own share's end, so
        // nobody writes it. This share's own rows are written only while it is borrowed mutably.
        unsafe { Source::new(self.slots, first, first..first + len, height) }
    }

    /// Those of `rows` that lie in the interior, to write.
    pub fn band(&mut self, rows: Range<usize>) -> Band<'_, T> {
        let Range { start, end } = self.interior();
        let rows = rows.start.clamp(start, end)..rows.end.clamp(start, end);
        // SAFETY: shares do not overlap, none reads another's interior, and this one is borrowed mutably.
        unsafe { Band::new(self.slots, rows.start, rows) }
    }
}
