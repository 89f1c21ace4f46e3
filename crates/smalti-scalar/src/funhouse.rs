use smalti_core::Sample;
use smalti_core::pass::FunhousePass;

use crate::picture::{Picture, Pixel, inside};

pub fn pixel<T: Sample>(pass: &FunhousePass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let Some((dx, dy)) = inside(pass.disc, x, y) else { return picture.at(x, y) };
    let steps = |length: i64| f64::from((length as f32 / pass.step as f32).trunc());
    let inner = steps(pass.disc.radius).max(1.0);
    let (u, v) = (steps(dx), steps(dy));
    let distance = ((dx * dx + dy * dy) as f64).sqrt();
    let s = (1.0 - pass.amount) * pass.step + pass.amount * (distance / inner);
    picture.limited(pass.disc.x + (u * s) as i64, pass.disc.y + (v * s) as i64)
}
