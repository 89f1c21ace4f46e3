use smalti_core::Sample;
use smalti_core::pass::{Axis, ExtendedBoxPass};

use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &ExtendedBoxPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let n = pass.radius as isize;
    let mut sums = [0u64; 4];
    for i in -n - 1..n + 2 {
        let weight = if i.abs() <= n { pass.inner } else { pass.outer };
        let offset = if pass.axis == Axis::X { (i, 0) } else { (0, i) };
        for (sum, level) in sums.iter_mut().zip(picture.tap_or_own(x, y, offset, pass.border)) {
            *sum += u64::from(weight) * u64::from(level);
        }
    }
    sums.map(|sum| ((sum + (1 << 23)) >> 24) as u32)
}
