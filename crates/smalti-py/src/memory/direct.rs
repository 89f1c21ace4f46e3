//! Arrays that the engine can use where they are.
//!
//! This does not use the borrow tracking of the `numpy` crate. That would refuse two threads that write different tiles
//! of one array, and after a fork it would count the borrows of threads that no longer exist. As with NumPy's own
//! functions, the caller keeps other threads off the entries that a call uses. What lies between their rows is never
//! borrowed.

use std::marker::PhantomData;
use std::ops::Range;

use numpy::npyffi::_PyArray_GET_ITEM_DATA;
use numpy::prelude::*;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use smalti::{Error, ImageView, ImageViewMut, Sample, Shape};

use super::{Array, Depth, Form, array};

/// Where the images of an array lie. Its samples are aligned, and packed within a row.
#[derive(Clone, Copy, PartialEq)]
struct Place {
    start: *mut u8,
    /// How many images there are, how many planes in each, and how many rows in each of those.
    counts: [usize; 3],
    /// Bytes from each of those to the next.
    strides: [isize; 3],
    shape: Shape,
    sample_size: usize,
}

// SAFETY: it is only an address. `Images` holds the borrow that it stands for.
unsafe impl Send for Place {}

impl Place {
    /// The first row of a plane, counting through all images, and the samples from one row to the next.
    fn rows<T>(&self, index: usize) -> (*mut T, isize) {
        let (image, plane) = (index / self.counts[1], index % self.counts[1]);
        let offset = image as isize * self.strides[0] + plane as isize * self.strides[1];
        (self.start.wrapping_offset(offset).cast(), self.strides[2] / size_of::<T>() as isize)
    }

    fn addresses(&self) -> Range<usize> {
        let mut addresses = self.start.addr()..self.start.addr() + self.shape.row_len() * self.sample_size;
        for (count, stride) in self.counts.into_iter().zip(self.strides) {
            let end = if stride < 0 { &mut addresses.start } else { &mut addresses.end };
            *end = end.wrapping_add_signed((count - 1) as isize * stride);
        }
        addresses
    }
}

/// An array, and where its images lie.
pub struct Direct<'py> {
    pub array: Array<'py>,
    place: Place,
    writable: bool,
}

impl<'py> Direct<'py> {
    /// `None` where the array is empty, or its strides, alignment or byte order call for a copy.
    pub fn of(array: &Array<'py>, form: &Form, depth: Depth) -> Option<Self> {
        // Another thread may have reshaped the array since it was checked, so all that soundness needs is read at once.
        let dtype = array.dtype();
        let is_native = dtype.is_native_byteorder() != Some(false);
        if !is_native || Depth::find(&dtype) != Some(depth) || array.shape() != form.sizes() || form.is_empty() {
            return None;
        }
        let (shape, sample_size) = (form.shape, depth.size());
        let pixel_size = shape.layout().channels() * sample_size;
        let packed = [0, 0, shape.width() * pixel_size, pixel_size, sample_size].map(|bytes| bytes as isize);
        let [image, plane, row, column, channel] = form.strides_by_role(array.strides(), packed);
        // SAFETY: the pointer is that of a live array, and the GIL is held.
        let start = unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast::<u8>();
        let is_aligned = (start.addr() | (image | plane | row) as usize) & (sample_size - 1) == 0;
        (is_aligned && [column, channel] == packed[3..] && row.unsigned_abs() >= packed[2] as usize).then(|| {
            let (counts, strides) = ([form.counts[0], form.counts[1], form.counts[2]], [image, plane, row]);
            let place = Place { start, counts, strides, shape, sample_size };
            Self { array: array.clone(), place, writable: array::write_obstacle(array).is_none() }
        })
    }

    /// A new array, for a form that is not empty.
    pub fn new(py: Python<'py>, form: &Form, depth: Depth) -> PyResult<Self> {
        Self::of(&array::packed(py, form, depth)?, form, depth)
            .ok_or_else(|| PyRuntimeError::new_err("NumPy misaligned a new array"))
    }

    pub fn is_writable(&self) -> bool {
        self.writable
    }

    /// Whether the two are the very same samples, in the same order.
    pub fn coincides(&self, other: &Self) -> bool {
        self.place == other.place
    }

    /// Whether the two may share memory.
    pub fn overlaps(&self, other: &Self) -> bool {
        let (own, other) = (self.place.addresses(), other.place.addresses());
        own.start < other.end && other.start < own.end
    }

    /// The images of `source`, each with its destination in `self`, and the view of the mask.
    ///
    /// `self` must be writable and of the form of `source`. It may coincide with that, but overlap nothing otherwise.
    pub fn borrow_with<'a, T: Sample>(
        &'a mut self,
        source: &'a Self,
        mask: Option<&'a Self>,
    ) -> Result<(Images<'a, T>, Option<ImageView<'a, u8>>), Error> {
        let (from, to, in_place) = (source.place, self.place, self.coincides(source));
        assert!(self.writable && (in_place || !self.overlaps(source)) && mask.is_none_or(|mask| !self.overlaps(mask)));
        assert!((from.counts, from.shape) == (to.counts, to.shape));
        assert!([from.sample_size, to.sample_size] == [size_of::<T>(); 2]);
        let mask = mask.map(|mask| {
            let (top_row, stride) = mask.place.rows::<u8>(0);
            // SAFETY: these rows lie in an array that is kept alive for 'a, and that no destination overlaps.
            unsafe { ImageView::from_raw_parts(top_row, mask.place.shape, stride) }
        });
        let remaining = 0..to.counts[0] * to.counts[1];
        Ok((
            Images { source: (!in_place).then_some(from), destination: to, remaining, borrow: PhantomData },
            mask.transpose()?,
        ))
    }
}

/// One image to filter.
pub enum Work<'a, T> {
    Apart(ImageView<'a, T>, ImageViewMut<'a, T>),
    InPlace(ImageViewMut<'a, T>),
}

/// The images of a call, none of them empty.
pub struct Images<'a, T> {
    /// `None` in place.
    source: Option<Place>,
    destination: Place,
    remaining: Range<usize>,
    borrow: PhantomData<&'a mut [T]>,
}

impl<'a, T: Sample> Images<'a, T> {
    pub fn shape(&self) -> Shape {
        self.destination.shape
    }

    fn work(&self, index: usize) -> Result<Work<'a, T>, Error> {
        let (top_row, stride) = self.destination.rows(index);
        // SAFETY: these rows lie in a writable array that is kept alive for 'a, and has samples of the size of `T`. No
        // two of its entries share memory, and `next` gives out each index once.
        let destination = unsafe { ImageViewMut::from_raw_parts(top_row, self.shape(), stride) }?;
        let Some((top_row, stride)) = self.source.map(|source| source.rows(index)) else {
            return Ok(Work::InPlace(destination));
        };
        // SAFETY: the source has the same form and lifetime, and no destination overlaps it.
        Ok(Work::Apart(unsafe { ImageView::from_raw_parts(top_row, self.shape(), stride) }?, destination))
    }
}

impl<'a, T: Sample> Iterator for Images<'a, T> {
    type Item = Result<Work<'a, T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.remaining.next().map(|index| self.work(index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl<T: Sample> ExactSizeIterator for Images<'_, T> {}
