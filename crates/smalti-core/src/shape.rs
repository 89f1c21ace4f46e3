use std::fmt;

use crate::Error;

/// The interleaved channels of a pixel. The order of the colors never matters to a filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One channel.
    Gray,
    /// Gray, then straight alpha.
    GrayAlpha,
    /// Three colors: RGB or BGR.
    Rgb,
    /// Three colors, then straight alpha: RGBA or BGRA.
    Rgba,
    /// Four channels that are all filtered as color: RGBX, CMYK, or premultiplied RGBA for blurs.
    Rgbx,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Gray, Self::GrayAlpha, Self::Rgb, Self::Rgba, Self::Rgbx];

    /// Samples per pixel, alpha included.
    #[inline]
    pub const fn channels(self) -> usize {
        match self {
            Self::Gray => 1,
            Self::GrayAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba | Self::Rgbx => 4,
        }
    }

    /// Whether the last channel is straight alpha.
    #[inline]
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::GrayAlpha | Self::Rgba)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gray => "gray",
            Self::GrayAlpha => "gray with alpha",
            Self::Rgb => "RGB",
            Self::Rgba => "RGBA",
            Self::Rgbx => "RGBX",
        })
    }
}

/// The size and layout of an image. It is checked where a view, an image or a plan is made from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    width: usize,
    height: usize,
    layout: Layout,
}

impl Shape {
    /// The most pixels that either side may have.
    pub const MAX_SIDE: usize = 1 << 20;

    /// `width` by `height` pixels. Either may be 0.
    #[inline]
    pub const fn new(width: usize, height: usize, layout: Layout) -> Self {
        Self { width, height, layout }
    }

    /// Pixels per row.
    #[inline]
    pub const fn width(self) -> usize {
        self.width
    }

    /// Rows.
    #[inline]
    pub const fn height(self) -> usize {
        self.height
    }

    /// The channels of each pixel.
    #[inline]
    pub const fn layout(self) -> Layout {
        self.layout
    }

    /// Samples per row, which is the stride of a packed image.
    #[inline]
    pub const fn row_len(self) -> usize {
        self.width.saturating_mul(self.layout.channels())
    }

    /// Whether there are no pixels.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    pub(crate) fn check_sides(self) -> Result<(), Error> {
        if self.width > Self::MAX_SIDE || self.height > Self::MAX_SIDE {
            return Err(Error::SideTooLong { shape: self });
        }
        Ok(())
    }

    /// Samples from the first of the top row to the last of the bottom row.
    pub(crate) fn extent(self, stride: usize) -> Result<usize, Error> {
        self.check_sides()?;
        if stride < self.row_len() {
            return Err(Error::StrideTooShort { shape: self, stride });
        }
        if self.is_empty() {
            return Ok(0);
        }
        (self.height - 1)
            .checked_mul(stride)
            .and_then(|last_row| last_row.checked_add(self.row_len()))
            .ok_or(Error::SizeOverflow { shape: self, stride })
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {}", self.width, self.height, self.layout)
    }
}
