//! Video frames of separate planes: their formats, and what a chain of filters does to each plane.

mod rule;

use std::fmt;

pub use rule::{Job, Morphology, Step, Surround, steps};

use crate::{Layout, Shape, word_enum};

word_enum! {
    /// How a frame's luma and chroma are stored, under FFmpeg's name for it.
    ///
    /// Samples of more than 8 bits are `u16` in the machine's byte order.
    #[allow(missing_docs, reason = "the variants spell FFmpeg's names")]
    YuvFormat, "format" {
        Yuv420p = "yuv420p",
        Yuv422p = "yuv422p",
        Yuv444p = "yuv444p",
        Yuv420p10Le = "yuv420p10le" | "yuv420p10",
        Yuv422p10Le = "yuv422p10le" | "yuv422p10",
        Yuv444p10Le = "yuv444p10le" | "yuv444p10",
        Yuv420p12Le = "yuv420p12le" | "yuv420p12",
        Yuv422p12Le = "yuv422p12le" | "yuv422p12",
        Yuv444p12Le = "yuv444p12le" | "yuv444p12",
        /// 4:2:0, with U and V taking turns in one plane. Their order never matters, so it serves for NV21 too.
        Nv12 = "nv12",
        /// Like `nv12`, with 10 bits in the top of each `u16`.
        P010Le = "p010le" | "p010",
    }
}

impl YuvFormat {
    /// The bits of a sample that are in use: 8, 10 or 12.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Yuv420p | Self::Yuv422p | Self::Yuv444p | Self::Nv12 => 8,
            Self::Yuv420p10Le | Self::Yuv422p10Le | Self::Yuv444p10Le | Self::P010Le => 10,
            Self::Yuv420p12Le | Self::Yuv422p12Le | Self::Yuv444p12Le => 12,
        }
    }

    /// How many columns and rows of pixels share a chroma sample.
    pub const fn subsampling(self) -> (usize, usize) {
        match self {
            Self::Yuv420p | Self::Yuv420p10Le | Self::Yuv420p12Le | Self::Nv12 | Self::P010Le => (2, 2),
            Self::Yuv422p | Self::Yuv422p10Le | Self::Yuv422p12Le => (2, 1),
            Self::Yuv444p | Self::Yuv444p10Le | Self::Yuv444p12Le => (1, 1),
        }
    }
}

/// Whether U and V take turns in one plane.
pub const fn is_interleaved(format: YuvFormat) -> bool {
    matches!(format, YuvFormat::Nv12 | YuvFormat::P010Le)
}

/// The size of U, or of V.
pub const fn chroma_shape(shape: YuvShape) -> Shape {
    let (x, y) = shape.format.subsampling();
    Shape::new(shape.width.div_ceil(x), shape.height.div_ceil(y), Layout::Gray)
}

/// The size of Y.
pub const fn luma_shape(shape: YuvShape) -> Shape {
    Shape::new(shape.width, shape.height, Layout::Gray)
}

word_enum! {
    /// The luma of black and of white.
    #[derive(Default)]
    YuvRange, "range" {
        /// 16 and 235 at 8 bits, as in most video. Also named `tv`.
        #[default]
        Limited = "limited" | "tv",
        /// 0 and 255 at 8 bits, as in JPEG. Also named `pc`.
        Full = "full" | "pc",
    }
}

/// The size, format and range of a video frame. It is checked where a plan is made from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct YuvShape {
    width: usize,
    height: usize,
    format: YuvFormat,
    range: YuvRange,
}

impl YuvShape {
    /// `width` by `height` pixels. Either may be odd, or 0.
    pub const fn new(width: usize, height: usize, format: YuvFormat, range: YuvRange) -> Self {
        Self { width, height, format, range }
    }

    /// Pixels per row.
    pub const fn width(self) -> usize {
        self.width
    }

    /// Rows of pixels.
    pub const fn height(self) -> usize {
        self.height
    }

    /// How the planes are stored.
    pub const fn format(self) -> YuvFormat {
        self.format
    }

    /// The luma of black and of white.
    pub const fn range(self) -> YuvRange {
        self.range
    }

    /// Each plane as a gray image: Y, U and V, or for `nv12` and `p010le`, Y and one that is twice as wide as U.
    /// The sides of chroma are rounded up.
    pub fn planes(self) -> impl ExactSizeIterator<Item = Shape> {
        let chroma = chroma_shape(self);
        let (count, per_plane) = if is_interleaved(self.format) { (2, 2) } else { (3, 1) };
        let stored = Shape::new(chroma.width().saturating_mul(per_plane), chroma.height(), Layout::Gray);
        [luma_shape(self), stored, stored].into_iter().take(count)
    }
}

impl fmt::Display for YuvShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {}", self.width, self.height, self.format)
    }
}
