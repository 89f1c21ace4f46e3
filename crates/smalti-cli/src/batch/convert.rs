//! Takes one file from its input to its output.

use std::sync::Arc;
use std::{fmt, fs};

use anyhow::{Context, Error, Result, bail, ensure};
use smalti_files::output::{self, Output};
use smalti_files::{Budget, Document, Encoding, Format, Intake, Loss, Metadata, Notes, Pixels};

use super::filtering::Chain;
use super::jobs::Job;
use super::progress::Progress;
use crate::engine::EngineArgs;
use crate::{files, report};

/// What to do to each file.
pub struct Recipe {
    pub chain: Arc<Chain>,
    pub quality: Option<u8>,
    pub lossy: bool,
    pub strip: bool,
    pub first_frame: bool,
    pub max_pixels: u64,
}

pub struct Converter<'a> {
    pub recipe: &'a Recipe,
    /// With the threads of one file.
    pub engine: EngineArgs,
    pub creates_folders: bool,
    pub progress: &'a Progress,
    /// Always reserved before `pixel_memory`, so that no two files wait for each other.
    pub file_memory: Budget,
    pub pixel_memory: Budget,
}

/// A failure to read or to filter, on its way out through the encoder that asked for the rows.
#[derive(Debug)]
struct Upstream(Error);

impl fmt::Display for Upstream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Upstream {}

impl Converter<'_> {
    /// Errors name the input.
    pub fn convert(&self, job: &Job, notes: &Notes) -> Result<()> {
        smalti_files::catching_panics("smalti", || self.run(job, notes)).with_context(|| files::input_name(&job.input))
    }

    fn run(&self, job: &Job, notes: &Notes) -> Result<()> {
        let (source, found) = files::open(&job.input)?;
        let encoding = self.encoding(job, found, notes)?;
        let _file_memory = self.file_memory.reserve(if found.streams() { 0 } else { source.size() });
        let mut intake =
            Intake::new(self.recipe.max_pixels, self.recipe.first_frame).bound_for(encoding.format, &self.pixel_memory);
        let mut document = smalti_files::decode(&source, found, &mut intake, notes)?;
        // The stages close the input as they end, before anything replaces it.
        drop(source);
        self.refuse_losses(job, notes)?;
        if self.recipe.strip {
            document.frames.iter_mut().for_each(|frame| frame.metadata = Metadata::default());
        }
        let document = self.add_stages(document, notes)?;
        if !document.streams_to(encoding.format) {
            intake.reserve();
        }

        let cannot_write = |error: Error| match error.downcast() {
            Ok(Upstream(error)) => error,
            Err(error) if output::is_standard(&job.output) => error.context("cannot write to standard output"),
            Err(error) => error.context(format!("cannot write {}", report::name(&job.output))),
        };
        let output = self.write(job, document, encoding, notes).map_err(cannot_write)?;
        self.refuse_losses(job, notes)?;
        output.commit().map_err(cannot_write)
    }

    fn encoding(&self, job: &Job, found: Format, notes: &Notes) -> Result<Encoding> {
        let Recipe { quality, lossy, .. } = *self.recipe;
        let format = job.format.unwrap_or(found);
        if let Some(advice) = smalti_files::missing_decoder(found) {
            bail!("reading {found} takes a library that was not found: {advice}");
        }
        ensure!(format.is_written(), "{found} can be read but not written; pass --to, as in --to jpeg, with --output");
        if format.family() != found.family() && Format::of_path(&job.input) == Some(format) {
            notes.warn(format_args!("it is a {found} despite its name, and was converted to {format}"));
        }
        match format {
            Format::Jpeg => {}
            Format::Webp if quality.is_some() && !lossy => {
                notes.warn("--quality has no effect on WebP output without --lossy")
            }
            Format::Webp => {}
            _ if quality.is_some() => notes.warn(format_args!("--quality has no effect on {format} output")),
            _ => {}
        }
        if lossy && !matches!(format, Format::Webp | Format::Jpeg) {
            notes.warn(format_args!("--lossy has no effect on {format} output"));
        }
        let (quality, threads) = (quality.unwrap_or(smalti_files::DEFAULT_QUALITY), self.engine.threads.unwrap_or(1));
        Ok(Encoding { format, quality, lossy, threads })
    }

    /// Decoding and filtering each get a thread, if the file has several. Nothing runs until the encoder takes rows.
    fn add_stages(&self, document: Document, notes: &Notes) -> Result<Document> {
        let engine = self.engine.build()?;
        // The channels of one page run side by side, and would start two threads each.
        let overlaps = self.engine.threads > Some(1) && document.pixels().count() == document.frames.len();
        let end_stage = |pixels: Pixels| self.progress.watch(if overlaps { pixels.ahead() } else { pixels });
        document.map_pixels(|decoded| {
            let filtered = self.recipe.chain.attach(end_stage(decoded), &engine, notes)?;
            Ok(end_stage(filtered).guard(|make| make().map_err(|error| Upstream(error).into())))
        })
    }

    fn write(&self, job: &Job, document: Document, encoding: Encoding, notes: &Notes) -> Result<Output> {
        if let Some(folder) = job.output.parent().filter(|_| self.creates_folders) {
            fs::create_dir_all(folder)?;
        }
        let mut output = Output::create(&job.output)?;
        smalti_files::encode(document, encoding, &mut output, notes)?;
        Ok(output)
    }

    /// Keeps a result from replacing the only copy of something that it lacks.
    fn refuse_losses(&self, job: &Job, notes: &Notes) -> Result<()> {
        for loss in notes.losses().into_iter().filter(|_| job.replaces_input()) {
            match loss {
                Loss::Channels(what) => bail!("--in-place would lose {what}; write to another file with --output"),
                Loss::Attachment(_) if self.recipe.first_frame || self.recipe.strip => {}
                Loss::Attachment(what) => {
                    bail!("--in-place would lose {what}; write to another file with --output, or pass --first-frame")
                }
            }
        }
        Ok(())
    }
}
