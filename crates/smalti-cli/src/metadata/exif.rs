//! EXIF, rebuilt from the fields that describe a photo.
//!
//! No block is copied whole, since a thumbnail stays in its bytes even once nothing points to it.

use anyhow::Result;
use smalti::Shape;

use super::ifd::{Entries, Entry, Field, Fields, Reader, Writer, kind};
use super::orientation::Orientation;
use crate::report::Notes;

const ORIENTATION: u16 = 274;
const RESOLUTIONS: [u16; 2] = [282, 283];
const RESOLUTION_UNIT: u16 = 296;
const CHROMA_POSITION: u16 = 531;
const PHOTO_POINTER: u16 = 0x8769;
const GPS_POINTER: u16 = 0x8825;
const INTEROPERABILITY_POINTER: u16 = 0xa005;
const MAKER_NOTE: u16 = 0x927c;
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
    let is_pointer = [PHOTO_POINTER, GPS_POINTER, INTEROPERABILITY_POINTER].contains(&tag);
    tag != MAKER_NOTE && !is_pointer && entry.bytes.len() <= max_len && !holds_jpeg()
}

fn harmless(entries: &Entries<'_>, wanted: impl Fn(u16) -> bool) -> Fields {
    /// Far more than the standard defines. It bounds what a damaged directory can make us copy.
    const MAX_FIELDS: usize = 256;
    let kept = entries.iter().filter(|(tag, entry)| wanted(**tag) && is_harmless(**tag, entry));
    kept.take(MAX_FIELDS).map(|(tag, entry)| (*tag, entry.to_field())).collect()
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
    pub fn from_block(block: &[u8], notes: &mut Notes) -> Option<Self> {
        let reader = Reader::new(block.strip_prefix(b"Exif\0\0").unwrap_or(block));
        let Some((reader, (main, _))) = reader.and_then(|it| Some((it, it.directory(it.first()?.number()?)?))) else {
            notes.warn("the EXIF data is damaged, and was ignored");
            return None;
        };
        Self::from_directory(reader, &main)
    }

    /// Reads the main directory of an EXIF block, or a page of a TIFF. There may be nothing to keep.
    pub fn from_directory(reader: Reader<'_>, main: &Entries<'_>) -> Option<Self> {
        let child = |parent: &Entries<'_>, pointer| {
            let offset = parent.get(&pointer).and_then(Entry::number).filter(|&offset| offset != 0);
            offset.and_then(|offset| reader.directory(offset)).unwrap_or_default().0
        };
        let photo = child(main, PHOTO_POINTER);
        let exif = Self {
            orientation: Orientation(main.get(&ORIENTATION).and_then(Entry::number).unwrap_or(1)),
            main: harmless(main, is_descriptive),
            photo: harmless(&photo, |_| true),
            interoperability: harmless(&child(&photo, INTEROPERABILITY_POINTER), |_| true),
            gps: harmless(&child(main, GPS_POINTER), |_| true),
        };
        [&exif.main, &exif.photo, &exif.gps].iter().any(|fields| !fields.is_empty()).then_some(exif)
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
