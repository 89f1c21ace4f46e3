//! Writes through the `png` crate.

use std::io::Write;

use anyhow::{Context, Result};
use png::chunk::{self, ChunkType};
use png::{BitDepth, ColorType, DeflateCompression, PixelDimensions, Unit};
use smalti_core::Layout;

use super::{METERS_PER_INCH, XMP_KEYWORD};
use crate::codecs::DEFLATE_LEVEL;
use crate::document::{Delay, Document};
use crate::output::Sink;
use crate::picture::Depth;

const CHUNK_BYTES: usize = 1 << 20;

pub fn encode(Document { frames, plays, .. }: Document, sink: &mut dyn Sink) -> Result<()> {
    let (shape, metadata) = (frames[0].pixels.shape(), frames[0].metadata.clone());
    let mut info = png::Info::with_size(shape.width() as u32, shape.height() as u32);
    info.bit_depth = if frames[0].pixels.depth() == Depth::U16 { BitDepth::Sixteen } else { BitDepth::Eight };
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

    let mut encoder = png::Encoder::with_info(sink, info)?;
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
    for frame in frames {
        if is_animated {
            let (numerator, denominator) = short_fraction(frame.delay.unwrap_or(Delay::PAGE));
            writer.set_frame_delay(numerator, denominator)?;
        }
        if is_animated || frame.pixels.is_small() {
            let mut picture = frame.pixels.whole()?;
            picture.swap_big_endian();
            writer.write_image_data(picture.bytes())?;
        } else {
            let mut rows = writer.stream_writer_with_size(CHUNK_BYTES)?;
            for band in frame.pixels.bands() {
                let mut band = band?;
                band.swap_big_endian();
                rows.write_all(band.bytes())?;
            }
            rows.finish()?;
        }
    }
    Ok(writer.finish()?)
}

/// The delay in 16-bit terms. One of over a minute may need a coarser unit.
fn short_fraction(Delay { mut numerator, mut denominator }: Delay) -> (u16, u16) {
    while numerator > u16::MAX.into() && denominator >= 10 {
        (numerator, denominator) = ((numerator + 5) / 10, denominator / 10);
    }
    (numerator.try_into().unwrap_or(u16::MAX), denominator)
}
