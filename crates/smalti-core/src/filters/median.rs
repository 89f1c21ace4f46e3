use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    /// Each channel is filtered alone, alpha too.
    Median = "median", "Take the middle value of a square, which removes specks and keeps edges", radius or size;
    radius(u32): Option<u32> = None => 1, Domain::Whole(0..=127), "Pixels to each side";
    size(u32): Option<u32> = None, Domain::Odd(1..=255), "The window's side, instead of a radius";
}

/// The middle value of a square window, in each channel alone.
#[derive(Clone, Debug, PartialEq)]
pub struct MedianPass {
    /// Pixels to each side.
    pub radius: usize,
    /// The border.
    pub border: Border,
}

impl Definition for Median {
    fn passes(&self, _: Target) -> Vec<Pass> {
        let radius = self.size.map_or(self.radius.unwrap_or(1), |size| size / 2);
        vec![Pass::Median(MedianPass { radius: radius as usize, border: self.border })]
    }

    fn drop_defaults(&mut self) {
        self.radius.take_if(|radius| *radius == 1);
    }
}
