use super::Axes;
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::Pass;

declare_filter! {
    Pixelate = "pixelate", "Cut the image into cells, and fill each with its mean";
    size(impl Into<Axes<u32>>): Axes<u32> = 8.into(), Domain::WholeAxes(1..=4096), "A cell's width and height";
}

/// The mean of each cell of a grid that starts at the whole image's top left corner.
#[derive(Clone, Debug, PartialEq)]
pub struct PixelatePass {
    /// Columns in a cell.
    pub width: usize,
    /// Rows in a cell.
    pub height: usize,
}

impl Definition for Pixelate {
    fn passes(&self, _: Target) -> Vec<Pass> {
        vec![Pass::Pixelate(PixelatePass { width: self.size.x as usize, height: self.size.y as usize })]
    }
}
