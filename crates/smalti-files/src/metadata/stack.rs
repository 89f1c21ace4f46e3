//! What scientific programs say about how the pages of a TIFF make up a stack, and ImageJ's notes on its slices.

use super::ifd::Entry;
use super::ifd_writer::Field;
use super::{Metadata, Omissions};

/// The keys of ImageJ's description that count or arrange its slices.
const IMAGEJ_ARRANGEMENT: [&str; 7] = ["images", "channels", "slices", "frames", "hyperstack", "mode", "loop"];

/// The programs that describe the arrangement of a file in the description of a page.
#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    ImageJ,
    Tifffile,
    Ome,
}

fn dialect(description: &str) -> Option<Dialect> {
    let starts = |starts: &[&str]| starts.iter().any(|start| description.starts_with(start));
    if starts(&["ImageJ=", "SCIFIO="]) {
        Some(Dialect::ImageJ)
    } else if starts(&["shape=("]) || (starts(&["{"]) && description.contains("\"shape\":")) {
        Some(Dialect::Tifffile)
    } else {
        description.trim_end().ends_with("OME>").then_some(Dialect::Ome)
    }
}

impl Metadata {
    fn stack_description(&self) -> Option<(Dialect, String)> {
        let description = self.exif.as_ref()?.description()?;
        Some((dialect(&description)?, description))
    }

    /// Whether a description states the shape of the pages as arrays.
    pub(crate) fn describes_stack(&self) -> bool {
        self.stack_description().is_some_and(|(dialect, _)| dialect != Dialect::ImageJ)
    }

    fn describe_stack(&mut self, description: Option<&str>) {
        self.exif.iter_mut().for_each(|exif| exif.set_description(description));
    }

    /// How many pages of so many samples the description tells of, if it is of a kind that may stand in for their
    /// directories.
    pub(crate) fn described_pages(&self, samples_per_page: u64) -> Option<u64> {
        match self.stack_description()? {
            (Dialect::ImageJ, text) => text.lines().find_map(|line| line.strip_prefix("images="))?.trim().parse().ok(),
            (Dialect::Tifffile, text) if text.contains("\"truncated\": true") => {
                let sides = text.split_once("\"shape\":")?.1.split(['[', ']']).nth(1)?.split(',');
                let samples =
                    sides.into_iter().try_fold(1, |all: u64, side| all.checked_mul(side.trim().parse().ok()?));
                samples?.checked_div(samples_per_page)
            }
            _ => None,
        }
    }

    /// Makes the description true of a file in which each page has its directory.
    pub(crate) fn note_directories(&mut self) {
        if let Some((Dialect::Tifffile, text)) = self.stack_description() {
            self.describe_stack(Some(&text.replace("\"truncated\": true", "\"truncated\": false")));
        }
    }

    /// For pages that change their size or type: drops a description that states those.
    pub(crate) fn forget_page_type(&mut self) {
        match self.stack_description() {
            Some((Dialect::Tifffile, text)) if text.matches("\":").count() <= 1 => {}
            Some((Dialect::Tifffile, _)) => self.omitted.add("tifffile's description"),
            Some((Dialect::Ome, _)) => self.omitted.add("the OME description"),
            _ => return,
        }
        self.describe_stack(None);
    }

    /// For output that is not the same stack: drops all that counts or arranges its pages.
    pub(crate) fn forget_arrangement(&mut self) {
        self.forget_page_type();
        if let Some((Dialect::ImageJ, text)) = self.stack_description() {
            let arranges = |line: &str| line.split_once('=').is_some_and(|(key, _)| IMAGEJ_ARRANGEMENT.contains(&key));
            self.describe_stack(Some(&text.split_inclusive('\n').filter(|line| !arranges(line)).collect::<String>()));
        }
        if self.imagej.take().is_some() {
            self.omitted.add("ImageJ's LUTs, labels and ranges");
        }
    }
}

/// ImageJ's two fields: the lengths of its items, and the items. The first item lists the kinds of the others.
///
/// They are rebuilt in little-endian order, and without overlays and plots, which can hold pictures.
pub fn rebuild_imagej(lengths: &Entry, items: &Entry, omitted: &mut Omissions) -> Option<[Field; 2]> {
    let rebuilt = rebuild_items(lengths, items, omitted);
    if rebuilt.is_none() {
        omitted.add("unreadable ImageJ data");
    }
    rebuilt
}

fn rebuild_items(lengths: &Entry, items: &Entry, omitted: &mut Omissions) -> Option<[Field; 2]> {
    const MAGIC: u32 = u32::from_be_bytes(*b"IJIJ");
    let (reader, lengths, bytes) = (&items.reader, lengths.little_endian_bytes(), items.bytes());
    let mut rest = &bytes[..];
    let mut items = lengths.as_chunks().0.iter().map(|&len| rest.split_off(..u32::from_le_bytes(len) as usize));
    let header: Vec<u32> = items.next()??.chunks_exact(4).map(|bytes| reader.number(bytes) as u32).collect();
    let kinds = header.strip_prefix(&[MAGIC])?.as_chunks().0;

    let (mut header, mut lengths, mut kept) = (vec![MAGIC], vec![0], Vec::new());
    for &[kind, count] in kinds {
        let number_len = match &kind.to_be_bytes() {
            b"info" | b"labl" | b"prop" => Some(2),
            b"rang" => Some(8),
            b"luts" => Some(1),
            _ => None,
        };
        match number_len {
            Some(_) => header.extend([kind, count]),
            None => omitted.add("ImageJ's selections and overlays"),
        }
        for _ in 0..count {
            let item = items.next()??;
            let Some(number_len) = number_len else { continue };
            lengths.push(item.len() as u32);
            kept.extend_from_slice(item);
            if reader.is_big_endian {
                let start = kept.len() - item.len();
                kept[start..].chunks_exact_mut(number_len).for_each(<[u8]>::reverse);
            }
        }
    }
    lengths[0] = 4 * header.len() as u32;
    Some([Field::longs(&lengths), Field::bytes([Field::longs(&header).bytes, kept].concat())])
}
