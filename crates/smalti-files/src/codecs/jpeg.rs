//! JPEG, through a Rust port of libjpeg-turbo.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use libjpeg_turbo_rs::{Decoder, DensityUnit, Encoder, PixelFormat, Subsampling};
use smalti_core::{Image, Layout, Shape};

use super::{Encoding, Intake, TRUNCATED, cmyk};
use crate::document::{Document, Frame};
use crate::metadata::{self, Exif, Metadata, Omissions, iptc, xmp};
use crate::notes::Notes;
use crate::parallel;
use crate::picture::{self, Picture};

const BASELINE_FRAME: u8 = 0xc0;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const FIRST_RESTART: u8 = 0xd0;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;

/// What a marker segment holds, less what each kind puts first.
const MAX_EXIF_LEN: usize = 65_527;
const MAX_XMP_LEN: usize = 65_504;
const MAX_IPTC_LEN: usize = 65_506;

pub fn decode(mut bytes: Vec<u8>, intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    let (descriptions, has_end) = read_segments(&bytes);
    if !has_end {
        ensure!(has_every_scan(&bytes), TRUNCATED);
        bytes.extend([0xff, END]);
    }
    let decoder = Decoder::new(&bytes)?;
    let header = decoder.header();
    ensure!(header.precision == 8, "{}-bit samples are not supported in JPEG", header.precision);
    let components = header.components.len();
    ensure!(matches!(components, 1 | 3 | 4), "{components} color components are not supported");
    let shape = Shape::new(header.width(), header.height(), picture::layout(components > 1, false));
    intake.admit([(shape, 1)], false)?;

    let mut metadata = read_metadata(&decoder, descriptions, notes);
    let image = if components == 4 {
        cmyk::note_conversion(&mut metadata, notes);
        let inks = decode_samples(decoder, PixelFormat::Cmyk)?;
        let mut image = Image::new(shape)?;
        for (rgb, inks) in image.as_mut_slice().as_chunks_mut().0.iter_mut().zip(inks.as_chunks().0) {
            // JPEG stores 255 for no ink.
            *rgb = cmyk::to_rgb(inks.map(|ink| !ink));
        }
        image
    } else {
        Image::from_vec(decode_samples(decoder, pixel_format(shape))?, shape)?
    };
    Ok(Document::still(Picture::U8(image), metadata))
}

/// All samples, interleaved. Missing or corrupt data is an error.
pub fn decode_samples(mut decoder: Decoder<'_>, format: PixelFormat) -> Result<Vec<u8>> {
    decoder.set_output_format(format);
    Ok(decoder.decode_image()?.into_vec())
}

fn pixel_format(shape: Shape) -> PixelFormat {
    if shape.layout() == Layout::Gray { PixelFormat::Grayscale } else { PixelFormat::Rgb }
}

/// The metadata that the decoder does not hand over, and whether the file has its end marker.
fn read_segments(bytes: &[u8]) -> (Metadata, bool) {
    let (mut xmp, mut resources, mut omitted, mut has_end) = (None, Vec::new(), Omissions::default(), false);
    for Segment { marker, content, end } in segments(bytes) {
        if let (0xe1, Some(packet)) = (marker, content.strip_prefix(b"http://ns.adobe.com/xap/1.0/\0"))
            && xmp.is_none()
        {
            xmp = xmp::rebuild(packet, &mut omitted);
        } else if let (0xed, Some(part)) = (marker, content.strip_prefix(b"Photoshop 3.0\0")) {
            resources.extend(part);
        } else if marker == END {
            if bytes[end..].iter().any(|byte| !matches!(byte, 0 | 0xff)) {
                omitted.add("data after the picture (such as a gain map or a video)");
            }
            has_end = true;
            break;
        } else if let Some(name) = omitted_segment(marker, content) {
            omitted.add(name);
        }
    }
    let iptc = iptc::from_resources(&resources, &mut omitted);
    (Metadata { xmp, iptc, omitted, ..Metadata::default() }, has_end)
}

/// What to call a segment that is left behind, unless it is a thumbnail or only tells how the file is stored.
fn omitted_segment(marker: u8, content: &[u8]) -> Option<&'static str> {
    const EXPECTED: [&[u8]; 7] = [b"JFIF", b"JFXX", b"Exif", b"ICC_PROFILE", b"MPF", b"Adobe", b"Ducky"];
    match marker {
        0xfe => Some("comments"),
        0xe1 if content.starts_with(b"http://ns.adobe.com/") => Some("extended XMP"),
        0xeb if content.starts_with(b"JP") => Some("content credentials"),
        0xe0..=0xef if !EXPECTED.iter().any(|name| content.starts_with(name)) => Some("vendor data"),
        _ => None,
    }
}

fn read_metadata(decoder: &Decoder<'_>, mut descriptions: Metadata, notes: &mut Notes) -> Metadata {
    let per_unit = [decoder.density().x.into(), decoder.density().y.into()];
    Metadata {
        profile: decoder
            .icc_profile()
            .inspect_err(|_| notes.warn("the ICC profile is lost: it is damaged"))
            .unwrap_or(None),
        exif: decoder.exif_data().and_then(|block| Exif::from_block(block, &mut descriptions.omitted, notes)),
        density: match decoder.density().unit {
            DensityUnit::Dpi => metadata::density(per_unit, 1.0),
            DensityUnit::Dpcm => metadata::density(per_unit, 2.54),
            DensityUnit::Unknown => None,
        },
        ..descriptions
    }
}

struct Segment<'a> {
    marker: u8,
    content: &'a [u8],
    /// The offset in the file just past the content.
    end: usize,
}

/// The marker segments of a file, without the coded data between them.
fn segments(bytes: &[u8]) -> impl Iterator<Item = Segment<'_>> {
    let mut end = 2;
    std::iter::from_fn(move || {
        let is_marker = |pair: &[u8]| pair[0] == 0xff && matches!(pair[1], 0xc0..=0xcf | 0xd9..=0xfe);
        end += bytes[end..].windows(2).position(is_marker)? + 2;
        let (marker, mut content) = (bytes[end - 1], &[][..]);
        if marker != END {
            let len = usize::from(u16::from_be_bytes(*bytes[end..].first_chunk()?));
            content = bytes[end..].get(2..len)?;
            end += len;
        }
        Some(Segment { marker, content, end })
    })
}

/// Whether the scans reach the last bit of every coefficient of every component.
///
/// A progressive file that was cut between two scans decodes without complaint, to a coarse picture.
fn has_every_scan(bytes: &[u8]) -> bool {
    let mut missing: HashMap<u8, u64> = HashMap::new();
    let mut is_progressive = false;
    for segment in segments(bytes) {
        match (segment.marker, segment.content) {
            // Arithmetic coding leaves out trailing zeros, so only the end marker tells that a scan is whole.
            (0xc9..=0xcb, _) => return false,
            (0xc0..=0xc3, [_, _, _, _, _, _, components @ ..]) => {
                is_progressive = segment.marker == PROGRESSIVE_FRAME;
                missing = components.iter().step_by(3).map(|&id| (id, u64::MAX)).collect();
            }
            (SCAN, &[_, ref components @ .., first, last, bits]) if !is_progressive || bits % 16 == 0 => {
                let band = if is_progressive { first..=last.min(63) } else { 0..=63 };
                let band = band.fold(0, |band, coefficient| band | 1 << coefficient);
                for &id in components.iter().step_by(2) {
                    missing.entry(id).and_modify(|missing| *missing &= !band);
                }
            }
            _ => {}
        }
    }
    !missing.is_empty() && missing.values().all(|&missing| missing == 0)
}

/// Encodes strips in parallel, and joins them with restart markers. The pixels are those of a single pass.
pub fn encode(Frame { picture, metadata, .. }: &Frame, encoding: Encoding, notes: &mut Notes) -> Result<Vec<u8>> {
    /// The coding units of a strip, about. A restart interval can have up to 65,535.
    const UNITS_PER_STRIP: usize = 16_384;
    let shape = picture.shape();
    let halves_chroma = picture.has_color() && encoding.quality < 90;
    let (subsampling, unit_side) = if halves_chroma { (Subsampling::S420, 16) } else { (Subsampling::S444, 8) };
    let unit_rows = UNITS_PER_STRIP / shape.width().div_ceil(unit_side);
    let strips: Vec<_> = picture.bytes().chunks(unit_rows * unit_side * shape.row_len()).enumerate().collect();

    let exif = metadata.exif.as_ref().map(Exif::to_block).transpose()?;
    let exif = in_one_segment("EXIF", exif.as_deref(), MAX_EXIF_LEN, notes);
    let xmp = in_one_segment("XMP", metadata.xmp.as_deref().map(str::as_bytes), MAX_XMP_LEN, notes);
    let iptc = in_one_segment("IPTC", metadata.iptc.as_deref(), MAX_IPTC_LEN, notes);
    let encoded = parallel::map(encoding.threads, &strips, |&(index, strip)| {
        let mut encoder = Encoder::new(strip, shape.width(), strip.len() / shape.row_len(), pixel_format(shape))
            .quality(encoding.quality)
            .force_baseline(true)
            .subsampling(subsampling);
        if index == 0 {
            if strips.len() > 1 {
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
        encoder.encode()
    });
    join(encoded.into_iter().collect::<Result<_, _>>()?, shape.height() as u16).context("a strip has no header")
}

fn in_one_segment<'a>(name: &str, mut block: Option<&'a [u8]>, max_len: usize, notes: &mut Notes) -> Option<&'a [u8]> {
    if block.take_if(|block| block.len() > max_len).is_some() {
        notes.warn(format_args!("the {name} data is lost: JPEG holds up to 64 KiB of it"));
    }
    block
}

/// Gives the first strip's file the whole height, and appends the coded data of the others.
fn join(strips: Vec<Vec<u8>>, height: u16) -> Option<Vec<u8>> {
    let find = |bytes: &[u8], marker| {
        segments(bytes).find(|it| it.marker == marker).map(|it| it.end - it.content.len()..it.end)
    };
    let mut strips = strips.into_iter();
    let mut file = strips.next()?;
    let frame = find(&file, BASELINE_FRAME)?;
    file[frame][1..3].copy_from_slice(&height.to_be_bytes());
    for (index, strip) in strips.enumerate() {
        *file.last_mut()? = FIRST_RESTART + (index % 8) as u8;
        file.extend_from_slice(&strip[find(&strip, SCAN)?.end..]);
    }
    Some(file)
}
