//! The mask of a case. Like its pixels, it is a function of the position.

use smalti_core::word_enum;

use crate::Case;
use crate::random::hash;

word_enum! {
    /// What a mask holds, from the simplest to the richest.
    Mask, "mask" {
        Empty = "empty",
        Full = "full",
        /// Half covered at the spot, empty elsewhere.
        Dot = "dot",
        /// Empty at the spot, full elsewhere.
        Hole = "hole",
        /// Whole rows that are empty, full or partly covered.
        Rows = "rows",
        /// Single pixels, far apart.
        Specks = "specks",
        /// Small patches, far apart, some full and some noisy.
        Patches = "patches",
        /// Full around the spot, and fading out from there.
        Soft = "soft",
        /// Within 1 of empty or full.
        Extremes = "extremes",
        Noise = "noise",
    }
}

impl Mask {
    /// The packed rows under the image of `case`.
    pub fn samples(self, case: &Case) -> Vec<u8> {
        let (left, top) = case.origin;
        let row = |y| (left..left + case.shape.width()).map(move |x| self.at(x, y, case));
        (top..top + case.shape.height()).flat_map(row).collect()
    }

    fn at(self, x: usize, y: usize, case: &Case) -> u8 {
        let (seed, spot) = (u64::from(case.fill.seed), case.fill.spot);
        let bits_of_cell = |width: usize, height: usize| hash([seed, (x / width) as u64, (y / height) as u64]);
        let noise = (bits_of_cell(1, 1) >> 32) as u8;
        match self {
            Self::Empty => 0,
            Self::Full => 255,
            Self::Dot => 128 * u8::from((x, y) == spot),
            Self::Hole => 255 * u8::from((x, y) != spot),
            Self::Rows => [0, 0, 255, noise][bits_of_cell(usize::MAX, 1 + seed as usize % 7) as usize % 4],
            Self::Specks => noise * u8::from(bits_of_cell(1, 1).is_multiple_of(1500)),
            Self::Patches => [255, noise].get(bits_of_cell(23, 5) as usize % 60).copied().unwrap_or(0),
            Self::Soft => {
                let distance = x.abs_diff(spot.0) / 3 + y.abs_diff(spot.1);
                400usize.saturating_sub(distance * (10 + seed as usize % 90)).min(255) as u8
            }
            Self::Extremes => [0, 1, 254, 255][usize::from(noise % 4)],
            Self::Noise => noise,
        }
    }
}
