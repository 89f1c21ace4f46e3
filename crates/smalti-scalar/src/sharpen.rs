use smalti_core::Sample;
use smalti_core::pass::SharpenPass;

use crate::float::{in_order, values};
use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &SharpenPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = picture.at(x, y);
    let mut delta = [0; 4];
    for &offset in pass.neighbors {
        let neighbor = picture.neighbor(x, y, offset, pass.border);
        for c in 0..picture.channels {
            delta[c] += i64::from(p[c]) - i64::from(neighbor[c]);
        }
    }
    let (k, s) = (i64::from(pass.factor), pass.shift);
    picture.with_colors(p, |c| i64::from(p[c]) + ((delta[c] * k + (1 << (s - 1))) >> s))
}

pub fn float_pixel<T: Sample>(pass: &SharpenPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let p = values(picture.at(x, y));
    picture.with_float_colors(picture.at(x, y), |c| {
        let neighbors = pass.neighbors.iter().map(|&offset| values(picture.neighbor(x, y, offset, pass.border)));
        p[c] + in_order(neighbors.map(|neighbor| p[c] - neighbor[c])) * pass.gain
    })
}
