//! Box and gaussian. Their weights are products, so the exact sum is taken down the columns, then along the row.

use smalti_core::filters::Rounding;
use smalti_core::pass::{BoxPass, GaussianPass, offsets};
use smalti_core::{Border, Sample, locate};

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
