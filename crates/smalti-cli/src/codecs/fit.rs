//! Reduces a document to what a format can hold, with a warning for each loss.

use anyhow::{Result, ensure};

use crate::document::{Document, Frame};
use crate::format::Format;
use crate::metadata::{Metadata, profile_space};
use crate::picture::{self, Picture};
use crate::report::Notes;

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
    document.frames.iter_mut().for_each(|frame| fit_colors(frame, format, notes));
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
        let Metadata { profile, .. } = std::mem::take(&mut frame.metadata);
        if profile.is_some() && profile != shared {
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

fn fit_colors(Frame { picture, metadata, .. }: &mut Frame, format: Format, notes: &mut Notes) {
    if format != Format::Png && metadata.png_colors.iter().any(|(name, _)| name == b"cICP") {
        notes.warn(format_args!("the cICP color profile is lost: {format} output cannot hold it"));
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
