//! EXIF, rebuilt from the fields that describe a photo.
//!
//! No block is copied whole, since a thumbnail stays in its bytes even once nothing points to it.

use std::io::Cursor;

use anyhow::Result;
use smalti_core::Shape;

use super::Omissions;
use super::ifd::{Entries, Entry, Reader, kind};
use super::ifd_writer::{Field, Fields, Writer};
use super::orientation::Orientation;

const DESCRIPTION: u16 = 270;
const ORIENTATION: u16 = 274;
const RESOLUTIONS: [u16; 2] = [282, 283];
const RESOLUTION_UNIT: u16 = 296;
const CHROMA_POSITION: u16 = 531;
const PHOTO_POINTER: u16 = 0x8769;
const GPS_POINTER: u16 = 0x8825;
const INTEROPERABILITY_POINTER: u16 = 0xa005;
const MAKER_NOTE: u16 = 0x927c;
const COLOR_FILTER_PATTERN: u16 = 0xa302;
/// Text that starts with the name of its encoding: two notes on the position, and the comment.
const ENCODED_TEXTS: [u16; 3] = [0x1b, 0x1c, 0x9286];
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

/// The field, if it is sure to hold no picture. Maker notes and other long runs of opaque bytes may.
fn copy_if_harmless(tag: u16, entry: &Entry) -> Option<Field> {
    let is_text_in_bytes = ENCODED_TEXTS.contains(&tag) || matches!(tag, 0x9c9b..=0x9c9f);
    let max_len = match entry.kind {
        kind::BYTE | kind::UNDEFINED if !is_text_in_bytes => 64,
        // Later types are offsets, or exist only in BigTIFF, but for 129: UTF-8 text.
        ..=kind::DOUBLE | 129 => 0xffff,
        _ => return None,
    };
    let holds_jpeg = |bytes: &[u8]| bytes.len() > 64 && bytes.windows(3).any(|bytes| bytes == b"\xff\xd8\xff");
    (tag != MAKER_NOTE && entry.len <= max_len && !holds_jpeg(&entry.bytes())).then(|| entry.into())
}

/// Turns the 16-bit numbers that some opaque fields hold from big-endian to little-endian.
///
/// Some programs write them little-endian in any file, so the place of their zero bytes has the last word.
fn swap_hidden_numbers(tag: u16, bytes: &mut [u8]) {
    let numbers = match tag {
        _ if ENCODED_TEXTS.contains(&tag) && bytes.starts_with(b"UNICODE\0") => &mut bytes[8..],
        COLOR_FILTER_PATTERN if bytes.len() > 4 => &mut bytes[..4],
        _ => return,
    };
    let numbers = numbers.as_chunks_mut::<2>().0;
    let zeros = |at: usize| numbers.iter().filter(|number| number[at] == 0).count();
    let is_little_endian = numbers.first() == Some(&[0xff, 0xfe]) || zeros(1) > zeros(0) + numbers.len() / 2;
    if !is_little_endian {
        numbers.iter_mut().for_each(|number| number.reverse());
    }
}

pub(super) fn orientation(main: &Entries) -> Option<Orientation> {
    main.get(&ORIENTATION)?.number().map(Orientation)
}

pub(super) fn density(main: &Entries) -> Option<[f64; 2]> {
    let ratio = |entry: &Entry| entry.numbers(0, 2).first_chunk().map(|&[above, below]| above as f64 / below as f64);
    let [across, down] = RESOLUTIONS.map(|tag| main.get(&tag).and_then(ratio));
    match main.get(&RESOLUTION_UNIT).and_then(Entry::number).unwrap_or(2) {
        2 => super::density([across?, down?], 1.0),
        3 => super::density([across?, down?], 2.54),
        _ => None,
    }
}

fn harmless(entries: &Entries, wanted: impl Fn(u16) -> bool, omitted: &mut Omissions) -> Fields {
    /// Far more than the standard defines. It bounds what a damaged directory can make us copy.
    const MAX_FIELDS: usize = 256;
    let is_structure = |tag| [PHOTO_POINTER, GPS_POINTER, INTEROPERABILITY_POINTER, PADDING].contains(&tag);
    let mut kept = Fields::new();
    for (&tag, entry) in entries.iter().filter(|(tag, _)| wanted(**tag) && !is_structure(**tag)) {
        if let Some(mut field) = (kept.len() < MAX_FIELDS).then(|| copy_if_harmless(tag, entry)).flatten() {
            if entry.reader.is_big_endian && field.kind == kind::UNDEFINED {
                swap_hidden_numbers(tag, &mut field.bytes);
            }
            kept.insert(tag, field);
        } else {
            omitted.add(if tag == MAKER_NOTE { "maker notes" } else { "opaque EXIF fields" });
        }
    }
    kept
}

#[derive(Clone)]
pub struct Exif {
    main: Fields,
    photo: Fields,
    interoperability: Fields,
    gps: Fields,
}

impl Exif {
    /// Reads the main directory of an EXIF block, or a page of a TIFF. There may be nothing to keep.
    pub fn from_directory(reader: &Reader, main: &Entries, omitted: &mut Omissions) -> Option<Self> {
        let mut child = |parent: &Entries, pointer| {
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

    pub(super) fn fields(&self) -> impl Iterator<Item = &Field> {
        [&self.main, &self.photo, &self.interoperability, &self.gps].into_iter().flat_map(Fields::values)
    }

    pub(super) fn description(&self) -> Option<String> {
        Some(String::from_utf8_lossy(&self.main.get(&DESCRIPTION)?.bytes).trim_end_matches('\0').into())
    }

    pub(super) fn set_description(&mut self, text: Option<&str>) {
        self.main.remove(&DESCRIPTION);
        self.main.extend(text.map(|text| (DESCRIPTION, Field { kind: kind::TEXT, bytes: format!("{text}\0").into() })));
    }

    /// Makes the fields describe the picture after its orientation has been applied.
    pub(super) fn describe_upright(&mut self, shape: Shape, orientation: Orientation) {
        // The value 1 means upright, and centered.
        for tag in [ORIENTATION, CHROMA_POSITION] {
            self.main.entry(tag).and_modify(|field| *field = Field::shorts(&[1]));
        }
        for (tag, side) in PIXEL_DIMENSIONS.into_iter().zip([shape.width(), shape.height()]) {
            self.photo.entry(tag).and_modify(|field| *field = Field::longs(&[side as u32]));
        }
        if !orientation.is_upright() {
            self.photo.retain(|tag, _| !SUBJECT_POSITIONS.contains(tag));
        }
        if orientation.transposes() {
            let [across, down] = RESOLUTIONS.map(|tag| self.main.remove(&tag));
            self.main.extend(RESOLUTIONS.into_iter().zip([down, across]).filter_map(|(tag, old)| Some((tag, old?))));
        }
    }

    /// Writes the subdirectories, and returns the fields of the main directory, which point to them.
    pub fn write_children(&self, writer: &mut Writer<'_>) -> Result<Fields> {
        let mut attach = |parent: &mut Fields, pointer, child: &Fields| -> Result<()> {
            if !child.is_empty() {
                let offset = writer.directory(child)?;
                parent.insert(pointer, writer.offsets(&[offset]));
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
        let mut block = Cursor::new(Vec::new());
        let mut writer = Writer::new(&mut block, false)?;
        let main = self.write_children(&mut writer)?;
        writer.page(&main)?;
        Ok(block.into_inner())
    }
}
