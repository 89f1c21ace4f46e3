use super::{Axes, ExtendedBox, Gaussian};
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;
use crate::word_enum;

declare_bordered_filter! {
    Unsharp = "unsharp", "Sharpen by adding the difference from a blurred copy";
    sigma(impl Into<Axes<f64>>): Axes<f64> = 1.0.into(), Domain::RealAxes(0.0..=250.0),
        "The blur's standard deviation, in pixels";
    amount(f64): f64 = 1.0, Domain::Real(0.0..=20.0), "How much of the difference is added, in steps of 0.01";
    threshold(u32): u32 = 0, Domain::Whole(0..=255), "Differences up to this are left alone, on the 8-bit scale";
    blur(Blur): Blur = Blur::Gaussian, Domain::Word(Blur::WORDS), "The filter that blurs; Pillow's is extended-box";
}

word_enum! {
    /// The filter with which unsharp blurs.
    Blur, "blur" {
        /// [`Gaussian`].
        Gaussian = "gaussian",
        /// [`ExtendedBox`], with three passes.
        ExtendedBox = "extended-box",
    }
}

/// Adds a share of each color's difference from its blur.
///
/// The passes of `blur` run first, into the output rows. This pass's kernel then finishes those rows where they are.
#[derive(Clone, Debug, PartialEq)]
pub struct UnsharpPass {
    /// At least one pass.
    pub blur: Vec<Pass>,
    /// k of the definition, at most 2000.
    pub percent: u32,
    /// For floats, the amount.
    pub gain: f32,
    /// The threshold times LEVEL.
    pub threshold: u32,
}

impl Definition for Unsharp {
    fn passes(&self, target: Target) -> Vec<Pass> {
        let blur = match self.blur {
            Blur::Gaussian => Gaussian::new().sigma(self.sigma).border(self.border).passes(target),
            Blur::ExtendedBox => Definition::passes(&ExtendedBox::new().sigma(self.sigma).border(self.border), target),
        };
        if blur.is_empty() {
            return Vec::new();
        }
        let percent = (self.amount * 100.0 + 0.5).floor() as u32;
        vec![Pass::Unsharp(UnsharpPass {
            blur,
            percent,
            gain: self.amount as f32,
            threshold: self.threshold * target.level,
        })]
    }
}
