//! Reduces a document to what a format can hold, with a warning for each loss.

use anyhow::{Result, ensure};

use crate::document::{Document, Frame};
use crate::format::Format;
use crate::metadata::{Exif, Metadata, profile_space};
use crate::notes::Notes;
use crate::picture::{self, Picture};

pub fn fit(mut document: Document, format: Format, notes: &mut Notes) -> Result<Document> {
    for shape in document.pictures().map(Picture::shape) {
        let (width, height, max) = (shape.width(), shape.height(), format.max_side());
        ensure!(width.max(height) <= max, "{format} holds up to {max} pixels a side, not {width}x{height}");
    }
    if document.frames.len() > 1 {
        if format != Format::Tiff {
            document = as_animation(document, format, notes)?;
        } else if document.frames[0].delay.is_some() {
            notes.warn("TIFF has no timing or looping: the frames became plain pages");
        }
    }
    let mut document = document.map_pictures(|picture| fit_pixels(picture, format, notes))?;
    for frame in &mut document.frames {
        fit_colors(frame, format, notes);
        fit_descriptions(&mut frame.metadata, format, notes);
    }
    Ok(document)
}

/// Gives all frames one pixel type and one set of metadata, which the pages of a TIFF need not have.
fn as_animation(mut document: Document, format: Format, notes: &mut Notes) -> Result<Document> {
    let size = |picture: &Picture| (picture.shape().width(), picture.shape().height());
    ensure!(
        document.pictures().all(|picture| size(picture) == size(&document.frames[0].picture)),
        "the pages differ in size, and the frames of a {format} cannot; write TIFF, or pass --first-frame"
    );
    let shared = document.frames[0].metadata.profile.clone();
    for frame in &mut document.frames[1..] {
        let metadata = std::mem::take(&mut frame.metadata);
        if frame.delay.is_none() && metadata.is_informative() {
            notes.warn(format_args!("the metadata of later pages is lost: {format} has none for each frame"));
        }
        if metadata.profile.is_some() && metadata.profile != shared {
            notes.warn(format_args!("the ICC profiles of later pages are lost: {format} has none for each frame"));
        }
    }
    let any = |has: fn(&Picture) -> bool| document.pictures().any(has);
    let (layout, deep) = (picture::layout(any(Picture::has_color), any(Picture::has_alpha)), any(Picture::is_deep));
    Ok(document.map_pictures(|picture| picture.with_depth(deep)?.with_layout(layout))?)
}

fn fit_pixels(picture: Picture, format: Format, notes: &mut Notes) -> Result<Picture> {
    let alpha = picture.has_alpha() && format.holds_alpha();
    let color = (picture.has_color() && format.holds_color()) || !format.holds_gray(alpha);
    let deep = picture.is_deep() && format.holds_16_bits();
    if !alpha && !picture.is_opaque() {
        notes.warn(format_args!("{format} cannot hold alpha: transparency was flattened on white"));
    }
    if !color && picture.has_color() {
        notes.warn(format_args!("{format} cannot hold color: the picture was converted to gray"));
    }
    if !deep && picture.is_deep() {
        notes.warn(format_args!("{format} cannot hold 16 bits: samples were rounded to 8 bits"));
    }
    Ok(picture.with_layout(picture::layout(color, alpha))?.with_depth(deep)?)
}

fn fit_descriptions(Metadata { exif, xmp, iptc, omitted, .. }: &mut Metadata, format: Format, notes: &mut Notes) {
    let blocks = [
        ("EXIF", exif.as_ref().is_some_and(Exif::is_informative), format.holds_metadata()),
        ("XMP", xmp.is_some(), format.holds_metadata()),
        ("IPTC", iptc.is_some(), format.holds_iptc()),
    ];
    for (name, ..) in blocks.into_iter().filter(|&(_, is_present, is_held)| is_present && !is_held) {
        omitted.add(name);
    }
    if !omitted.is_empty() {
        notes.warn(format_args!("not carried over to the {format}: {omitted}"));
    }
}

/// Whether a PNG's only word on its colors is a gamma far from the 1/2.2 that viewers assume of other files.
fn has_unusual_gamma(metadata: &Metadata) -> bool {
    let chunk = |wanted: &[u8; 4]| metadata.png_colors.iter().find(|(name, _)| name == wanted);
    let gamma = chunk(b"gAMA").and_then(|(_, content)| content.first_chunk().copied()).map(u32::from_be_bytes);
    metadata.profile.is_none() && chunk(b"sRGB").is_none() && gamma.is_some_and(|it| it.abs_diff(45_455) > 2000)
}

fn fit_colors(Frame { picture, metadata, .. }: &mut Frame, format: Format, notes: &mut Notes) {
    if format != Format::Png && metadata.png_colors.iter().any(|(name, _)| name == b"cICP") {
        notes.warn(format_args!("the cICP color profile is lost: {format} output cannot hold it"));
    }
    if format != Format::Png && has_unusual_gamma(metadata) {
        notes.warn(format_args!("the gamma is lost, so the brightness will differ: {format} output cannot hold it"));
    }
    let Some(profile) = &metadata.profile else { return };
    let cause = match (profile_space(profile), picture.has_color()) {
        _ if !format.holds_metadata() => format!("{format} output cannot hold it"),
        (b"GRAY", true) => "it is for gray, and the output is RGB".into(),
        (b"RGB ", false) => "it is for RGB, and the output is gray".into(),
        (b"CMYK", _) => "it is for CMYK, and the output is not".into(),
        _ => return,
    };
    notes.warn(format_args!("the ICC profile is lost: {cause}"));
    metadata.profile = None;
}
