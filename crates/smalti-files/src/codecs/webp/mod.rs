//! WebP. It is written without animation.

mod lossy;

use std::io::{Cursor, Write};

use anyhow::{Context, Result, ensure};
use image_webp::{ColorType, LoopCount, WebPDecoder, WebPEncoder};
use smalti_core::{Layout, Shape};

use super::canvas::{Canvas, Disposal, Patch};
use super::{Encoding, Intake, TRUNCATED};
use crate::document::{Delay, Document, Frame};
use crate::metadata::{Exif, Metadata};
use crate::notes::Notes;
use crate::output::Sink;
use crate::picture::{self, Depth, Picture};

type Decoder<'a> = WebPDecoder<Cursor<&'a [u8]>>;

/// The flags of the extended header for alpha, and for a profile, EXIF and XMP.
const HAS_ALPHA: u8 = 0x10;
const METADATA_FLAGS: [u8; 3] = [0x20, 0x08, 0x04];

pub fn decode(mut bytes: Vec<u8>, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    // The decoder would refuse a file whose flags name a chunk that it lacks, and is not asked for these.
    if let Some([b'V', b'P', b'8', b'X', _, _, _, _, flags, ..]) = bytes.get_mut(12..) {
        *flags &= !METADATA_FLAGS.iter().sum::<u8>();
    }
    let (bytes, chunks) = (&bytes[..], chunks(&bytes).context(TRUNCATED)?);
    let named = |name: &'static [u8; 4]| chunks.iter().filter(move |chunk| chunk.0 == name).map(|chunk| chunk.1);
    let mut metadata = Metadata { profile: named(b"ICCP").next().map(<[u8]>::to_vec), ..Metadata::default() };
    named(b"EXIF").take(1).for_each(|block| metadata.read_exif(block, notes));
    named(b"XMP ").take(1).for_each(|packet| metadata.read_xmp(packet));
    let mut decoder = Decoder::new(Cursor::new(bytes))?;
    let shape = shape(&decoder);
    if !decoder.is_animated() {
        intake.admit([(shape, 1)], Depth::U8)?;
        return Ok(Document::still(read_picture(&mut decoder)?, metadata));
    }

    // The decoder's own composition clears too much under a whole frame that follows a partial one.
    let count = intake.wanted(named(b"ANMF").count())?;
    let screen = Shape::new(shape.width(), shape.height(), Layout::Rgba);
    intake.admit([(screen, count)], Depth::U8)?;
    let mut canvas = Canvas::new(screen, Depth::U8)?;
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
    let mut picture = Picture::new(shape(decoder), Depth::U8)?;
    decoder.read_image(picture.bytes_mut())?;
    Ok(picture)
}

/// Decodes a frame of an animation, by wrapping its chunks as a still file.
fn read_patch(frame: &[u8], screen: Shape) -> Result<Patch> {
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

pub fn encode(Frame { pixels, metadata, .. }: Frame, encoding: Encoding, sink: &mut dyn Sink) -> Result<()> {
    let (shape, picture) = (pixels.shape(), pixels.whole()?);
    let plain = if encoding.lossy {
        lossy::encode(&picture, encoding.quality)?
    } else {
        let mut file = Vec::new();
        let color = if picture.has_alpha() { ColorType::Rgba8 } else { ColorType::Rgb8 };
        WebPEncoder::new(&mut file).encode(picture.bytes(), shape.width() as u32, shape.height() as u32, color)?;
        file
    };
    let exif = metadata.exif.as_ref().map(Exif::to_block).transpose()?;
    let blocks = [metadata.profile.as_deref(), exif.as_deref(), metadata.xmp.as_deref().map(str::as_bytes)];
    if blocks == [None; 3] {
        return Ok(sink.write_all(&plain)?);
    }

    let mut coded = chunks(&plain).context("the encoder wrote no picture")?;
    coded.retain(|(name, _)| *name != b"VP8X");
    let has_alpha = if encoding.lossy { coded.iter().any(|(name, _)| *name == b"ALPH") } else { picture.has_alpha() };
    let mut header = vec![if has_alpha { HAS_ALPHA } else { 0 }, 0, 0, 0];
    header.extend([shape.width(), shape.height()].iter().flat_map(|side| (side - 1).to_le_bytes().into_iter().take(3)));
    header[0] |= METADATA_FLAGS.into_iter().zip(blocks).filter_map(|(flag, block)| block.and(Some(flag))).sum::<u8>();
    let [profile, exif, xmp] = blocks;
    let before = [(b"VP8X", Some(&header[..])), (b"ICCP", profile)];
    let coded = coded.into_iter().map(|(name, content)| (name, Some(content)));
    let all = before.into_iter().chain(coded).chain([(b"EXIF", exif), (b"XMP ", xmp)]);
    let mut body = b"WEBP".to_vec();
    for (name, content) in all.filter_map(|(name, content)| Some((name, content?))) {
        write_chunk(&mut body, name, content)?;
    }
    write_chunk(sink, b"RIFF", &body)
}

fn write_chunk(sink: &mut dyn Write, name: &[u8; 4], content: &[u8]) -> Result<()> {
    let len = u32::try_from(content.len()).context("a WebP cannot exceed 4 GiB")?;
    Ok([name, &len.to_le_bytes(), content, &[0][..content.len() % 2]]
        .into_iter()
        .try_for_each(|it| sink.write_all(it))?)
}
