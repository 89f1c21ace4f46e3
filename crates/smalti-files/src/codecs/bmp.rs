//! BMP, through the `image` crate.

use std::io::Cursor;

use anyhow::Result;
use image::codecs::bmp::{BmpDecoder, BmpEncoder};
use image::{ExtendedColorType, ImageDecoder};
use smalti_core::Layout;

use super::Intake;
use crate::document::Document;
use crate::metadata::Metadata;
use crate::output::Sink;
use crate::picture::Picture;

pub fn decode(bytes: &[u8], intake: &mut Intake<'_>) -> Result<Document> {
    let decoder = BmpDecoder::new(Cursor::new(bytes))?;
    // A palette of grays is how BMP stores a gray picture.
    let is_gray = decoder.get_palette().is_some_and(|colors| colors.iter().all(|[r, g, b]| r == g && g == b));
    let (shape, depth) = super::announced_by(&decoder);
    intake.admit([(shape, 1)], depth)?;
    let mut picture = Picture::new(shape, depth)?;
    decoder.read_image(picture.bytes_mut())?;
    if is_gray && !picture.has_alpha() {
        picture = picture.with_layout(Layout::Gray)?;
    }
    Ok(Document::still(picture, Metadata { profile: profile(bytes).map(<[u8]>::to_vec), ..Metadata::default() }))
}

/// The profile that a version 5 header embeds.
fn profile(bytes: &[u8]) -> Option<&[u8]> {
    let header = bytes.get(14..)?;
    let field = |at: usize| Some(u32::from_le_bytes(*header.get(at..)?.first_chunk()?) as usize);
    let is_embedded = field(0)? >= 124 && field(56)? == u32::from_be_bytes(*b"MBED") as usize;
    header.get(field(112)?..)?.get(..field(116)?).filter(|_| is_embedded)
}

pub fn encode(picture: &Picture, mut sink: &mut dyn Sink) -> Result<()> {
    let shape = picture.shape();
    let color = match shape.layout() {
        Layout::Gray => ExtendedColorType::L8,
        Layout::Rgb => ExtendedColorType::Rgb8,
        _ => ExtendedColorType::Rgba8,
    };
    BmpEncoder::new(&mut sink).encode(picture.bytes(), shape.width() as u32, shape.height() as u32, color)?;
    Ok(())
}
