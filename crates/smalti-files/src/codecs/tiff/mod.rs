//! TIFF and BigTIFF. Libraries do the decompressing; the structure, of which there are many forms, is read here.

mod chunk;
mod fax;
mod page;
mod pages;
mod pixels;
mod samples;
mod storage;
mod write;

use anyhow::{Context, Result};
pub use write::encode;

use super::Intake;
use crate::document::{Document, Extras, Frame};
use crate::metadata::ifd::Entries;
use crate::picture::Depth;
use crate::{Notes, Pixels, Source};
use page::Page;

mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const OLD_SUBFILE_TYPE: u16 = 255;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const RESOLUTIONS: [u16; 2] = [282, 283];
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const GROUP_3_OPTIONS: u16 = 292;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const PREDICTOR: u16 = 317;
    pub const COLOR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUBDIRECTORIES: u16 = 330;
    pub const INK_SET: u16 = 332;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const XMP: u16 = 700;
    pub const METAMORPH_PLANES: u16 = 33_629;
    pub const IPTC: u16 = 33_723;
    pub const GEO_TRANSFORMS: [u16; 3] = [33_550, 33_922, 34_264];
    pub const PHOTOSHOP_RESOURCES: u16 = 34_377;
    pub const ICC_PROFILE: u16 = 34_675;
    pub const PHOTOSHOP_LAYERS: u16 = 37_724;
    pub const DNG_VERSION: u16 = 50_706;
    pub const IMAGEJ: [u16; 2] = [50_838, 50_839];
}

fn number(entries: &Entries, tag: u16) -> Option<usize> {
    entries.get(&tag)?.number()?.try_into().ok()
}

pub fn decode(source: &Source, intake: &mut Intake<'_>, notes: &Notes) -> Result<Document> {
    let pages = pages::find(source, intake, notes)?;
    let depth = pages.iter().map(Page::depth).fold(Depth::U8, Depth::max);
    intake.admit_rows(pages.iter().map(|page| (page.shape, 1)), depth)?;
    let frame = |(page, number): (Page, usize)| {
        let named = |pixels: Pixels| match number {
            1 => pixels,
            _ => pixels
                .guard(move |read| read().map_err(super::name_truncation).with_context(|| format!("page {number}"))),
        };
        let channels = page.extra_channels().map(|index| named(pixels::of_channel(&page, index))).collect();
        let extras = Extras { channels, is_planar: page.storage.is_planar };
        Frame { extras, ..Frame::new(named(pixels::of_page(&page)), page.metadata) }
    };
    Ok(Document::of(pages.into_iter().zip(1..).map(frame).collect()))
}
