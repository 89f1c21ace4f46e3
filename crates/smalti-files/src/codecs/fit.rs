//! Reduces a document to what a format can hold, with a warning for each loss.

use anyhow::{Result, ensure};
use smalti_core::{Layout, Shape};

use crate::document::{Document, Frame};
use crate::format::Format;
use crate::metadata::{Exif, Metadata, profile_space};
use crate::notes::{Loss, Notes};
use crate::picture::{self, Depth, Picture, has_color};
use crate::pixels::Pixels;

pub fn fit(mut document: Document, format: Format, notes: &Notes) -> Result<Document> {
    for shape in document.pixels().map(Pixels::shape) {
        let (width, height, max) = (shape.width(), shape.height(), format.max_side());
        ensure!(width.max(height) <= max, "{format} holds up to {max} pixels a side, not {width}x{height}");
    }
    if format != Format::Tiff {
        for frame in &mut document.frames {
            if !std::mem::take(&mut frame.extras.channels).is_empty() {
                notes.warn(format_args!(
                    "channels other than color and alpha are lost: TIFF holds them, {format} does not"
                ));
                notes.lose(Loss::Channels("the channels other than color and alpha"));
            }
            frame.metadata.forget_arrangement();
        }
    }
    let mut shared = None;
    if document.frames.len() > 1 {
        if format != Format::Tiff {
            shared = Some(as_animation(&mut document, format, notes)?);
        } else if document.frames[0].delay.is_some() {
            notes.warn("TIFF has no timing or looping: the frames became plain pages");
        }
    }
    let mut document = document.map_pixels(|pixels| {
        let (layout, depth) = shared.unwrap_or((pixels.shape().layout(), pixels.depth()));
        Ok(fit_pixels(pixels, layout, depth, format, notes))
    })?;
    for frame in &mut document.frames {
        fit_colors(frame, format, notes);
        fit_descriptions(&mut frame.metadata, format, notes);
    }
    Ok(document)
}

/// Leaves one set of metadata, and returns the one type of pixel for all frames. The pages of a TIFF have their own.
fn as_animation(document: &mut Document, format: Format, notes: &Notes) -> Result<(Layout, Depth)> {
    let size = |pixels: &Pixels| (pixels.shape().width(), pixels.shape().height());
    ensure!(
        document.pixels().all(|pixels| size(pixels) == size(&document.frames[0].pixels)),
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
    let any = |has: fn(Shape) -> bool| document.pixels().map(Pixels::shape).any(has);
    let layout = picture::layout(any(has_color), any(|shape| shape.layout().has_alpha()));
    Ok((layout, document.pixels().map(Pixels::depth).fold(Depth::U8, Depth::max)))
}

/// Converts to as much of a layout and a depth as the format holds.
fn fit_pixels(pixels: Pixels, layout: Layout, depth: Depth, format: Format, notes: &Notes) -> Pixels {
    let alpha = layout.has_alpha() && format.holds_alpha();
    let color = (layout.channels() >= 3 && format.holds_color()) || !format.holds_gray(alpha);
    let (layout, depth) = (picture::layout(color, alpha), depth.min(format.max_depth()));
    if !color && has_color(pixels.shape()) {
        notes.warn(format_args!("{format} cannot hold color: the picture was converted to gray"));
        notes.lose(Loss::Channels("the color"));
    }
    if (pixels.depth(), depth) == (Depth::U16, Depth::U8) {
        notes.warn(format_args!("{format} cannot hold 16 bits: samples were rounded to 8 bits"));
    }
    let (shape, notes) = (Shape::new(pixels.shape().width(), pixels.shape().height(), layout), notes.clone());
    pixels.convert(shape, depth, move |band| {
        if !alpha && !band.is_opaque() {
            notes.warn(format_args!("{format} cannot hold alpha: transparency was flattened on white"));
            notes.lose(Loss::Channels("the transparency"));
        }
        if depth < Depth::F32 && exceeds_integers(&band) {
            notes.warn(format_args!("{format} cannot hold floats: values outside 0 to 1 were clipped"));
        }
        // The layout changes at the finer of the two depths.
        let finer = band.depth().max(depth);
        Ok(band.with_depth(finer)?.with_layout(layout)?.with_depth(depth)?)
    })
}

fn exceeds_integers(picture: &Picture) -> bool {
    /// A blur of white may come out a rounding error above 1, which loses no level.
    const SLACK: f32 = 0.5 / 65_535.0;
    matches!(picture, Picture::F32(image) if image.as_slice().iter().any(|it| !(-SLACK..=1.0 + SLACK).contains(it)))
}

fn fit_descriptions(Metadata { exif, xmp, iptc, omitted, .. }: &mut Metadata, format: Format, notes: &Notes) {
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

/// Warns of what a PNG says of its colors without a profile, where that differs from what viewers assume of others.
fn drop_png_colors(metadata: &Metadata, format: Format, notes: &Notes) {
    const SRGB_GAMMA: [u32; 1] = [45_455];
    const SRGB_CHROMATICITIES: [u32; 8] = [31_270, 32_900, 64_000, 33_000, 30_000, 60_000, 15_000, 6000];
    let chunk = |wanted: &[u8; 4]| metadata.png_colors.iter().find(|(name, _)| name == wanted).map(|it| &it.1);
    let is_overruled = metadata.profile.is_some() || chunk(b"sRGB").is_some();
    let departs = |name, usual: &[u32], tolerance| {
        let numbers = chunk(name).map_or(&[][..], |content| content.as_chunks().0);
        !is_overruled
            && numbers.iter().zip(usual).any(|(it, usual)| u32::from_be_bytes(*it).abs_diff(*usual) > tolerance)
    };
    let losses = [
        (chunk(b"cICP").is_some(), "the cICP color profile is lost"),
        (departs(b"gAMA", &SRGB_GAMMA, 2000), "the gamma is lost, so the brightness will differ"),
        (departs(b"cHRM", &SRGB_CHROMATICITIES, 1000), "the cHRM gamut is lost, so the colors will differ"),
        (chunk(b"mDCV").or(chunk(b"cLLI")).is_some(), "the HDR mastering data (mDCV, cLLI) is lost"),
    ];
    for (_, loss) in losses.into_iter().filter(|(is_lost, _)| *is_lost) {
        notes.warn(format_args!("{loss}: {format} output cannot hold it"));
    }
}

fn fit_colors(Frame { pixels, metadata, .. }: &mut Frame, format: Format, notes: &Notes) {
    if format != Format::Png {
        drop_png_colors(metadata, format, notes);
    }
    let Some(profile) = &metadata.profile else { return };
    let cause = match (profile_space(profile), has_color(pixels.shape())) {
        _ if !format.holds_metadata() => format!("{format} output cannot hold it"),
        (b"GRAY", true) => "it is for gray, and the output is RGB".into(),
        (b"RGB ", false) => "it is for RGB, and the output is gray".into(),
        (b"CMYK", _) => "it is for CMYK, and the output is not".into(),
        _ => return,
    };
    notes.warn(format_args!("the ICC profile is lost: {cause}"));
    metadata.profile = None;
}
