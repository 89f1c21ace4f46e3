//! EXIF, rebuilt from the fields that describe a photo.
//!
//! No block is copied whole, since a thumbnail stays in its bytes even once nothing points to it.

use anyhow::Result;
use smalti_core::Shape;

use super::Omissions;
use super::ifd::{Entries, Entry, Field, Fields, Reader, Writer, kind};
use super::orientation::Orientation;
use crate::notes::Notes;

const ORIENTATION: u16 = 274;
const RESOLUTIONS: [u16; 2] = [282, 283];
const RESOLUTION_UNIT: u16 = 296;
const CHROMA_POSITION: u16 = 531;
const PHOTO_POINTER: u16 = 0x8769;
const GPS_POINTER: u16 = 0x8825;
const INTEROPERABILITY_POINTER: u16 = 0xa005;
const MAKER_NOTE: u16 = 0x927c;
const PADDING: u16 = 0xea1c;
const PIXEL_DIMENSIONS: [u16; 2] = [0xa002, 0xa003];
const SUBJECT_POSITIONS: [u16; 2] = [0x9214, 0xa214];

/// The tags of the main directory that describe the picture, rather than how its file stores it.
fn is_descriptive(tag: u16) -> bool {
    matches!(
        tag,
        269..=272 // document name, description, make, model
        | ORIENTATION | 282 | 283 | RESOLUTION_UNIT
        | 285 | 297 // page name and number
        | 305 | 306 | 315 | 316 // software, date, artist, computer
        | 318 | 319 // white point, primaries
        | CHROMA_POSITION // which EXIF requires
        | 0x4746 | 0x4749 // rating
        | 0x8298 // copyright
        | 0x9003 | 0x9004 // when it was taken and digitized
        | 0x9c9b..=0x9c9f // title, comment, author, keywords, subject
    )
}

/// Whether a field is sure to hold no picture. Maker notes and other long runs of opaque bytes may.
fn is_harmless(tag: u16, entry: &Entry<'_>) -> bool {
    let is_text_in_bytes = matches!(tag, 0x1b | 0x1c | 0x9286 | 0x9c9b..=0x9c9f);
    let max_len = match entry.kind {
        kind::BYTE | kind::UNDEFINED if !is_text_in_bytes => 64,
        // Later types are offsets, or exist only in BigTIFF, but for 129: UTF-8 text.
        ..=kind::DOUBLE | 129 => 0xffff,
        _ => return false,
    };
    let holds_jpeg = || entry.bytes.len() > 64 && entry.bytes.windows(3).any(|bytes| bytes == b"\xff\xd8\xff");
    tag != MAKER_NOTE && entry.bytes.len() <= max_len && !holds_jpeg()
}

fn harmless(entries: &Entries<'_>, wanted: impl Fn(u16) -> bool, omitted: &mut Omissions) -> Fields {
    /// Far more than the standard defines. It bounds what a damaged directory can make us copy.
    const MAX_FIELDS: usize = 256;
    let is_structure = |tag| [PHOTO_POINTER, GPS_POINTER, INTEROPERABILITY_POINTER, PADDING].contains(&tag);
    let mut kept = Fields::new();
    for (&tag, entry) in entries.iter().filter(|(tag, _)| wanted(**tag) && !is_structure(**tag)) {
        if kept.len() < MAX_FIELDS && is_harmless(tag, entry) {
            kept.insert(tag, entry.to_field());
        } else {
            omitted.add(if tag == MAKER_NOTE { "maker notes" } else { "opaque EXIF fields" });
        }
    }
    kept
}

#[derive(Clone)]
pub struct Exif {
    orientation: Orientation,
    main: Fields,
    photo: Fields,
    interoperability: Fields,
    gps: Fields,
}

impl Exif {
    /// Reads the EXIF block of a JPEG, PNG or WebP.
    pub fn from_block(block: &[u8], omitted: &mut Omissions, notes: &mut Notes) -> Option<Self> {
        let reader = Reader::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block));
        let Some((reader, (main, _))) = reader.and_then(|it| Some((it, it.directory(it.first()?.number()?)?))) else {
            notes.warn("the EXIF data is damaged, and was ignored");
            return None;
        };
        Self::from_directory(reader, &main, omitted)
    }

    /// Reads the main directory of an EXIF block, or a page of a TIFF. There may be nothing to keep.
    pub fn from_directory(reader: Reader<'_>, main: &Entries<'_>, omitted: &mut Omissions) -> Option<Self> {
        let mut child = |parent: &Entries<'_>, pointer| {
            let offset = parent.get(&pointer).and_then(Entry::number).filter(|&offset| offset != 0);
            let directory = offset.and_then(|offset| reader.directory(offset));
            if offset.is_some() && directory.is_none() {
                omitted.add("unreadable EXIF fields");
            }
            directory.unwrap_or_default().0
        };
        let photo = child(main, PHOTO_POINTER);
        let (interoperability, gps) = (child(&photo, INTEROPERABILITY_POINTER), child(main, GPS_POINTER));
        let exif = Self {
            orientation: Orientation(main.get(&ORIENTATION).and_then(Entry::number).unwrap_or(1)),
            main: harmless(main, is_descriptive, omitted),
            photo: harmless(&photo, |_| true, omitted),
            interoperability: harmless(&interoperability, |_| true, omitted),
            gps: harmless(&gps, |_| true, omitted),
        };
        [&exif.main, &exif.photo, &exif.gps].iter().any(|fields| !fields.is_empty()).then_some(exif)
    }

    /// Whether it tells more than how to show the pixels, which any TIFF does.
    pub fn is_informative(&self) -> bool {
        let is_layout =
            |tag| [ORIENTATION, RESOLUTION_UNIT, CHROMA_POSITION].contains(tag) || RESOLUTIONS.contains(tag);
        !(self.photo.is_empty() && self.gps.is_empty() && self.main.keys().all(is_layout))
    }

    pub(super) fn orientation(&self) -> Orientation {
        self.orientation
    }

    /// Makes the fields describe the picture after its orientation has been applied.
    pub(super) fn describe_upright(&mut self, shape: Shape) {
        // The value 1 means upright, and centered.
        for tag in [ORIENTATION, CHROMA_POSITION] {
            self.main.entry(tag).and_modify(|field| *field = Field::shorts(&[1]));
        }
        for (tag, side) in PIXEL_DIMENSIONS.into_iter().zip([shape.width(), shape.height()]) {
            self.photo.entry(tag).and_modify(|field| *field = Field::longs(&[side as u32]));
        }
        if !self.orientation.is_upright() {
            self.photo.retain(|tag, _| !SUBJECT_POSITIONS.contains(tag));
        }
        if self.orientation.transposes() {
            let [across, down] = RESOLUTIONS.map(|tag| self.main.remove(&tag));
            self.main.extend(RESOLUTIONS.into_iter().zip([down, across]).filter_map(|(tag, old)| Some((tag, old?))));
        }
        self.orientation = Orientation(1);
    }

    /// Writes the subdirectories, and returns the fields of the main directory, which point to them.
    pub fn write_children(&self, writer: &mut Writer) -> Result<Fields> {
        let mut attach = |parent: &mut Fields, pointer, child: &Fields| -> Result<()> {
            if !child.is_empty() {
                parent.insert(pointer, Field::longs(&[writer.directory(child)?]));
            }
            Ok(())
        };
        let (mut main, mut photo) = (self.main.clone(), self.photo.clone());
        attach(&mut photo, INTEROPERABILITY_POINTER, &self.interoperability)?;
        attach(&mut main, PHOTO_POINTER, &photo)?;
        attach(&mut main, GPS_POINTER, &self.gps)?;
        Ok(main)
    }

    /// The block for a JPEG, PNG or WebP.
    pub fn to_block(&self) -> Result<Vec<u8>> {
        let mut writer = Writer::new();
        let main = self.write_children(&mut writer)?;
        writer.page(&main)?;
        Ok(writer.finish())
    }
}
