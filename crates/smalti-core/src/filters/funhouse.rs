use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_disc_filter! {
    Funhouse = "funhouse", "Bulge or pinch a disc, like a funhouse mirror";
    amount(f64): f64 = 1.0, Domain::Real(-1.0..=1.0), "How much it bulges; below 0 it pinches";
    step(f64): f64 = 1.0, Domain::Real(1.0..=100.0), "How coarse the sampling is, in pixels";
}

/// A scale that depends on the distance from the center.
#[derive(Clone, Debug, PartialEq)]
pub struct FunhousePass {
    /// The pixels that change.
    pub disc: Disc,
    /// From -1 to 1.
    pub amount: f64,
    /// From 1 to 100.
    pub step: f64,
}

impl Definition for Funhouse {
    fn passes(&self, target: Target) -> Vec<Pass> {
        vec![Pass::Funhouse(FunhousePass { disc: self.disc(target.shape), amount: self.amount, step: self.step })]
    }
}
