use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_disc_filter! {
    Magnify = "magnify", "Enlarge a disc, like a magnifying glass";
    zoom(f64): f64 = 2.0, Domain::Real(0.1..=100.0), "The scale inside the disc; below 1 it shrinks";
}

/// A uniform scale about the center.
#[derive(Clone, Debug, PartialEq)]
pub struct MagnifyPass {
    /// The pixels that change.
    pub disc: Disc,
    /// The scale.
    pub zoom: f32,
}

impl Definition for Magnify {
    fn passes(&self, target: Target) -> Vec<Pass> {
        vec![Pass::Magnify(MagnifyPass { disc: self.disc(target.shape), zoom: self.zoom as f32 })]
    }
}
