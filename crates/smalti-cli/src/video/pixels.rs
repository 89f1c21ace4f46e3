//! The pixel format in which a video is filtered: its own, or else the nearest that loses nothing.

use smalti::{PixelFormat, YuvRange};
use smalti_files::Notes;

use super::probe::Probe;
use crate::frames::Format;

pub struct Pixels {
    pub format: Format,
    /// What the decoder is asked for.
    pub name: String,
    /// What the video has.
    pub source_name: String,
    /// The bits of the video's samples.
    pub bits: u64,
}

impl Pixels {
    pub fn of(probe: &Probe, notes: &mut Notes) -> Self {
        let description = &probe.pixel_format;
        let source_name = description["name"].as_str().unwrap_or_default().to_owned();
        let has = |flag: &str| description["flags"][flag] == 1;
        let bits = description["components"][0]["bit_depth"].as_u64().unwrap_or(8);
        let packed = |shallow, deep| Format::Packed(if bits <= 8 { shallow } else { deep });

        // Only packed formats have alpha, which decides how colors are weighted.
        let format = if has("alpha") {
            packed(PixelFormat::Rgba, PixelFormat::Rgba64Le)
        } else if has("rgb") || has("palette") {
            packed(PixelFormat::Rgb24, PixelFormat::Rgb48Le)
        } else if description["nb_components"] == 1 {
            packed(PixelFormat::Gray, PixelFormat::Gray16Le)
        } else {
            let is_halved = |key: &str| description[key].as_u64().is_some_and(|shift| shift > 0);
            let sampling = match (is_halved("log2_chroma_w"), is_halved("log2_chroma_h")) {
                (true, true) => "420",
                (true, false) => "422",
                (false, _) => "444",
            };
            let depth = match bits {
                ..=8 => "",
                9 | 10 => "10",
                _ => "12",
            };
            if bits > 12 {
                notes.warn(format_args!("its {bits} bits were reduced to 12"));
            }
            let is_full = source_name.starts_with("yuvj") || probe.video.text("color_range") == Some("pc");
            let format = format!("yuv{sampling}p{depth}").parse().expect("all nine exist");
            Format::Yuv(format, if is_full { YuvRange::Full } else { YuvRange::Limited })
        };
        // The yuvj formats differ in name only, but FFmpeg would change their range on the way to any other.
        let name = if Format::named(&source_name) == Some(format) && source_name.starts_with("yuvj") {
            &source_name
        } else {
            format.name()
        };
        Self { format, name: name.to_owned(), source_name, bits }
    }

    /// The range of YUV, as FFmpeg calls it.
    pub fn range(&self) -> Option<&'static str> {
        let Format::Yuv(_, range) = self.format else { return None };
        Some(if range == YuvRange::Full { "pc" } else { "tv" })
    }

    pub fn is_rgb(&self) -> bool {
        matches!(self.format, Format::Packed(pixels) if pixels.layout().channels() >= 3)
    }
}
