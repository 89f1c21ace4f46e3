//! The header's constants for pixels, and what they are in the library.

use std::fmt;

use smalti::{Layout, Shape, YuvFormat, YuvRange, YuvShape};

use crate::image::SmaltiImage;
use crate::pointers::constant;
use crate::status::Outcome;

/// How pixels are stored. Samples have the CPU's byte order. The order of the colors never matters to a filter.
#[repr(C)]
#[allow(missing_docs, reason = "a comment covers the variants that follow it")]
pub enum SmaltiFormat {
    /// Gray.
    GrayU8 = 1,
    /// Gray, then straight alpha.
    GrayAlphaU8 = 2,
    /// RGB or BGR.
    RgbU8 = 3,
    /// RGBA or BGRA, with straight alpha.
    RgbaU8 = 4,
    /// Four channels that are all filtered as color: RGBX, CMYK, or premultiplied RGBA for blurs.
    RgbxU8 = 5,
    /// The same five in `uint16_t`.
    GrayU16 = 11,
    GrayAlphaU16 = 12,
    RgbU16 = 13,
    RgbaU16 = 14,
    RgbxU16 = 15,
    /// The same five in `float`, where 1 is full scale.
    GrayF32 = 21,
    GrayAlphaF32 = 22,
    RgbF32 = 23,
    RgbaF32 = 24,
    RgbxF32 = 25,
    /// Planes of Y, U and V, in bytes.
    Yuv420p = 101,
    Yuv422p = 102,
    Yuv444p = 103,
    /// The same three in the low 10 bits of `uint16_t`.
    Yuv420p10 = 111,
    Yuv422p10 = 112,
    Yuv444p10 = 113,
    /// The same three in the low 12 bits of `uint16_t`.
    Yuv420p12 = 121,
    Yuv422p12 = 122,
    Yuv444p12 = 123,
    /// A plane of Y and one of U and V in turns, at 4:2:0, in bytes.
    Nv12 = 131,
    /// The same in the high 10 bits of `uint16_t`.
    P010 = 132,
}

/// Which levels of a YUV frame are black and white.
#[repr(C)]
pub enum SmaltiRange {
    /// 16 and 235 in bytes, as in most video.
    Limited = 0,
    /// 0 and 255 in bytes, as in JPEG.
    Full = 1,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SampleType {
    U8,
    U16,
    F32,
}

#[derive(Clone, Copy)]
enum Format {
    Packed(Layout, SampleType),
    Yuv(YuvFormat),
}

const FORMATS: &[(u32, Format)] = {
    use {Format::*, SampleType::*, SmaltiFormat::*};
    &[
        (GrayU8 as u32, Packed(Layout::Gray, U8)),
        (GrayAlphaU8 as u32, Packed(Layout::GrayAlpha, U8)),
        (RgbU8 as u32, Packed(Layout::Rgb, U8)),
        (RgbaU8 as u32, Packed(Layout::Rgba, U8)),
        (RgbxU8 as u32, Packed(Layout::Rgbx, U8)),
        (GrayU16 as u32, Packed(Layout::Gray, U16)),
        (GrayAlphaU16 as u32, Packed(Layout::GrayAlpha, U16)),
        (RgbU16 as u32, Packed(Layout::Rgb, U16)),
        (RgbaU16 as u32, Packed(Layout::Rgba, U16)),
        (RgbxU16 as u32, Packed(Layout::Rgbx, U16)),
        (GrayF32 as u32, Packed(Layout::Gray, F32)),
        (GrayAlphaF32 as u32, Packed(Layout::GrayAlpha, F32)),
        (RgbF32 as u32, Packed(Layout::Rgb, F32)),
        (RgbaF32 as u32, Packed(Layout::Rgba, F32)),
        (RgbxF32 as u32, Packed(Layout::Rgbx, F32)),
        (Yuv420p as u32, Yuv(YuvFormat::Yuv420p)),
        (Yuv422p as u32, Yuv(YuvFormat::Yuv422p)),
        (Yuv444p as u32, Yuv(YuvFormat::Yuv444p)),
        (Yuv420p10 as u32, Yuv(YuvFormat::Yuv420p10Le)),
        (Yuv422p10 as u32, Yuv(YuvFormat::Yuv422p10Le)),
        (Yuv444p10 as u32, Yuv(YuvFormat::Yuv444p10Le)),
        (Yuv420p12 as u32, Yuv(YuvFormat::Yuv420p12Le)),
        (Yuv422p12 as u32, Yuv(YuvFormat::Yuv422p12Le)),
        (Yuv444p12 as u32, Yuv(YuvFormat::Yuv444p12Le)),
        (Nv12 as u32, Yuv(YuvFormat::Nv12)),
        (P010 as u32, Yuv(YuvFormat::P010Le)),
    ]
};

const RANGES: &[(u32, YuvRange)] =
    &[(SmaltiRange::Limited as u32, YuvRange::Limited), (SmaltiRange::Full as u32, YuvRange::Full)];

/// All of an image but where its pixels are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Packed(Shape, SampleType),
    Yuv(YuvShape),
}

impl Form {
    pub(crate) fn of(image: &SmaltiImage) -> Outcome<Self> {
        let (width, height) = (image.width as usize, image.height as usize);
        let range = constant("SmaltiRange", image.range, RANGES)?;
        Ok(match constant("SmaltiFormat", image.format, FORMATS)? {
            Format::Packed(layout, sample) => Self::Packed(Shape::new(width, height, layout), sample),
            Format::Yuv(format) => Self::Yuv(YuvShape::new(width, height, format, range)),
        })
    }

    pub(crate) fn sample(self) -> SampleType {
        match self {
            Self::Packed(_, sample) => sample,
            Self::Yuv(shape) if shape.format().bits() == 8 => SampleType::U8,
            Self::Yuv(_) => SampleType::U16,
        }
    }

    /// The shape of a plane, if there are that many.
    pub(crate) fn plane(self, index: usize) -> Option<Shape> {
        match self {
            Self::Packed(shape, _) => (index == 0).then_some(shape),
            Self::Yuv(shape) => shape.planes().nth(index),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Packed(shape, SampleType::U8) => write!(f, "{shape} of bytes"),
            Self::Packed(shape, SampleType::U16) => write!(f, "{shape} of uint16_t"),
            Self::Packed(shape, SampleType::F32) => write!(f, "{shape} of floats"),
            Self::Yuv(shape) => {
                write!(f, "{}x{} {} of {} range", shape.width(), shape.height(), shape.format(), shape.range())
            }
        }
    }
}
