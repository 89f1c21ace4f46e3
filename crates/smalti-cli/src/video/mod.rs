//! The work of `smalti video`: one FFmpeg decodes, the frames are filtered, and another FFmpeg encodes them.

mod arguments;
mod children;
mod encoding;
mod pixels;
mod probe;
mod storage;

use std::ffi::OsString;
use std::io::{self, BufReader, IsTerminal, Write};
use std::path::Path;
use std::process::ChildStdin;
use std::{fs, mem};

use anyhow::{Context, Result, bail, ensure};
use arguments::Conversion;
use children::{Child, Children};
use encoding::UserOptions;
use indicatif::{ProgressBar, ProgressStyle};
use probe::Probe;
use smalti_files::Notes;
use smalti_files::output::{self, Replacement};

use crate::files;
use crate::frames::{self, Frame, FrameShape, Recipe, Source, nut};
use crate::report::{self, Usage};

pub struct Job<'a> {
    pub input: &'a Path,
    pub output: &'a Path,
    /// The user's, for the encoder.
    pub options: &'a [OsString],
}

/// Leaves no child running, and an existing output as it was unless all went well.
pub fn run(job: &Job<'_>, recipe: Recipe) -> Result<()> {
    job.check()?;
    let children = Children::new()?;
    let result = convert(job, recipe, &children);
    if let Some(signal) = children.interruption().filter(|_| result.is_err()) {
        report::line(format_args!("error: {signal}; {} was not written", report::name(job.output)));
        signal.end_process();
    }
    result
}

impl Job<'_> {
    fn check(&self) -> Result<()> {
        let (input, output) = (report::name(self.input), report::name(self.output));
        for (path, name) in [(self.input, &input), (self.output, &output)] {
            ensure!(!output::is_stream(path), Usage(format!("{name} is not a file; `smalti stream` works in a pipe")));
        }
        let metadata = fs::File::open(self.input).and_then(|file| file.metadata()).with_context(|| input.clone())?;
        ensure!(metadata.is_file(), "{input}: it is a folder");

        let resolved = |path: &Path| files::identity(&output::resolve(path).ok()?);
        let is_input = |path: &Path| resolved(path).is_some_and(|it| Some(it) == files::identity(self.input));
        ensure!(!is_input(self.output), Usage(format!("the output {output} is the input; choose another name")));
        ensure!(
            !self.options.iter().any(|word| is_input(word.as_ref())),
            Usage(format!("the options after -- name the input {input}, which FFmpeg would overwrite"))
        );
        if let Some(word) = UserOptions(self.options).stray_word() {
            let word = report::name(word.as_ref());
            bail!(Usage(format!("{word} after -- is not an option, and FFmpeg would write to a file of that name")));
        }
        Ok(())
    }
}

fn convert(job: &Job<'_>, recipe: Recipe, children: &Children) -> Result<()> {
    let (input, output) = (report::name(job.input), report::name(job.output));
    let (cannot_read, cannot_write) = (|| format!("cannot read {input}"), || format!("cannot write {output}"));
    let version = probe::ffmpeg_version(children)?;
    let probe = Probe::of(job.input, children).with_context(cannot_read)?;
    let suffix = format!(".{}", job.output.extension().unwrap_or_default().to_string_lossy());
    let replacement = Replacement::with_suffix(job.output, &suffix).with_context(cannot_write)?;
    let mut notes = Notes::default();
    let conversion = Conversion::new(job, &probe, version, replacement.temporary_path(), children, &mut notes)?;

    // Deciding what the container holds has left trial files there, which must not pass for the result.
    replacement.file().set_len(0).with_context(cannot_write)?;

    let mut decoder = children.start("ffmpeg", &conversion.decoder())?;
    let reader = match nut::Reader::new(BufReader::new(decoder.output()), conversion.pixels.format) {
        Ok(Some(reader)) => reader,
        Ok(None) => {
            decoder.finish().with_context(cannot_read)?;
            bail!("{input}: its video has no frame that FFmpeg can decode");
        }
        Err(error) => return Err(blame(decoder, error).context(cannot_read())),
    };
    let (shape, timing, first) = (reader.shape(), reader.timing, reader.ticks);
    let filter = recipe.prepare(shape).with_context(|| input.clone())?;
    if probe.first_field.is_some() {
        report::line(format_args!("warning: {input}: {}", frames::INTERLACED));
    }

    let start = first as f64 * timing.seconds_per_tick;
    let mut encoder = children.start("ffmpeg", &conversion.encoder(shape, start, &mut notes))?;
    let mut writer = Writer::new(encoder.input(), shape, timing, probe.length())?;
    let pumped = writer
        .write_header(&reader.header)
        .and_then(|()| frames::pump(reader, filter, |frame| children.check().and_then(|()| writer.write(frame))));
    match pumped {
        // The encoder has failed, or has all that the user's options ask for.
        Err(_) if writer.is_closed => drop(decoder),
        Err(error) => return Err(blame(decoder, error).context(cannot_read())),
        Ok(()) => {
            let complaints = decoder.finish().with_context(cannot_read)?;
            account_for_the_end(&mut writer, &probe, &complaints, &mut notes).with_context(cannot_read)?;
        }
    }
    let has_left_early = writer.is_closed;
    drop(writer);

    let renamed = |text: &str| text.replace(&*arguments::url(replacement.temporary_path()).to_string_lossy(), &output);
    let complaints = encoder.finish().map_err(|error| anyhow::anyhow!(renamed(&format!("{error:#}"))));
    for complaint in complaints.with_context(cannot_write)?.iter().map(|line| renamed(line)) {
        // Before version 6.1, FFmpeg ends with status 0 if the disk fills up as it finishes the file.
        let is_fatal = ["Error writing trailer", "Error closing file"].iter().any(|text| complaint.contains(text));
        ensure!(!is_fatal, "{}: {complaint}", cannot_write());
        notes.warn(format_args!("ffmpeg: {complaint}"));
    }
    children.check()?;
    ensure!(!has_left_early || !job.options.is_empty(), "{}: ffmpeg ended before the last frame", cannot_write());
    ensure!(replacement.file().metadata()?.len() > 0, "{}: ffmpeg wrote nothing", cannot_write());
    replacement.commit().with_context(cannot_write)?;
    report::notes(&input, &notes);
    Ok(())
}

/// The decoder's own failure if that is why its frames broke off, or else `error`.
fn blame(decoder: Child<'_>, error: anyhow::Error) -> anyhow::Error {
    let broke_off = error.downcast_ref().is_some_and(|it: &io::Error| it.kind() == io::ErrorKind::UnexpectedEof);
    broke_off.then(|| decoder.finish().err()).flatten().unwrap_or(error)
}

/// Deals with frames that end before the video says it does: either the file is damaged, or its last frame is held.
fn account_for_the_end(writer: &mut Writer, probe: &Probe, complaints: &[String], notes: &mut Notes) -> Result<()> {
    let (shown, period) = (writer.seconds(), probe.video.frame_period());
    let missing = probe.end_of_video().map_or(0.0, |end| end - shown - period);
    if let Some(first) = complaints.first() {
        ensure!(
            missing < 0.1 + 2.0 * period,
            "it is truncated or damaged: its video ends after {:.1} of {:.1} seconds: {}",
            shown + period,
            shown + period + missing,
            complaints.join("; ")
        );
        notes.warn(format_args!("it is damaged, and FFmpeg has patched or skipped some frames: {first}"));
    } else if missing > 0.04 + period {
        // A pipe gives frames a time, but no duration. If the encoder has left, it tells why.
        // An MP4's length comes from decoding times, which lag two frames behind, so it takes three repeats to set it.
        let times = [2.0, 1.0, 0.0].map(|before| shown + missing - before * period);
        let _ = times.into_iter().filter(|&time| time > shown + period).try_for_each(|time| writer.repeat_last(time));
    }
    Ok(())
}

/// Feeds the encoder, and shows how far it has come.
struct Writer {
    pipe: ChildStdin,
    is_closed: bool,
    timing: nut::Timing,
    last: Frame,
    progress: ProgressBar,
}

impl Writer {
    fn new(pipe: ChildStdin, shape: FrameShape, timing: nut::Timing, seconds: Option<f64>) -> Result<Self> {
        let (progress, template) = match seconds {
            _ if !io::stderr().is_terminal() => (ProgressBar::hidden(), ""),
            Some(seconds) => (ProgressBar::new((seconds * 1e3) as u64), "{wide_bar} {percent}%, {eta} left"),
            None => (ProgressBar::no_length(), "{spinner} {msg} of video done"),
        };
        progress.set_style(ProgressStyle::with_template(template)?);
        progress.tick();
        let last = Frame::new(shape)?;
        Ok(Self { pipe, is_closed: false, timing, last, progress })
    }

    fn write_header(&mut self, header: &[u8]) -> Result<()> {
        Ok(self.pipe.write_all(header).inspect_err(|_| self.is_closed = true)?)
    }

    fn write(&mut self, frame: &mut Frame) -> Result<()> {
        frame.write_to(&mut self.pipe).inspect_err(|_| self.is_closed = true)?;
        mem::swap(frame, &mut self.last);
        self.progress.set_position((self.seconds() * 1e3) as u64);
        if self.progress.length().is_none() {
            self.progress.set_message(format!("{:.0} s", self.seconds()));
        }
        Ok(())
    }

    fn repeat_last(&mut self, seconds: f64) -> io::Result<()> {
        let ticks = (seconds / self.timing.seconds_per_tick).round() as u64;
        self.timing.label(&mut self.last, ticks);
        self.last.write_to(&mut self.pipe)
    }

    /// From the start of the file to that of the last frame.
    fn seconds(&self) -> f64 {
        self.last.ticks as f64 * self.timing.seconds_per_tick
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.progress.finish_and_clear();
    }
}
