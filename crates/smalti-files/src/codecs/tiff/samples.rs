//! Gathers a page's strips or tiles into one buffer of interleaved samples.

use std::io::Cursor;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use libjpeg_turbo_rs::PixelFormat;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};

use super::page::{Jpeg, Page};
use crate::codecs::{TRUNCATED, jpeg};
use crate::picture::Depth;

/// A decompressed strip or tile.
struct Chunk {
    samples: DecodingResult,
    /// The length of a row, in the elements of `samples`.
    stride: usize,
}

/// The page's samples, one to an element, with the values that the file has.
pub fn read<T: Depth>(file: &mut [u8], page: &Page) -> Result<Vec<T>> {
    page.disguise.iter().for_each(|patch| patch.apply(file));
    if page.is_bit_reversed {
        for range in &page.chunks {
            file.get_mut(range.clone()).context(TRUNCATED)?.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
    let mut decoder = Decoder::new(Cursor::new(&*file))?.with_limits(Limits::unlimited());
    let (width, height) = (page.shape.width(), page.shape.height());
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let (chunk_width, chunk_height) = (chunk_width as usize, chunk_height as usize);
    let across = width.div_ceil(chunk_width);
    let per_plane = across * height.div_ceil(chunk_height);
    let (planes, interleaved) = if page.is_planar { (page.samples, 1) } else { (1, page.samples) };
    ensure!(page.chunks.len() == per_plane * planes, TRUNCATED);
    // A tile may overhang the page, but its size must not be a way round the limit on pixels.
    let is_plausible = chunk_width <= 2 * width.max(2048) && chunk_height <= 2 * height.max(2048);
    ensure!(is_plausible || decoder.get_chunk_type() == ChunkType::Strip, "the tiles are far larger than the page");

    let mut samples = bytemuck::try_zeroed_vec(width * height * page.samples).ok().context("out of memory")?;
    for (index, range) in page.chunks.iter().enumerate() {
        let (plane, place) = (index / per_plane, index % per_plane);
        let (left, top) = (place % across * chunk_width, place / across * chunk_height);
        let (columns, rows) = (chunk_width.min(width - left), chunk_height.min(height - top));
        let chunk = match &page.jpeg {
            Some(shared) => {
                let bytes = file.get(range.clone()).context(TRUNCATED)?;
                read_jpeg(bytes, shared, interleaved, columns..chunk_width + 1, rows..chunk_height + 1)?
            }
            None => {
                ensure!(!range.is_empty(), TRUNCATED);
                let stride = if page.is_deep() {
                    columns * interleaved
                } else {
                    (columns * interleaved * page.bits).div_ceil(8)
                };
                Chunk { samples: decoder.read_chunk(index as u32)?, stride }
            }
        };
        for row in 0..rows {
            let start = ((top + row) * width + left) * page.samples;
            chunk.unpack(
                row,
                page.bits,
                samples[start..][..columns * page.samples][plane..].iter_mut().step_by(planes),
            )?;
        }
    }
    Ok(samples)
}

impl Chunk {
    fn unpack<'a, T: Depth>(&self, row: usize, bits: usize, targets: impl Iterator<Item = &'a mut T>) -> Result<()> {
        let span = row * self.stride..(row + 1) * self.stride;
        match &self.samples {
            DecodingResult::U16(words) => targets.zip(&words[span]).for_each(|(to, &word)| *to = T::of(word.into())),
            DecodingResult::U8(bytes) if bits == 8 => {
                targets.zip(&bytes[span]).for_each(|(to, &byte)| *to = T::of(byte.into()));
            }
            DecodingResult::U8(bytes) => {
                let bytes = &bytes[span];
                for (to, at) in targets.zip((0..).step_by(bits)) {
                    let pair = u16::from_be_bytes([bytes[at / 8], bytes.get(at / 8 + 1).copied().unwrap_or(0)]);
                    *to = T::of((pair << (at % 8) >> (16 - bits)).into());
                }
            }
            _ => bail!("the samples are not unsigned integers"),
        }
        Ok(())
    }
}

/// Decodes a chunk whose size must lie in the given ranges.
fn read_jpeg(
    bytes: &[u8],
    shared: &Jpeg,
    samples: usize,
    widths: Range<usize>,
    heights: Range<usize>,
) -> Result<Chunk> {
    // The page says whether the samples are YCbCr. An Adobe segment passes that on to the decoder.
    let start = b"\xff\xd8\xff\xee\0\x0eAdobe\0\x64\0\0\0\0";
    let tables = shared.tables.get(2..shared.tables.len().saturating_sub(2)).unwrap_or_default();
    let stream = [start, &[shared.is_ycbcr.into()][..], tables, bytes.get(2..).context(TRUNCATED)?].concat();
    let decoder = libjpeg_turbo_rs::Decoder::new(&stream)?;
    let header = decoder.header();
    let fits = widths.contains(&header.width()) && heights.contains(&header.height());
    ensure!(
        fits && header.components.len() == samples && header.precision == 8,
        "a JPEG strip does not match its page"
    );
    let format = match samples {
        1 => PixelFormat::Grayscale,
        3 => PixelFormat::Rgb,
        4 => PixelFormat::Cmyk,
        _ => bail!("JPEG compression of {samples} samples a pixel is not supported"),
    };
    Ok(Chunk { stride: header.width() * samples, samples: DecodingResult::U8(jpeg::decode_samples(decoder, format)?) })
}
