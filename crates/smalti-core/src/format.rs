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
    }
}

impl PixelFormat {
    /// The channels of a pixel.
    pub const fn layout(self) -> Layout {
        match self {
            Self::Gray | Self::Gray16Le => Layout::Gray,
            Self::Ya8 | Self::Ya16Le => Layout::GrayAlpha,
            Self::Rgb24 | Self::Bgr24 | Self::Rgb48Le => Layout::Rgb,
            Self::Rgba | Self::Bgra | Self::Rgba64Le => Layout::Rgba,
            Self::Rgb0 | Self::Bgr0 => Layout::Rgbx,
        }
    }

    /// Bits per sample: 8 for `u8`, or 16 for little-endian `u16`.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Gray16Le | Self::Ya16Le | Self::Rgb48Le | Self::Rgba64Le => 16,
            _ => 8,
        }
    }
}
