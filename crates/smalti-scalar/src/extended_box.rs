use smalti_core::Sample;
use smalti_core::pass::{Axis, ExtendedBoxPass};

use crate::float::{Sums, by_halves};
use crate::mean::TOTAL;
use crate::picture::{Picture, Pixel};

pub fn pixel<T: Sample>(pass: &ExtendedBoxPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let n = pass.radius as isize;
    let mut sums = [0u64; 4];
    for i in -n - 1..n + 2 {
        let weight = if i.abs() <= n { pass.inner } else { pass.outer };
        let offset = if pass.axis == Axis::X { (i, 0) } else { (0, i) };
        for (sum, level) in sums.iter_mut().zip(picture.tap_or_own(x, y, offset, pass.border)) {
            *sum += u64::from(weight) * u64::from(level);
        }
    }
    sums.map(|sum| ((sum + (1 << 23)) >> 24) as u32)
}

pub fn float_pixel<T: Sample>(pass: &ExtendedBoxPass, picture: &Picture<'_, T>, x: isize, y: isize) -> Pixel {
    let (n, own) = (pass.radius as isize, Sums::of(picture.at(x, y), None));
    let term = |i: isize| {
        let offset = if pass.axis == Axis::X { (i, 0) } else { (0, i) };
        picture.tap(x, y, offset, pass.border).map_or_else(Sums::default, |tap| Sums::of(tap, None))
    };
    let mut sums = by_halves(-n..n + 1, &term);
    if pass.fraction != 0.0 {
        sums = sums + (term(-n - 1) + term(n + 1)) * pass.fraction;
    }
    let total = (2 * n + 1) as f32 + 2.0 * pass.fraction;
    // The pixel itself stands in for all the taps that were left out at once.
    if sums.0[TOTAL] != total {
        sums = sums + own * (total - sums.0[TOTAL]);
    }
    std::array::from_fn(|c| (sums.0[c] / total).to_bits())
}
