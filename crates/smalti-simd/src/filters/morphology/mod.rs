//! Erode and dilate. `DILATE` tells which, and "extreme" is the least or the greatest accordingly.

mod columns;
mod ellipse;
mod folds;
mod rectangle;
mod square;

use smalti_core::filters::WindowShape;
use smalti_core::pass::{Margins, MorphologyPass};
use smalti_core::{Border, Shape};

use crate::lanes::{Integer, Lanes, Vector};
use crate::rows::keys::Ranked;
use crate::rows::pad::PaddedRow;
use crate::rows::squares::{Folded, Squares};
use crate::scratch::CACHE_LINE;
use crate::stage::Stage;

pub fn stage<L: Lanes, T: Ranked, const DILATE: bool>(
    lanes: L,
    pass: &MorphologyPass,
    shape: Shape,
) -> Box<dyn Stage<T>> {
    // The edge that stands in for a skipped tap is in the window anyway.
    let pass =
        &MorphologyPass { border: if pass.border == Border::Skip { Border::Clamp } else { pass.border }, ..*pass };
    // Two steps over integers are quicker as long as their rows stay in the first cache, and always for 5x5.
    let suits_network = !T::IS_KEY || shape.row_len() * size_of::<T>() > 3 << 10;
    if suits_network && (pass.width, pass.height, pass.shape) == (3, 3, WindowShape::Rectangle) {
        return Squares::stage::<Folded<square::Extreme<DILATE>, 3>>(lanes, shape, pass.border, T::default());
    }
    // Taps further away than the image is long find nothing new, under any border.
    let (Margins { left, right, top, bottom }, width, height) =
        (Margins::sized(pass.width, pass.height), shape.width(), shape.height());
    let margins =
        Margins { left: left.min(width), right: right.min(width), top: top.min(height), bottom: bottom.min(height) };
    let planes = Planes::new::<DILATE>(pass, shape, margins);
    match pass.shape {
        WindowShape::Ellipse => Box::new(ellipse::Ellipse::<L, T, DILATE>::new(lanes, pass, planes)),
        _ => Box::new(rectangle::Rectangle::<L, T, DILATE>::new(lanes, pass, planes)),
    }
}

#[inline(always)]
fn extreme<L: Lanes, K: Integer, const DILATE: bool>(a: Vector<L, K>, b: Vector<L, K>) -> Vector<L, K> {
    if DILATE { a.greatest(b) } else { a.least(b) }
}

/// The key that never wins.
fn neutral<T: Ranked, const DILATE: bool>() -> T::Key {
    if DILATE { T::FIRST } else { T::LAST }.key()
}

/// The layout of buffers that hold rows of keys between their borders.
struct Planes<T: Ranked> {
    shape: Shape,
    margins: Margins,
    padded: PaddedRow,
    /// From one row to the next.
    pitch: usize,
    /// What the borders hold, unless that depends on the row.
    outside: Option<T::Key>,
}

impl<T: Ranked> Planes<T> {
    fn new<const DILATE: bool>(pass: &MorphologyPass, shape: Shape, margins: Margins) -> Self {
        let outside = match pass.border {
            Border::Zero => Some(T::default().key()),
            Border::Wrap => None,
            Border::Mirror if pass.width.is_multiple_of(2) => None,
            // These only repeat pixels that the window holds anyway.
            _ => Some(neutral::<T, DILATE>()),
        };
        let (left, right, width) = (margins.left as isize, margins.right as isize, shape.width() as isize);
        let padded = PaddedRow::new(shape, pass.border, -left..0, width..width + right);
        let len = (shape.width() + margins.left + margins.right) * shape.layout().channels();
        Self { shape, margins, padded, pitch: len.next_multiple_of(CACHE_LINE / size_of::<T>()), outside }
    }

    fn len(&self, rows: usize) -> usize {
        self.padded.len + (rows - 1) * self.pitch
    }

    /// Readies a plane that may hold anything.
    fn clear(&self, plane: &mut [T::Key]) {
        if let Some(outside) = self.outside {
            plane.fill(outside);
        }
    }

    /// Completes the first rows of a plane once they are written.
    fn pad(&self, plane: &mut [T::Key], rows: usize) {
        if self.outside.is_none() {
            (0..rows).for_each(|row| self.padded.pad(&mut plane[row * self.pitch..]));
        }
    }
}
