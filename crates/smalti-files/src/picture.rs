//! Decoded pixels of either depth, and conversions between depths and layouts.

use smalti_core::{Error, Image, Layout, Sample, Shape};

/// A gray or RGB image, with or without straight alpha. Its layout is never `Rgbx`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Picture {
    /// 8 bits a sample.
    U8(Image<u8>),
    /// 16 bits a sample.
    U16(Image<u16>),
}

/// Evaluates an expression on the image inside a picture, whichever its depth.
#[macro_export]
macro_rules! with_image {
    ($picture:expr, $image:pat => $body:expr) => {
        match $picture {
            $crate::Picture::U8($image) => $body,
            $crate::Picture::U16($image) => $body,
        }
    };
}
pub(crate) use with_image;

/// A sample type, with what it takes to compute on it.
pub trait Depth: Sample + Into<u64> {
    /// White, or opaque.
    const MAX: u64;
    /// The sample of a value from 0 to `MAX`.
    fn of(value: u64) -> Self;
    /// The picture of an image.
    fn wrap(image: Image<Self>) -> Picture;
}

impl Depth for u8 {
    const MAX: u64 = 0xff;

    fn of(value: u64) -> Self {
        value as Self
    }

    fn wrap(image: Image<Self>) -> Picture {
        Picture::U8(image)
    }
}

impl Depth for u16 {
    const MAX: u64 = 0xffff;

    fn of(value: u64) -> Self {
        value as Self
    }

    fn wrap(image: Image<Self>) -> Picture {
        Picture::U16(image)
    }
}

/// The quotient, rounded to nearest.
pub fn divide(dividend: u64, divisor: u64) -> u64 {
    (dividend + divisor / 2) / divisor
}

/// The layout with or without color and alpha.
pub fn layout(color: bool, alpha: bool) -> Layout {
    match (color, alpha) {
        (false, false) => Layout::Gray,
        (false, true) => Layout::GrayAlpha,
        (true, false) => Layout::Rgb,
        (true, true) => Layout::Rgba,
    }
}

impl Picture {
    /// A picture whose samples are all 0, of 16 bits if `deep`.
    pub fn new(shape: Shape, deep: bool) -> Result<Self, Error> {
        if deep { Image::new(shape).map(Self::U16) } else { Image::new(shape).map(Self::U8) }
    }

    /// The size and layout.
    pub fn shape(&self) -> Shape {
        with_image!(self, image => image.shape())
    }

    /// Whether a sample has 16 bits.
    pub fn is_deep(&self) -> bool {
        matches!(self, Self::U16(_))
    }

    /// Whether it has three color channels, rather than one.
    pub fn has_color(&self) -> bool {
        self.shape().layout().channels() >= 3
    }

    /// Whether it has an alpha channel.
    pub fn has_alpha(&self) -> bool {
        self.shape().layout().has_alpha()
    }

    /// Whether no pixel is transparent, even in part.
    pub fn is_opaque(&self) -> bool {
        !self.has_alpha() || with_image!(self, image => is_opaque(image))
    }

    /// All samples, in the machine's byte order.
    pub fn bytes(&self) -> &[u8] {
        with_image!(self, image => bytemuck::cast_slice(image.as_slice()))
    }

    /// All samples, in the machine's byte order.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        with_image!(self, image => bytemuck::cast_slice_mut(image.as_mut_slice()))
    }

    /// Converts between the machine's byte order and big-endian, in either direction.
    pub fn swap_big_endian(&mut self) {
        if let Self::U16(image) = self {
            image.as_mut_slice().iter_mut().for_each(|sample| *sample = sample.to_be());
        }
    }

    /// Changes the layout. Alpha is removed by flattening on white, and color by taking the luma.
    pub fn with_layout(self, layout: Layout) -> Result<Self, Error> {
        if layout == self.shape().layout() {
            return Ok(self);
        }
        with_image!(self, image => with_layout(&image, layout).map(Depth::wrap))
    }

    /// Changes the depth to 16 bits if `deep`, or else to 8, rounding to nearest.
    pub fn with_depth(self, deep: bool) -> Result<Self, Error> {
        match self {
            Self::U8(image) if deep => rescaled(&image).map(Self::U16),
            Self::U16(image) if !deep => rescaled(&image).map(Self::U8),
            same => Ok(same),
        }
    }
}

fn is_opaque<T: Depth>(image: &Image<T>) -> bool {
    image.as_slice().chunks_exact(image.shape().layout().channels()).all(|pixel| pixel.last() == Some(&T::of(T::MAX)))
}

fn rescaled<A: Depth, B: Depth>(image: &Image<A>) -> Result<Image<B>, Error> {
    let mut result = Image::new(image.shape())?;
    for (to, &from) in result.as_mut_slice().iter_mut().zip(image.as_slice()) {
        *to = B::of(divide(from.into() * B::MAX, A::MAX));
    }
    Ok(result)
}

fn with_layout<T: Depth>(image: &Image<T>, layout: Layout) -> Result<Image<T>, Error> {
    let shape = image.shape();
    let mut result = Image::new(Shape::new(shape.width(), shape.height(), layout))?;
    let sources = image.as_slice().chunks_exact(shape.layout().channels());
    for (to, from) in result.as_mut_slice().chunks_exact_mut(layout.channels()).zip(sources) {
        let alpha = if shape.layout().has_alpha() { from[from.len() - 1].into() } else { T::MAX };
        let mut color = if from.len() < 3 { [from[0]; 3] } else { [from[0], from[1], from[2]] }.map(Into::into);
        if layout.has_alpha() {
            to[to.len() - 1] = T::of(alpha);
        } else {
            color = color.map(|level| on_white::<T>(level, alpha));
        }
        if to.len() < 3 {
            to[0] = T::of(divide(299 * color[0] + 587 * color[1] + 114 * color[2], 1000));
        } else {
            to[..3].copy_from_slice(&color.map(T::of));
        }
    }
    Ok(result)
}

/// What a level with this alpha looks like over white.
pub fn on_white<T: Depth>(level: u64, alpha: u64) -> u64 {
    divide(level * alpha, T::MAX) + T::MAX - alpha
}
