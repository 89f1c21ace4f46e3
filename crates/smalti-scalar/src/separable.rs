//! Box and gaussian. Their weights are products, so the exact sum is taken down the columns, then along the row.

use smalti_core::filters::Rounding;
use smalti_core::pass::{BoxPass, GaussianPass, offsets};
use smalti_core::{Border, Sample, locate};

use crate::float::{self, by_halves, by_pairs};
use crate::mean::{self, Sums};
use crate::picture::{Picture, Pixel};

/// The taps of each axis, as (offset, weight).
pub trait Separable {
    fn horizontal(&self) -> impl Iterator<Item = (isize, u64)>;
    fn vertical(&self) -> impl Iterator<Item = (isize, u64)>;
    fn border(&self) -> Border;
}

impl Separable for BoxPass {
    fn horizontal(&self) -> impl Iterator<Item = (isize, u64)> {
        uniform(self.width)
    }

    fn vertical(&self) -> impl Iterator<Item = (isize, u64)> {
        uniform(self.height)
    }

    fn border(&self) -> Border {
        self.border
    }
}

impl Separable for GaussianPass {
    fn horizontal(&self) -> impl Iterator<Item = (isize, u64)> {
        centered(&self.weights_x)
    }

    fn vertical(&self) -> impl Iterator<Item = (isize, u64)> {
        centered(&self.weights_y)
    }

    fn border(&self) -> Border {
        self.border
    }
}

fn uniform(size: usize) -> impl Iterator<Item = (isize, u64)> {
    offsets(size).map(|offset| (offset, 1))
}

fn centered(weights: &[u32]) -> impl Iterator<Item = (isize, u64)> {
    let radius = weights.len() as isize / 2;
    (-radius..).zip(weights.iter().map(|&weight| weight.into()))
}

/// The unrounded sums of each column, for output row `y`.
pub fn sum_columns<T: Sample>(pass: &impl Separable, picture: &Picture<'_, T>, y: isize, columns: &mut [Sums]) {
    let columns = &mut columns[..picture.width];
    columns.fill(Sums::default());
    for (dy, weight) in pass.vertical() {
        if let Some(row) = locate(pass.border(), y + dy, picture.height) {
            for (x, sums) in (0..).zip(&mut *columns) {
                mean::add(sums, weight, mean::terms(picture.at(x, row as isize), picture.alpha));
            }
        } else if pass.border() == Border::Zero {
            columns.iter_mut().for_each(|sums| mean::add(sums, weight, mean::terms([0; 4], None)));
        }
    }
}

pub fn pixel<T: Sample>(
    pass: &impl Separable,
    picture: &Picture<'_, T>,
    x: isize,
    y: isize,
    columns: &[Sums],
) -> Pixel {
    let mut sums = Sums::default();
    for (dx, weight) in pass.horizontal() {
        if let Some(column) = locate(pass.border(), x + dx, picture.width) {
            mean::add(&mut sums, weight, columns[column]);
        } else if pass.border() == Border::Zero {
            mean::add(&mut sums, weight, mean::of_zeros(columns[0]));
        }
    }
    mean::divide(sums, picture.at(x, y), picture.alpha, Rounding::Nearest)
}

/// The taps of one axis for floats, whose sums depend on their order.
#[derive(Clone, Copy)]
pub enum Line<'a> {
    Box(usize),
    Gaussian(&'a [f32]),
}

impl Line<'_> {
    fn sum(self, term: impl Fn(isize) -> float::Sums) -> float::Sums {
        match self {
            Self::Box(size) => by_halves(offsets(size), &term),
            Self::Gaussian(weights) => by_pairs(weights, &term),
        }
    }
}

/// The pixels of row `y`. `columns` is scratch.
pub fn float_row<T: Sample>(
    (horizontal, vertical, border): (Line<'_>, Line<'_>, Border),
    picture: &Picture<'_, T>,
    y: isize,
    columns: &mut [[f32; mean::SUMS]],
    row: &mut [Pixel],
) {
    for (x, column) in (0..picture.width as isize).zip(&mut *columns) {
        let term = |tap| float::Sums::of(tap, picture.alpha);
        *column = vertical.sum(|dy| picture.tap(x, y, (0, dy), border).map_or_else(Default::default, term)).0;
    }
    let outside = if border == Border::Zero { float::Sums(columns[0]).of_zeros() } else { Default::default() };
    for (x, pixel) in (0..).zip(row) {
        let column = |dx| locate(border, x + dx, picture.width).map_or(outside, |x| float::Sums(columns[x]));
        *pixel = horizontal.sum(column).mean(picture.at(x, y), picture.alpha);
    }
}
