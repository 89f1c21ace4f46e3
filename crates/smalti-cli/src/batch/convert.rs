//! Takes one file from its input to its output.

use std::fs;

use anyhow::{Context, Result};
use smalti::Filter;
use smalti_files::{Budget, Document, Encoding, Format, Intake, Metadata, Notes, Picture, output, with_image};

use super::jobs::Job;
use crate::engine::EngineArgs;
use crate::{files, report};

/// What to do to each file.
pub struct Recipe {
    pub filters: Vec<Filter>,
    pub quality: Option<u8>,
    pub strip: bool,
    pub first_frame: bool,
    pub max_pixels: u64,
}

pub struct Converter<'a> {
    pub recipe: &'a Recipe,
    /// With the threads of one file.
    pub engine: EngineArgs,
    pub creates_folders: bool,
    /// Always reserved before `pixel_memory`, so that no two files wait for each other.
    pub file_memory: Budget,
    pub pixel_memory: Budget,
}

impl Converter<'_> {
    /// Errors name the input.
    pub fn convert(&self, job: &Job, notes: &mut Notes) -> Result<()> {
        smalti_files::catching_panics("smalti", || self.run(job, notes)).with_context(|| files::input_name(&job.input))
    }

    fn run(&self, job: &Job, notes: &mut Notes) -> Result<()> {
        let Recipe { quality, strip, first_frame, max_pixels, .. } = *self.recipe;
        let _file_memory = self.file_memory.reserve(fs::metadata(&job.input).map_or(0, |metadata| metadata.len()));
        let (bytes, found) = files::read(&job.input)?;
        let format = job.format.unwrap_or(found);
        if format.family() != found.family() && Format::of_path(&job.input) == Some(format) {
            notes.warn(format_args!("it is a {found} despite its name, and was converted to {format}"));
        }
        if quality.is_some() && format != Format::Jpeg {
            notes.warn(format_args!("--quality has no effect on {format} output"));
        }
        let mut intake = Intake::new(max_pixels, first_frame).bound_for(format, &self.pixel_memory);
        let mut document = smalti_files::decode(bytes, found, &mut intake, notes)?;
        if strip {
            document.frames.iter_mut().for_each(|frame| frame.metadata = Metadata::default());
        }
        let document = self.filter(document, notes)?;

        let quality = quality.unwrap_or(smalti_files::DEFAULT_QUALITY);
        let encoding = Encoding { format, quality, threads: self.engine.threads.unwrap_or(1) };
        smalti_files::encode(document, encoding, notes).and_then(|bytes| self.write(job, &bytes)).with_context(|| {
            let name =
                if output::is_standard(&job.output) { "to standard output".into() } else { report::name(&job.output) };
            format!("cannot write {name}")
        })
    }

    fn filter(&self, document: Document, notes: &mut Notes) -> Result<Document> {
        let chain = &self.recipe.filters;
        for shape in document.pictures().map(Picture::shape) {
            for filter in chain.iter().filter(|filter| filter.misses(shape)) {
                let (width, height) = (shape.width(), shape.height());
                notes.warn(format_args!("the disc of {filter} covers no pixel of this {width}x{height} picture"));
            }
        }
        let engine = self.engine.build()?;
        document.map_pictures(|mut picture| {
            with_image!(&mut picture, image => engine.plan(chain, image.shape())?.run_in_place(&mut image.view_mut())?);
            Ok(picture)
        })
    }

    fn write(&self, job: &Job, bytes: &[u8]) -> Result<()> {
        if let Some(folder) = job.output.parent().filter(|_| self.creates_folders) {
            fs::create_dir_all(folder)?;
        }
        output::write(&job.output, bytes)
    }
}
