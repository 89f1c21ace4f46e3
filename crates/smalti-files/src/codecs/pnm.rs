//! PBM, PGM, PPM and PAM. The `image` crate reads them.

use anyhow::{Result, ensure};
use image::codecs::pnm::PnmDecoder;

use super::Intake;
use crate::document::Document;
use crate::format::Format;
use crate::metadata::Metadata;
use crate::notes::Notes;
use crate::picture::Picture;

pub fn decode(bytes: &[u8], intake: &mut Intake<'_>) -> Result<Document> {
    ensure!(bytes[1].is_ascii_digit(), "floating-point samples are not supported; convert them to 8 or 16 bits");
    let mut rest = bytes;
    let picture = super::decode_with(PnmDecoder::new(&mut rest)?, intake)?;
    if Format::of_content(rest.trim_ascii_start()).map(Format::family) == Some(Format::Pnm) {
        ensure!(intake.stops_at_first_frame(), "more pictures follow the first; split the file, or pass --first-frame");
        intake.wanted(2)?;
    }
    let mut metadata = Metadata::default();
    if bytes[2..].trim_ascii_start().starts_with(b"#") {
        metadata.omitted.add("comments");
    }
    Ok(Document::still(picture, metadata))
}

pub fn encode(mut picture: Picture, format: Format, notes: &mut Notes) -> Vec<u8> {
    let (width, height, channels) =
        (picture.shape().width(), picture.shape().height(), picture.shape().layout().channels());
    let max = if picture.is_deep() { 65_535 } else { 255 };
    let header = match format {
        Format::Pbm => return encode_bilevel(&picture, notes),
        Format::Pam => {
            let kind = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][channels - 1];
            format!("P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {max}\nTUPLTYPE {kind}\nENDHDR\n")
        }
        _ => format!("P{}\n{width} {height}\n{max}\n", if picture.has_color() { 6 } else { 5 }),
    };
    picture.swap_big_endian();
    [header.as_bytes(), picture.bytes()].concat()
}

fn encode_bilevel(gray: &Picture, notes: &mut Notes) -> Vec<u8> {
    if gray.bytes().iter().any(|level| !matches!(level, 0 | 255)) {
        notes.warn("PBM cannot hold gray: pixels were rounded to black or white");
    }
    let mut bytes = format!("P4\n{} {}\n", gray.shape().width(), gray.shape().height()).into_bytes();
    let pack =
        |levels: &[u8]| levels.iter().enumerate().map(|(x, &level)| u8::from(level < 128) << (7 - x)).sum::<u8>();
    bytes.extend(gray.bytes().chunks_exact(gray.shape().width()).flat_map(|row| row.chunks(8).map(pack)));
    bytes
}
