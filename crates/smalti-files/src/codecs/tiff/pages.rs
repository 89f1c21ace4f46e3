//! Finds the pages of a TIFF. Thumbnails, the smaller levels of a pyramid and masks are not pages.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::page::Page;
use super::{number, tag};
use crate::codecs::{Intake, TRUNCATED};
use crate::metadata::Metadata;
use crate::metadata::ifd::{Entries, Reader};
use crate::{Loss, Notes, Source};

const RAW: &str = "it is a camera's raw file, of which only a preview could be read; develop it first";
const OVERLAPPING: &str = "its directories overlap, and name far more data than the file has";

/// Each page costs about a kilobyte before it is read, however few pixels it has.
const MAX_PAGES: u64 = 1 << 18;

/// The pages to decode.
pub fn find(source: &Source, intake: &mut Intake<'_>, notes: &Notes) -> Result<Vec<Page>> {
    ensure!(source.peek(8, 3)? != b"CR\x02", RAW);
    let reader = Reader::new(source.clone()).context(TRUNCATED)?;
    let chain = Chain::follow(&reader, intake.stops_at_first_frame())?;
    let directory = |offset| reader.directory(offset).map(|(entries, _)| entries).context(OVERLAPPING);
    let page = |offset| {
        let entries = directory(offset)?;
        if has_other_subdirectories(&reader, &entries) {
            notes.warn("pictures in subdirectories of a page are lost");
            notes.lose(Loss::Attachment("the pictures in its subdirectories"));
        }
        Page::new(&reader, &entries, notes)
    };
    let first_offset = *chain.pages.first().context("it holds no picture")?;
    let mut pages = vec![page(first_offset)?];
    if chain.has_masks {
        notes.warn("its transparency mask is lost");
        notes.lose(Loss::Channels("its transparency mask"));
    }

    let (count, stride) = match chain.pages.len() {
        1 => slices(&mut pages[0], &directory(first_offset)?, first_offset, intake, notes)?,
        count => (count, None),
    };
    for index in 1..intake.wanted(count)? {
        pages.push(match stride {
            Some(stride) => slice(&pages[0], index as u64 * stride),
            None => page(chain.pages[index]).with_context(|| format!("page {}", index + 1))?,
        });
    }
    ensure!(!reader.is_exhausted(), OVERLAPPING);
    if pages.len() < count {
        pages[0].metadata.forget_arrangement();
    } else if chain.has_others {
        // OME names directories by their place in the chain.
        pages[0].metadata.forget_page_type();
    }
    Ok(pages)
}

/// What the main chain of directories holds.
#[derive(Default)]
struct Chain {
    /// The offsets of their directories.
    pages: Vec<u64>,
    has_masks: bool,
    has_others: bool,
}

const REDUCED: usize = 0b001;
const MASK: usize = 0b100;

fn purpose(entries: &Entries) -> usize {
    let is_reduced = number(entries, tag::OLD_SUBFILE_TYPE) == Some(2);
    (number(entries, tag::SUBFILE_TYPE).unwrap_or(0) | usize::from(is_reduced)) & (REDUCED | MASK)
}

impl Chain {
    /// With `first_only`, it stops at the second page, and damage after the first is no error.
    fn follow(reader: &Reader, first_only: bool) -> Result<Self> {
        let first = reader.first().context(TRUNCATED)?;
        let (mut chain, mut seen, mut offset, mut has_subdirectories) = (Self::default(), HashSet::new(), first, false);
        while offset != 0 && seen.insert(offset) && !(first_only && chain.pages.len() > 1) {
            ensure!(seen.len() as u64 <= MAX_PAGES, "it has more than {MAX_PAGES} pages");
            let Some((entries, next)) = reader.directory(offset) else {
                ensure!(!reader.is_exhausted(), OVERLAPPING);
                ensure!(first_only && !chain.pages.is_empty(), TRUNCATED);
                break;
            };
            if offset == first {
                ensure!(!entries.contains_key(&tag::DNG_VERSION), RAW);
                has_subdirectories = entries.contains_key(&tag::SUBDIRECTORIES);
            }
            match purpose(&entries) {
                0 => chain.pages.push(offset),
                MASK => (chain.has_masks, chain.has_others) = (true, true),
                _ => chain.has_others = true,
            }
            offset = next;
        }
        if chain.pages.is_empty() && first != 0 {
            ensure!(!has_subdirectories, RAW);
            chain = Self { pages: vec![first], ..Self::default() };
        }
        Ok(chain)
    }
}

/// Whether a page has subdirectories that are not smaller copies of it.
fn has_other_subdirectories(reader: &Reader, entries: &Entries) -> bool {
    let offsets = entries.get(&tag::SUBDIRECTORIES).map_or(Vec::new(), |entry| entry.numbers(0, 16));
    offsets.into_iter().filter_map(|offset| reader.directory(offset)).any(|(child, _)| purpose(&child) & REDUCED == 0)
}

/// How many pages a file with one directory has, and how many bytes apart they are if there are several.
///
/// ImageJ, tifffile and MetaMorph can put a stack's slices one after another, and describe only the first.
fn slices(
    page: &mut Page,
    entries: &Entries,
    directory: u64,
    intake: &Intake<'_>,
    notes: &Notes,
) -> Result<(usize, Option<u64>)> {
    let storage = &page.storage;
    let samples = (storage.width as u64 * storage.height as u64).saturating_mul(storage.samples as u64);
    // MetaMorph's field counts planes, though each has more numbers than its type says.
    let planes = entries.get(&tag::METAMORPH_PLANES).map(|entry| entry.count() / 2);
    let Some(count @ 2..) = planes.or_else(|| page.metadata.described_pages(samples)) else { return Ok((1, None)) };
    let size = storage.starts.reader.source.size();
    let room = |start| if directory > start { directory - start } else { size.saturating_sub(start) };
    let Some(run) = storage.plain_run().filter(|run| room(run.start) / 2 >= run.end - run.start) else {
        // Programs that take one page from a stack tend to copy its description.
        ensure!(planes.is_none() || intake.stops_at_first_frame(), "MetaMorph's compressed stacks are not supported");
        notes.warn(format_args!("its description tells of {count} slices, but the file holds only one"));
        notes.lose(Loss::Attachment("whatever it has of the other slices"));
        page.metadata.forget_arrangement();
        return Ok((1, None));
    };
    let stride = run.end - run.start;
    if !intake.stops_at_first_frame() {
        ensure!(count <= room(run.start) / stride, TRUNCATED);
        ensure!(count <= MAX_PAGES, "it has more than {MAX_PAGES} pages");
    }
    page.metadata.note_directories();
    Ok((count.min(MAX_PAGES) as usize, Some(stride)))
}

fn slice(first: &Page, shift: u64) -> Page {
    let Metadata { orientation, density, .. } = first.metadata;
    let (mut storage, metadata) = (first.storage.clone(), Metadata { orientation, density, ..Metadata::default() });
    storage.shift = shift;
    Page { shape: first.shape, storage, colors: first.colors.clone(), alpha: first.alpha.clone(), metadata }
}
