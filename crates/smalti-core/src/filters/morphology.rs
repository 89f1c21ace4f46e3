//! Erode and dilate, which differ only in the value that they pick.

use super::{Axes, window};
use crate::catalog::Domain;
use crate::filter::{Definition, Target};
use crate::pass::{Offset, Pass};
use crate::{Border, word_enum};

macro_rules! declare_morphology {
    ($name:ident = $text:literal, $summary:literal) => {
        declare_bordered_filter! {
            /// Each channel is filtered alone, alpha too.
            $name = $text, $summary, radius or size;
            radius(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None => 1, Domain::WholeAxes(0..=500),
                "Pixels to each side";
            size(impl Into<Axes<u32>> => Axes<u32>): Option<Axes<u32>> = None, Domain::WholeAxes(1..=1001),
                "The window's width and height, instead of a radius";
            shape(WindowShape): WindowShape = WindowShape::Rectangle, Domain::Word(WindowShape::WORDS),
                "The part of the window that is read";
        }

        impl Definition for $name {
            fn passes(&self, _: Target) -> Vec<Pass> {
                let (width, height) = window(self.radius, self.size);
                vec![Pass::$name(MorphologyPass { width, height, shape: self.shape, border: self.border })]
            }

            fn drop_defaults(&mut self) {
                self.radius.take_if(|radius| *radius == 1.into());
            }
        }
    };
}
declare_morphology!(Erode = "erode", "Take the least value around each pixel, which shrinks what is bright");
declare_morphology!(Dilate = "dilate", "Take the greatest value around each pixel, which grows what is bright");

word_enum! {
    /// The part of its window that erode or dilate reads.
    WindowShape, "shape" {
        /// All of it.
        Rectangle = "rectangle",
        /// The ellipse that fits into it.
        Ellipse = "ellipse",
        /// The pixel's own row and column.
        Cross = "cross",
    }
}

/// The taps of erode and dilate: some of the [`offsets`](crate::pass::offsets) of a window.
#[derive(Clone, Debug, PartialEq)]
pub struct MorphologyPass {
    /// Columns in the window.
    pub width: usize,
    /// Rows in the window.
    pub height: usize,
    /// Which offsets are taps.
    pub shape: WindowShape,
    /// The border.
    pub border: Border,
}

impl MorphologyPass {
    /// Whether an offset inside the window is a tap. Those of a row are consecutive, and include `dx = 0`.
    #[inline]
    pub fn covers(&self, (dx, dy): Offset) -> bool {
        let [dx, dy, a, b] = [dx as i64, dy as i64, self.width as i64 / 2, self.height as i64 / 2];
        match self.shape {
            WindowShape::Rectangle => true,
            WindowShape::Cross => dx == 0 || dy == 0,
            WindowShape::Ellipse => dx == 0 || (2 * dx.abs() - 1).pow(2) * b * b <= 4 * a * a * (b * b - dy * dy),
        }
    }
}
