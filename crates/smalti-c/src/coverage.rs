//! Regions and masks.

use smalti::{Error, Layout, Region, Shape};

use crate::format::{Form, SampleType};
use crate::image::{Frame, SmaltiImage};
use crate::pointers::{borrow, constant, list};
use crate::status::{Outcome, SmaltiStatus};

/// Which pixels of its box a region has.
#[repr(C)]
pub enum SmaltiRegionKind {
    /// All.
    Rectangle = 0,
    /// Those of the ellipse that touches its sides.
    Ellipse = 1,
}

/// A part of an image, in pixels from its top left corner. It may reach outside. Each number is up to 2097152 in size.
#[derive(Clone, Copy)]
#[repr(C)]
#[allow(missing_docs, reason = "the struct's comment covers its numbers")]
pub struct SmaltiRegion {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
    /// A SmaltiRegionKind.
    pub kind: u32,
}

/// Which pixels are filtered: those of the regions and the mask together, and so none where there is neither. A filter
/// still reads its neighbors from the whole image.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SmaltiCoverage {
    /// It may be NULL if there are none.
    pub regions: *const SmaltiRegion,
    /// How many regions there are.
    pub region_count: usize,
    /// NULL, or a SMALTI_FORMAT_GRAY_U8 of the image's size: how much of the result each pixel gets, from 0 to 255.
    pub mask: *const SmaltiImage,
    /// If it is not 0, all the other pixels are filtered instead.
    pub invert: u32,
}

type Constructor = fn(i64, i64, u64, u64) -> Result<Region, Error>;

const KINDS: &[(u32, Constructor)] =
    &[(SmaltiRegionKind::Rectangle as u32, Region::rectangle), (SmaltiRegionKind::Ellipse as u32, Region::ellipse)];

impl SmaltiCoverage {
    /// Replaces the contents of `regions`, which a plan keeps so that a frame need not allocate.
    ///
    /// # Safety
    /// The crate's contract holds for `self.regions`.
    pub(crate) unsafe fn read_regions(&self, regions: &mut Vec<Region>) -> Outcome {
        // SAFETY: The caller vouches for the pointer.
        let given = unsafe { list("regions", self.regions, self.region_count) }?;
        regions.clear();
        regions.try_reserve(given.len()).map_err(|error| SmaltiStatus::NoResources.because(error))?;
        for &SmaltiRegion { x, y, width, height, kind } in given {
            let region = constant("SmaltiRegionKind", kind, KINDS)?(x.into(), y.into(), width.into(), height.into());
            regions.push(region.map_err(SmaltiStatus::BadArgument.blame())?);
        }
        Ok(())
    }

    /// The mask for `image`, if there is one.
    ///
    /// # Safety
    /// The crate's contract holds for `self.mask`.
    pub(crate) unsafe fn read_mask(&self, image: &SmaltiImage) -> Outcome<Option<Frame<u8>>> {
        if self.mask.is_null() {
            return Ok(None);
        }
        let shape = Shape::new(image.width as usize, image.height as usize, Layout::Gray);
        // SAFETY: The caller vouches for the pointer.
        Frame::new("mask", unsafe { borrow("mask", self.mask) }?, Form::Packed(shape, SampleType::U8)).map(Some)
    }
}
