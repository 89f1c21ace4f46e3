use super::{Axes, window};
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    BoxBlur = "box" | "soften", "Average a rectangle around each pixel", radius or size;
    radius(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None => 1, Domain::WholeAxes(0..=2000),
        "Pixels to each side";
    size(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None, Domain::WholeAxes(1..=4001),
        "The window's width and height, instead of a radius";
}

/// The mean of a rectangle, which covers the [`offsets`](crate::pass::offsets) of its sides.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxPass {
    /// Columns in the window.
    pub width: usize,
    /// Rows in the window.
    pub height: usize,
    /// The border.
    pub border: Border,
}

impl Definition for BoxBlur {
    fn passes(&self, _: Target) -> Vec<Pass> {
        let (width, height) = window(self.radius, self.size);
        vec![Pass::Box(BoxPass { width, height, border: self.border })]
    }

    fn drop_defaults(&mut self) {
        self.radius.take_if(|radius| *radius == 1.into());
    }
}
