//! The pixels of a case. Each is a function of its position, so a smaller case is a crop of the larger one.

use smalti::{Sample, Shape};
use smalti_core::word_enum;

use crate::floats;
use crate::random::hash;

word_enum! {
    /// What the color channels hold, from the simplest to the richest.
    Colors, "colors" {
        Zero = "zero",
        Max = "max",
        /// MAX at the spot, 0 elsewhere.
        Impulse = "impulse",
        /// 0 at the spot, MAX elsewhere.
        Hole = "hole",
        Columns = "columns",
        Rows = "rows",
        Checkers = "checkers",
        /// 0 or MAX at random.
        Extremes = "extremes",
        /// Within 3 of MAX: the largest sums that still need rounding.
        Bright = "bright",
        Noise = "noise",
        /// This and the next six are for floats. Both signs, over 15 powers of ten.
        Signed = "signed",
        /// 0, -0 and the denormals next to them.
        Zeros = "zeros",
        /// So large that some sums overflow.
        Huge = "huge",
        /// Denormal, or nearly.
        Tiny = "tiny",
        /// 1e8, an infinity, a NaN or the like at the spot, 0 elsewhere.
        Spike = "spike",
        /// Noise, with such values strewn in.
        Specials = "specials",
        /// Any bits.
        Bits = "bits",
        /// The input of the known answers, with its own alpha.
        Vector = "vector",
        /// The user's picture, with its own alpha.
        Picture = "picture",
    }
}

word_enum! {
    /// What the alpha channel holds, from the simplest to the richest.
    Alpha, "alpha" {
        Opaque = "opaque",
        Zero = "zero",
        One = "one",
        /// MAX - 1 at the spot, opaque elsewhere.
        Almost = "almost",
        /// 0 at the spot, opaque elsewhere.
        Hole = "hole",
        /// Opaque at the spot, 0 elsewhere.
        Impulse = "impulse",
        /// Noise left of the spot, opaque from there on.
        Left = "left",
        /// Runs of opaque rows, as long as the spot is far down, between shorter runs that are not.
        Bands = "bands",
        /// 0 or MAX at random.
        Extremes = "extremes",
        /// From 0 to 3.
        Faint = "faint",
        /// Within 1 of MAX.
        Bright = "bright",
        Noise = "noise",
        /// For floats: also -0, negative, above 1, infinite and NaN.
        Wild = "wild",
    }
}

/// An endless plane of pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fill {
    pub colors: Colors,
    pub alpha: Alpha,
    pub seed: u32,
    /// Where the patterns with a single feature have it.
    pub spot: (usize, usize),
}

impl Fill {
    pub const PLAIN: Self = Self { colors: Colors::Zero, alpha: Alpha::Opaque, seed: 0, spot: (0, 0) };

    /// The packed rows of the rectangle at `origin`.
    pub fn samples<T: Sample>(&self, shape: Shape, origin: (usize, usize)) -> Vec<T> {
        let (channels, has_alpha) = (shape.layout().channels(), shape.layout().has_alpha());
        let mut samples = Vec::with_capacity(shape.row_len() * shape.height());
        for y in origin.1..origin.1 + shape.height() {
            for x in origin.0..origin.0 + shape.width() {
                let bits = hash([self.seed.into(), ((y as u64) << 32) + x as u64]);
                samples.extend((0..channels).map(|channel| {
                    let max = if T::IS_FLOAT { floats::FULL } else { T::FULL };
                    let (noise, is_alpha) =
                        ((bits >> (16 * channel)) as u32 & max, has_alpha && channel == channels - 1);
                    let level = if is_alpha { self.alpha((x, y), noise, max) } else { self.color((x, y), noise, max) };
                    T::from_level(match (T::IS_FLOAT, is_alpha) {
                        (false, _) => level,
                        (true, false) => floats::color(self.colors, level, (x, y) == self.spot, self.seed),
                        (true, true) => floats::alpha(self.alpha, level),
                    })
                }));
            }
        }
        samples
    }

    fn color(&self, (x, y): (usize, usize), noise: u32, max: u32) -> u32 {
        let max_if = |lit: bool| u32::from(lit) * max;
        match self.colors {
            Colors::Zero => 0,
            Colors::Max => max,
            Colors::Impulse => max_if((x, y) == self.spot),
            Colors::Hole => max_if((x, y) != self.spot),
            Colors::Columns => max_if(x % 2 == 0),
            Colors::Rows => max_if(y % 2 == 0),
            Colors::Checkers => max_if((x + y) % 2 == 0),
            Colors::Extremes => max_if(noise & 1 == 0),
            Colors::Bright => max - (noise & 3),
            _ => noise,
        }
    }

    fn alpha(&self, (x, y): (usize, usize), noise: u32, max: u32) -> u32 {
        let opaque_unless = |exception: bool, level: u32| if exception { level } else { max };
        match self.alpha {
            Alpha::Opaque => max,
            Alpha::Zero => 0,
            Alpha::One => 1,
            Alpha::Almost => opaque_unless((x, y) == self.spot, max - 1),
            Alpha::Hole => opaque_unless((x, y) == self.spot, 0),
            Alpha::Impulse => opaque_unless((x, y) != self.spot, 0),
            Alpha::Left => opaque_unless(x < self.spot.0, noise),
            Alpha::Bands => {
                let (opaque, other) = (self.spot.1 + 1, self.seed as usize % 5 + 1);
                opaque_unless(y % (opaque + other) >= opaque, if self.seed & 1 == 0 { noise } else { 0 })
            }
            Alpha::Extremes => opaque_unless(noise & 1 == 0, 0),
            Alpha::Faint => noise & 3,
            Alpha::Bright => max - (noise & 1),
            Alpha::Noise | Alpha::Wild => noise,
        }
    }
}
