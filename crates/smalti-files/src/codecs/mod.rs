//! Turns a file's bytes into a document and back. Each format has a module with a `decode` and an `encode`.

mod bmp;
mod canvas;
mod cmyk;
mod fit;
mod gif;
mod intake;
mod jpeg;
mod png;
mod pnm;
mod tiff;
mod webp;

use std::io;

use anyhow::{Result, anyhow};
use image::{ImageDecoder, ImageError};
pub use intake::{DEFAULT_MAX_PIXELS, Intake};
use smalti_core::Shape;

use crate::document::Document;
use crate::format::Format;
use crate::metadata;
use crate::picture::{self, Picture};
use crate::{Notes, catching_panics};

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
    /// For JPEG, from 1 to 100.
    pub quality: u8,
    /// The bytes do not depend on it.
    pub threads: usize,
}

/// Decodes a file into upright gray or RGB frames.
pub fn decode(bytes: Vec<u8>, format: Format, intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    let decoded = catching_panics("the decoder", || match format {
        Format::Png => png::decode(bytes, intake, notes),
        Format::Jpeg => jpeg::decode(bytes, intake, notes),
        Format::Tiff => tiff::decode(bytes, intake, notes),
        Format::Webp => webp::decode(&bytes, intake, notes),
        Format::Gif => gif::decode(bytes, intake),
        Format::Bmp => bmp::decode(&bytes, intake),
        Format::Pnm | Format::Pam | Format::Ppm | Format::Pgm | Format::Pbm => pnm::decode(&bytes, intake),
    });
    let Document { frames, plays } =
        decoded.map_err(|error| name_truncation(error).context(format!("cannot read this {format}")))?;
    Ok(Document { frames: frames.into_iter().map(metadata::upright).collect::<Result<_, _>>()?, plays })
}

/// Encodes a document, with a warning for each thing that the format cannot hold.
pub fn encode(document: Document, encoding: Encoding, notes: &mut Notes) -> Result<Vec<u8>> {
    let Encoding { format, threads, .. } = encoding;
    let mut document = fit::fit(document, format, notes)?;
    catching_panics(format_args!("the {format} encoder"), || match format {
        Format::Png => png::encode(document),
        Format::Jpeg => jpeg::encode(&document.frames[0], encoding, notes),
        Format::Tiff => tiff::encode(document, threads),
        Format::Webp => webp::encode(&document.frames[0]),
        Format::Gif => gif::encode(&document, threads, notes),
        Format::Bmp => bmp::encode(&document.frames[0].picture),
        Format::Pnm | Format::Pam | Format::Ppm | Format::Pgm | Format::Pbm => {
            Ok(pnm::encode(document.frames.swap_remove(0).picture, format, notes))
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
            || matches!(cause.downcast_ref(), Some(libjpeg_turbo_rs::JpegError::UnexpectedEof))
            || matches!(cause.downcast_ref(), Some(::gif::DecodingError::UnexpectedEof))
    };
    if error.chain().any(is_early_end) { anyhow!(TRUNCATED) } else { error }
}

/// Runs one of the `image` crate's decoders.
fn decode_with(decoder: impl ImageDecoder, intake: &mut Intake<'_>) -> Result<Picture> {
    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    let shape = Shape::new(width as usize, height as usize, picture::layout(color.has_color(), color.has_alpha()));
    let deep = color.bytes_per_pixel() > color.channel_count();
    intake.admit([(shape, 1)], deep)?;
    let mut picture = Picture::new(shape, deep)?;
    decoder.read_image(picture.bytes_mut())?;
    Ok(picture)
}
