//! Whole rows above and below the image.

use smalti_core::kernel::Source;
use smalti_core::{Border, Shape, locate};

/// An image that goes on upward and downward, by its border or else with one value.
pub struct Extended<T> {
    border: Border,
    height: usize,
    outside: Vec<T>,
}

impl<T: Copy> Extended<T> {
    pub fn new(shape: Shape, border: Border, outside: T) -> Self {
        let len = if locate(border, -1, 1).is_none() { shape.row_len() } else { 0 };
        Self { border, height: shape.height(), outside: vec![outside; len] }
    }

    pub fn is_constant_outside(&self) -> bool {
        !self.outside.is_empty()
    }

    #[inline(always)]
    pub fn row<'a>(&'a self, source: Source<'a, T>, y: isize) -> &'a [T] {
        let inside = if y.cast_unsigned() < self.height { Some(y.cast_unsigned()) } else { self.locate(y) };
        inside.map_or(&self.outside, |y| source.row(y))
    }

    #[inline(never)]
    fn locate(&self, y: isize) -> Option<usize> {
        locate(self.border, y, self.height)
    }
}
