use smalti_core::Sample;
use smalti_core::filters::ConvolveRounding;
use smalti_core::pass::{ConvolvePass, offsets};

use crate::float::values;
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

pub fn float_pixel<T: Sample>(pass: &ConvolvePass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let mut sums = [0f32; 4];
    for (dy, weights) in offsets(pass.height).zip(pass.weights.chunks(pass.width)) {
        let mut row = [0f32; 4];
        for (dx, &weight) in offsets(pass.width).zip(weights).filter(|&(_, &weight)| weight != 0.0) {
            let tap = values(picture.neighbor(x, y, (dx, dy), pass.border));
            row = std::array::from_fn(|c| row[c] + weight * tap[c]);
        }
        sums = std::array::from_fn(|c| sums[c] + row[c]);
    }
    picture.with_float_colors(picture.at(x, y), |c| sums[c] / pass.divisor + pass.bias)
}
