//! The file formats: their names, their signatures and what each can hold.

use std::fmt;
use std::path::Path;

use crate::picture::Depth;

/// A file format. The members of the PNM family differ only when written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are the formats' names")]
pub enum Format {
    Png,
    Jpeg,
    Tiff,
    Webp,
    Gif,
    Bmp,
    Pnm,
    Pam,
    Ppm,
    Pgm,
    Pbm,
    Heic,
    Avif,
}

impl Format {
    /// The formats that can be written.
    pub const WRITTEN: [Self; 11] = {
        use Format::*;
        [Png, Jpeg, Tiff, Webp, Gif, Bmp, Pnm, Pam, Ppm, Pgm, Pbm]
    };

    /// How many bytes of a file's start [`Format::of_content`] needs.
    pub const SIGNATURE_LEN: usize = 64;

    /// The format to write that a path's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    /// Whether a path's extension names a format that is read but not written.
    pub fn is_only_read(path: &Path) -> bool {
        let mut names = [Self::Heic, Self::Avif].into_iter().flat_map(Self::names);
        path.extension().is_some_and(|extension| names.any(|name| extension.eq_ignore_ascii_case(name)))
    }

    /// The format to write of a name or an extension, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::WRITTEN.into_iter().find(|format| format.names().iter().any(|it| it.eq_ignore_ascii_case(name)))
    }

    /// Its name in lowercase, and then its other extensions.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Png => &["png", "apng"],
            Self::Jpeg => &["jpeg", "jpg", "jpe", "jfif"],
            Self::Tiff => &["tiff", "tif"],
            Self::Webp => &["webp"],
            Self::Gif => &["gif"],
            Self::Bmp => &["bmp"],
            Self::Pnm => &["pnm"],
            Self::Pam => &["pam"],
            Self::Ppm => &["ppm"],
            Self::Pgm => &["pgm"],
            Self::Pbm => &["pbm"],
            Self::Heic => &["heic", "heif", "hif"],
            Self::Avif => &["avif"],
        }
    }

    /// The format that a file's first bytes announce.
    pub fn of_content(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::Webp,
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Self::Gif,
            // Text can start with the two letters of BMP or PNM, so look at what follows them.
            [b'B', b'M', ..] if matches!(start.get(14..18), Some([12..=124, 0, 0, 0])) => Self::Bmp,
            [b'P', b'7', b'\n', ..] => Self::Pam,
            [b'P', b'1'..=b'6' | b'F' | b'f', rest @ ..] if starts_pnm_header(rest) => Self::Pnm,
            [0, 0, _, _, b'f', b't', b'y', b'p', ..] if has_brand(start, &[b"avif", b"avis"]) => Self::Avif,
            [0, 0, _, _, b'f', b't', b'y', b'p', ..] if has_brand(start, &[b"heic", b"heix", b"mif1", b"msf1"]) => {
                Self::Heic
            }
            _ => return None,
        })
    }

    /// The usual extension.
    pub fn extension(self) -> &'static str {
        if self == Self::Jpeg { "jpg" } else { self.names()[0] }
    }

    /// Whether it can be written.
    pub fn is_written(self) -> bool {
        Self::WRITTEN.contains(&self)
    }

    /// Whether its files can be read and written a few rows at a time.
    pub fn streams(self) -> bool {
        matches!(self.family(), Self::Png | Self::Jpeg | Self::Tiff | Self::Pnm)
    }

    /// Whether it is written with several frames or pages.
    pub fn holds_frames(self) -> bool {
        matches!(self, Self::Gif | Self::Png | Self::Tiff)
    }

    /// GIF counts, though each of its pixels is either opaque or clear.
    pub(crate) fn holds_alpha(self) -> bool {
        matches!(self, Self::Png | Self::Tiff | Self::Webp | Self::Gif | Self::Bmp | Self::Pam)
    }

    pub(crate) fn max_depth(self) -> Depth {
        match self {
            Self::Tiff => Depth::F32,
            Self::Png | Self::Pnm | Self::Pam | Self::Ppm | Self::Pgm => Depth::U16,
            _ => Depth::U8,
        }
    }

    pub(crate) fn holds_color(self) -> bool {
        !matches!(self, Self::Pgm | Self::Pbm)
    }

    /// Whether it has a gray form, with or without alpha. If not, gray is written as RGB.
    pub(crate) fn holds_gray(self, alpha: bool) -> bool {
        match self {
            Self::Webp | Self::Gif | Self::Ppm => false,
            Self::Bmp => !alpha,
            _ => true,
        }
    }

    /// Whether it is written with an ICC profile, EXIF and XMP.
    pub(crate) fn holds_metadata(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::Tiff | Self::Webp)
    }

    pub(crate) fn holds_iptc(self) -> bool {
        matches!(self, Self::Jpeg | Self::Tiff)
    }

    /// The format whose decoder reads it.
    pub fn family(self) -> Self {
        if matches!(self, Self::Pam | Self::Ppm | Self::Pgm | Self::Pbm) { Self::Pnm } else { self }
    }

    /// The most pixels on a side.
    pub fn max_side(self) -> usize {
        match self {
            Self::Webp => 16_383,
            Self::Jpeg => 65_500,
            // BMP has room for more, but its decoder does not take it.
            Self::Gif | Self::Bmp => 65_535,
            _ => smalti_core::Shape::MAX_SIDE,
        }
    }
}

/// Whether the box that starts a HEIF file lists one of these kinds.
pub(crate) fn has_brand(start: &[u8], brands: &[&[u8; 4]]) -> bool {
    let words = start.as_chunks().0;
    let count = words.first().map_or(0, |&len| u32::from_be_bytes(len) as usize / 4);
    words.iter().take(count).any(|word| brands.contains(&word))
}

fn starts_pnm_header(text: &[u8]) -> bool {
    let rest = text.trim_ascii_start();
    rest.first() == Some(&b'#') || (rest.len() < text.len() && rest.first().is_none_or(u8::is_ascii_digit))
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::Webp { f.write_str("WebP") } else { f.write_str(&format!("{self:?}").to_uppercase()) }
    }
}
