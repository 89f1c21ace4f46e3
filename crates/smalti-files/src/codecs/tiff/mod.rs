//! TIFF.
//!
//! The `tiff` crate decompresses strips and tiles. It refuses or misreads several ordinary kinds of page, so what
//! the samples mean is worked out here.

mod page;
mod pixels;
mod samples;
mod write;

use anyhow::{Context, Result};
pub use write::encode;

use super::{Intake, cmyk};
use crate::document::{Document, Frame};
use crate::notes::Notes;
use page::{Colors, Page};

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
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const PREDICTOR: u16 = 317;
    pub const COLOR_MAP: u16 = 320;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const SUBDIRECTORIES: u16 = 330;
    pub const INK_SET: u16 = 332;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const XMP: u16 = 700;
    pub const IPTC: u16 = 33_723;
    pub const GEO_TRANSFORMS: [u16; 3] = [33_550, 33_922, 34_264];
    pub const PHOTOSHOP_RESOURCES: u16 = 34_377;
    pub const ICC_PROFILE: u16 = 34_675;
    pub const PHOTOSHOP_LAYERS: u16 = 37_724;
    pub const DNG_VERSION: u16 = 50_706;
}

pub fn decode(mut bytes: Vec<u8>, intake: &mut Intake<'_>, notes: &mut Notes) -> Result<Document> {
    let pages = page::pages(&bytes, intake)?;
    intake.admit(pages.iter().map(|page| (page.shape, 1)), pages.iter().any(Page::is_deep))?;
    let mut frames = Vec::new();
    for (index, mut page) in pages.into_iter().enumerate() {
        let picture = pixels::read(&mut bytes, &page);
        let picture = if index == 0 { picture? } else { picture.with_context(|| format!("page {}", index + 1))? };
        if matches!(page.colors, Colors::Cmyk) {
            cmyk::note_conversion(&mut page.metadata, notes);
        }
        if page.samples > page.colors.samples() + usize::from(page.alpha.is_some()) {
            notes.warn("channels other than color and alpha are lost");
        }
        frames.push(Frame { picture, delay: None, metadata: page.metadata });
    }
    Ok(Document { frames, plays: 0 })
}
