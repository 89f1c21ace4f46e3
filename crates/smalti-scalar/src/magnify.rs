use smalti_core::Sample;
use smalti_core::pass::MagnifyPass;

use crate::picture::{Picture, Pixel, inside};

pub fn pixel<T: Sample>(pass: &MagnifyPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let Some((dx, dy)) = inside(pass.disc, x, y) else { return picture.at(x, y) };
    let from_x = dx as f32 / pass.zoom + pass.disc.x as f32;
    let from_y = dy as f32 / pass.zoom + pass.disc.y as f32;
    picture.limited(from_x as i64, from_y as i64)
}
