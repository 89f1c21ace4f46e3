use smalti_core::pass::EmbossPass;
use smalti_core::{Sample, of_full_scale};

use crate::float::values;
use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &EmbossPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let neighbor = picture.neighbor(x, y, pass.neighbor, pass.border);
    picture.with_colors(p, |c| i64::from(neighbor[c]) - i64::from(p[c]) + i64::from(pass.bias))
}

pub fn float_pixel<T: Sample>(pass: &EmbossPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let neighbor = values(picture.neighbor(x, y, pass.neighbor, pass.border));
    picture.with_float_colors(p, |c| neighbor[c] - values(p)[c] + of_full_scale(pass.bias))
}
