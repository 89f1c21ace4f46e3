use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Offset, Pass};
use crate::{Border, word_enum};

declare_bordered_filter! {
    Sharpen = "sharpen", "Push each pixel away from the mean of its neighbors";
    amount(f64): f64 = 0.3, Domain::Real(0.0..=5.0), "How much of the difference is added";
    neighbors(Neighbors): Neighbors = Neighbors::Eight, Domain::Word(Neighbors::WORDS),
        "All 8 neighbors, or the 3 to the right and below";
}

word_enum! {
    /// The neighbors that sharpen reads.
    Neighbors, "number of neighbors" {
        /// All around.
        Eight = "8",
        /// East, south and southeast.
        Three = "3",
    }
}

/// Adds `factor / 2^shift` times the summed differences from the neighbors.
#[derive(Clone, Debug, PartialEq)]
pub struct SharpenPass {
    /// 8 or 3 taps.
    pub neighbors: &'static [Offset],
    /// k of the definition, at most 20480.
    pub factor: i32,
    /// s of the definition: 15 for 8 neighbors and 13 for 3.
    pub shift: u32,
    /// For floats, the amount for each neighbor.
    pub gain: f32,
    /// The border.
    pub border: Border,
}

impl Definition for Sharpen {
    fn passes(&self, _: Target) -> Vec<Pass> {
        const EIGHT: &[Offset] = &[(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
        const THREE: &[Offset] = &[(1, 0), (0, 1), (1, 1)];
        let (neighbors, scaled, shift) = match self.neighbors {
            Neighbors::Eight => (EIGHT, self.amount * 4096.0, 15),
            Neighbors::Three => (THREE, self.amount * 8192.0 / 3.0, 13),
        };
        vec![Pass::Sharpen(SharpenPass {
            neighbors,
            factor: (scaled + 0.5).floor() as i32,
            shift,
            gain: (self.amount / neighbors.len() as f64) as f32,
            border: self.border,
        })]
    }
}
