//! Erode and dilate.

use std::cmp::Ordering;

use smalti_core::Sample;
use smalti_core::pass::{MorphologyPass, offsets};

use crate::float::rank;
use crate::picture::{Picture, Pixel};

/// A tap is `Less` than the others to win in erode, and `Greater` in dilate.
pub fn pixel<T: Sample>(pass: &MorphologyPass, picture: &Picture<'_, T>, x: isize, y: isize, wins: Ordering) -> Pixel {
    let window = offsets(pass.height).flat_map(|dy| offsets(pass.width).map(move |dx| (dx, dy)));
    let taps = window.filter(|&offset| pass.covers(offset)).map(|offset| picture.tap_or_own(x, y, offset, pass.border));
    let pick = |best, tap| if rank::<T>(tap).cmp(&rank::<T>(best)) == wins { tap } else { best };
    // Every shape covers the pixel itself.
    taps.fold(picture.at(x, y), |best, tap| std::array::from_fn(|c| pick(best[c], tap[c])))
}
