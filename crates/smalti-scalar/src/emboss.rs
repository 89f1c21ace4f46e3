use smalti_core::Sample;
use smalti_core::pass::EmbossPass;

use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &EmbossPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let neighbor = picture.neighbor(x, y, pass.neighbor, pass.border);
    picture.with_colors(p, |c| i64::from(neighbor[c]) - i64::from(p[c]) + i64::from(pass.bias))
}
