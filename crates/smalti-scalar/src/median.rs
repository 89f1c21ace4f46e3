use smalti_core::Sample;
use smalti_core::pass::{MedianPass, offsets};

use crate::float::rank;
use crate::picture::{Picture, Pixel};

/// `scratch` has room for one channel of the window.
pub fn pixel<T: Sample>(pass: &MedianPass, picture: &Picture<'_, T>, x: isize, y: isize, scratch: &mut [u64]) -> Pixel {
    let side = 2 * pass.radius + 1;
    let levels = &mut scratch[..side * side];
    let mut middle = [0; 4];
    for (c, middle) in middle.iter_mut().enumerate().take(picture.channels) {
        let window = offsets(side).flat_map(|dy| offsets(side).map(move |dx| (dx, dy)));
        for (level, offset) in levels.iter_mut().zip(window) {
            *level = picture.tap_or_own(x, y, offset, pass.border)[c].into();
        }
        *middle = *levels.select_nth_unstable_by_key(side * side / 2, |&level| rank::<T>(level as u32)).1 as u32;
    }
    middle
}
