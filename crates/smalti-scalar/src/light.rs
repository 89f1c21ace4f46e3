use smalti_core::pass::LightPass;
use smalti_core::{Sample, of_full_scale};

use crate::float::values;
use crate::picture::{Picture, Pixel, inside};

pub fn pixel<T: Sample>(pass: &LightPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let Some((dx, dy)) = inside(pass.disc, picture.whole_x(x), y) else { return p };
    let (dx, dy) = (dx as f32, dy as f32);
    let fade = (1.0 - (dx * dx + dy * dy).sqrt() / pass.disc.radius as f32).max(0.0);
    if T::IS_FLOAT {
        return picture.with_float_colors(p, |c| values(p)[c] + of_full_scale(pass.strength) * fade);
    }
    let gain = (pass.strength as f32 * fade) as i64;
    picture.with_colors(p, |c| i64::from(p[c]) + gain)
}
