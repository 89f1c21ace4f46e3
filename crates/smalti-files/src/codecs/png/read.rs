//! Reads the pixels through the `png` crate, and the metadata from the chunks themselves.

use std::io::{BufReader, Read};

use anyhow::{Context, Error, Result, anyhow};
use flate2::read::ZlibDecoder;
use png::{BitDepth, BlendOp, DisposeOp, Transformations, Unit};
use smalti_core::Shape;

use super::{METERS_PER_INCH, XMP_KEYWORD};
use crate::codecs::canvas::{Canvas, Disposal, Patch};
use crate::codecs::{Intake, TRUNCATED};
use crate::document::{Delay, Document};
use crate::metadata::{self, Metadata};
use crate::picture::{self, Depth, Picture};
use crate::source::Part;
use crate::{Notes, Pixels, Source};

const SIGNATURE_LEN: u64 = 8;
const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";

type Reader = png::Reader<BufReader<Part>>;

pub fn decode(source: &Source, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let whole_len = chunks(source).last().map_or(SIGNATURE_LEN, |chunk| chunk.end());
    if source.peek(whole_len, END_CHUNK.len() as u64)? == END_CHUNK {
        return read(source, intake, notes);
    }
    // All the pixels may be there even so.
    let mut mended = source.peek(0, whole_len)?;
    mended.extend(END_CHUNK);
    let blame_the_end = |error: Error| if error.is::<png::DecodingError>() { anyhow!(TRUNCATED) } else { error };
    let document = read(&mended.into(), intake, notes).map_err(blame_the_end)?;
    document.map_pixels(|pixels| Ok(pixels.guard(move |read| read().map_err(blame_the_end))))
}

fn read(source: &Source, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let mut decoder = png::Decoder::new(source.reader(0..source.size()));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let mut reader = decoder.read_info()?;
    let (color, bits) = reader.output_color_type();
    let layout = picture::layout(color.samples() >= 3, color.samples() % 2 == 0);
    let shape = Shape::new(reader.info().width as usize, reader.info().height as usize, layout);
    let depth = if bits == BitDepth::Sixteen { Depth::U16 } else { Depth::U8 };
    let metadata = read_metadata(source, reader.info(), notes)?;

    let Some(animation) = reader.info().animation_control else {
        intake.admit_rows([(shape, 1)], depth)?;
        return Ok(Document::still(read_still(reader, shape, depth), metadata));
    };
    let count = intake.wanted(animation.num_frames as usize)?;
    let with_alpha = Shape::new(shape.width(), shape.height(), picture::layout(color.samples() >= 3, true));
    intake.admit([(with_alpha, count)], depth)?;
    let mut canvas = Canvas::new(with_alpha, depth)?;
    for index in 0..count {
        // A default image with no frame control is a preview for viewers that cannot animate, and is skipped.
        let control = match reader.info().frame_control {
            Some(control) if index == 0 => control,
            _ => *reader.next_frame_info()?,
        };
        let whole = read_picture(&mut reader, shape, depth)?;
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

fn read_still(mut reader: Reader, shape: Shape, depth: Depth) -> Pixels {
    if reader.info().interlaced {
        return Pixels::made_whole(shape, depth, move || read_picture(&mut reader, shape, depth));
    }
    Pixels::read_in_bands(shape, depth, move |band, is_last| {
        for row in band.rows_mut() {
            reader.read_row(row)?.context(TRUNCATED)?;
        }
        if is_last {
            // This reads on to the checksum.
            reader.read_row(&mut [])?;
        }
        band.swap_big_endian();
        Ok(())
    })
}

fn read_picture(reader: &mut Reader, shape: Shape, depth: Depth) -> Result<Picture> {
    let mut picture = Picture::new(shape, depth)?;
    reader.next_frame(picture.bytes_mut())?;
    picture.swap_big_endian();
    Ok(picture)
}

/// Takes a partial frame from the buffer of a whole one. The decoder packs its rows, unless they are interlaced.
fn cut(buffer: &Picture, shape: Shape, interlaced: bool) -> Result<Picture> {
    let mut part = Picture::new(shape, buffer.depth())?;
    let row_len = part.bytes().len() / shape.height();
    let stride = if interlaced { buffer.bytes().len() / buffer.shape().height() } else { row_len };
    for (to, from) in part.bytes_mut().chunks_exact_mut(row_len).zip(buffer.bytes().chunks(stride)) {
        to.copy_from_slice(&from[..row_len]);
    }
    Ok(part)
}

fn read_metadata(source: &Source, info: &png::Info<'_>, notes: &Notes) -> Result<Metadata> {
    let per_meter = info.pixel_dims.filter(|dimensions| dimensions.unit == Unit::Meter);
    let mut metadata = Metadata {
        profile: info.icc_profile.as_deref().map(<[u8]>::to_vec),
        density: per_meter.and_then(|it| metadata::density([it.xppu.into(), it.yppu.into()], METERS_PER_INCH)),
        ..Metadata::default()
    };
    // EXIF may follow the pixels, where the decoder has not been yet.
    for Chunk { name, start, len } in chunks(source).filter(|chunk| !matches!(&chunk.name, b"IDAT" | b"fdAT")) {
        let content = source.read(start, len)?;
        match &name {
            b"eXIf" => metadata.read_exif(&content, notes),
            b"iTXt" if content.starts_with(XMP_KEYWORD) => {
                metadata.read_xmp(&international_text(&content[XMP_KEYWORD.len()..]).unwrap_or_default());
            }
            b"tEXt" | b"zTXt" | b"iTXt" => metadata.omitted.add("text chunks"),
            b"caBX" => metadata.omitted.add("content credentials"),
            b"iCCP" if metadata.profile.is_none() => notes.warn("the ICC profile is lost: it is damaged"),
            b"sRGB" if metadata.profile.is_some() => {}
            b"gAMA" | b"cHRM" | b"sRGB" | b"cICP" | b"mDCV" | b"cLLI" => metadata.png_colors.push((name, content)),
            _ => {}
        }
    }
    Ok(metadata)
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

/// A chunk's name, and where its content lies.
struct Chunk {
    name: [u8; 4],
    start: u64,
    len: u64,
}

impl Chunk {
    /// The offset just past its checksum.
    fn end(&self) -> u64 {
        self.start + self.len + 4
    }
}

/// Each whole chunk before the end marker.
fn chunks(source: &Source) -> impl Iterator<Item = Chunk> {
    let at = |position: u64| {
        let head = source.read(position, 8).ok()?;
        let (len, name) = (u32::from_be_bytes(*head.first_chunk()?), *head.last_chunk()?);
        let chunk = Chunk { name, start: position + 8, len: len.into() };
        (&name != b"IEND" && chunk.end() <= source.size()).then_some(chunk)
    };
    std::iter::successors(at(SIGNATURE_LEN), move |chunk| at(chunk.end()))
}
