//! HEIC and AVIF, through the system's libheif.

mod libheif;

use anyhow::{Context, Result};
use smalti_core::Shape;

use super::Intake;
use crate::document::{Document, Frame};
use crate::format::has_brand;
use crate::metadata::Metadata;
use crate::notes::Notes;
use crate::picture::{self, Depth, Picture, divide};
use libheif::{File, Handle, Library};

pub const ADVICE: &str =
    "install libheif (`apt install libheif1`, `brew install libheif`), or convert to JPEG or PNG first";

pub fn is_available() -> bool {
    Library::get().is_some()
}

pub fn decode(bytes: &[u8], intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let library = Library::get().with_context(|| format!("no libheif was found; {ADVICE}"))?;
    if has_brand(bytes, &[b"avis", b"msf1"]) {
        intake
            .pass_over("it is an animation, of which only the still picture can be read; convert it to APNG first")?;
    }
    let file = File::new(library, bytes)?;
    let mut ids = file.pictures()?;
    ids.truncate(intake.wanted(ids.len())?);
    let handles = ids.into_iter().map(|id| file.handle(id)).collect::<Result<Vec<_>>>()?;
    let depth = if handles.iter().any(Handle::is_deep) { Depth::U16 } else { Depth::U8 };
    let shape =
        |handle: &Handle<'_>| Shape::new(handle.width(), handle.height(), picture::layout(true, handle.has_alpha()));
    intake.admit(handles.iter().map(|handle| (shape(handle), 1)), depth)?;
    let frames = handles.iter().map(|handle| Ok(Frame::new(read_picture(handle)?, read_metadata(handle, notes))));
    Ok(Document::of(frames.collect::<Result<_>>()?))
}

fn read_picture(handle: &Handle<'_>) -> Result<Picture> {
    let (mut picture, bits) = handle.decode_rgb()?;
    let channels = picture.shape().layout().channels();
    let is_premultiplied = picture.has_alpha() && handle.is_premultiplied();
    match &mut picture {
        Picture::U8(image) if is_premultiplied => unmultiply(image.as_mut_slice()),
        Picture::U16(image) => {
            let max = (1 << bits) - 1;
            let levels: Vec<u16> = (0..=max).map(|level| divide(level * 65_535, max) as u16).collect();
            for sample in image.as_mut_slice() {
                *sample = levels.get(usize::from(u16::from_be(*sample))).copied().unwrap_or(u16::MAX);
            }
            if is_premultiplied {
                unmultiply(image.as_mut_slice());
            }
        }
        _ => {}
    }
    // Asking whether the file is gray takes a second decoding, so it is done only where it may be.
    let size = picture.depth().bytes();
    let looks_gray = picture.bytes().chunks_exact(channels * size).all(|it| it[..2 * size] == it[size..3 * size]);
    let layout = picture::layout(!(looks_gray && handle.is_stored_gray()?), picture.has_alpha());
    Ok(picture.with_layout(layout)?)
}

fn unmultiply<T: picture::Integer>(samples: &mut [T]) {
    for [color @ .., alpha] in samples.as_chunks_mut::<4>().0 {
        *color = color.map(|level| T::of(picture::unmultiplied::<T>(level.into(), (*alpha).into())));
    }
}

fn read_metadata(handle: &Handle<'_>, notes: &Notes) -> Metadata {
    let mut metadata = Metadata { profile: handle.profile(), ..Metadata::default() };
    for (kind, block) in handle.blocks() {
        match kind.as_str() {
            // It starts with the distance to the TIFF header.
            "Exif" => {
                let rest =
                    block.split_first_chunk().and_then(|(skip, rest)| rest.get(u32::from_be_bytes(*skip) as usize..));
                metadata.read_exif(rest.unwrap_or_default(), notes);
            }
            "application/rdf+xml" => metadata.read_xmp(&block),
            _ => metadata.omitted.add("vendor data"),
        }
    }
    // The file's own properties turn the picture, which libheif has done. EXIF and XMP only repeat them.
    metadata.orientation = None;
    if handle.has_companions() {
        metadata.omitted.add("depth and gain maps");
    }
    // Code points of ITU-T H.273. Those of sRGB, those close to it, and "unspecified" are what any viewer assumes.
    if let (None, Some([primaries, transfer])) = (&metadata.profile, handle.color_codes())
        && !(matches!(primaries, 0..=2 | 5 | 6) && matches!(transfer, 0..=2 | 6 | 13))
    {
        metadata.png_colors.push((*b"cICP", vec![primaries, transfer, 0, 1]));
    }
    metadata
}
