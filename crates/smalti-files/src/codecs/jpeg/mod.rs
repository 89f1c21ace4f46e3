//! JPEG. It is parsed by libjpeg-turbo's C code, and encoded by a Rust port of it, which sees only our own pixels.
//!
//! The port does not parse, since it misreads subsampled CMYK, refuses valid scan layouts and holds the whole picture.

mod kernels;
mod libjpeg;
mod lossless;
mod segments;
mod survey;
mod write;

use std::io::Read;

use anyhow::{Result, ensure};
pub use libjpeg::Decoder;
use smalti_core::Shape;
pub use write::encode;

use super::Intake;
use super::cmyk::Inks;
use crate::document::Document;
use crate::picture::{self, Depth, Picture};
use crate::{Notes, Pixels, Source};
use survey::{Header, Survey};

type ReadRow = dyn FnMut(&mut [u8]) -> Result<()> + Send;

pub fn decode(source: &Source, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let Survey { header, scans, mut metadata } = Survey::of(source, notes)?;
    let Header { precision, width, height, height_position, .. } = header;
    ensure!(precision == 8, "{precision}-bit samples are not supported in JPEG");
    let components = header.components.len();
    ensure!(matches!(components, 1 | 3 | 4), "{components} color components are not supported");
    let shape = Shape::new(width.into(), height.into(), picture::layout(components > 1, false));
    if scans > 1 || header.is_lossless() {
        intake.admit([(shape, 1)], Depth::U8)?;
    } else {
        intake.admit_rows([(shape, 1)], Depth::U8)?;
    }

    let mut read_row: Box<ReadRow> = if header.is_lossless() {
        let mut samples = std::io::Cursor::new(lossless::decode(&source.all()?, &header)?);
        Box::new(move |row| Ok(samples.read_exact(row)?))
    } else {
        // libjpeg needs the height in the header, even if the file tells it only after the first scan.
        let (before, after) = (source.reader(0..height_position), source.reader(height_position + 2..source.size()));
        let mut decoder = Decoder::new(before.chain(std::io::Cursor::new(height.to_be_bytes())).chain(after))?;
        ensure!(decoder.size() == (shape.width(), shape.height(), components), "its headers contradict each other");
        Box::new(move |row| decoder.read_row(row))
    };
    let inks = (components == 4).then(|| Inks::take_from(&mut metadata, notes));
    let mut stored = vec![[0; 4]; if inks.is_some() { shape.width() } else { 0 }];
    let read = move |band: &mut Picture, _| {
        band.rows_mut().try_for_each(|row| {
            let Some(inks) = &inks else { return read_row(row) };
            read_row(stored.as_flattened_mut())?;
            for (rgb, stored) in row.as_chunks_mut().0.iter_mut().zip(&stored) {
                // JPEG stores 255 for no ink.
                *rgb = inks.to_rgb(stored.map(|ink| !ink));
            }
            Ok(())
        })
    };
    Ok(Document::still(Pixels::read_in_bands(shape, Depth::U8, read), metadata))
}
