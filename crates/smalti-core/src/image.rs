use std::fmt;

use crate::{Error, ImageView, ImageViewMut, Sample, Shape};

const FILLED: &str = "an image's samples fill its shape";

/// An owned image with packed rows.
#[derive(Clone, PartialEq, Eq)]
pub struct Image<T> {
    samples: Vec<T>,
    shape: Shape,
}

impl<T: Sample> Image<T> {
    /// An image whose samples are all 0.
    pub fn new(shape: Shape) -> Result<Self, Error> {
        Ok(Self { samples: zeroed(shape.extent(shape.row_len())?)?, shape })
    }

    /// Takes packed rows, which must fill `samples` exactly.
    pub fn from_vec(samples: Vec<T>, shape: Shape) -> Result<Self, Error> {
        ImageView::new(&samples, shape)?;
        let needed = shape.row_len() * shape.height();
        if samples.len() > needed {
            return Err(Error::BufferTooLong { shape, needed, available: samples.len() });
        }
        Ok(Self { samples, shape })
    }

    /// The size and layout.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Borrows the image to read.
    pub fn view(&self) -> ImageView<'_, T> {
        ImageView::new(&self.samples, self.shape).expect(FILLED)
    }

    /// Borrows the image to write.
    pub fn view_mut(&mut self) -> ImageViewMut<'_, T> {
        ImageViewMut::new(&mut self.samples, self.shape).expect(FILLED)
    }

    /// All samples, row after row.
    pub fn as_slice(&self) -> &[T] {
        &self.samples
    }

    /// All samples, row after row.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.samples
    }

    /// All samples, row after row.
    pub fn into_vec(self) -> Vec<T> {
        self.samples
    }
}

impl<T> fmt::Debug for Image<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({})", self.shape)
    }
}

/// Allocates `len` zeros, with an error where `vec!` would abort.
pub fn zeroed<E: bytemuck::Zeroable>(len: usize) -> Result<Vec<E>, Error> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory { bytes: len.saturating_mul(size_of::<E>()) })
}
