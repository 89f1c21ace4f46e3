//! The pixel format and the color tags of the result, where FFmpeg's own choice would change the picture.

use std::ffi::OsStr;

use smalti_files::Notes;

use super::encoding::UserOptions;
use super::pixels::Pixels;
use super::probe::Probe;
use crate::frames::{Format, FrameShape};

/// What takes the frames of the pipe to the encoder.
#[derive(Default)]
pub struct Storage {
    pub filters: Vec<String>,
    /// Options that overrule the [`color_tags`] of the pipe.
    pub tags: String,
}

impl Storage {
    pub fn new(
        (probe, pixels, shape): (&Probe, &Pixels, FrameShape),
        codec: &str,
        user: UserOptions<'_>,
        notes: &mut Notes,
    ) -> Self {
        let chosen = user.value(&["-pix_fmt"], "v").and_then(OsStr::to_str);
        let filter = match shape.format {
            // FFmpeg would dither to a fixed palette.
            _ if codec == "gif" && chosen.is_none() && !user.sets_filters() => {
                "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1".to_owned()
            }
            _ if pixels.is_rgb() => return Self::of_rgb(probe, pixels, codec, chosen, notes).unwrap_or_default(),
            _ if chosen.is_some() || user.sets_filters() => return Self::default(),
            Format::Yuv(format, _) if is_h26x(codec) && has_odd_side(shape, format.subsampling()) => {
                notes.notice("its chroma was enlarged to 4:4:4, since H.264 and HEVC cannot halve an odd side");
                let range = pixels.range().unwrap_or("tv");
                let full = format.name().replace("420", "444").replace("422", "444");
                format!("scale=in_range={range}:out_range={range},format={full}")
            }
            Format::Packed(_) if pixels.source_name.starts_with("gray") => format!("format={}", pixels.source_name),
            _ => return Self::default(),
        };
        Self { filters: vec![filter], tags: String::new() }
    }

    /// Left alone, FFmpeg makes YUV with the matrix of standard definition, and does not say so in the file. YUV that
    /// was filtered as RGB for its alpha goes back as it came, and true RGB becomes BT.709.
    fn of_rgb(probe: &Probe, pixels: &Pixels, codec: &str, chosen: Option<&str>, notes: &mut Notes) -> Option<Self> {
        let was_yuv = pixels.source_name.starts_with("yuv");
        let has_alpha = matches!(pixels.format, Format::Packed(format) if format.layout().has_alpha());
        let states_its_matrix = ["264", "265", "hevc", "vp9", "av1", "prores", "dnxhd"];
        if !was_yuv && (codec.ends_with("rgb") || !states_its_matrix.iter().any(|it| codec.contains(it))) {
            return None;
        }
        let format = match chosen {
            Some(name) => Some(name).filter(|name| ["yuv", "nv", "p0"].iter().any(|it| name.starts_with(it)))?,
            None if has_alpha && codec.starts_with("libvpx") => "yuva420p",
            None if has_alpha && codec.starts_with("prores") => "yuva444p10le",
            None if was_yuv && !is_h26x(codec) => &pixels.source_name,
            None if pixels.bits > 8 => "yuv444p10le",
            None => "yuv444p",
        };
        if has_alpha && chosen.is_none() && !format.starts_with("yuva") && pixels.source_name != "pal8" {
            notes.warn(format_args!("any transparency in it was dropped, since {codec} holds none"));
        }
        let space = if was_yuv { probe.video.text("color_space") } else { Some("bt709") };
        let range = probe.video.text("color_range").filter(|_| was_yuv).unwrap_or("tv");
        // The scaler has fewer names for matrices than the tags have.
        let matrix = match space {
            Some(name @ ("bt709" | "fcc" | "smpte240m")) => name,
            Some("bt2020nc" | "bt2020c") => "bt2020",
            _ => "bt601",
        };
        Some(Self {
            filters: vec![format!("scale=out_color_matrix={matrix}:out_range={range},format={format}")],
            tags: format!("-color_range:v {range} -colorspace:v {}", space.unwrap_or("smpte170m")),
        })
    }
}

fn is_h26x(codec: &str) -> bool {
    matches!(codec, "libx264" | "libx265")
}

fn has_odd_side(shape: FrameShape, (x, y): (usize, usize)) -> bool {
    !shape.width.is_multiple_of(x) || !shape.height.is_multiple_of(y)
}

/// The options that say what the samples in the pipe mean, which it does not carry.
pub fn color_tags(probe: &Probe, pixels: &Pixels) -> String {
    let tag = |key| probe.video.text(key);
    let is_yuv = pixels.range().is_some();
    // Two curves have other names as options than in ffprobe's answer.
    let transfer = tag("color_transfer").map(|name| match name {
        "bt470m" => "gamma22",
        "bt470bg" => "gamma28",
        name => name,
    });
    let tags = [
        ("color_range", tag("color_range").or(pixels.range().filter(|&it| it == "pc")).filter(|_| !pixels.is_rgb())),
        ("colorspace", tag("color_space").filter(|&name| is_yuv && name != "gbr")),
        ("chroma_sample_location", tag("chroma_location").filter(|_| is_yuv)),
        ("color_primaries", tag("color_primaries")),
        ("color_trc", transfer),
    ];
    tags.iter().filter_map(|(option, value)| Some(format!("-{option}:v {} ", (*value)?))).collect()
}
