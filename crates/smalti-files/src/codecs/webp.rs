//! WebP. It is written lossless, and without animation.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use image_webp::{ColorType, LoopCount, WebPDecoder, WebPEncoder};
use smalti_core::{Layout, Shape};

use super::canvas::{Canvas, Disposal, Patch};
use super::{Intake, TRUNCATED};
use crate::document::{Delay, Document, Frame};
use crate::metadata::{Exif, Metadata, Omissions, xmp};
use crate::notes::Notes;
use crate::picture::{self, Picture};

type Decoder<'a> = WebPDecoder<Cursor<&'a [u8]>>;

pub fn decode(bytes: &[u8], intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    let chunks = chunks(bytes).context(TRUNCATED)?;
    let named = |name: &'static [u8; 4]| chunks.iter().filter(move |chunk| chunk.0 == name).map(|chunk| chunk.1);
    let mut omitted = Omissions::default();
    let metadata = Metadata {
        profile: named(b"ICCP").next().map(<[u8]>::to_vec),
        exif: named(b"EXIF").next().and_then(|block| Exif::from_block(block, &mut omitted, notes)),
        xmp: named(b"XMP ").next().and_then(|packet| xmp::rebuild(packet, &mut omitted)),
        omitted,
        ..Metadata::default()
    };
    let mut decoder = Decoder::new(Cursor::new(bytes))?;
    let shape = shape(&decoder);
    if !decoder.is_animated() {
        intake.admit([(shape, 1)], false)?;
        return Ok(Document::still(read_picture(&mut decoder)?, metadata));
    }

    // The decoder's own composition clears too much under a whole frame that follows a partial one.
    let count = intake.wanted(named(b"ANMF").count())?;
    let screen = Shape::new(shape.width(), shape.height(), Layout::Rgba);
    intake.admit([(screen, count)], false)?;
    let mut canvas = Canvas::new(screen, false)?;
    for frame in named(b"ANMF").take(count) {
        canvas.draw(read_patch(frame, screen)?)?;
    }
    let plays = match decoder.loop_count() {
        LoopCount::Forever => 0,
        LoopCount::Times(plays) => plays.get().into(),
    };
    canvas.finish(false, plays, metadata)
}

/// The name and content of each chunk, or `None` if the file ends before its header says.
fn chunks(bytes: &[u8]) -> Option<Vec<(&[u8; 4], &[u8])>> {
    let end = (u32::from_le_bytes(*bytes[4..].first_chunk()?) as usize).saturating_add(8);
    // The last chunk's padding may be missing.
    let mut rest = bytes.get(12..end).or_else(|| bytes.get(12..end - 1))?;
    let mut chunks = Vec::new();
    while let Some((name, after)) = rest.split_first_chunk() {
        let (len, after) = after.split_first_chunk()?;
        let (content, after) = after.split_at_checked(u32::from_le_bytes(*len) as usize)?;
        chunks.push((name, content));
        rest = after.get(content.len() % 2..).unwrap_or_default();
    }
    Some(chunks)
}

fn shape(decoder: &Decoder<'_>) -> Shape {
    let (width, height) = decoder.dimensions();
    Shape::new(width as usize, height as usize, picture::layout(true, decoder.has_alpha()))
}

fn read_picture(decoder: &mut Decoder<'_>) -> Result<Picture> {
    let mut picture = Picture::new(shape(decoder), false)?;
    decoder.read_image(picture.bytes_mut())?;
    Ok(picture)
}

/// Decodes a frame of an animation, by wrapping its chunks as a still file.
fn read_patch(frame: &[u8], screen: Shape) -> Result<Patch> {
    const HAS_ALPHA: u8 = 0x10;
    let (header, chunks) = frame.split_first_chunk::<16>().context(TRUNCATED)?;
    let field = |at: usize| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], 0]);
    let fits = (field(6) as usize) < screen.width() && (field(9) as usize) < screen.height();
    ensure!(fits, "a frame is larger than the animation");

    let flags = if chunks.starts_with(b"VP8 ") { 0 } else { HAS_ALPHA };
    let body = [b"WEBPVP8X\x0a\0\0\0", &[flags, 0, 0, 0][..], &header[6..12], chunks].concat();
    let still = [b"RIFF", &(body.len() as u32).to_le_bytes()[..], &body].concat();
    Ok(Patch {
        picture: read_picture(&mut Decoder::new(Cursor::new(&still))?)?,
        left: 2 * field(0) as usize,
        top: 2 * field(3) as usize,
        blends: header[15] & 2 == 0,
        disposal: if header[15] & 1 == 0 { Disposal::Keep } else { Disposal::Clear },
        delay: Delay { numerator: field(12), denominator: 1000 },
    })
}

pub fn encode(Frame { picture, metadata, .. }: &Frame) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = WebPEncoder::new(&mut bytes);
    if let Some(profile) = &metadata.profile {
        encoder.set_icc_profile(profile.clone());
    }
    if let Some(exif) = &metadata.exif {
        encoder.set_exif_metadata(exif.to_block()?);
    }
    if let Some(packet) = &metadata.xmp {
        encoder.set_xmp_metadata(packet.clone().into_bytes());
    }
    let color = if picture.has_alpha() { ColorType::Rgba8 } else { ColorType::Rgb8 };
    encoder.encode(picture.bytes(), picture.shape().width() as u32, picture.shape().height() as u32, color)?;
    Ok(bytes)
}
