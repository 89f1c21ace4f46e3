//! How a page's samples lie in the file: in strips or tiles, which are both called chunks here.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::{number, tag};
use crate::codecs::TRUNCATED;
use crate::metadata::ifd::{Entries, Entry};

#[derive(Clone)]
pub enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstandard,
    Fax(super::fax::Coding),
    Jpeg { tables: Option<Entry>, is_ycbcr: bool },
}

/// What was done to each row so that it compresses better.
#[derive(Clone, Copy, PartialEq)]
pub enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

#[derive(Clone)]
pub struct Storage {
    pub width: usize,
    pub height: usize,
    pub bits: usize,
    /// Of each pixel.
    pub samples: usize,
    /// Whether each sample of a pixel has chunks of its own.
    pub is_planar: bool,
    is_tiled: bool,
    pub chunk_width: usize,
    pub chunk_height: usize,
    pub compression: Compression,
    pub predictor: Predictor,
    /// Whether the bits of each stored byte run from the lowest.
    pub is_bit_reversed: bool,
    pub starts: Entry,
    lens: Option<Entry>,
    /// How far this page lies behind the one whose directory it borrows.
    pub shift: u64,
}

impl Storage {
    pub fn new(entries: &Entries) -> Result<Self> {
        let number = |tag| number(entries, tag);
        let side = |tag| number(tag).filter(|&side| u32::try_from(side).is_ok()).context("a page has no size");
        let (width, height, bits) = (side(tag::WIDTH)?, side(tag::HEIGHT)?, read_bits(entries)?);
        let samples = number(tag::SAMPLES_PER_PIXEL).unwrap_or(1);
        ensure!((1..=64).contains(&samples), "a page has {samples} samples a pixel");
        let compression = read_compression(entries, bits, samples)?;
        let is_jpeg = matches!(compression, Compression::Jpeg { .. });

        let is_tiled = entries.contains_key(&tag::TILE_WIDTH);
        let (chunk_width, chunk_height) = match is_tiled {
            true => (side(tag::TILE_WIDTH)?, side(tag::TILE_HEIGHT)?),
            false => (width, number(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0).unwrap_or(height).min(height)),
        };
        // A tile may overhang the page, but its size must not be a way round the limit on pixels.
        let is_plausible = |chunk: usize, page: usize| (1..=page.max(2048).saturating_mul(2)).contains(&chunk);
        let are_plausible = is_plausible(chunk_width, width) && is_plausible(chunk_height, height);
        ensure!(!is_tiled || are_plausible, "the tiles are empty, or far larger than the page");
        let either = |tiles, strips| entries.get(&tiles).or(entries.get(&strips)).cloned();
        Ok(Self {
            width,
            height,
            bits,
            samples,
            is_planar: samples > 1 && number(tag::PLANAR_CONFIGURATION) == Some(2),
            is_tiled,
            chunk_width,
            chunk_height,
            predictor: match (number(tag::PREDICTOR).unwrap_or(1), bits) {
                _ if is_jpeg => Predictor::None,
                (0 | 1, _) => Predictor::None,
                (2, 8..) => Predictor::Horizontal,
                (3, 32) => Predictor::FloatingPoint,
                (other, _) => bail!("predictor {other} is not supported for {bits}-bit samples"),
            },
            compression,
            is_bit_reversed: !is_jpeg && number(tag::FILL_ORDER) == Some(2),
            starts: either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS).context(TRUNCATED)?,
            lens: either(tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS),
            shift: 0,
        })
    }

    /// How many samples of each pixel one chunk has.
    pub fn interleaved(&self) -> usize {
        if self.is_planar { 1 } else { self.samples }
    }

    /// The bytes of one row of a chunk, once it is decompressed.
    pub fn chunk_row_len(&self) -> usize {
        (self.chunk_width * self.interleaved() * self.bits).div_ceil(8)
    }

    /// Where the chunks of a plane that start at a row lie, from left to right.
    pub fn chunks_at(&self, plane: usize, top: usize) -> Result<Vec<Range<u64>>> {
        let (across, down) = (self.width.div_ceil(self.chunk_width), self.height.div_ceil(self.chunk_height));
        let first = (plane as u64 * down as u64 + (top / self.chunk_height) as u64) * across as u64;
        let starts = self.starts.numbers(first, across as u64);
        // Old programs leave the lengths out, or state a wrong one for a lone strip. The pixels' count tells the end.
        let is_lone = self.starts.count() == 1 && matches!(self.compression, Compression::None);
        let lens = self.lens.as_ref().filter(|_| !is_lone);
        let lens = lens.map_or_else(|| vec![u64::MAX; starts.len()], |lens| lens.numbers(first, across as u64));
        ensure!(starts.len() == across && lens.len() == across && !starts.contains(&0), TRUNCATED);
        let starts = starts.into_iter().map(|start| start.saturating_add(self.shift));
        Ok(starts.zip(lens).map(|(start, len)| start..start.saturating_add(len)).collect())
    }

    /// Where the samples lie, if they are uncompressed and in one run.
    pub fn plain_run(&self) -> Option<Range<u64>> {
        let is_plain = matches!(self.compression, Compression::None) && !self.is_tiled;
        let planes = self.samples / self.interleaved();
        let len = (self.chunk_row_len() as u64).checked_mul(self.height as u64 * planes as u64)?;
        let start = self.starts.number()?;
        let run = start..start.checked_add(len)?;
        let lies_inside = |chunk: &u64| run.contains(chunk);
        (is_plain && len > 0 && self.starts.numbers(0, u64::MAX).iter().all(lies_inside)).then_some(run)
    }
}

fn read_bits(entries: &Entries) -> Result<usize> {
    const ADVICE: &str = "are not supported; convert them to unsigned integers of 8 or 16 bits, or to 32-bit floats";
    let all_bits = entries.get(&tag::BITS_PER_SAMPLE).map_or(Vec::new(), |entry| entry.numbers(0, 64));
    let bits = all_bits.first().copied().unwrap_or(1);
    let used = number(entries, tag::SAMPLES_PER_PIXEL).unwrap_or(1);
    ensure!(all_bits.iter().take(used).all(|&other| other == bits), "samples of several depths {ADVICE}");
    match (number(entries, tag::SAMPLE_FORMAT), bits) {
        (Some(2), _) => bail!("signed samples {ADVICE}"),
        (Some(5 | 6), _) => bail!("complex samples {ADVICE}"),
        (Some(3), 32) => {}
        (Some(3), _) => bail!("{bits}-bit floating-point samples {ADVICE}, as with `vips cast in.tif out.tif float`"),
        (_, 1..=8 | 16) => {}
        _ => bail!("{bits}-bit samples {ADVICE}"),
    }
    Ok(bits as usize)
}

fn read_compression(entries: &Entries, bits: usize, samples: usize) -> Result<Compression> {
    use super::fax::Coding;
    let compression = match number(entries, tag::COMPRESSION).unwrap_or(1) {
        1 => Compression::None,
        2 => Compression::Fax(Coding::Runs),
        3 if number(entries, tag::GROUP_3_OPTIONS).unwrap_or(0) & 1 == 0 => Compression::Fax(Coding::Group3),
        3 => Compression::Fax(Coding::Group3Mixed),
        4 => Compression::Fax(Coding::Group4),
        5 => Compression::Lzw,
        6 => bail!("old-style JPEG compression is not supported"),
        7 => {
            let is_ycbcr = number(entries, tag::PHOTOMETRIC) == Some(6);
            ensure!(bits == 8, "JPEG compression of {bits}-bit samples is not supported");
            Compression::Jpeg { tables: entries.get(&tag::JPEG_TABLES).cloned(), is_ycbcr }
        }
        8 | 32_946 => Compression::Deflate,
        32_773 => Compression::PackBits,
        50_000 | 34_926 => Compression::Zstandard,
        34_925 => bail!("LZMA compression is not supported"),
        50_001 => bail!("WebP compression is not supported"),
        other => bail!("type {other} compression is not supported"),
    };
    ensure!(bits * samples == 1 || !matches!(compression, Compression::Fax(_)), "fax compression needs 1 bit a pixel");
    Ok(compression)
}
