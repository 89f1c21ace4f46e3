//! The command lines of the two FFmpegs.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::{Result, ensure};
use smalti_files::Notes;

use super::Job;
use super::children::Children;
use super::encoding::{self, Container, UserOptions};
use super::pixels::Pixels;
use super::probe::{Probe, Stream};
use super::storage::{self, Storage};
use crate::frames::FrameShape;
use crate::report::{self, Usage};

/// A path as FFmpeg takes it for nothing but a file, whatever dashes and colons it has.
pub fn url(path: &Path) -> OsString {
    let mut url = OsString::from("file:");
    url.push(path);
    url
}

#[derive(Default)]
pub struct Arguments(pub Vec<OsString>);

impl Arguments {
    fn for_ffmpeg() -> Self {
        let mut arguments = Self::default();
        arguments.words("-nostdin -v error -y");
        arguments
    }

    /// Adds words of our own. A user's text goes through [`word`](Self::word).
    pub fn words(&mut self, words: &str) -> &mut Self {
        self.0.extend(words.split_whitespace().map(OsString::from));
        self
    }

    fn word(&mut self, word: impl AsRef<OsStr>) -> &mut Self {
        self.0.push(word.as_ref().into());
        self
    }

    /// Adds a file to read. If it is a playlist, it can lead only to other files.
    pub fn input(&mut self, path: &Path) -> &mut Self {
        self.words("-protocol_whitelist file -i").word(url(path))
    }

    /// Adds streams of an input to the next output.
    fn map(&mut self, input: usize, streams: &[u64]) -> &mut Self {
        streams.iter().fold(self, |arguments, stream| arguments.words(&format!("-map {input}:{stream}")))
    }
}

/// All that is decided before the first frame.
pub struct Conversion<'a> {
    job: &'a Job<'a>,
    probe: &'a Probe,
    temporary: &'a Path,
    user: UserOptions<'a>,
    container: Container,
    pub pixels: Pixels,
    /// The option that says how frames are timed. It got its present name in FFmpeg 5.1.
    fps_mode: &'static str,
    /// The input's other streams that go into the result, and the options for their codecs.
    carried: Vec<u64>,
    carried_codecs: String,
}

impl<'a> Conversion<'a> {
    pub fn new(
        job: &'a Job<'a>,
        probe: &'a Probe,
        libavformat: Option<(u32, u32)>,
        temporary: &'a Path,
        children: &Children,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (user, output) = (UserOptions(job.options), report::name(job.output));
        let Some(container) = user.value(&["-f"], "").or(job.output.extension()).map(Container::named) else {
            return Err(Usage(format!("{output} has no extension to pick the container by; try .mp4")).into());
        };
        ensure!(container != Container::Playlist, Usage(format!("{output} would be several files; try .mp4")));
        let fps_mode = if libavformat.is_some_and(|version| version < (59, 27)) { "-vsync" } else { "-fps_mode" };
        let (pixels, carried, carried_codecs) = (Pixels::of(probe, notes), Vec::new(), String::new());
        let mut conversion = Self { job, probe, temporary, user, container, pixels, fps_mode, carried, carried_codecs };
        conversion.carry("audio", children, notes);
        conversion.carry("subtitle", children, notes);
        if probe.others.iter().any(|stream| stream.kind() == "video") {
            notes.warn("its other videos and cover pictures were left out, since they are not filtered");
        }
        Ok(conversion)
    }

    /// Copies the streams of a kind if the container takes them, or else converts them if it can. Only a try tells.
    fn carry(&mut self, kind: &str, children: &Children, notes: &mut Notes) {
        let streams = self.probe.others.iter().filter(|stream| stream.kind() == kind && !stream.is_vacant());
        let (streams, letter): (Vec<_>, _) = (streams.map(|stream| stream.index()).collect(), &kind[..1]);
        if streams.is_empty() || self.user.handle(letter) {
            return self.carried.extend(streams);
        }
        let fits = |codec: &str| {
            let mut arguments = Arguments::for_ffmpeg();
            arguments.input(self.job.input).map(0, &streams).words(codec).words("-t 0");
            self.user.value(&["-f"], "").map(|format| arguments.word("-f").word(format));
            children.run("ffmpeg", &arguments.word(url(self.temporary)).0).is_ok()
        };
        let copy = format!(" -c:{letter} copy");
        let converted = match (letter, self.container) {
            ("s", Container::Mp4) => " -c:s mov_text".to_owned(),
            // FFmpeg's own rates are half of this or less.
            ("a", Container::Mp4 | Container::WebM) => {
                format!(" -b:a {}k", 128 * self.probe.others.iter().map(Stream::channels).max().unwrap_or(2).min(4))
            }
            _ => String::new(),
        };
        let Some(codec) = [&copy, &converted].into_iter().find(|codec| fits(codec)) else {
            return notes.warn(format_args!("its {kind} streams were left out, since the output cannot hold them"));
        };
        if *codec != copy {
            notes.notice(format_args!(
                "its {kind} streams were encoded again, since the output cannot hold them as they are"
            ));
        }
        self.carried.extend(streams);
        self.carried_codecs += codec;
    }

    /// Writes the upright frames to standard output, each with its own time.
    pub fn decoder(&self) -> Vec<OsString> {
        let Self { pixels, fps_mode, .. } = self;
        let mut arguments = Arguments::for_ffmpeg();
        self.probe.video.alpha_decoder().map(|decoder| arguments.word("-c:v").word(decoder));
        arguments.input(self.job.input).map(0, &[self.probe.video.index()]).words("-map_chapters -1");
        if let Some(range) = pixels.range().filter(|_| pixels.name != pixels.source_name) {
            arguments.words(&format!("-vf scale=out_range={range}"));
        }
        arguments.words(&format!("{fps_mode} passthrough -enc_time_base {}", self.time_base()));
        arguments.words(&format!("-c:v rawvideo -pix_fmt {} -f nut -write_index 0 pipe:1", pixels.name));
        self.share_the_clock(&mut arguments, 0);
        arguments.0
    }

    /// Takes the frames from standard input, the first of them `start` seconds in, and all else from the input file.
    pub fn encoder(&self, shape: FrameShape, start: f64, notes: &mut Notes) -> Vec<OsString> {
        let (mut arguments, color_tags) = (Arguments::for_ffmpeg(), storage::color_tags(self.probe, &self.pixels));
        // FFmpeg would move the first frame to 0. Old versions take the colors from the output's options, new ones from
        // the input's.
        arguments.words(&color_tags).words(&format!("-itsoffset {start:.6} -f nut -i pipe:0"));
        arguments.input(self.job.input).words("-map 0:0").map(1, &self.carried).words(&self.carried_codecs);
        if self.container == Container::Matroska {
            arguments.words("-map 1:t? -c:t copy");
        }
        self.copy_tags(arguments.words(&color_tags));
        self.time_frames(&mut arguments);
        let filters = self.encode_frames(&mut arguments, shape, notes);
        arguments.0.extend_from_slice(self.job.options);
        self.filter_frames(&mut arguments, &filters);
        arguments.word(url(self.temporary));
        self.share_the_clock(&mut arguments, 1);
        arguments.0
    }

    /// In a transport stream, FFmpeg counts time from the earliest stream in use, and mends jumps as it meets them. An
    /// output that is thrown away makes both FFmpegs use the same streams, and so keeps the sound in step.
    fn share_the_clock(&self, arguments: &mut Arguments, input: usize) {
        if !self.carried.is_empty() && self.probe.has_loose_clock() {
            arguments.map(input, &[self.probe.video.index()]).map(input, &self.carried).words("-c copy -f null -");
        }
    }

    fn time_base(&self) -> &str {
        self.probe.video.text("time_base").unwrap_or("1/90000")
    }

    fn time_frames(&self, arguments: &mut Arguments) {
        if self.user.sets_frame_rate() {
        } else if self.container.has_variable_rate() {
            // MPEG-4 counts no more than 65535 ticks in a second.
            let is_mpeg4 = self.user.video_codec().is_some_and(|codec| codec == "mpeg4" || codec == "libxvid");
            let time_base = if is_mpeg4 { "1/60000" } else { self.time_base() };
            arguments.words(&format!("{} passthrough -enc_time_base:v {time_base}", self.fps_mode));
        } else {
            arguments.words(&format!("{} cfr", self.fps_mode));
        }
    }

    /// Returns the filters that the frames need on their way to the encoder.
    fn encode_frames(&self, arguments: &mut Arguments, shape: FrameShape, notes: &mut Notes) -> Vec<String> {
        let Self { user, probe, pixels, .. } = self;
        let codec = user.video_codec().map_or(self.container.default_codec(pixels.bits), OsStr::to_str);
        if let (None, Some(codec)) = (user.video_codec(), codec) {
            arguments.word("-c:v").word(codec);
        }
        if !user.sets_quality() {
            let extension = self.job.output.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
            arguments.words(encoding::quality(codec, &extension));
        }
        // AVI has no times to show frames at, so reordered ones would come late.
        arguments.words(if self.container == Container::Avi { "-bf 0" } else { "" });
        if codec == Some("libx265") {
            // Apple's players know HEVC only under this tag.
            arguments.words(if self.container == Container::Mp4 { "-tag:v hvc1" } else { "" });
            encoding::hdr10_parameters(probe).map(|text| arguments.word("-x265-params").word(text));
        }
        let Storage { mut filters, tags } = Storage::new((probe, pixels, shape), codec.unwrap_or(""), *user, notes);
        arguments.words(&tags);
        if let Some(order) = probe.first_field.filter(|_| !user.sets_filters()) {
            filters.insert(0, format!("setfield={order}"));
            arguments.words(if codec == Some("libx264") { "-flags:v +ildct+ilme" } else { "" });
        }
        filters
    }

    /// Of several filter options FFmpeg heeds the last, so this one follows the user's, and takes theirs in.
    fn filter_frames(&self, arguments: &mut Arguments, filters: &[String]) {
        if !filters.is_empty() && !self.user.sets_filter_graph() {
            let mut chain = OsString::from(filters.join(","));
            chain.extend(self.user.filter_chain().into_iter().flat_map(|theirs| [",".as_ref(), theirs]));
            arguments.word("-vf").word(chain);
        }
    }

    /// FFmpeg copies the tags of the file and of the other streams, but the video reaches it without its own.
    fn copy_tags(&self, arguments: &mut Arguments) {
        arguments.words("-map_chapters 1");
        if self.user.value(&["-map_metadata"], "").is_none() {
            arguments.words("-map_metadata 1");
            for key in ["title", "language", "timecode"] {
                self.probe.video.tag(key).map(|text| arguments.word("-metadata:s:v:0").word(format!("{key}={text}")));
            }
        }
    }
}
