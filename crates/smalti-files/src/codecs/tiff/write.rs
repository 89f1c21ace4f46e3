//! Writes pages as strips of Deflate, which are compressed in parallel.

use std::io::Write;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::samples::Word;
use super::tag;
use crate::codecs::DEFLATE_LEVEL;
use crate::document::{Document, Frame};
use crate::metadata::Metadata;
use crate::metadata::ifd_writer::{Field, Fields, Writer};
use crate::output::Sink;
use crate::parallel;
use crate::picture::{Depth, Picture, has_color};

const SAMPLES_PER_STRIP: usize = 1 << 18;

pub fn encode(document: Document, threads: usize, sink: &mut dyn Sink) -> Result<()> {
    let mut writer = Writer::new(sink, may_pass_4_gib(&document))?;
    document.frames.into_iter().try_for_each(|frame| write_page(&mut writer, frame, threads))
}

/// Whether the file could need BigTIFF if nothing in it compressed. The header, which comes first, must say so.
fn may_pass_4_gib(document: &Document) -> bool {
    /// More than Deflate and the tables of strips add to samples, as a part of those, and than a directory takes.
    const SAMPLES_PER_SPARE: u64 = 256;
    const DIRECTORY_BYTES: u64 = 4096;
    let bytes: u64 = document.pixels().map(crate::Pixels::size).sum();
    let others: u64 = document.frames.iter().map(|frame| frame.metadata.size() as u64 + DIRECTORY_BYTES).sum();
    bytes + bytes / SAMPLES_PER_SPARE + others > u32::MAX.into()
}

fn write_page(writer: &mut Writer<'_>, frame: Frame, threads: usize) -> Result<()> {
    let (shape, depth) = (frame.pixels.shape(), frame.pixels.depth());
    // Where a page's shape is described, or it has further channels, the order of its axes must stay.
    let is_planar = frame.extras.is_planar && (!frame.extras.channels.is_empty() || frame.metadata.describes_stack());
    let rows = (SAMPLES_PER_STRIP / shape.row_len()).clamp(1, shape.height());
    let pixel_fields = pixel_fields(&frame, is_planar, rows);
    let mut fields = metadata_fields(frame.metadata, writer)?;
    fields.extend(pixel_fields);

    let mut extras: Vec<_> = frame.extras.channels.into_iter().map(|channel| channel.strips(rows)).collect();
    let strips = frame.pixels.strips(rows).map(|strip| {
        let others = extras.iter_mut().map(|strips| strips.next().context("a channel ended early")?);
        std::iter::once(strip).chain(others).collect::<Result<Vec<_>>>()
    });
    let compress = |_, parts: Vec<Picture>| match depth {
        Depth::U8 => compress::<u8>(&parts, is_planar),
        Depth::U16 => compress::<u16>(&parts, is_planar),
        Depth::F32 => compress::<u32>(&parts, is_planar),
    };
    // The plane, the offset and the length of each strip.
    let mut places = Vec::new();
    parallel::in_order(threads, strips, compress, |_, planes: Vec<Vec<u8>>| {
        for (plane, strip) in planes.iter().enumerate() {
            places.push((plane, writer.data(strip)?, strip.len() as u64));
        }
        Ok(())
    })?;
    places.sort_unstable();
    let (offsets, lens): (Vec<_>, Vec<_>) = places.into_iter().map(|(_, offset, len)| (offset, len)).unzip();
    fields.extend([(tag::STRIP_OFFSETS, writer.offsets(&offsets)), (tag::STRIP_BYTE_COUNTS, writer.offsets(&lens))]);
    writer.page(&fields)
}

fn pixel_fields(Frame { pixels, extras, .. }: &Frame, is_planar: bool, rows_per_strip: usize) -> Fields {
    const DEFLATE: u16 = 8;
    const HORIZONTAL: u16 = 2;
    const FLOAT: u16 = 3;
    const UNASSOCIATED_ALPHA: u16 = 2;
    const UNSPECIFIED: u16 = 0;
    let (shape, depth) = (pixels.shape(), pixels.depth());
    let samples = shape.layout().channels() + extras.channels.len();
    let mut fields = Fields::from([
        (tag::WIDTH, Field::longs(&[shape.width() as u32])),
        (tag::HEIGHT, Field::longs(&[shape.height() as u32])),
        (tag::BITS_PER_SAMPLE, Field::shorts(&vec![8 * depth.bytes() as u16; samples])),
        (tag::COMPRESSION, Field::shorts(&[DEFLATE])),
        (tag::PHOTOMETRIC, Field::shorts(&[if has_color(shape) { 2 } else { 1 }])),
        (tag::SAMPLES_PER_PIXEL, Field::shorts(&[samples as u16])),
        (tag::ROWS_PER_STRIP, Field::longs(&[rows_per_strip as u32])),
        (tag::PLANAR_CONFIGURATION, Field::shorts(&[if is_planar { 2 } else { 1 }])),
        // Floats have a predictor of their own, which several readers lack.
        match depth {
            Depth::F32 => (tag::SAMPLE_FORMAT, Field::shorts(&vec![FLOAT; samples])),
            _ => (tag::PREDICTOR, Field::shorts(&[HORIZONTAL])),
        },
    ]);
    let alpha = shape.layout().has_alpha().then_some(UNASSOCIATED_ALPHA);
    let meanings: Vec<_> = alpha.into_iter().chain(extras.channels.iter().map(|_| UNSPECIFIED)).collect();
    fields.extend((!meanings.is_empty()).then(|| (tag::EXTRA_SAMPLES, Field::shorts(&meanings))));
    fields
}

fn metadata_fields(metadata: Metadata, writer: &mut Writer<'_>) -> Result<Fields> {
    const INCH: u16 = 2;
    let mut fields = metadata.exif.map(|exif| exif.write_children(writer)).transpose()?.unwrap_or_default();
    fields.extend(metadata.profile.map(|profile| (tag::ICC_PROFILE, Field::opaque(profile))));
    fields.extend(metadata.xmp.map(|packet| (tag::XMP, Field::bytes(packet.into_bytes()))));
    fields.extend(metadata.iptc.map(|block| (tag::IPTC, Field::words(block))));
    fields.extend(tag::IMAGEJ.into_iter().zip(metadata.imagej.into_iter().flatten()));
    if let Some(density) = metadata.density.filter(|_| !fields.contains_key(&tag::RESOLUTIONS[0])) {
        let resolutions = density.map(|count| Field::rational((count * 100.0).round() as u32, 100));
        fields.extend(tag::RESOLUTIONS.into_iter().zip(resolutions));
        fields.insert(tag::RESOLUTION_UNIT, Field::shorts(&[INCH]));
    }
    Ok(fields)
}

/// Compresses the same rows of a picture and of its further channels, as one strip or as one for each plane.
fn compress<W: Word>(parts: &[Picture], is_planar: bool) -> Result<Vec<Vec<u8>>> {
    let (shape, has_predictor) = (parts[0].shape(), parts[0].depth() != Depth::F32);
    let deflate = |samples: &[W], stride| deflate(samples, shape.width() * stride, has_predictor.then_some(stride));
    if let ([only], false) = (parts, is_planar) {
        return Ok(vec![deflate(bytemuck::cast_slice(only.bytes()), shape.layout().channels())?]);
    }
    let planes: Vec<Vec<W>> = parts.iter().flat_map(planes).collect();
    if is_planar {
        return planes.iter().map(|plane| deflate(plane, 1)).collect();
    }
    let pixels = (0..shape.width() * shape.height()).flat_map(|index| planes.iter().map(move |plane| plane[index]));
    Ok(vec![deflate(&pixels.collect::<Vec<_>>(), planes.len())?])
}

fn planes<W: Word>(picture: &Picture) -> impl Iterator<Item = Vec<W>> {
    let (samples, channels) = (bytemuck::cast_slice::<u8, W>(picture.bytes()), picture.shape().layout().channels());
    (0..channels).map(move |channel| samples[channel..].iter().step_by(channels).copied().collect())
}

/// With a `predictor`, each sample is stored as its difference from the one that many before it in its row.
fn deflate<W: Word>(samples: &[W], row_len: usize, predictor: Option<usize>) -> Result<Vec<u8>> {
    let mut stored = samples.to_vec();
    if let Some(stride) = predictor {
        for (to, row) in stored.chunks_exact_mut(row_len).zip(samples.chunks_exact(row_len)) {
            to[stride..].iter_mut().zip(row).for_each(|(to, &left)| *to = to.minus(left));
        }
    }
    if cfg!(target_endian = "big") {
        stored.iter_mut().for_each(|sample| *sample = sample.swapped());
    }
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL.into()));
    encoder.write_all(bytemuck::cast_slice(&stored))?;
    Ok(encoder.finish()?)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use smalti_core::{Layout, Shape};

    use super::*;
    use crate::{Format, Intake, Notes, Pixels};

    #[test]
    fn bigtiff_is_chosen_before_the_pixels_could_pass_4_gib() {
        let pages = |count, height| {
            let pixels =
                || Pixels::made_whole(Shape::new(1 << 15, height, Layout::Gray), Depth::U16, || unreachable!());
            Document::of((0..count).map(|_| Frame::new(pixels(), Metadata::default())).collect())
        };
        assert!(!may_pass_4_gib(&pages(1, 65_000)));
        assert!(may_pass_4_gib(&pages(1, 65_535)) && may_pass_4_gib(&pages(64, 1024)));
    }

    #[test]
    fn bigtiff_reads_back() {
        let mut picture = Picture::new(Shape::new(999, 301, Layout::Rgb), Depth::U16).unwrap();
        picture.bytes_mut().iter_mut().zip(0..).for_each(|(byte, index)| *byte = (index % 251) as u8);
        let mut file = Cursor::new(Vec::new());
        let mut writer = Writer::new(&mut file, true).unwrap();
        for _ in 0..2 {
            write_page(&mut writer, Frame::new(picture.clone(), Metadata::default()), 2).unwrap();
        }
        assert!(file.get_ref().starts_with(b"II+\0"));
        let intake = &mut Intake::new(u64::MAX, false);
        let document = crate::decode(&file.into_inner().into(), Format::Tiff, intake, &Notes::default()).unwrap();
        let pages: Vec<_> = document.frames.into_iter().map(|frame| frame.pixels.whole().unwrap()).collect();
        assert!(pages == [picture.clone(), picture]);
    }
}
