//! PNG and animated PNG.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, anyhow};
use flate2::read::ZlibDecoder;
use png::chunk::{self, ChunkType};
use png::{BitDepth, BlendOp, ColorType, DeflateCompression, DisposeOp, PixelDimensions, Transformations, Unit};
use smalti_core::{Layout, Shape};

use super::canvas::{Canvas, Disposal, Patch};
use super::{DEFLATE_LEVEL, Intake, TRUNCATED};
use crate::document::{Delay, Document};
use crate::metadata::{self, Exif, Metadata, xmp};
use crate::notes::Notes;
use crate::picture::{self, Picture};

const SIGNATURE_LEN: usize = 8;
const METERS_PER_INCH: f64 = 0.0254;
const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp\0";

type Reader<'a> = png::Reader<Cursor<&'a [u8]>>;

pub fn decode(mut bytes: Vec<u8>, intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
    let whole_len = SIGNATURE_LEN + chunks(&bytes).map(|(_, content)| content.len() + 12).sum::<usize>();
    if bytes.get(whole_len..).is_some_and(|rest| rest.starts_with(END_CHUNK)) {
        return read(&bytes, intake, notes);
    }
    // All the pixels may be there even so.
    bytes.truncate(whole_len);
    bytes.extend(END_CHUNK);
    read(&bytes, intake, notes)
        .map_err(|error| if error.is::<png::DecodingError>() { anyhow!(TRUNCATED) } else { error })
}

fn read(bytes: &[u8], intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let mut reader = decoder.read_info()?;
    let (color, depth) = reader.output_color_type();
    let layout = picture::layout(color.samples() >= 3, color.samples() % 2 == 0);
    let shape = Shape::new(reader.info().width as usize, reader.info().height as usize, layout);
    let deep = depth == BitDepth::Sixteen;
    let metadata = read_metadata(bytes, reader.info(), notes);

    let Some(animation) = reader.info().animation_control else {
        intake.admit([(shape, 1)], deep)?;
        return Ok(Document::still(read_picture(&mut reader, shape, deep)?, metadata));
    };
    let count = intake.wanted(animation.num_frames as usize)?;
    let with_alpha = Shape::new(shape.width(), shape.height(), picture::layout(color.samples() >= 3, true));
    intake.admit([(with_alpha, count)], deep)?;
    let mut canvas = Canvas::new(with_alpha, deep)?;
    for index in 0..count {
        // A default image with no frame control is a preview for viewers that cannot animate, and is skipped.
        let control = match reader.info().frame_control {
            Some(control) if index == 0 => control,
            _ => *reader.next_frame_info()?,
        };
        let whole = read_picture(&mut reader, shape, deep)?;
        let part = Shape::new(control.width as usize, control.height as usize, layout);
        canvas.draw(Patch {
            picture: cut(&whole, part, reader.info().interlaced)?,
            left: control.x_offset as usize,
            top: control.y_offset as usize,
            blends: control.blend_op == BlendOp::Over,
            disposal: match control.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Restore,
            },
            delay: Delay {
                numerator: control.delay_num.into(),
                denominator: if control.delay_den == 0 { 100 } else { control.delay_den },
            },
        })?;
    }
    canvas.finish(layout.has_alpha(), animation.num_plays, metadata)
}

fn read_picture(reader: &mut Reader<'_>, shape: Shape, deep: bool) -> Result<Picture> {
    let mut picture = Picture::new(shape, deep)?;
    reader.next_frame(picture.bytes_mut())?;
    picture.swap_big_endian();
    Ok(picture)
}

/// Takes a partial frame from the buffer of a whole one. The decoder packs its rows, unless they are interlaced.
fn cut(buffer: &Picture, shape: Shape, interlaced: bool) -> Result<Picture> {
    let mut part = Picture::new(shape, buffer.is_deep())?;
    let row_len = part.bytes().len() / shape.height();
    let stride = if interlaced { buffer.bytes().len() / buffer.shape().height() } else { row_len };
    for (to, from) in part.bytes_mut().chunks_exact_mut(row_len).zip(buffer.bytes().chunks(stride)) {
        to.copy_from_slice(&from[..row_len]);
    }
    Ok(part)
}

fn read_metadata(bytes: &[u8], info: &png::Info<'_>, notes: &mut Notes) -> Metadata {
    let per_meter = info.pixel_dims.filter(|dimensions| dimensions.unit == Unit::Meter);
    let mut metadata = Metadata {
        profile: info.icc_profile.as_deref().map(<[u8]>::to_vec),
        density: per_meter.and_then(|it| metadata::density([it.xppu.into(), it.yppu.into()], METERS_PER_INCH)),
        ..Metadata::default()
    };
    // EXIF may follow the pixels, where the decoder has not been yet.
    for (name, content) in chunks(bytes) {
        match &name {
            b"eXIf" => metadata.exif = Exif::from_block(content, &mut metadata.omitted, notes),
            b"iTXt" if content.starts_with(XMP_KEYWORD) => {
                let packet = international_text(&content[XMP_KEYWORD.len()..]).unwrap_or_default();
                metadata.xmp = xmp::rebuild(&packet, &mut metadata.omitted);
            }
            b"tEXt" | b"zTXt" | b"iTXt" => metadata.omitted.add("text chunks"),
            b"caBX" => metadata.omitted.add("content credentials"),
            b"iCCP" if metadata.profile.is_none() => notes.warn("the ICC profile is lost: it is damaged"),
            b"sRGB" if metadata.profile.is_some() => {}
            b"gAMA" | b"cHRM" | b"sRGB" | b"cICP" => metadata.png_colors.push((name, content.to_vec())),
            _ => {}
        }
    }
    metadata
}

/// The text of an `iTXt` chunk, from what follows its keyword.
fn international_text(content: &[u8]) -> Option<Vec<u8>> {
    const MAX_INFLATED_LEN: u64 = 16 << 20;
    let ([is_compressed, _method], rest) = content.split_first_chunk()?;
    // A language and a translated keyword come first.
    let text = rest.splitn(3, |&byte| byte == 0).nth(2)?;
    if *is_compressed == 0 {
        return Some(text.to_vec());
    }
    let mut inflated = Vec::new();
    ZlibDecoder::new(text).take(MAX_INFLATED_LEN).read_to_end(&mut inflated).ok()?;
    Some(inflated)
}

/// The name and content of each chunk before the end marker.
fn chunks(bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    let mut rest = bytes.get(SIGNATURE_LEN..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (len, after) = rest.split_first_chunk()?;
        let (name, after) = after.split_first_chunk()?;
        let (content, after) = after.split_at_checked(u32::from_be_bytes(*len) as usize)?;
        rest = after.get(4..)?;
        (name != b"IEND").then_some((*name, content))
    })
}

pub fn encode(Document { frames, plays }: Document) -> Result<Vec<u8>> {
    let (shape, metadata) = (frames[0].picture.shape(), frames[0].metadata.clone());
    let mut info = png::Info::with_size(shape.width() as u32, shape.height() as u32);
    info.bit_depth = if frames[0].picture.is_deep() { BitDepth::Sixteen } else { BitDepth::Eight };
    info.color_type = match shape.layout() {
        Layout::Gray => ColorType::Grayscale,
        Layout::GrayAlpha => ColorType::GrayscaleAlpha,
        Layout::Rgb => ColorType::Rgb,
        _ => ColorType::Rgba,
    };
    info.icc_profile = metadata.profile.map(Into::into);
    info.exif_metadata = metadata.exif.map(|exif| exif.to_block()).transpose()?.map(Into::into);
    info.pixel_dims = metadata.density.map(|per_inch| {
        let [xppu, yppu] = per_inch.map(|count| (count / METERS_PER_INCH).round() as u32);
        PixelDimensions { xppu, yppu, unit: Unit::Meter }
    });

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut bytes, info)?;
    encoder.set_deflate_compression(DeflateCompression::Level(DEFLATE_LEVEL));
    let is_animated = frames.len() > 1;
    if is_animated {
        encoder.set_animated(frames.len().try_into().context("too many frames")?, plays)?;
    }
    let mut writer = encoder.write_header()?;
    for (name, content) in &metadata.png_colors {
        writer.write_chunk(ChunkType(*name), content)?;
    }
    if let Some(packet) = &metadata.xmp {
        writer.write_chunk(chunk::iTXt, &[XMP_KEYWORD, &[0; 4], packet.as_bytes()].concat())?;
    }
    for mut frame in frames {
        if is_animated {
            let (numerator, denominator) = short_fraction(frame.delay.unwrap_or(Delay::PAGE));
            writer.set_frame_delay(numerator, denominator)?;
        }
        frame.picture.swap_big_endian();
        writer.write_image_data(frame.picture.bytes())?;
    }
    writer.finish()?;
    Ok(bytes)
}

/// The delay in 16-bit terms. One of over a minute may need a coarser unit.
fn short_fraction(Delay { mut numerator, mut denominator }: Delay) -> (u16, u16) {
    while numerator > u16::MAX.into() && denominator >= 10 {
        (numerator, denominator) = ((numerator + 5) / 10, denominator / 10);
    }
    (numerator.try_into().unwrap_or(u16::MAX), denominator)
}
