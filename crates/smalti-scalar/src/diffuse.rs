use smalti_core::Sample;
use smalti_core::pass::DiffusePass;

use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &DiffusePass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    if pass.radius == 0 {
        return picture.at(x, y);
    }
    let r = pass.radius as isize;
    let side = 2 * r + 1;
    let n = side * side - 1;

    let step = |h: u32, coordinate: isize| mix(h.wrapping_add((coordinate as u32).wrapping_mul(0x9E37_79B9)));
    let h = step(step(mix(pass.seed), y), picture.whole_x(x));
    let mut i = ((u64::from(h) * n as u64) >> 32) as isize;
    if i >= n / 2 {
        i += 1;
    }
    picture.tap_or_own(x, y, (i % side - r, i / side - r), pass.border)
}

/// MurmurHash3's finalizer.
fn mix(mut h: u32) -> u32 {
    h ^= h >> 16;
    h = h.wrapping_mul(0x85EB_CA6B);
    h ^= h >> 13;
    h = h.wrapping_mul(0xC2B2_AE35);
    h ^ (h >> 16)
}
