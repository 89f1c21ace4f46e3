use smalti_core::Sample;
use smalti_core::pass::LightPass;

use crate::picture::{Picture, Pixel, inside};

pub fn pixel<T: Sample>(pass: &LightPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let Some((dx, dy)) = inside(pass.disc, picture.whole_x(x), y) else { return p };
    let (dx, dy) = (dx as f32, dy as f32);
    let fade = (1.0 - (dx * dx + dy * dy).sqrt() / pass.disc.radius as f32).max(0.0);
    let gain = (pass.strength as f32 * fade) as i64;
    picture.with_colors(p, |c| i64::from(p[c]) + gain)
}
