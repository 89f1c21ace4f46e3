use smalti_core::Sample;
use smalti_core::pass::FragmentPass;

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
