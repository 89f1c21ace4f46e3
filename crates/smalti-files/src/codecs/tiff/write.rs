//! Writes pages as strips of Deflate with the horizontal predictor.

use std::io::{self, Write};

use anyhow::Result;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use smalti_core::Image;

use super::tag;
use crate::codecs::DEFLATE_LEVEL;
use crate::document::{Document, Frame};
use crate::metadata::ifd::{Field, Writer};
use crate::parallel;
use crate::picture::{Depth, with_image};

const SAMPLES_PER_STRIP: usize = 1 << 18;

pub fn encode(document: Document, threads: usize) -> Result<Vec<u8>> {
    let mut writer = Writer::new();
    document.frames.into_iter().try_for_each(|frame| write_page(&mut writer, frame, threads))?;
    Ok(writer.finish())
}

fn write_page(writer: &mut Writer, Frame { picture, metadata, .. }: Frame, threads: usize) -> Result<()> {
    const DEFLATE: u16 = 8;
    const HORIZONTAL: u16 = 2;
    const UNASSOCIATED_ALPHA: u16 = 2;
    const INCH: u16 = 2;
    let shape = picture.shape();
    let channels = shape.layout().channels();
    let rows_per_strip = (SAMPLES_PER_STRIP / shape.row_len()).clamp(1, shape.height());

    let mut fields = metadata.exif.map(|exif| exif.write_children(writer)).transpose()?.unwrap_or_default();
    fields.extend([
        (tag::WIDTH, Field::longs(&[shape.width() as u32])),
        (tag::HEIGHT, Field::longs(&[shape.height() as u32])),
        (tag::BITS_PER_SAMPLE, Field::shorts(&vec![if picture.is_deep() { 16 } else { 8 }; channels])),
        (tag::COMPRESSION, Field::shorts(&[DEFLATE])),
        (tag::PHOTOMETRIC, Field::shorts(&[if picture.has_color() { 2 } else { 1 }])),
        (tag::SAMPLES_PER_PIXEL, Field::shorts(&[channels as u16])),
        (tag::ROWS_PER_STRIP, Field::longs(&[rows_per_strip as u32])),
        (tag::PLANAR_CONFIGURATION, Field::shorts(&[1])),
        (tag::PREDICTOR, Field::shorts(&[HORIZONTAL])),
    ]);
    fields.extend(picture.has_alpha().then(|| (tag::EXTRA_SAMPLES, Field::shorts(&[UNASSOCIATED_ALPHA]))));
    fields.extend(metadata.profile.map(|profile| (tag::ICC_PROFILE, Field::opaque(profile))));
    fields.extend(metadata.xmp.map(|packet| (tag::XMP, Field::bytes(packet.into_bytes()))));
    fields.extend(metadata.iptc.map(|block| (tag::IPTC, Field::words(block))));
    if let Some(density) = metadata.density.filter(|_| !fields.contains_key(&tag::RESOLUTIONS[0])) {
        let resolutions = density.map(|count| Field::rational((count * 100.0).round() as u32, 100));
        fields.extend(tag::RESOLUTIONS.into_iter().zip(resolutions));
        fields.insert(tag::RESOLUTION_UNIT, Field::shorts(&[INCH]));
    }

    let (mut offsets, mut lens) = (Vec::new(), Vec::new());
    for strip in with_image!(picture, image => compress(image, rows_per_strip, threads))? {
        offsets.push(writer.data(&strip)?);
        lens.push(strip.len() as u32);
    }
    fields.extend([(tag::STRIP_OFFSETS, Field::longs(&offsets)), (tag::STRIP_BYTE_COUNTS, Field::longs(&lens))]);
    writer.page(&fields)
}

fn compress<T: Depth>(image: Image<T>, rows_per_strip: usize, threads: usize) -> io::Result<Vec<Vec<u8>>> {
    let (row_len, channels) = (image.shape().row_len(), image.shape().layout().channels());
    let strips: Vec<_> = image.as_slice().chunks(rows_per_strip * row_len).collect();
    let compressed = parallel::map(threads, &strips, |strip| {
        let mut differences = strip.to_vec();
        for (to, row) in differences.chunks_exact_mut(row_len).zip(strip.chunks_exact(row_len)) {
            for (to, &left) in to[channels..].iter_mut().zip(row) {
                *to = T::of((*to).into().wrapping_sub(left.into()) & T::MAX);
            }
        }
        if cfg!(target_endian = "big") {
            differences.iter_mut().for_each(|sample| bytemuck::bytes_of_mut(sample).reverse());
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(DEFLATE_LEVEL.into()));
        encoder.write_all(bytemuck::cast_slice(&differences))?;
        encoder.finish()
    });
    compressed.into_iter().collect()
}
