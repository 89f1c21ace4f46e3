use smalti_core::Sample;
use smalti_core::filters::ConvolveRounding;
use smalti_core::pass::ConvolvePass;

use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &ConvolvePass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let mut sums = [0f32; 4];
    for (offset, weight) in pass.taps() {
        for (sum, level) in sums.iter_mut().zip(picture.neighbor(x, y, offset, pass.border)) {
            *sum += weight * level as f32;
        }
    }
    picture.with_colors(picture.at(x, y), |c| {
        let v = sums[c] / pass.divisor + pass.bias;
        let whole = match pass.rounding {
            ConvolveRounding::Even => v.round_ties_even(),
            ConvolveRounding::Floor => v.floor(),
            _ => (v + 0.5).floor(),
        };
        // The conversion saturates, so it keeps the side on which a huge value is clamped.
        whole as i64
    })
}
