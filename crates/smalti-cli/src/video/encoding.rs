//! How the result is encoded, where the user's options do not say.

use std::ffi::{OsStr, OsString};
use std::mem;

use serde_json::Value;

use super::probe::{Probe, number};

/// The options after `--`.
#[derive(Clone, Copy)]
pub struct UserOptions<'a>(pub &'a [OsString]);

impl<'a> UserOptions<'a> {
    /// The value of the last of these options that applies to streams of this kind, such as `v`.
    pub fn value(self, names: &[&str], kind: &str) -> Option<&'a OsStr> {
        let is_it = |word: &str| {
            let (name, streams) = word.split_once(':').unwrap_or((word, kind));
            names.contains(&name) && streams.to_ascii_lowercase().starts_with(kind)
        };
        self.0.windows(2).rfind(|pair| pair[0].to_str().is_some_and(is_it)).map(|pair| pair[1].as_os_str())
    }

    pub fn video_codec(self) -> Option<&'a OsStr> {
        self.value(&["-c", "-codec", "-vcodec"], "v")
    }

    pub fn sets_quality(self) -> bool {
        self.value(&["-crf", "-qp", "-q", "-qscale", "-b", "-vb"], "v").is_some()
    }

    pub fn sets_frame_rate(self) -> bool {
        self.value(&["-r", "-fpsmax", "-fps_mode", "-vsync"], "v").is_some()
    }

    pub fn sets_filters(self) -> bool {
        self.filter_chain().is_some() || self.sets_filter_graph()
    }

    pub fn filter_chain(self) -> Option<&'a OsStr> {
        self.value(&["-vf", "-filter"], "v")
    }

    pub fn sets_filter_graph(self) -> bool {
        self.value(&["-filter_complex", "-lavfi"], "v").is_some()
    }

    /// A word that is neither an option nor its value. FFmpeg would take it for one more output, and overwrite it.
    pub fn stray_word(self) -> Option<&'a OsStr> {
        const SWITCHES: [&str; 8] = ["-an", "-vn", "-sn", "-dn", "-y", "-shortest", "-bitexact", "-hide_banner"];
        let mut may_be_value = false;
        let is_stray = |word: &&OsString| {
            let is_option = matches!(word.as_encoded_bytes(), [b'-', b'a'..=b'z' | b'A'..=b'Z' | b'/', ..]);
            let was_expected = mem::replace(&mut may_be_value, is_option && !SWITCHES.iter().any(|it| word == it));
            !is_option && !was_expected
        };
        self.0.iter().find(is_stray).map(OsString::as_os_str)
    }

    /// Whether they choose, filter or drop the streams of this kind, so that copying them is out of the question.
    pub fn handle(self, kind: &str) -> bool {
        let own = [format!("-{kind}codec"), format!("-{kind}f"), format!("-{kind}b")];
        let names = ["-c", "-codec", "-filter", &own[0], &own[1], &own[2]];
        let sets_sound =
            kind == "a" && self.0.iter().any(|word| ["-b:a", "-q:a", "-ar", "-ac"].iter().any(|it| word == it));
        sets_sound || self.value(&names, kind).is_some() || self.0.iter().any(|word| *word == *format!("-{kind}n"))
    }
}

/// The kinds of container that call for different defaults.
#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Mp4,
    Matroska,
    WebM,
    /// The others that hold H.264, and a time for each frame.
    Timed,
    Avi,
    Gif,
    /// A list of other files, which could not be replaced as one.
    Playlist,
    Other,
}

impl Container {
    /// By an extension, or by FFmpeg's name for it.
    pub fn named(name: &OsStr) -> Self {
        match name.to_string_lossy().to_ascii_lowercase().as_str() {
            "mp4" | "m4v" | "mov" => Self::Mp4,
            "mkv" | "matroska" => Self::Matroska,
            "webm" => Self::WebM,
            "ts" | "mts" | "m2ts" | "mpegts" | "flv" | "nut" | "3gp" => Self::Timed,
            "avi" => Self::Avi,
            "gif" => Self::Gif,
            "m3u8" | "hls" | "mpd" | "dash" | "segment" => Self::Playlist,
            _ => Self::Other,
        }
    }

    pub fn has_variable_rate(self) -> bool {
        matches!(self, Self::Mp4 | Self::Matroska | Self::WebM | Self::Timed | Self::Gif)
    }

    /// Players that take more than 8 bits at all take them as HEVC.
    pub fn default_codec(self, bits: u64) -> Option<&'static str> {
        match self {
            Self::WebM => Some("libvpx-vp9"),
            Self::Gif => Some("gif"),
            Self::Playlist | Self::Other => None,
            _ if bits > 8 && self != Self::Avi => Some("libx265"),
            _ => Some("libx264"),
        }
    }
}

/// The options at which an encoder shows no loss. Without a name, for those that FFmpeg picks for this extension.
pub fn quality(codec: Option<&str>, extension: &str) -> &'static str {
    match (codec, extension) {
        (Some("libx264" | "libx265"), _) => "-crf 14",
        (Some("libvpx-vp9"), _) => "-crf 12 -b:v 0",
        (None, "ogv" | "ogg") => "-q:v 10",
        (None, "mpg" | "mpeg" | "vob" | "wmv" | "asf" | "mxf") => "-qmin 1 -q:v 1",
        _ => "",
    }
}

/// The mastering display and light levels of HDR10, as parameters of x265.
pub fn hdr10_parameters(probe: &Probe) -> Option<String> {
    let scaled = |key: &str, unit: f64| {
        probe.side_data.iter().find_map(|data: &Value| number(&data[key])).map(|value| (value * unit).round())
    };
    let display = || {
        let mut text = "master-display=".to_owned();
        for (label, color) in [("G", "green"), ("B", "blue"), ("R", "red"), ("WP", "white_point")] {
            text +=
                &format!("{label}({},{})", scaled(&format!("{color}_x"), 5e4)?, scaled(&format!("{color}_y"), 5e4)?);
        }
        Some(format!("{text}L({},{})", scaled("max_luminance", 1e4)?, scaled("min_luminance", 1e4)?))
    };
    let light = || Some(format!("max-cll={},{}", scaled("max_content", 1.0)?, scaled("max_average", 1.0)?));
    [display(), light()].into_iter().flatten().reduce(|display, light| format!("{display}:{light}"))
}
