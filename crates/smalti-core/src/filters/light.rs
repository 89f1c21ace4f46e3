use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_disc_filter! {
    Light = "light", "Brighten or darken a disc, most at its center";
    strength(i32): i32 = 150, Domain::Whole(-255..=255), "What is added at the center, on the 8-bit scale";
}

/// A gain that fades to the rim.
#[derive(Clone, Debug, PartialEq)]
pub struct LightPass {
    /// The pixels that change.
    pub disc: Disc,
    /// The strength times LEVEL.
    pub strength: i32,
}

impl Definition for Light {
    fn passes(&self, target: Target) -> Vec<Pass> {
        vec![Pass::Light(LightPass { disc: self.disc(target.shape), strength: self.strength * target.level as i32 })]
    }
}
