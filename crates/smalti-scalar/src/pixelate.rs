use smalti_core::Sample;
use smalti_core::filters::Rounding;
use smalti_core::pass::PixelatePass;

use crate::float::{self, by_halves};
use crate::mean::{self, Sums};
use crate::picture::{Picture, Pixel};

/// The unrounded sums of each cell that row `y` runs through.
pub fn sum_cells<T: Sample>(pass: &PixelatePass, picture: &Picture<'_, T>, y: isize, cells: &mut [Sums]) {
    cells[..picture.width].fill(Sums::default());
    let top = y as usize / pass.height * pass.height;
    for row in top..picture.height.min(top + pass.height) {
        for x in 0..picture.width as isize {
            mean::add(&mut cells[cell(pass, picture, x)], 1, mean::terms(picture.at(x, row as isize), picture.alpha));
        }
    }
}

pub fn pixel<T: Sample>(pass: &PixelatePass, picture: &Picture<'_, T>, x: isize, cells: &[Sums]) -> Pixel {
    mean::divide(cells[cell(pass, picture, x)], [0; 4], picture.alpha, Rounding::Nearest)
}

/// The cell of column `x`, counted from that of column 0.
fn cell<T: Sample>(pass: &PixelatePass, picture: &Picture<'_, T>, x: isize) -> usize {
    picture.whole_x(x) as usize / pass.width - picture.whole_x(0) as usize / pass.width
}

/// The pixels of row `y`. Each cell is summed down its columns and then along them.
pub fn float_row<T: Sample>(pass: &PixelatePass, picture: &Picture<'_, T>, y: isize, row: &mut [Pixel]) {
    let top = y - y % pass.height as isize;
    let rows = top..(top + pass.height as isize).min(picture.height as isize);
    let column = |x| by_halves(rows.clone(), &|y| float::Sums::of(picture.at(x, y), picture.alpha));
    let mut left = 0;
    while left < picture.width {
        let right = picture.width.min(left + pass.width - picture.whole_x(left as isize) as usize % pass.width);
        row[left..right].fill(by_halves(left as isize..right as isize, &column).mean([0; 4], picture.alpha));
        left = right;
    }
}
