//! Decoded pixels of any depth, and conversions between depths and layouts.

use std::fmt;

use smalti_core::{Error, Image, Layout, Sample, Shape};

/// A gray or RGB image, with or without straight alpha. Its layout is never `Rgbx`.
#[derive(Clone, Debug, PartialEq)]
pub enum Picture {
    /// 8 bits a sample.
    U8(Image<u8>),
    /// 16 bits a sample.
    U16(Image<u16>),
    /// Floats, of which 1.0 is white or opaque.
    F32(Image<f32>),
}

/// Evaluates an expression on the image inside a picture, whichever its depth.
#[macro_export]
macro_rules! with_image {
    ($picture:expr, $image:pat => $body:expr) => {
        match $picture {
            $crate::Picture::U8($image) => $body,
            $crate::Picture::U16($image) => $body,
            $crate::Picture::F32($image) => $body,
        }
    };
}

/// The type of a picture's samples. Each holds the values of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the variants are the types' names")]
pub enum Depth {
    U8,
    U16,
    F32,
}

impl Depth {
    /// The size of a sample.
    pub fn bytes(self) -> usize {
        1 << self as usize
    }
}

impl fmt::Display for Depth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["8 bits", "16 bits", "floats"][*self as usize])
    }
}

/// A sample type, with what it takes to change a layout or a depth.
pub trait Shade: Sample {
    /// White, or opaque.
    const WHITE: Self;
    /// The picture of an image.
    fn wrap(image: Image<Self>) -> Picture;
    /// What it looks like over white.
    fn on_white(self, alpha: Self) -> Self;
    /// The brightness of a color.
    fn luma(color: [Self; 3]) -> Self;
    /// Its part of white.
    fn to_fraction(self) -> f64;
    /// The nearest sample. NaN is nearest to the integer 0.
    fn of_fraction(fraction: f64) -> Self;
}

/// A sample type of whole levels.
pub trait Integer: Shade + Into<u64> {
    /// White, or opaque.
    const MAX: u64;
    /// The sample of a value from 0 to `MAX`.
    fn of(value: u64) -> Self;
}

macro_rules! integer {
    ($type:ty, $variant:ident) => {
        impl Integer for $type {
            const MAX: u64 = <$type>::MAX as u64;

            fn of(value: u64) -> Self {
                value as Self
            }
        }

        impl Shade for $type {
            const WHITE: Self = Self::MAX;

            fn wrap(image: Image<Self>) -> Picture {
                Picture::$variant(image)
            }

            fn on_white(self, alpha: Self) -> Self {
                divide(u64::from(self) * u64::from(alpha), Self::MAX.into()) as Self + (Self::MAX - alpha)
            }

            fn luma(color: [Self; 3]) -> Self {
                let [red, green, blue] = color.map(u64::from);
                divide(299 * red + 587 * green + 114 * blue, 1000) as Self
            }

            fn to_fraction(self) -> f64 {
                f64::from(self) / f64::from(Self::MAX)
            }

            fn of_fraction(fraction: f64) -> Self {
                (fraction * f64::from(Self::MAX) + 0.5) as Self
            }
        }
    };
}
integer!(u8, U8);
integer!(u16, U16);

impl Shade for f32 {
    const WHITE: Self = 1.0;

    fn wrap(image: Image<Self>) -> Picture {
        Picture::F32(image)
    }

    fn on_white(self, alpha: Self) -> Self {
        self * alpha + (1.0 - alpha)
    }

    fn luma(color: [Self; 3]) -> Self {
        let [red, green, blue] = color.map(f64::from);
        ((299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0) as Self
    }

    fn to_fraction(self) -> f64 {
        self.into()
    }

    fn of_fraction(fraction: f64) -> Self {
        fraction as Self
    }
}

/// The quotient, rounded to nearest.
pub fn divide(dividend: u64, divisor: u64) -> u64 {
    (dividend + divisor / 2) / divisor
}

/// The straight level of one that has been multiplied by its alpha.
pub fn unmultiplied<T: Integer>(level: u64, alpha: u64) -> u64 {
    if alpha == 0 { level } else { divide(level * T::MAX, alpha).min(T::MAX) }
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

/// Whether a pixel has three color channels, rather than one.
pub fn has_color(shape: Shape) -> bool {
    shape.layout().channels() >= 3
}

impl<T: Shade> From<Image<T>> for Picture {
    fn from(image: Image<T>) -> Self {
        T::wrap(image)
    }
}

impl Picture {
    /// A picture whose samples are all 0.
    pub fn new(shape: Shape, depth: Depth) -> Result<Self, Error> {
        match depth {
            Depth::U8 => Image::new(shape).map(Self::U8),
            Depth::U16 => Image::new(shape).map(Self::U16),
            Depth::F32 => Image::new(shape).map(Self::F32),
        }
    }

    /// The size and layout.
    pub fn shape(&self) -> Shape {
        with_image!(self, image => image.shape())
    }

    /// The type of the samples.
    pub fn depth(&self) -> Depth {
        match self {
            Self::U8(_) => Depth::U8,
            Self::U16(_) => Depth::U16,
            Self::F32(_) => Depth::F32,
        }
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

    /// The bytes of each row.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [u8]> {
        let len = self.shape().row_len() * self.depth().bytes();
        self.bytes_mut().chunks_exact_mut(len)
    }

    /// Converts integers between the machine's byte order and big-endian, in either direction.
    pub(crate) fn swap_big_endian(&mut self) {
        if let Self::U16(image) = self {
            image.as_mut_slice().iter_mut().for_each(|sample| *sample = sample.to_be());
        }
    }

    /// Changes the layout. Alpha is removed by flattening on white, and color by taking the luma.
    pub fn with_layout(self, layout: Layout) -> Result<Self, Error> {
        if layout == self.shape().layout() {
            return Ok(self);
        }
        with_image!(self, image => with_layout(&image, layout).map(Self::from))
    }

    /// Changes the depth, rounding to nearest. Floats are clipped to 0 to 1, which is the range of the integers.
    pub fn with_depth(self, depth: Depth) -> Result<Self, Error> {
        if depth == self.depth() {
            return Ok(self);
        }
        let mut result = Self::new(self.shape(), depth)?;
        with_image!(&self, from => with_image!(&mut result, to => rescale(from.as_slice(), to.as_mut_slice())));
        Ok(result)
    }
}

fn is_opaque<T: Shade>(image: &Image<T>) -> bool {
    image.as_slice().chunks_exact(image.shape().layout().channels()).all(|pixel| pixel.last() == Some(&T::WHITE))
}

fn rescale<A: Shade, B: Shade>(from: &[A], to: &mut [B]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = B::of_fraction(from.to_fraction()));
}

fn with_layout<T: Shade>(image: &Image<T>, layout: Layout) -> Result<Image<T>, Error> {
    let shape = image.shape();
    let mut result = Image::new(Shape::new(shape.width(), shape.height(), layout))?;
    let sources = image.as_slice().chunks_exact(shape.layout().channels());
    for (to, from) in result.as_mut_slice().chunks_exact_mut(layout.channels()).zip(sources) {
        let alpha = if shape.layout().has_alpha() { from[from.len() - 1] } else { T::WHITE };
        let mut color = if from.len() < 3 { [from[0]; 3] } else { [from[0], from[1], from[2]] };
        if layout.has_alpha() {
            to[to.len() - 1] = alpha;
        } else {
            color = color.map(|level| level.on_white(alpha));
        }
        if to.len() < 3 {
            to[0] = T::luma(color);
        } else {
            to[..3].copy_from_slice(&color);
        }
    }
    Ok(result)
}
