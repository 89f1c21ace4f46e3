use std::fmt;
use std::ops::Range;

use crate::{Error, Sample, Shape};

/// Where the rows of an image lie in a buffer of exactly `len` samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub(crate) shape: Shape,
    pub(crate) stride: usize,
    pub(crate) len: usize,
}

impl Grid {
    pub(crate) fn new(shape: Shape, stride: usize, available: usize) -> Result<Self, Error> {
        let len = shape.extent(stride)?;
        if available < len {
            return Err(Error::BufferTooShort { shape, stride, needed: len, available });
        }
        Ok(Self { shape, stride, len })
    }

    #[inline]
    fn row(self, y: usize) -> Option<Range<usize>> {
        (y < self.shape.height()).then(|| {
            let start = if self.len == 0 { 0 } else { y * self.stride };
            start..start + self.shape.row_len()
        })
    }

    fn crop(self, x: usize, y: usize, width: usize, height: usize) -> Result<(Range<usize>, Self), Error> {
        let fits = |start: usize, len, side| start.checked_add(len).is_some_and(|end| end <= side);
        if !fits(x, width, self.shape.width()) || !fits(y, height, self.shape.height()) {
            return Err(Error::CropOutside { shape: self.shape, x, y, width, height });
        }
        let layout = self.shape.layout();
        let grid = Self::new(Shape::new(width, height, layout), self.stride, self.len)?;
        let start = if grid.len == 0 { 0 } else { y * self.stride + x * layout.channels() };
        Ok((start..start + grid.len, grid))
    }
}

/// A borrowed image to read: rows of interleaved samples, a stride apart.
#[derive(Clone, Copy)]
pub struct ImageView<'a, T> {
    pub(crate) samples: &'a [T],
    pub(crate) grid: Grid,
}

impl<'a, T: Sample> ImageView<'a, T> {
    /// Views packed rows. Samples after the last row are ignored.
    pub fn new(samples: &'a [T], shape: Shape) -> Result<Self, Error> {
        Self::with_stride(samples, shape, shape.row_len())
    }

    /// Views rows that start `stride` samples (not bytes) apart. The last row needs no padding.
    pub fn with_stride(samples: &'a [T], shape: Shape, stride: usize) -> Result<Self, Error> {
        let grid = Grid::new(shape, stride, samples.len())?;
        Ok(Self { samples: &samples[..grid.len], grid })
    }

    /// Views a rectangle as an image of its own: filters apply their border at its edges.
    pub fn crop(self, x: usize, y: usize, width: usize, height: usize) -> Result<Self, Error> {
        let (range, grid) = self.grid.crop(x, y, width, height)?;
        Ok(Self { samples: &self.samples[range], grid })
    }

    /// The size and layout.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.grid.shape
    }

    /// Samples from the start of one row to the start of the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.grid.stride
    }

    /// The samples of row `y`, or `None` below the last row.
    #[inline]
    pub fn row(&self, y: usize) -> Option<&'a [T]> {
        self.samples.get(self.grid.row(y)?)
    }

    /// The rows from top to bottom, without their padding. An image with no pixels yields none.
    pub fn rows(&self) -> impl Iterator<Item = &'a [T]> + use<'a, T> {
        let row_len = self.grid.shape.row_len();
        self.samples.chunks(self.grid.stride.max(1)).map(move |row| &row[..row_len])
    }
}

/// A borrowed image to write. Samples between its rows are never written.
pub struct ImageViewMut<'a, T> {
    pub(crate) samples: &'a mut [T],
    pub(crate) grid: Grid,
}

impl<'a, T: Sample> ImageViewMut<'a, T> {
    /// Views packed rows. Samples after the last row are ignored.
    pub fn new(samples: &'a mut [T], shape: Shape) -> Result<Self, Error> {
        Self::with_stride(samples, shape, shape.row_len())
    }

    /// Views rows that start `stride` samples (not bytes) apart. The last row needs no padding.
    pub fn with_stride(samples: &'a mut [T], shape: Shape, stride: usize) -> Result<Self, Error> {
        let grid = Grid::new(shape, stride, samples.len())?;
        Ok(Self { samples: &mut samples[..grid.len], grid })
    }

    /// Views a rectangle as an image of its own: filters apply their border at its edges.
    pub fn crop(&mut self, x: usize, y: usize, width: usize, height: usize) -> Result<ImageViewMut<'_, T>, Error> {
        let (range, grid) = self.grid.crop(x, y, width, height)?;
        Ok(ImageViewMut { samples: &mut self.samples[range], grid })
    }

    /// The same pixels, to read.
    #[inline]
    pub fn view(&self) -> ImageView<'_, T> {
        ImageView { samples: self.samples, grid: self.grid }
    }

    /// The size and layout.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.grid.shape
    }

    /// Samples from the start of one row to the start of the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.grid.stride
    }

    /// The samples of row `y`, or `None` below the last row.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> Option<&mut [T]> {
        self.samples.get_mut(self.grid.row(y)?)
    }

    /// The rows from top to bottom, without their padding. An image with no pixels yields none.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let row_len = self.grid.shape.row_len();
        self.samples.chunks_mut(self.grid.stride.max(1)).map(move |row| &mut row[..row_len])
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
