use crate::{Layout, word_enum};

word_enum! {
    /// A raw pixel format, under FFmpeg's name for it.
    #[allow(missing_docs, reason = "the variants spell FFmpeg's names")]
    PixelFormat, "format" {
        Gray = "gray",
        Ya8 = "ya8",
        Rgb24 = "rgb24",
        Bgr24 = "bgr24",
        Rgba = "rgba",
        Bgra = "bgra",
        Rgb0 = "rgb0",
        Bgr0 = "bgr0",
        Gray16Le = "gray16le",
        Ya16Le = "ya16le",
        Rgb48Le = "rgb48le",
        Rgba64Le = "rgba64le",
        GrayF32Le = "grayf32le",
        YaF32Le = "yaf32le",
        RgbF32Le = "rgbf32le",
        RgbaF32Le = "rgbaf32le",
    }
}

impl PixelFormat {
    /// The channels of a pixel.
    pub const fn layout(self) -> Layout {
        match self {
            Self::Gray | Self::Gray16Le | Self::GrayF32Le => Layout::Gray,
            Self::Ya8 | Self::Ya16Le | Self::YaF32Le => Layout::GrayAlpha,
            Self::Rgb24 | Self::Bgr24 | Self::Rgb48Le | Self::RgbF32Le => Layout::Rgb,
            Self::Rgba | Self::Bgra | Self::Rgba64Le | Self::RgbaF32Le => Layout::Rgba,
            Self::Rgb0 | Self::Bgr0 => Layout::Rgbx,
        }
    }

    /// Bits per sample: 8 for `u8`, 16 for little-endian `u16`, or 32 for little-endian `f32`.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Gray16Le | Self::Ya16Le | Self::Rgb48Le | Self::Rgba64Le => 16,
            Self::GrayF32Le | Self::YaF32Le | Self::RgbF32Le | Self::RgbaF32Le => 32,
            _ => 8,
        }
    }
}
