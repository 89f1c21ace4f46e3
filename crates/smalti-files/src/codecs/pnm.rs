//! PBM, PGM, PPM and PAM. The `image` crate reads them.

use std::io::{Read, Seek};

use anyhow::{Result, ensure};
use image::ImageDecoder;
use image::codecs::pnm::{
    ArbitraryHeader, BitmapHeader, GraymapHeader, PixmapHeader, PnmDecoder, PnmHeader, SampleEncoding,
};

use super::{Intake, TRUNCATED};
use crate::document::Document;
use crate::format::Format;
use crate::metadata::Metadata;
use crate::output::Sink;
use crate::picture::{self, Depth, Picture};
use crate::{Notes, Pixels, Source};

/// How far to look past white space, for a comment or another picture.
const LOOKAHEAD: u64 = 4096;

pub fn decode(source: &Source, intake: &mut Intake<'_>) -> Result<Document> {
    let start = source.peek(0, LOOKAHEAD)?;
    ensure!(start[1].is_ascii_digit(), "floating-point samples are not supported in PNM; convert the file to TIFF");
    let mut reader = source.reader(0..source.size());
    let decoder = PnmDecoder::new(&mut reader)?;
    let ((shape, depth), header) = (super::announced_by(&decoder), decoder.header().clone());

    let (pixels, end) = if header.subtype().sample_encoding() == SampleEncoding::Ascii {
        intake.admit([(shape, 1)], depth)?;
        let mut picture = Picture::new(shape, depth)?;
        decoder.read_image(picture.bytes_mut())?;
        (picture.into(), reader.stream_position()?)
    } else {
        intake.admit_rows([(shape, 1)], depth)?;
        let row_len =
            if header.as_bitmap().is_some() { shape.width().div_ceil(8) } else { shape.row_len() * depth.bytes() };
        let end = reader.stream_position()? + row_len as u64 * shape.height() as u64;
        ensure!(end <= source.size(), TRUNCATED);
        // The decoder reads only whole pictures, so each band is given a header of its own.
        let read = move |band: &mut Picture, _| {
            let mut text = Vec::new();
            with_height(&header, band.shape().height() as u32).write(&mut text)?;
            Ok(PnmDecoder::new(text.chain(&mut reader))?.read_image(band.bytes_mut())?)
        };
        (Pixels::read_in_bands(shape, depth, read), end)
    };
    if Format::of_content(source.peek(end, LOOKAHEAD)?.trim_ascii_start()).map(Format::family) == Some(Format::Pnm) {
        intake.pass_over("more pictures follow the first; split the file")?;
    }
    let mut metadata = Metadata::default();
    if start[2..].trim_ascii_start().starts_with(b"#") {
        metadata.omitted.add("comments");
    }
    Ok(Document::still(pixels, metadata))
}

fn with_height(header: &PnmHeader, height: u32) -> PnmHeader {
    let bitmap = header.as_bitmap().map(|&it| BitmapHeader { height, ..it }.into());
    let graymap = header.as_graymap().map(|&it| GraymapHeader { height, ..it }.into());
    let pixmap = header.as_pixmap().map(|&it| PixmapHeader { height, ..it }.into());
    let arbitrary = header.as_arbitrary().map(|it| ArbitraryHeader { height, ..it.clone() }.into());
    bitmap.or(graymap).or(pixmap).or(arbitrary).expect("a header is of one of the four kinds")
}

pub fn encode(pixels: Pixels, format: Format, sink: &mut dyn Sink, notes: &Notes) -> Result<()> {
    let shape = pixels.shape();
    let (width, height, channels) = (shape.width(), shape.height(), shape.layout().channels());
    let max = if pixels.depth() == Depth::U16 { 65_535 } else { 255 };
    match format {
        Format::Pbm => write!(sink, "P4\n{width} {height}\n"),
        Format::Pam => {
            let kind = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][channels - 1];
            write!(
                sink,
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {max}\nTUPLTYPE {kind}\nENDHDR\n"
            )
        }
        _ => write!(sink, "P{}\n{width} {height}\n{max}\n", if picture::has_color(shape) { 6 } else { 5 }),
    }?;
    for band in pixels.bands() {
        let mut band = band?;
        band.swap_big_endian();
        if format == Format::Pbm { sink.write_all(&bilevel(&band, notes)) } else { sink.write_all(band.bytes()) }?;
    }
    Ok(())
}

fn bilevel(gray: &Picture, notes: &Notes) -> Vec<u8> {
    if gray.bytes().iter().any(|level| !matches!(level, 0 | 255)) {
        notes.warn("PBM cannot hold gray: pixels were rounded to black or white");
    }
    let pack =
        |levels: &[u8]| levels.iter().enumerate().map(|(x, &level)| u8::from(level < 128) << (7 - x)).sum::<u8>();
    gray.bytes().chunks_exact(gray.shape().width()).flat_map(|row| row.chunks(8).map(pack)).collect()
}
