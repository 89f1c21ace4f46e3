//! Encodes strips in parallel, and joins them with restart markers. The pixels are those of a single pass.

use anyhow::{Context, Result};
use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};

use super::segments::{BASELINE_FRAME, END, FIRST_RESTART, SCAN, Segment, segments};
use crate::codecs::Encoding;
use crate::document::Frame;
use crate::metadata::Exif;
use crate::output::Sink;
use crate::picture::{Picture, has_color};
use crate::{Notes, parallel};

/// What a marker segment holds, less what each kind puts first.
const MAX_EXIF_LEN: usize = 65_527;
const MAX_XMP_LEN: usize = 65_504;
const MAX_IPTC_LEN: usize = 65_506;

pub fn encode(
    Frame { pixels, metadata, .. }: Frame,
    encoding: Encoding,
    sink: &mut dyn Sink,
    notes: &Notes,
) -> Result<()> {
    /// The coding units of a strip, about. A restart interval can have up to 65,535.
    const UNITS_PER_STRIP: usize = 16_384;
    let shape = pixels.shape();
    let halves_chroma = has_color(shape) && encoding.quality < 90;
    let (subsampling, unit_side) = if halves_chroma { (Subsampling::S420, 16) } else { (Subsampling::S444, 8) };
    let unit_rows = UNITS_PER_STRIP / shape.width().div_ceil(unit_side);
    let (rows, format) =
        (unit_rows * unit_side, if has_color(shape) { PixelFormat::Rgb } else { PixelFormat::Grayscale });

    let exif = metadata.exif.as_ref().map(Exif::to_block).transpose()?;
    let exif = in_one_segment("EXIF", exif.as_deref(), MAX_EXIF_LEN, notes);
    let xmp = in_one_segment("XMP", metadata.xmp.as_deref().map(str::as_bytes), MAX_XMP_LEN, notes);
    let iptc = in_one_segment("IPTC", metadata.iptc.as_deref(), MAX_IPTC_LEN, notes);
    let encode = |index, strip: Picture| {
        let mut encoder = Encoder::new(strip.bytes(), shape.width(), strip.shape().height(), format)
            .quality(encoding.quality)
            .force_baseline(true)
            .subsampling(subsampling);
        if index == 0 {
            if shape.height() > rows {
                encoder = encoder.restart_rows(unit_rows as u16);
            }
            if let Some(profile) = &metadata.profile {
                encoder = encoder.icc_profile(profile);
            }
            if let Some(block) = exif {
                encoder = encoder.exif_data(block);
            }
            if let Some(packet) = xmp {
                encoder = encoder.xmp_data(packet);
            }
            if let Some(block) = iptc {
                encoder = encoder.iptc_data(block);
            }
            if let Some([across, down]) = metadata.density {
                encoder = encoder.density(1, across.round() as u16, down.round() as u16);
            }
        }
        Ok(encoder.encode()?)
    };
    let append = |index, file| append(index, file, shape.height() as u16, sink);
    parallel::in_order(encoding.threads, pixels.strips(rows), encode, append)?;
    Ok(sink.write_all(&[0xff, END])?)
}

fn in_one_segment<'a>(name: &str, mut block: Option<&'a [u8]>, max_len: usize, notes: &Notes) -> Option<&'a [u8]> {
    if block.take_if(|block| block.len() > max_len).is_some() {
        notes.warn(format_args!("the {name} data is lost: JPEG holds up to 64 KiB of it"));
    }
    block
}

/// Writes the first strip's file with the whole height, and the coded data of the others, without an end marker.
fn append(index: usize, mut file: Vec<u8>, height: u16, sink: &mut dyn Sink) -> Result<()> {
    file.truncate(file.len() - 2);
    let find = |marker| -> Result<Segment> {
        segments(&file[..]).flatten().find(|segment| segment.marker == marker).context("a strip has no header")
    };
    if index == 0 {
        let frame = find(BASELINE_FRAME)?.start() as usize;
        file[frame + 1..][..2].copy_from_slice(&height.to_be_bytes());
        return Ok(sink.write_all(&file)?);
    }
    sink.write_all(&[0xff, FIRST_RESTART + ((index - 1) % 8) as u8])?;
    Ok(sink.write_all(&file[find(SCAN)?.end as usize..])?)
}
