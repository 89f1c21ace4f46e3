//! Steps through several slices at once, checking their lengths before the loop instead of in it.

/// Calls `body` on consecutive parts of `rows`, which must be equally long.
///
/// All parts but the last have `step` elements. `body` is inlined twice, so for a constant `step` the main loop
/// knows the length of its slices, and vector loads and stores on them test nothing.
#[inline(always)]
pub fn walk<R: Rows>(step: usize, mut rows: R, mut body: impl FnMut(R)) {
    let len = rows.len();
    for _ in 0..len / step {
        // SAFETY: this loop takes at most `len` elements in all.
        body(unsafe { rows.take(step) });
    }
    if !len.is_multiple_of(step) {
        body(rows);
    }
}

/// The starts of parts of `step` elements that cover `len`, which is at least that. The last overlaps the one before it.
#[inline(always)]
pub fn starts(len: usize, step: usize) -> impl Iterator<Item = usize> {
    let last = len - step;
    (0..len.div_ceil(step)).map(move |part| last.min(part * step))
}

/// A slice, or several of one length.
///
/// # Safety
/// `take` must be sound for any counts that total at most `len`.
pub unsafe trait Rows {
    fn len(&self) -> usize;

    /// Removes the first `count` elements and returns them.
    ///
    /// # Safety
    /// `count` is at most `len`.
    unsafe fn take(&mut self, count: usize) -> Self;
}

// SAFETY: `len` is that of the slice.
unsafe impl<E> Rows for &[E] {
    #[inline(always)]
    fn len(&self) -> usize {
        <[E]>::len(self)
    }

    #[inline(always)]
    unsafe fn take(&mut self, count: usize) -> Self {
        // SAFETY: the caller keeps `count` within the slice.
        let (first, rest) = unsafe { self.split_at_unchecked(count) };
        *self = rest;
        first
    }
}

// SAFETY: `len` is that of the slice.
unsafe impl<E> Rows for &mut [E] {
    #[inline(always)]
    fn len(&self) -> usize {
        <[E]>::len(self)
    }

    #[inline(always)]
    unsafe fn take(&mut self, count: usize) -> Self {
        // SAFETY: the caller keeps `count` within the slice.
        let (first, rest) = unsafe { std::mem::take(self).split_at_mut_unchecked(count) };
        *self = rest;
        first
    }
}

macro_rules! tuple_of_rows {
    ($($type:ident $index:tt),+) => {
        // SAFETY: `len` returns only if every member has that length.
        unsafe impl<$($type: Rows),+> Rows for ($($type),+) {
            #[inline(always)]
            fn len(&self) -> usize {
                let len = self.0.len();
                assert!($(self.$index.len() == len)&&+, "rows differ in length");
                len
            }

            #[inline(always)]
            unsafe fn take(&mut self, count: usize) -> Self {
                // SAFETY: the caller keeps `count` within the length of every member.
                unsafe { ($(self.$index.take(count)),+) }
            }
        }
    };
}

tuple_of_rows!(A 0, B 1);
tuple_of_rows!(A 0, B 1, C 2);
tuple_of_rows!(A 0, B 1, C 2, D 3);

/// The same range of any number of rows.
#[derive(Clone, Copy)]
pub struct Stack<'a, E> {
    /// Each has at least `start + len` elements.
    rows: &'a [&'a [E]],
    start: usize,
    len: usize,
}

impl<'a, E: Copy> Stack<'a, E> {
    /// The first `len` elements of each row.
    #[inline(always)]
    pub fn new(rows: &'a [&'a [E]], len: usize) -> Self {
        // Knowing that there is a first row saves loops from testing for it.
        assert!(!rows.is_empty() && rows.iter().all(|row| row.len() >= len), "a row is missing or too short");
        Self { rows, start: 0, len }
    }

    /// # Safety
    /// `start + len` is at most the length of `self`.
    #[inline(always)]
    pub(super) unsafe fn part(&self, start: usize, len: usize) -> Self {
        Self { rows: self.rows, start: self.start + start, len }
    }

    /// The `len` elements from `start` on, which must be there.
    #[inline(always)]
    pub fn slice(self, start: usize, len: usize) -> Self {
        assert!(self.len.checked_sub(len).is_some_and(|last| start <= last), "the rows are too short");
        // SAFETY: that was just checked.
        unsafe { self.part(start, len) }
    }

    #[inline(always)]
    pub fn row(self, index: usize) -> &'a [E] {
        // SAFETY: `new` checked the length of every row, and parts stay within it.
        unsafe { self.rows[index].get_unchecked(self.start..self.start + self.len) }
    }

    /// The rows after the first.
    #[inline(always)]
    pub fn others(self) -> impl Iterator<Item = &'a [E]> {
        (1..self.rows.len()).map(move |index| self.row(index))
    }

    /// The rows, two at a time.
    #[inline(always)]
    pub fn pairs(self) -> impl Iterator<Item = [&'a [E]; 2]> {
        self.rows.as_chunks::<2>().0.iter().map(move |rows| {
            let pair = Self { rows, ..self };
            [pair.row(0), pair.row(1)]
        })
    }
}

// SAFETY: `len` is that of the range, which every row covers.
unsafe impl<E: Copy> Rows for Stack<'_, E> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    unsafe fn take(&mut self, count: usize) -> Self {
        // SAFETY: the caller keeps `count` within `len`, so both parts are.
        let (first, rest) = unsafe { (self.part(0, count), self.part(count, self.len - count)) };
        *self = rest;
        first
    }
}

/// What is left of a part of [`walk`] from element `start` on. The last part may end before that.
#[inline(always)]
pub fn from<E>(part: &[E], start: usize) -> &[E] {
    // Even an empty slice must point at real memory: a masked load from elsewhere is very slow.
    &part[start.min(part.len())..]
}

/// Like [`from`].
#[inline(always)]
pub fn from_mut<E>(part: &mut [E], start: usize) -> &mut [E] {
    let start = start.min(part.len());
    &mut part[start..]
}
