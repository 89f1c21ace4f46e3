//! The weighted mean behind fragment, box, gaussian and pixelate.

use smalti_core::filters::Rounding;

use crate::picture::Pixel;

pub const SUMS: usize = 5;
pub const TOTAL: usize = 4;

/// A sum for each channel, then T, the sum of the weights.
pub type Sums = [u64; SUMS];

/// What a tap of weight 1 contributes: `p` without alpha; with it, `a*c` for colors and `a` for alpha.
#[inline]
pub fn terms(pixel: Pixel, alpha: Option<usize>) -> Sums {
    let mut terms = [1; SUMS];
    for c in 0..pixel.len() {
        terms[c] = match alpha {
            Some(alpha) if c != alpha => u64::from(pixel[alpha]) * u64::from(pixel[c]),
            _ => u64::from(pixel[c]),
        };
    }
    terms
}

#[inline]
pub fn add(sums: &mut Sums, weight: u64, terms: Sums) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += weight * term;
    }
}

/// The sums of taps that weigh as much as those of `like`, but read only zeros.
#[inline]
pub fn of_zeros(like: Sums) -> Sums {
    std::array::from_fn(|c| if c == TOTAL { like[c] } else { 0 })
}

/// The one rounding. Where T or A is 0, a channel is that of the `source` pixel.
#[inline]
pub fn divide(sums: Sums, source: Pixel, alpha: Option<usize>, rounding: Rounding) -> Pixel {
    std::array::from_fn(|c| {
        let divisor = match alpha {
            Some(alpha) if c != alpha => sums[alpha],
            _ => sums[TOTAL],
        };
        let half = if rounding == Rounding::Floor { 0 } else { divisor / 2 };
        (sums[c] + half).checked_div(divisor).map_or(source[c], |mean| mean as u32)
    })
}
