//! Finds the pages of a TIFF, and reads how each stores its pixels.

use std::collections::HashSet;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use smalti_core::Shape;

use super::tag;
use crate::codecs::{Intake, TRUNCATED};
use crate::metadata::ifd::{Entries, Entry, Patch, Reader};
use crate::metadata::{self, Exif, Metadata, Omissions, iptc, xmp};
use crate::picture;

/// What the leading samples of a pixel mean.
pub enum Colors {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette(Vec<[u8; 3]>),
    Cmyk,
}

impl Colors {
    pub fn samples(&self) -> usize {
        match self {
            Self::Rgb => 3,
            Self::Cmyk => 4,
            _ => 1,
        }
    }
}

pub struct Alpha {
    /// Which sample of a pixel it is.
    pub index: usize,
    /// Whether the colors have been multiplied by it.
    pub is_associated: bool,
}

/// What the strips or tiles of a JPEG-compressed page share.
pub struct Jpeg {
    pub tables: Vec<u8>,
    pub is_ycbcr: bool,
}

pub struct Page {
    /// The shape of the decoded picture.
    pub shape: Shape,
    pub bits: usize,
    pub samples: usize,
    pub colors: Colors,
    pub alpha: Option<Alpha>,
    pub is_planar: bool,
    /// Whether the bits of each stored byte run from the lowest.
    pub is_bit_reversed: bool,
    pub jpeg: Option<Jpeg>,
    /// Where the strips or tiles lie in the file.
    pub chunks: Vec<Range<usize>>,
    /// Makes this the file's first page, and a gray one, whose samples the `tiff` crate hands over as they are.
    pub disguise: [Patch; 2],
    pub metadata: Metadata,
}

/// The pages to decode. Thumbnails, the smaller levels of a pyramid and masks are not pages.
pub fn pages(bytes: &[u8], intake: &mut Intake<'_>) -> Result<Vec<Page>> {
    const RAW: &str = "it is a camera's raw file, of which only a preview could be read; develop it first";
    ensure!(bytes.get(8..11) != Some(b"CR\x02"), RAW);
    let reader = Reader::new(bytes).context(TRUNCATED)?;
    let first = reader.first().context(TRUNCATED)?;
    let (mut directories, mut seen, mut page_count) = (Vec::new(), HashSet::new(), 0);
    let mut offset = first.number().unwrap_or(0);
    while offset != 0 && seen.insert(offset) {
        let has_enough = intake.stops_at_first_frame() && page_count > 0;
        let Some((entries, next)) = reader.directory(offset) else {
            ensure!(has_enough, TRUNCATED);
            break;
        };
        page_count += usize::from(is_page(&entries));
        directories.push((first.patch(offset), entries));
        // One page more tells that there are several.
        offset = if has_enough && page_count > 1 { 0 } else { next };
    }
    let has = |tag| directories.first().is_some_and(|(_, entries)| entries.contains_key(&tag));
    let has_pages = page_count > 0;
    ensure!(!has(tag::DNG_VERSION) && (has_pages || !has(tag::SUBDIRECTORIES)), RAW);
    if has_pages {
        directories.retain(|(_, entries)| is_page(entries));
    } else {
        directories.truncate(1);
    }
    directories.truncate(intake.wanted(directories.len())?);
    directories.into_iter().map(|(make_first, entries)| Page::new(reader, &entries, make_first)).collect()
}

fn number(entries: &Entries<'_>, tag: u16) -> Option<usize> {
    entries.get(&tag)?.number()?.try_into().ok()
}

fn numbers(entries: &Entries<'_>, tag: u16) -> Vec<usize> {
    entries.get(&tag).iter().flat_map(|entry| entry.numbers()).map(|number| number as usize).collect()
}

fn is_page(entries: &Entries<'_>) -> bool {
    const REDUCED_OR_MASK: usize = 0b101;
    number(entries, tag::SUBFILE_TYPE).unwrap_or(0) & REDUCED_OR_MASK == 0
        && number(entries, tag::OLD_SUBFILE_TYPE) != Some(2)
}

impl Page {
    fn new(reader: Reader<'_>, entries: &Entries<'_>, make_first: Patch) -> Result<Self> {
        let number = |tag| number(entries, tag);
        let side = |tag| number(tag).filter(|&side| u32::try_from(side).is_ok()).context("a page has no size");
        let bits = read_bits(entries)?;
        let photometric = entries.get(&tag::PHOTOMETRIC).context("a page does not say what its samples mean")?;
        let jpeg = read_compression(entries)?;
        let colors = read_colors(entries, bits, jpeg.is_some())?;
        let samples = number(tag::SAMPLES_PER_PIXEL).unwrap_or(1);
        ensure!((colors.samples()..=64).contains(&samples), "a page has {samples} samples a pixel");
        let alpha = read_alpha(entries, colors.samples(), samples);
        let has_color = !matches!(colors, Colors::WhiteIsZero | Colors::BlackIsZero);
        let is_planar = samples > 1 && number(tag::PLANAR_CONFIGURATION) == Some(2);
        ensure!(!is_planar || !jpeg.as_ref().is_some_and(|jpeg| jpeg.is_ycbcr), "planar YCbCr is not supported");

        let either = |strips, tiles| numbers(entries, if entries.contains_key(&tiles) { tiles } else { strips });
        let starts = either(tag::STRIP_OFFSETS, tag::TILE_OFFSETS);
        let lens = either(tag::STRIP_BYTE_COUNTS, tag::TILE_BYTE_COUNTS);
        Ok(Self {
            shape: Shape::new(side(tag::WIDTH)?, side(tag::HEIGHT)?, picture::layout(has_color, alpha.is_some())),
            bits,
            samples,
            colors,
            alpha,
            is_planar,
            is_bit_reversed: jpeg.is_none() && number(tag::FILL_ORDER) == Some(2),
            jpeg,
            chunks: starts.into_iter().zip(lens).map(|(start, len)| start..start.saturating_add(len)).collect(),
            disguise: [make_first, photometric.patch(1)],
            metadata: read_metadata(reader, entries),
        })
    }

    /// Whether the decoded picture has 16 bits.
    pub fn is_deep(&self) -> bool {
        self.bits == 16
    }
}

fn read_bits(entries: &Entries<'_>) -> Result<usize> {
    const ADVICE: &str = "are not supported; convert them to unsigned integers of 8 or 16 bits";
    match number(entries, tag::SAMPLE_FORMAT) {
        Some(2 | 5) => bail!("signed samples {ADVICE}"),
        Some(3 | 6) => bail!("floating-point samples {ADVICE}"),
        _ => {}
    }
    let bits = number(entries, tag::BITS_PER_SAMPLE).unwrap_or(1);
    ensure!(matches!(bits, 1..=8 | 16), "{bits}-bit samples {ADVICE}");
    Ok(bits)
}

fn read_compression(entries: &Entries<'_>) -> Result<Option<Jpeg>> {
    let name = match number(entries, tag::COMPRESSION).unwrap_or(1) {
        1 | 4 | 5 | 8 | 32_773 | 32_946 => return Ok(None),
        7 => {
            let tables = entries.get(&tag::JPEG_TABLES).map_or(Vec::new(), |entry| entry.bytes.to_vec());
            return Ok(Some(Jpeg { tables, is_ycbcr: number(entries, tag::PHOTOMETRIC) == Some(6) }));
        }
        2 | 3 => "Group 3 fax".into(),
        6 => "old-style JPEG".into(),
        50_000 => "Zstandard".into(),
        other => format!("type {other}"),
    };
    bail!("{name} compression is not supported")
}

fn read_colors(entries: &Entries<'_>, bits: usize, is_jpeg: bool) -> Result<Colors> {
    Ok(match number(entries, tag::PHOTOMETRIC).unwrap_or(1) {
        0 => Colors::WhiteIsZero,
        1 => Colors::BlackIsZero,
        2 => Colors::Rgb,
        3 => {
            let (map, count) = (numbers(entries, tag::COLOR_MAP), 1 << bits);
            ensure!(bits <= 8, "a palette of more than 256 colors is not supported");
            ensure!(map.len() >= 3 * count, "the palette is missing or too short");
            // The entries have 16 bits, but some old programs wrote 8.
            let shift = if map.iter().all(|&level| level < 256) { 0 } else { 8 };
            let color = |index| [0, 1, 2].map(|channel| (map[channel * (map.len() / 3) + index] >> shift) as u8);
            Colors::Palette((0..count).map(color).collect())
        }
        5 if number(entries, tag::INK_SET) == Some(2) => bail!("inks other than CMYK are not supported"),
        5 => Colors::Cmyk,
        6 if is_jpeg => Colors::Rgb,
        6 => bail!("YCbCr is supported only with JPEG compression"),
        8..=10 => bail!("Lab color is not supported"),
        32_803 | 34_892 => bail!("a camera's raw samples are not supported; develop them first"),
        other => bail!("photometric interpretation {other} is not supported"),
    })
}

fn read_alpha(entries: &Entries<'_>, color_samples: usize, samples: usize) -> Option<Alpha> {
    let mut extras = numbers(entries, tag::EXTRA_SAMPLES);
    if extras.is_empty() && samples == color_samples + 1 {
        // Some programs write alpha without saying so.
        extras.push(2);
    }
    let extra = extras.iter().position(|meaning| matches!(meaning, 1 | 2))?;
    Some(Alpha { index: color_samples + extra, is_associated: extras[extra] == 1 }).filter(|it| it.index < samples)
}

fn read_metadata(reader: Reader<'_>, entries: &Entries<'_>) -> Metadata {
    let bytes = |tag| entries.get(&tag).map(|entry| entry.bytes);
    let mut omitted = Omissions::default();
    if entries.contains_key(&tag::PHOTOSHOP_LAYERS) {
        omitted.add("Photoshop layers");
    }
    if tag::GEO_TRANSFORMS.iter().any(|tag| entries.contains_key(tag)) {
        omitted.add("GeoTIFF georeferencing");
    }
    let second_iptc = bytes(tag::PHOTOSHOP_RESOURCES).and_then(|it| iptc::from_resources(it, &mut omitted));
    Metadata {
        profile: bytes(tag::ICC_PROFILE).map(<[u8]>::to_vec),
        exif: Exif::from_directory(reader, entries, &mut omitted),
        xmp: bytes(tag::XMP).and_then(|packet| xmp::rebuild(packet, &mut omitted)),
        iptc: bytes(tag::IPTC).and_then(|block| iptc::rebuild(block, &mut omitted)).or(second_iptc),
        density: read_density(entries),
        png_colors: Vec::new(),
        omitted,
    }
}

fn read_density(entries: &Entries<'_>) -> Option<[f64; 2]> {
    let ratio = |entry: &Entry<'_>| Some(entry.number()? as f64 / entry.numbers().nth(1)? as f64);
    let [across, down] = tag::RESOLUTIONS.map(|tag| entries.get(&tag).and_then(ratio));
    match number(entries, tag::RESOLUTION_UNIT).unwrap_or(2) {
        2 => metadata::density([across?, down?], 1.0),
        3 => metadata::density([across?, down?], 2.54),
        _ => None,
    }
}
