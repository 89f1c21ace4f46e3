//! One pass over a JPEG without decoding it: its header, its metadata, and whether all of its scans are there.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, Read};

use anyhow::{Context, Result, ensure};

use super::segments::{END, LOSSLESS_FRAME, NUMBER_OF_LINES, SCAN, Segment, segments};
use crate::codecs::TRUNCATED;
use crate::metadata::ifd::Reader;
use crate::metadata::{self, Metadata, iptc};
use crate::{Loss, Notes, Source};

pub struct Survey {
    pub header: Header,
    pub scans: usize,
    pub metadata: Metadata,
}

/// The frame header.
pub struct Header {
    marker: u8,
    pub precision: u8,
    pub width: u16,
    pub height: u16,
    /// Where the height is in the file.
    pub height_position: u64,
    /// The name, the sampling factors and the table of each.
    pub components: Vec<[u8; 3]>,
}

impl Header {
    fn parse(segment: &Segment) -> Result<Self> {
        let (&[precision, high, low, left, right, _], components) =
            segment.content.split_first_chunk().context("its header is damaged")?;
        Ok(Self {
            marker: segment.marker,
            precision,
            width: u16::from_be_bytes([left, right]),
            height: u16::from_be_bytes([high, low]),
            height_position: segment.start() + 1,
            components: components.as_chunks().0.to_vec(),
        })
    }

    pub fn is_lossless(&self) -> bool {
        self.marker == LOSSLESS_FRAME
    }

    fn is_progressive(&self) -> bool {
        self.marker % 4 == 2
    }

    fn is_arithmetic(&self) -> bool {
        self.marker >= 0xc9
    }
}

impl Survey {
    pub fn of(source: &Source, notes: &Notes) -> Result<Self> {
        let (mut header, mut scans, mut descriptions) = (None::<Header>, Scans::default(), Descriptions::default());
        let mut end = None;
        for segment in segments(source.reader(0..source.size())) {
            let segment = segment?;
            match (segment.marker, &mut header) {
                (0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf, None) => {
                    header = Some(Header::parse(&segment)?)
                }
                (SCAN, Some(header)) => scans.add(&segment.content, header),
                (NUMBER_OF_LINES, Some(header)) if header.height == 0 => {
                    header.height = segment.content.first_chunk().map_or(0, |&lines| u16::from_be_bytes(lines));
                }
                (END, _) => {
                    end = Some(segment.end);
                    break;
                }
                _ => descriptions.add(segment, notes),
            }
        }
        let header = header.context(TRUNCATED)?;
        ensure!(scans.are_enough(&header, end.is_some()), TRUNCATED);
        let mut metadata = descriptions.finish(notes);
        if let Some(end) = end {
            note_trailer(source.reader(end..source.size()), &mut metadata, notes);
        }
        Ok(Self { header, scans: scans.count, metadata })
    }
}

/// For the name of each component that has been in a scan, the coefficients that have got their last bit.
#[derive(Default)]
struct Scans {
    finished: HashMap<u8, u64>,
    count: usize,
}

impl Scans {
    fn add(&mut self, scan: &[u8], header: &Header) {
        let &[_, ref components @ .., first, last, bits] = scan else { return };
        let band = match header.is_progressive() {
            false => u64::MAX,
            true if bits % 16 == 0 => (first..=last.min(63)).fold(0, |band, coefficient| band | 1 << coefficient),
            true => 0,
        };
        components.iter().step_by(2).for_each(|&name| *self.finished.entry(name).or_default() |= band);
        self.count += 1;
    }

    /// A file that was cut between two scans decodes without complaint, to a coarse or a gray picture.
    fn are_enough(&self, header: &Header, has_end: bool) -> bool {
        // Arithmetic coding leaves out trailing zeros, so only the end marker tells that a scan is whole.
        let is_whole = |&finished: &u64| has_end || (finished == u64::MAX && !header.is_arithmetic());
        header.components.iter().all(|[name, ..]| self.finished.get(name).is_some_and(is_whole))
    }
}

/// The metadata so far, with the kinds that are spread over several segments.
#[derive(Default)]
struct Descriptions {
    metadata: Metadata,
    has_exif: bool,
    resources: Vec<u8>,
    /// By their number and the count of parts that they state.
    profile_parts: BTreeMap<[u8; 2], Vec<u8>>,
}

impl Descriptions {
    fn add(&mut self, Segment { marker, content, .. }: Segment, notes: &Notes) {
        let after = |wanted, name: &[u8]| content.strip_prefix(name).filter(|_| marker == wanted);
        if let Some(&[_, _, unit, a, b, c, d, ..]) = after(0xe0, b"JFIF\0") {
            let per_unit = [[a, b], [c, d]].map(|count| u16::from_be_bytes(count).into());
            let units_per_inch = [0.0, 1.0, 2.54].get(usize::from(unit)).copied().unwrap_or(0.0);
            self.metadata.density = metadata::density(per_unit, units_per_inch).or(self.metadata.density);
        } else if let Some([_, block @ ..]) = after(0xe1, b"Exif\0") {
            if !std::mem::replace(&mut self.has_exif, true) {
                self.metadata.read_exif(block, notes);
            }
        } else if let Some(packet) =
            after(0xe1, b"http://ns.adobe.com/xap/1.0/\0").filter(|_| self.metadata.xmp.is_none())
        {
            self.metadata.read_xmp(packet);
        } else if let Some(&[number, count, ref part @ ..]) = after(0xe2, b"ICC_PROFILE\0") {
            self.profile_parts.entry([number, count]).or_insert_with(|| part.to_vec());
        } else if let Some(index) = after(0xe2, b"MPF\0") {
            if lists_other_views(index).is_some_and(|lists| lists) {
                notes.lose(Loss::Attachment("its other views, such as the second of a stereo pair"));
            }
        } else if let Some(part) = after(0xed, b"Photoshop 3.0\0") {
            self.resources.extend(part);
        } else if let Some(name) = omitted_segment(marker, &content) {
            self.metadata.omitted.add(name);
        }
    }

    fn finish(self, notes: &Notes) -> Metadata {
        let Self { mut metadata, resources, profile_parts: parts, .. } = self;
        metadata.iptc = iptc::from_resources(&resources, &mut metadata.omitted);
        if parts.keys().zip(1..).all(|(key, number)| key.map(usize::from) == [number, parts.len()]) {
            metadata.profile =
                Some(parts.into_values().flatten().collect()).filter(|profile: &Vec<u8>| !profile.is_empty());
        } else {
            notes.warn("the ICC profile is lost: it is damaged");
        }
        metadata
    }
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

/// Whether the index of a multi-picture file has pictures in their own right, and not only previews and gain maps.
fn lists_other_views(index: &[u8]) -> Option<bool> {
    const PICTURES: u16 = 0xb002;
    const PREVIEW: u64 = 1;
    let reader = Reader::new(index.to_vec().into())?;
    let pictures = reader.directory(reader.first()?)?.0.get(&PICTURES)?.bytes();
    let classes: Vec<u64> = pictures.chunks_exact(16).map(|entry| reader.number(&entry[..4]) >> 16 & 0xff).collect();
    Some(classes.iter().skip(1).any(|&class| class > PREVIEW && class <= 3))
}

/// Looks at what follows the end marker.
fn note_trailer(mut trailer: impl BufRead, metadata: &mut Metadata, notes: &Notes) {
    if !trailer.by_ref().bytes().map_while(Result::ok).any(|byte| !matches!(byte, 0 | 0xff)) {
        return;
    }
    metadata.omitted.add("data after the picture (such as a gain map or a video)");
    // A video starts with a box named `ftyp`.
    let mut last_four = 0;
    let ends_name = |byte| {
        last_four = last_four << 8 | u32::from(byte);
        last_four.to_be_bytes() == *b"ftyp"
    };
    if trailer.bytes().map_while(Result::ok).any(ends_name) {
        notes.lose(Loss::Attachment("its video"));
    }
}
