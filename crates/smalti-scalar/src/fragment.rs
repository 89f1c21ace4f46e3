use smalti_core::Sample;
use smalti_core::pass::FragmentPass;

use crate::float;
use crate::mean::{self, Sums};
use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &FragmentPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let mut sums = Sums::default();
    for &offset in &pass.taps {
        if let Some(tap) = picture.tap(x, y, offset, pass.border) {
            mean::add(&mut sums, 1, mean::terms(tap, picture.alpha));
        }
    }
    mean::divide(sums, picture.at(x, y), picture.alpha, pass.rounding)
}

pub fn float_pixel<T: Sample>(pass: &FragmentPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let taps = pass.taps.iter().map(|&offset| picture.tap(x, y, offset, pass.border));
    let terms = taps.map(|tap| tap.map_or_else(float::Sums::default, |tap| float::Sums::of(tap, picture.alpha)));
    float::in_order(terms).mean(picture.at(x, y), picture.alpha)
}
