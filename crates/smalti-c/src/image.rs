//! The caller's description of an image, checked and turned into views.

use std::ffi::c_void;
use std::fmt::Display;
use std::ptr::NonNull;

use smalti::{ImageView, ImageViewMut, Layout, Sample, Shape};

use crate::format::Form;
use crate::rows::Rows;
use crate::status::{Failure, Outcome, SmaltiStatus};

/// Pixels that the caller owns. Fields that a format does not use are left 0.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SmaltiImage {
    /// In pixels, up to 1048576.
    pub width: u32,
    /// In pixels, up to 1048576.
    pub height: u32,
    /// A SmaltiFormat.
    pub format: u32,
    /// A SmaltiRange, for YUV.
    pub range: u32,
    /// The start of each plane's top row, aligned to a sample. Only YUV has more than one plane, and its halved sides are
    /// rounded up. A source and a mask are never written. A plane without pixels may be NULL.
    pub data: [*mut c_void; 4],
    /// Bytes from the start of a row to that of the row below, in whole samples. It is negative in a bottom-up bitmap,
    /// whose top row is the last in memory. Padding is neither read nor written.
    pub stride: [isize; 4],
}

/// The most planes that any format has.
const PLANES: usize = 3;

/// An image whose planes are possible ones.
pub(crate) struct Frame<T> {
    name: &'static str,
    /// Those that the format lacks have no pixels.
    planes: [Plane<T>; PLANES],
    count: usize,
}

#[derive(Clone, Copy)]
struct Plane<T> {
    top: *mut T,
    shape: Shape,
    /// In samples.
    stride: isize,
    rows: Rows,
}

impl<T: Sample> Frame<T> {
    /// Fails unless `image` has the form that is `expected`, whose samples are `T`.
    pub(crate) fn new(name: &'static str, image: &SmaltiImage, expected: Form) -> Outcome<Self> {
        let form = Form::of(image)?;
        if form != expected {
            return Err(SmaltiStatus::BadImage.because(format_args!("the {name} is {form}, but must be {expected}")));
        }
        let mut frame = Self { name, planes: [Plane::empty(Shape::new(0, 0, Layout::Gray)); PLANES], count: 0 };
        while let Some(shape) = form.plane(frame.count) {
            frame.planes[frame.count] = Plane::new(name, image, frame.count, shape)?;
            frame.count += 1;
        }
        Ok(frame)
    }

    pub(crate) fn plane_count(&self) -> usize {
        self.count
    }

    /// Fails if two of its planes share a byte.
    pub(crate) fn check_planes_apart(&self) -> Outcome {
        let mut pairs = (0..self.count).flat_map(|second| (0..second).map(move |first| (first, second)));
        let shared = pairs.find(|&(first, second)| self.planes[first].rows.overlaps(self.planes[second].rows));
        let Some((first, second)) = shared else { return Ok(()) };
        Err(SmaltiStatus::Overlap.because(format_args!("planes {first} and {second} of the {} overlap", self.name)))
    }

    /// Fails, with this advice, if it shares a byte with `other`.
    pub(crate) fn check_apart<U>(&self, other: &Frame<U>, advice: &str) -> Outcome {
        if self.planes.iter().any(|own| other.planes.iter().any(|plane| own.rows.overlaps(plane.rows))) {
            let message = format!("the {} overlaps the {}; {advice}", self.name, other.name);
            return Err(SmaltiStatus::Overlap.because(message));
        }
        Ok(())
    }

    /// # Safety
    /// The rows can be read, and are not written while the views live.
    pub(crate) unsafe fn views(&self) -> Outcome<[ImageView<'_, T>; PLANES]> {
        // SAFETY: `Plane::new` checked the alignment and the extent, and the caller vouches for the rows.
        let [a, b, c] = self.planes.map(|it| unsafe { ImageView::from_raw_parts(it.top, it.shape, it.stride) });
        let refused = SmaltiStatus::BadImage.blame();
        Ok([a.map_err(&refused)?, b.map_err(&refused)?, c.map_err(&refused)?])
    }

    /// # Safety
    /// The rows can be written, and only these views touch them while they live.
    pub(crate) unsafe fn views_mut(&mut self) -> Outcome<[ImageViewMut<'_, T>; PLANES]> {
        // SAFETY: `Plane::new` checked the alignment and the extent, and the caller vouches for the rows.
        let [a, b, c] = self.planes.map(|it| unsafe { ImageViewMut::from_raw_parts(it.top, it.shape, it.stride) });
        let refused = SmaltiStatus::BadImage.blame();
        Ok([a.map_err(&refused)?, b.map_err(&refused)?, c.map_err(&refused)?])
    }
}

impl<T> Plane<T> {
    fn empty(shape: Shape) -> Self {
        Self { top: NonNull::dangling().as_ptr(), shape, stride: shape.row_len() as isize, rows: Rows::default() }
    }

    /// `shape` is that of a plan, so its sides are in range.
    fn new(name: &str, image: &SmaltiImage, index: usize, shape: Shape) -> Outcome<Self> {
        if shape.is_empty() {
            return Ok(Self::empty(shape));
        }
        let (top, stride) = (image.data[index].cast::<T>(), image.stride[index]);
        let (size, len) = (size_of::<T>(), shape.row_len() * size_of::<T>());
        let bad_stride = |problem: &dyn Display| -> Failure {
            SmaltiStatus::BadImage.because(format_args!("the {name}'s stride[{index}] of {stride} bytes {problem}"))
        };
        if top.is_null() {
            return Err(SmaltiStatus::Null.because(format_args!("the {name}'s data[{index}] is NULL")));
        }
        if !top.is_aligned() {
            let problem = format!("the {name}'s data[{index}] is not aligned to its samples of {size} bytes");
            return Err(SmaltiStatus::BadImage.because(problem));
        }
        if stride.unsigned_abs() < len {
            return Err(bad_stride(&format_args!("is shorter than a row, which has {len}")));
        }
        if stride % size as isize != 0 {
            return Err(bad_stride(&format_args!("is no multiple of its samples of {size} bytes")));
        }
        let rows = Rows::new(top.addr(), stride, len, shape.height());
        let rows = rows.ok_or_else(|| bad_stride(&"puts rows outside of all memory"))?;
        Ok(Self { top, shape, stride: stride / size as isize, rows })
    }
}
