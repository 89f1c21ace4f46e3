use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    Diffuse = "diffuse", "Replace each pixel by a random neighbor, like frosted glass";
    radius(u32): u32 = 1, Domain::Whole(0..=64), "How far the neighbor may be, in pixels";
    seed(u32): u32 = 0, Domain::Whole(0..=u32::MAX as i64), "Chooses the pattern";
}

/// A pick from a square window, by a hash of the position.
#[derive(Clone, Debug, PartialEq)]
pub struct DiffusePass {
    /// Pixels to each side.
    pub radius: usize,
    /// The start of the hash.
    pub seed: u32,
    /// The border.
    pub border: Border,
}

impl Definition for Diffuse {
    fn passes(&self, _: Target) -> Vec<Pass> {
        vec![Pass::Diffuse(DiffusePass { radius: self.radius as usize, seed: self.seed, border: self.border })]
    }
}
