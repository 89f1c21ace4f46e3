//! What ffprobe tells about a file.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use super::arguments::{Arguments, url};
use super::children::Children;

/// The major and minor version of the libavformat in the user's ffmpeg, which builds from Git have too.
pub fn ffmpeg_version(children: &Children) -> Result<Option<(u32, u32)>> {
    let text = String::from_utf8_lossy(&children.run("ffmpeg", &["-version".into()])?).into_owned();
    let line = text.lines().find_map(|line| line.strip_prefix("libavformat")).unwrap_or_default();
    let mut numbers = line.split('.').map(|number| number.trim().parse().ok());
    Ok(numbers.next().flatten().zip(numbers.next().flatten()))
}

pub struct Probe {
    /// The first video that is not a cover picture.
    pub video: Stream,
    pub others: Vec<Stream>,
    /// FFmpeg's description of the video's pixel format.
    pub pixel_format: Value,
    /// What comes with the video, and with its first frame if it is HDR10.
    pub side_data: Vec<Value>,
    /// For interlaced video, `tff` or `bff`.
    pub first_field: Option<&'static str>,
    container: Value,
}

pub struct Stream(Value);

impl Probe {
    pub fn of(path: &Path, children: &Children) -> Result<Self> {
        let ask = |question: &str| -> Result<Value> {
            let mut arguments = Arguments::default();
            arguments.words("-v error -of json").words(question).input(path);
            let answer = children.run("ffprobe", &arguments.0).map_err(|error| {
                anyhow::anyhow!(error.to_string().replace(&format!("{}: ", url(path).to_string_lossy()), ""))
            })?;
            serde_json::from_str(&String::from_utf8_lossy(&answer)).context("ffprobe's answer is not JSON")
        };
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();

        let answer = ask("-show_streams -show_format -show_pixel_formats")?;
        let mut others: Vec<_> = list(&answer["streams"]).into_iter().map(Stream).collect();
        let is_film = |stream: &Stream| stream.kind() == "video" && stream.0["disposition"]["attached_pic"] != 1;
        let video = others.remove(others.iter().position(is_film).context("it has no video")?);
        let name = if video.alpha_decoder().is_some() { Some("yuva420p") } else { video.text("pix_fmt") };
        let pixel_format = list(&answer["pixel_formats"]).into_iter().find(|it| it["name"].as_str() == name);
        let pixel_format = pixel_format.context("FFmpeg cannot decode its video, which may be truncated or damaged")?;

        // Only the frames tell these two for certain. A broadcast's first few packets may give none.
        let mut frame = Value::Null;
        if video.text("color_transfer") == Some("smpte2084") || video.text("field_order") != Some("progressive") {
            let question = format!("-select_streams {} -read_intervals %+#4 -show_frames", video.index());
            frame = ask(&question)?["frames"][0].clone();
        }
        let side_data = [list(&frame["side_data_list"]), list(&video.0["side_data_list"])].concat();
        let first_field = match video.text("field_order") {
            _ if frame["interlaced_frame"] == 1 => Some(if frame["top_field_first"] == 1 { "tff" } else { "bff" }),
            Some("tt" | "tb") => Some("tff"),
            Some("bb" | "bt") => Some("bff"),
            _ => None,
        };
        Ok(Self { video, others, pixel_format, side_data, first_field, container: answer["format"].clone() })
    }

    /// Whether it is of a format whose times may start anywhere and jump, like a broadcast.
    pub fn has_loose_clock(&self) -> bool {
        matches!(self.container["format_name"].as_str(), Some("mpegts" | "mpeg" | "hls" | "ogg" | "dhav" | "live_flv"))
    }

    /// The seconds from the start of the file to the end of its video, where it states them. Matroska does so in a tag.
    pub fn end_of_video(&self) -> Option<f64> {
        let video = &self.video.0;
        let tagged = || {
            let mut parts = self.video.tag("duration")?.split(':');
            parts.try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))
        };
        let end = number(&video["duration"]).map(|length| length + number(&video["start_time"]).unwrap_or(0.0));
        let end = end.or_else(tagged)? - number(&self.container["start_time"]).unwrap_or(0.0);
        // A tag may be left over from a longer file.
        Some(self.length().map_or(end, |length| end.min(length)))
    }

    /// The seconds of the whole file.
    pub fn length(&self) -> Option<f64> {
        number(&self.container["duration"])
    }
}

impl Stream {
    pub fn index(&self) -> u64 {
        self.0["index"].as_u64().unwrap_or(0)
    }

    /// `video`, `audio`, `subtitle`, `attachment` or `data`.
    pub fn kind(&self) -> &str {
        self.text("codec_type").unwrap_or("data")
    }

    /// A property, if it is known.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0[key].as_str().filter(|text| !["unknown", "unspecified", "reserved", "N/A"].contains(text))
    }

    /// Some containers have tags in capitals.
    pub fn tag(&self, key: &str) -> Option<&str> {
        self.0["tags"].as_object()?.iter().find(|(name, _)| name.eq_ignore_ascii_case(key))?.1.as_str()
    }

    /// The decoder for a WebM's transparency, which FFmpeg's own passes over.
    pub fn alpha_decoder(&self) -> Option<&'static str> {
        match (self.text("codec_name")?, self.tag("alpha_mode")?) {
            ("vp8", "1") => Some("libvpx"),
            ("vp9", "1") => Some("libvpx-vp9"),
            _ => None,
        }
    }

    pub fn channels(&self) -> u64 {
        self.0["channels"].as_u64().unwrap_or(0)
    }

    /// Whether it is sound that a broadcast announces, but never sends.
    pub fn is_vacant(&self) -> bool {
        self.0["channels"] == 0
    }

    /// The seconds that FFmpeg gives a frame that has no successor: by the nominal rate, unless that is only a time base.
    pub fn frame_period(&self) -> f64 {
        let rate = |key: &str| number(&self.0[key]).filter(|&rate| rate > 0.0);
        let nominal = rate("r_frame_rate").filter(|&rate| rate <= 210.0);
        1.0 / nominal.or_else(|| rate("avg_frame_rate")).unwrap_or(25.0)
    }
}

/// ffprobe writes most numbers as text, and some as a fraction.
pub fn number(value: &Value) -> Option<f64> {
    let Some(text) = value.as_str() else { return value.as_f64() };
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?).filter(|number| number.is_finite())
}
