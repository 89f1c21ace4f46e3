//! The pixel formats of frames, under FFmpeg's names.

use std::fmt;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use smalti::{Layout, PixelFormat, Shape, YuvFormat, YuvRange, YuvShape};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Packed(PixelFormat),
    /// The samples of a packed format, with a plane for each channel.
    Planar(PixelFormat),
    Yuv(YuvFormat, YuvRange),
}

/// The formats that the library does not name.
const OTHERS: [(&str, Format); 9] = [
    ("gbrp", Format::Planar(PixelFormat::Rgb24)),
    ("gbrap", Format::Planar(PixelFormat::Rgba)),
    ("gbrp16le", Format::Planar(PixelFormat::Rgb48Le)),
    ("gbrap16le", Format::Planar(PixelFormat::Rgba64Le)),
    ("gbrpf32le", Format::Planar(PixelFormat::RgbF32Le)),
    ("gbrapf32le", Format::Planar(PixelFormat::RgbaF32Le)),
    ("yuvj420p", Format::Yuv(YuvFormat::Yuv420p, YuvRange::Full)),
    ("yuvj422p", Format::Yuv(YuvFormat::Yuv422p, YuvRange::Full)),
    ("yuvj444p", Format::Yuv(YuvFormat::Yuv444p, YuvRange::Full)),
];

impl Format {
    fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let packed = PixelFormat::ALL.iter().map(|&format| (format.name(), Self::Packed(format)));
        let yuv = YuvFormat::ALL.iter().map(|&format| (format.name(), Self::Yuv(format, YuvRange::Limited)));
        packed.chain(yuv).chain(OTHERS).chain([("nv21", Self::Yuv(YuvFormat::Nv12, YuvRange::Limited))])
    }

    /// As in FFmpeg, a name may leave out its final `le`.
    pub fn named(name: &str) -> Option<Self> {
        let is_it = |known: &str| [known, known.trim_end_matches("le")].iter().any(|it| it.eq_ignore_ascii_case(name));
        Self::all().find(|(known, _)| is_it(known)).map(|(_, format)| format)
    }

    /// Reads a name, and lists the names in help and completions.
    pub fn parser() -> impl TypedValueParser<Value = Self> {
        let values = Self::all().map(|(name, _)| PossibleValue::new(name).aliases(name.strip_suffix("le")));
        PossibleValuesParser::new(values).try_map(|name| Self::named(&name).ok_or("not a format"))
    }

    /// The name, whatever the range.
    pub fn name(self) -> &'static str {
        match self {
            Self::Yuv(format, _) => format.name(),
            _ => Self::all().find(|&(_, format)| format == self).map_or("planar", |(name, _)| name),
        }
    }

    pub fn bytes_per_sample(self) -> usize {
        let bits = match self {
            Self::Packed(format) | Self::Planar(format) => format.bits(),
            Self::Yuv(format, _) => format.bits(),
        };
        bits.div_ceil(8) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FrameShape {
    pub width: usize,
    pub height: usize,
    pub format: Format,
}

impl FrameShape {
    /// The frame as regions and masks see it.
    pub fn picture(self) -> Shape {
        Shape::new(self.width, self.height, Layout::Gray)
    }

    /// `None` where they cannot be counted.
    pub fn bytes(self) -> Option<usize> {
        let Self { width, height, format } = self;
        let bytes = |shape: Shape| shape.row_len().checked_mul(shape.height())?.checked_mul(format.bytes_per_sample());
        match format {
            Format::Packed(pixels) | Format::Planar(pixels) => bytes(Shape::new(width, height, pixels.layout())),
            Format::Yuv(format, range) => YuvShape::new(width, height, format, range)
                .planes()
                .try_fold(0usize, |sum, plane| sum.checked_add(bytes(plane)?)),
        }
    }
}

impl fmt::Display for FrameShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} {}", self.width, self.height, self.format.name())
    }
}
