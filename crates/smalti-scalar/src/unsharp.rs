use smalti_core::pass::UnsharpPass;
use smalti_core::{Sample, of_full_scale};

use crate::float::values;
use crate::picture::{Picture, Pixel};

/// `blurred` is this pixel after the blur.
pub fn pixel<T: Sample>(pass: &UnsharpPass, picture: &Picture<'_, T>, x: isize, y: isize, blurred: &[T]) -> Pixel {
    let p = picture.at(x, y);
    picture.with_colors(p, |c| {
        let d = i64::from(p[c]) - i64::from(blurred[c].to_level());
        let gain = if d.abs() > pass.threshold.into() { d * i64::from(pass.percent) / 100 } else { 0 };
        i64::from(p[c]) + gain
    })
}

pub fn float_pixel<T: Sample>(
    pass: &UnsharpPass,
    picture: &Picture<'_, T>,
    x: isize,
    y: isize,
    blurred: &[T],
) -> Pixel {
    let p = values(picture.at(x, y));
    picture.with_float_colors(picture.at(x, y), |c| {
        let d = p[c] - f32::from_bits(blurred[c].to_level());
        if d.abs() <= of_full_scale(pass.threshold) { p[c] } else { p[c] + d * pass.gain }
    })
}
