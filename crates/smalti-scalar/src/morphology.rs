//! Erode and dilate.

use smalti_core::Sample;
use smalti_core::pass::{MorphologyPass, offsets};

use crate::picture::{Picture, Pixel};

/// `pick` gives the lesser of two levels for erode, and the greater for dilate.
pub fn pixel<T: Sample>(
    pass: &MorphologyPass,
    picture: &Picture<'_, T>,
    x: isize,
    y: isize,
    pick: impl Fn(u32, u32) -> u32,
) -> Pixel {
    let window = offsets(pass.height).flat_map(|dy| offsets(pass.width).map(move |dx| (dx, dy)));
    let taps = window.filter(|&offset| pass.covers(offset)).map(|offset| picture.tap_or_own(x, y, offset, pass.border));
    // Every shape covers the pixel itself.
    taps.fold(picture.at(x, y), |best, tap| std::array::from_fn(|c| pick(best[c], tap[c])))
}
