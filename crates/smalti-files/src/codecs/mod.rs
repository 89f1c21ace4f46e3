//! Turns a file's bytes into a document and back. Each format has a module with a `decode`, and most an `encode`.

mod bmp;
mod canvas;
mod cmyk;
mod fit;
mod gif;
mod heif;
mod intake;
mod jpeg;
mod png;
mod pnm;
mod tiff;
mod webp;

use std::io;

use anyhow::{Result, anyhow, bail};
use image::{ImageDecoder, ImageError};
pub use intake::{DEFAULT_MAX_PIXELS, Intake};
use smalti_core::Shape;

use crate::document::Document;
use crate::format::Format;
use crate::output::Sink;
use crate::picture::{self, Depth};
use crate::{Notes, Source, catching_panics, metadata};

/// The usual quality of a lossy format.
pub const DEFAULT_QUALITY: u8 = 90;

/// For PNG and TIFF. The usual 6 takes up to twice as long on a blurred photo, to save a twentieth of the size.
const DEFLATE_LEVEL: u8 = 4;

const TRUNCATED: &str = "the file is truncated or damaged: some of its pixels are missing";

/// How to write a document.
#[derive(Clone, Copy)]
pub struct Encoding {
    /// The format to write.
    pub format: Format,
    /// For JPEG and lossy WebP, from 1 to 100.
    pub quality: u8,
    /// Whether WebP is lossy.
    pub lossy: bool,
    /// The bytes do not depend on it.
    pub threads: usize,
}

impl Encoding {
    /// A format with its defaults, on the calling thread.
    pub fn new(format: Format) -> Self {
        Self { format, quality: DEFAULT_QUALITY, lossy: false, threads: 1 }
    }
}

/// What to install, if this machine lacks the library that reads a format.
pub fn missing_decoder(format: Format) -> Option<&'static str> {
    (matches!(format, Format::Heic | Format::Avif) && !heif::is_available()).then_some(heif::ADVICE)
}

/// Opens a file as upright gray or RGB frames. Damage may show only when their pixels are taken.
pub fn decode(source: &Source, format: Format, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let mut document = reading(format, || match format {
        Format::Png => png::decode(source, intake, notes),
        Format::Jpeg => jpeg::decode(source, intake, notes),
        Format::Tiff => tiff::decode(source, intake, notes),
        Format::Webp => webp::decode(source.all()?, intake, notes),
        Format::Gif => gif::decode(source.all()?, intake),
        Format::Bmp => bmp::decode(&source.all()?, intake),
        Format::Heic | Format::Avif => heif::decode(&source.all()?, intake, notes),
        Format::Pnm | Format::Pam | Format::Ppm | Format::Pgm | Format::Pbm => pnm::decode(source, intake),
    })?;
    document = document.map_pixels(|pixels| Ok(pixels.guard(move |read| reading(format, read))))?;
    Ok(Document { frames: document.frames.into_iter().map(metadata::upright).collect(), ..document })
}

fn reading<T>(format: Format, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let result = catching_panics("the decoder", read);
    result.map_err(|error| name_truncation(error).context(format!("cannot read this {format}")))
}

/// Takes a document's pixels and encodes them, with a warning for each thing that the format cannot hold.
pub fn encode(document: Document, encoding: Encoding, sink: &mut dyn Sink, notes: &Notes) -> Result<()> {
    let Encoding { format, threads, .. } = encoding;
    let mut document = fit::fit(document, format, notes)?;
    catching_panics(format_args!("the {format} encoder"), || match format {
        Format::Png => png::encode(document, sink),
        Format::Jpeg => jpeg::encode(document.frames.swap_remove(0), encoding, sink, notes),
        Format::Tiff => tiff::encode(document, threads, sink),
        Format::Webp => webp::encode(document.frames.swap_remove(0), encoding, sink),
        Format::Gif => gif::encode(document, threads, sink, notes),
        Format::Bmp => bmp::encode(&document.frames.swap_remove(0).pixels.whole()?, sink),
        Format::Heic | Format::Avif => bail!("{format} cannot be written"),
        Format::Pnm | Format::Pam | Format::Ppm | Format::Pgm | Format::Pbm => {
            pnm::encode(document.frames.swap_remove(0).pixels, format, sink, notes)
        }
    })
}

/// Each library has its own words for an early end, such as "failed to fill whole buffer".
fn name_truncation(error: anyhow::Error) -> anyhow::Error {
    let is_early_end = |cause: &(dyn std::error::Error + 'static)| {
        let io_error = match cause.downcast_ref() {
            Some(ImageError::IoError(error)) => Some(error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io_error.is_some_and(|error| error.kind() == io::ErrorKind::UnexpectedEof)
            || matches!(cause.downcast_ref(), Some(::gif::DecodingError::UnexpectedEof))
    };
    if error.chain().any(is_early_end) { anyhow!(TRUNCATED) } else { error }
}

/// What one of the `image` crate's decoders will give.
fn announced_by(decoder: &impl ImageDecoder) -> (Shape, Depth) {
    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    let shape = Shape::new(width as usize, height as usize, picture::layout(color.has_color(), color.has_alpha()));
    (shape, if color.bytes_per_pixel() > color.channel_count() { Depth::U16 } else { Depth::U8 })
}
