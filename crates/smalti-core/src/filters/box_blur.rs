use super::Axes;
use crate::Border;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_bordered_filter! {
    BoxBlur = "box" | "soften", "Average a rectangle around each pixel";
    radius(impl Into<Axes<u32>>): Axes<u32> = 1.into(), Domain::WholeAxes(0..=2000), "Pixels to each side";
}

/// The mean of a rectangle.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxPass {
    /// Columns to each side.
    pub radius_x: usize,
    /// Rows to each side.
    pub radius_y: usize,
    /// The border.
    pub border: Border,
}

impl Definition for BoxBlur {
    fn passes(&self, _: Target) -> Vec<Pass> {
        let Axes { x, y } = self.radius;
        vec![Pass::Box(BoxPass { radius_x: x as usize, radius_y: y as usize, border: self.border })]
    }
}
