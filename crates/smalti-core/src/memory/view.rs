use std::fmt;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::Slots;
use crate::{Error, Sample, Shape};

/// The rows of an image, and what its user was told about them.
pub(super) struct Grid<T> {
    pub(super) slots: Slots<T>,
    pub(super) shape: Shape,
    stride: usize,
}

impl<T> Clone for Grid<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Grid<T> {}

impl<T> Grid<T> {
    fn new(top: *const T, shape: Shape, stride: usize, step: usize) -> Self {
        // The rows of an image without pixels lie nowhere, so they must not be looked for.
        let (top, step) = if shape.is_empty() { (NonNull::dangling().as_ptr() as _, 0) } else { (top, step) };
        Self { slots: Slots { top, step, row_len: shape.row_len(), count: shape.height() }, shape, stride }
    }

    fn in_buffer(top: *const T, available: usize, shape: Shape, stride: usize) -> Result<Self, Error> {
        let needed = shape.extent(stride)?;
        if available < needed {
            return Err(Error::BufferTooShort { shape, stride, needed, available });
        }
        Ok(Self::new(top, shape, stride, stride))
    }

    fn at_pointer(top: *const T, shape: Shape, step: isize) -> Result<Self, Error> {
        let stride = step.unsigned_abs();
        if shape.extent(stride)? > isize::MAX as usize / size_of::<T>() {
            return Err(Error::SizeOverflow { shape, stride });
        }
        Ok(Self::new(top, shape, stride, step as usize))
    }

    fn crop(self, x: usize, y: usize, width: usize, height: usize) -> Result<Self, Error> {
        let fits = |start: usize, len, side| start.checked_add(len).is_some_and(|end| end <= side);
        if !fits(x, width, self.shape.width()) || !fits(y, height, self.shape.height()) {
            return Err(Error::CropOutside { shape: self.shape, x, y, width, height });
        }
        let layout = self.shape.layout();
        let top = self.slots.start(y).wrapping_add(x * layout.channels());
        Ok(Self::new(top, Shape::new(width, height, layout), self.stride, self.slots.step))
    }

    /// The number of rows that have pixels.
    fn filled_rows(self) -> usize {
        if self.shape.is_empty() { 0 } else { self.shape.height() }
    }
}

/// A borrowed image to read: rows of interleaved samples, a stride apart.
#[derive(Clone, Copy)]
pub struct ImageView<'a, T> {
    pub(super) grid: Grid<T>,
    borrow: PhantomData<&'a [T]>,
}

impl<'a, T: Sample> ImageView<'a, T> {
    /// Views packed rows. Samples after the last row are ignored.
    pub fn new(samples: &'a [T], shape: Shape) -> Result<Self, Error> {
        Self::with_stride(samples, shape, shape.row_len())
    }

    /// Views rows that start `stride` samples (not bytes) apart. The last row needs no padding.
    pub fn with_stride(samples: &'a [T], shape: Shape, stride: usize) -> Result<Self, Error> {
        Ok(Self { grid: Grid::in_buffer(samples.as_ptr(), samples.len(), shape, stride)?, borrow: PhantomData })
    }

    /// Views foreign memory, without any claim on what lies between the rows.
    ///
    /// `stride` counts samples, and is negative for a bottom-up bitmap.
    ///
    /// # Safety
    /// Unless the image has no pixels, `top_row` is aligned, all rows lie in one allocation, and for `'a` each of them
    /// is initialized and written by nobody.
    pub unsafe fn from_raw_parts(top_row: *const T, shape: Shape, stride: isize) -> Result<Self, Error> {
        Ok(Self { grid: Grid::at_pointer(top_row, shape, stride)?, borrow: PhantomData })
    }

    /// Views a rectangle as an image of its own: filters apply their border at its edges.
    pub fn crop(self, x: usize, y: usize, width: usize, height: usize) -> Result<Self, Error> {
        Ok(Self { grid: self.grid.crop(x, y, width, height)?, borrow: PhantomData })
    }

    /// The size and layout.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.grid.shape
    }

    /// Samples between the start of one row and the start of the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.grid.stride
    }

    /// The samples of row `y`, or `None` below the last row.
    #[inline]
    pub fn row(&self, y: usize) -> Option<&'a [T]> {
        // SAFETY: the view may read each of its rows for 'a.
        (y < self.grid.slots.count).then(|| unsafe { self.grid.slots.row(y) })
    }

    /// The rows from top to bottom, without their padding. An image with no pixels yields none.
    pub fn rows(&self) -> impl Iterator<Item = &'a [T]> + use<'a, T> {
        let view = *self;
        // SAFETY: the view may read each of its rows for 'a.
        (0..self.grid.filled_rows()).map(move |y| unsafe { view.grid.slots.row(y) })
    }
}

/// A borrowed image to write. Samples between its rows are never written.
pub struct ImageViewMut<'a, T> {
    pub(super) grid: Grid<T>,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T: Sample> ImageViewMut<'a, T> {
    /// Views packed rows. Samples after the last row are ignored.
    pub fn new(samples: &'a mut [T], shape: Shape) -> Result<Self, Error> {
        Self::with_stride(samples, shape, shape.row_len())
    }

    /// Views rows that start `stride` samples (not bytes) apart. The last row needs no padding.
    pub fn with_stride(samples: &'a mut [T], shape: Shape, stride: usize) -> Result<Self, Error> {
        let available = samples.len();
        Ok(Self { grid: Grid::in_buffer(samples.as_mut_ptr(), available, shape, stride)?, borrow: PhantomData })
    }

    /// Views foreign memory, without any claim on what lies between the rows: other threads may write tiles beside it.
    ///
    /// `stride` counts samples, and is negative for a bottom-up bitmap.
    ///
    /// # Safety
    /// Unless the image has no pixels, `top_row` is aligned, all rows lie in one allocation, and for `'a` each of them
    /// is initialized, writable, and used by nobody else.
    pub unsafe fn from_raw_parts(top_row: *mut T, shape: Shape, stride: isize) -> Result<Self, Error> {
        Ok(Self { grid: Grid::at_pointer(top_row, shape, stride)?, borrow: PhantomData })
    }

    /// Views a rectangle as an image of its own: filters apply their border at its edges.
    pub fn crop(&mut self, x: usize, y: usize, width: usize, height: usize) -> Result<ImageViewMut<'_, T>, Error> {
        Ok(ImageViewMut { grid: self.grid.crop(x, y, width, height)?, borrow: PhantomData })
    }

    /// The same pixels, to read.
    #[inline]
    pub fn view(&self) -> ImageView<'_, T> {
        ImageView { grid: self.grid, borrow: PhantomData }
    }

    /// The size and layout.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.grid.shape
    }

    /// Samples between the start of one row and the start of the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.grid.stride
    }

    /// The samples of row `y`, or `None` below the last row.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> Option<&mut [T]> {
        // SAFETY: the view alone may use its rows, and it stays borrowed as long as this one.
        (y < self.grid.slots.count).then(|| unsafe { self.grid.slots.row_mut(y) })
    }

    /// The rows from top to bottom, without their padding. An image with no pixels yields none.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let slots = self.grid.slots;
        // SAFETY: as in `row_mut`. Each row is given once, and no two overlap, since the stride is at least a row.
        (0..self.grid.filled_rows()).map(move |y| unsafe { slots.row_mut(y) })
    }

    /// Copies the pixels of an image of the same shape.
    pub fn copy_from(&mut self, source: ImageView<'_, T>) -> Result<(), Error> {
        if source.shape() != self.shape() {
            return Err(Error::ShapeMismatch { source: source.shape(), destination: self.shape() });
        }
        for (to, from) in self.rows_mut().zip(source.rows()) {
            to.copy_from_slice(from);
        }
        Ok(())
    }
}

impl<T> fmt::Debug for ImageView<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ImageView({}, stride {})", self.grid.shape, self.grid.stride)
    }
}

impl<T> fmt::Debug for ImageViewMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ImageViewMut({}, stride {})", self.grid.shape, self.grid.stride)
    }
}
