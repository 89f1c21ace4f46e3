//! BMP, through the `image` crate.

use std::io::Cursor;

use anyhow::Result;
use image::ExtendedColorType;
use image::codecs::bmp::{BmpDecoder, BmpEncoder};
use smalti_core::Layout;

use super::Intake;
use crate::document::Document;
use crate::metadata::Metadata;
use crate::picture::Picture;

pub fn decode(bytes: &[u8], intake: &mut Intake<'_>) -> Result<Document> {
    let decoder = BmpDecoder::new(Cursor::new(bytes))?;
    // A palette of grays is how BMP stores a gray picture.
    let is_gray = decoder.get_palette().is_some_and(|colors| colors.iter().all(|[r, g, b]| r == g && g == b));
    let mut picture = super::decode_with(decoder, intake)?;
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

pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let shape = picture.shape();
    let color = match shape.layout() {
        Layout::Gray => ExtendedColorType::L8,
        Layout::Rgb => ExtendedColorType::Rgb8,
        _ => ExtendedColorType::Rgba8,
    };
    let mut bytes = Vec::new();
    BmpEncoder::new(&mut bytes).encode(picture.bytes(), shape.width() as u32, shape.height() as u32, color)?;
    Ok(bytes)
}
