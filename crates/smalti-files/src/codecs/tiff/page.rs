//! What a directory says of its page: what the samples mean, and its metadata.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use smalti_core::Shape;

use super::storage::{Compression, Storage};
use super::{number, tag};
use crate::codecs::cmyk::Inks;
use crate::metadata::ifd::{Entries, Entry, Reader};
use crate::metadata::{Metadata, iptc, stack};
use crate::picture::{self, Depth};
use crate::{Loss, Notes};

/// What the leading samples of a pixel mean.
#[derive(Clone)]
pub enum Colors {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette(Arc<[[u8; 3]]>),
    Cmyk(Arc<Inks>),
}

impl Colors {
    pub fn samples(&self) -> usize {
        match self {
            Self::Rgb => 3,
            Self::Cmyk(_) => 4,
            _ => 1,
        }
    }
}

#[derive(Clone)]
pub struct Alpha {
    /// Which sample of a pixel it is.
    pub index: usize,
    /// Whether the colors have been multiplied by it.
    pub is_associated: bool,
}

#[derive(Clone)]
pub struct Page {
    /// The shape of the decoded picture.
    pub shape: Shape,
    pub storage: Storage,
    pub colors: Colors,
    pub alpha: Option<Alpha>,
    pub metadata: Metadata,
}

impl Page {
    pub fn new(reader: &Reader, entries: &Entries, notes: &Notes) -> Result<Self> {
        let storage = Storage::new(entries)?;
        let mut metadata = read_metadata(reader, entries, notes);
        let colors = read_colors(entries, &storage, &mut metadata, notes)?;
        ensure!(storage.samples >= colors.samples(), "a page has {} samples a pixel", storage.samples);
        let alpha = read_alpha(entries, colors.samples(), storage.samples);
        if matches!(colors, Colors::Palette(_) | Colors::Cmyk(_)) || storage.bits < 8 {
            metadata.forget_page_type();
        }
        let has_color = !matches!(colors, Colors::WhiteIsZero | Colors::BlackIsZero);
        let shape = Shape::new(storage.width, storage.height, picture::layout(has_color, alpha.is_some()));
        Ok(Self { shape, storage, colors, alpha, metadata })
    }

    /// The depth of the decoded picture.
    pub fn depth(&self) -> Depth {
        match self.storage.bits {
            32 => Depth::F32,
            16 => Depth::U16,
            _ => Depth::U8,
        }
    }

    /// Which samples of a pixel are neither color nor alpha.
    pub fn extra_channels(&self) -> impl Iterator<Item = usize> {
        (self.colors.samples()..self.storage.samples)
            .filter(|&index| self.alpha.as_ref().is_none_or(|it| it.index != index))
    }
}

fn read_colors(entries: &Entries, storage: &Storage, metadata: &mut Metadata, notes: &Notes) -> Result<Colors> {
    Ok(match number(entries, tag::PHOTOMETRIC) {
        None if matches!(storage.compression, Compression::Fax(_)) => Colors::WhiteIsZero,
        None => bail!("a page does not say what its samples mean"),
        Some(0) => Colors::WhiteIsZero,
        Some(1) => Colors::BlackIsZero,
        Some(2) => Colors::Rgb,
        Some(3) => read_palette(entries, storage.bits)?,
        Some(5) if number(entries, tag::INK_SET) == Some(2) => bail!("inks other than CMYK are not supported"),
        Some(5) if storage.bits == 32 => bail!("floating-point CMYK is not supported"),
        Some(5) => Colors::Cmyk(Inks::take_from(metadata, notes).into()),
        Some(6) if storage.is_planar => bail!("planar YCbCr is not supported"),
        Some(6) if matches!(storage.compression, Compression::Jpeg { .. }) => Colors::Rgb,
        Some(6) => bail!("YCbCr is supported only with JPEG compression"),
        Some(8..=10) => bail!("Lab color is not supported"),
        Some(32_803 | 34_892) => bail!("a camera's raw samples are not supported; develop them first"),
        Some(other) => bail!("photometric interpretation {other} is not supported"),
    })
}

fn read_palette(entries: &Entries, bits: usize) -> Result<Colors> {
    ensure!(bits <= 8, "a palette of more than 256 colors is not supported");
    let map = entries.get(&tag::COLOR_MAP).map_or(Vec::new(), |entry| entry.numbers(0, 3 << 8));
    ensure!(map.len() >= 3 << bits, "the palette is missing or too short");
    // The entries have 16 bits, but some old programs wrote 8.
    let shift = if map.iter().all(|&level| level < 256) { 0 } else { 8 };
    let color = |index| [0, 1, 2].map(|channel| (map[channel * (map.len() / 3) + index] >> shift) as u8);
    Ok(Colors::Palette((0..1 << bits).map(color).collect()))
}

fn read_alpha(entries: &Entries, color_samples: usize, samples: usize) -> Option<Alpha> {
    let mut extras = entries.get(&tag::EXTRA_SAMPLES).map_or(Vec::new(), |entry| entry.numbers(0, samples as u64));
    if extras.is_empty() && samples == color_samples + 1 {
        // Some programs write alpha without saying so.
        extras.push(2);
    }
    let extra = extras.iter().position(|meaning| matches!(meaning, 1 | 2))?;
    Some(Alpha { index: color_samples + extra, is_associated: extras[extra] == 1 }).filter(|it| it.index < samples)
}

fn read_metadata(reader: &Reader, entries: &Entries, notes: &Notes) -> Metadata {
    let bytes = |tag| entries.get(&tag).map(Entry::bytes);
    let mut metadata = Metadata { profile: bytes(tag::ICC_PROFILE), ..Metadata::default() };
    metadata.read_directory(reader, entries);
    if let Some(packet) = bytes(tag::XMP) {
        metadata.read_xmp(&packet);
    }
    let omitted = &mut metadata.omitted;
    if entries.contains_key(&tag::PHOTOSHOP_LAYERS) {
        omitted.add("Photoshop layers");
        notes.lose(Loss::Attachment("its Photoshop layers"));
    }
    if tag::GEO_TRANSFORMS.iter().any(|tag| entries.contains_key(tag)) {
        omitted.add("GeoTIFF georeferencing");
    }
    if entries.contains_key(&tag::METAMORPH_PLANES) {
        omitted.add("MetaMorph's settings");
    }
    if let [Some(lengths), Some(items)] = tag::IMAGEJ.map(|tag| entries.get(&tag)) {
        metadata.imagej = stack::rebuild_imagej(lengths, items, omitted);
    }
    let second_iptc = bytes(tag::PHOTOSHOP_RESOURCES).and_then(|it| iptc::from_resources(&it, omitted));
    metadata.iptc = bytes(tag::IPTC).and_then(|block| iptc::rebuild(&block, omitted)).or(second_iptc);
    metadata
}
