//! The extremes of 3x3 pixels as a network. It needs no plane between its two steps, and seldom the keys of floats.

use super::extreme;
use crate::lanes::{Integer, Lanes, Vector};
use crate::rows::squares::{Column, Network};

pub struct Of3x3<const DILATE: bool>;

impl<const DILATE: bool> Of3x3<DILATE> {
    #[inline(always)]
    fn of_row<L: Lanes, K: Integer>([left, middle, right]: [Vector<L, K>; 3]) -> Vector<L, K> {
        extreme::<L, K, DILATE>(extreme::<L, K, DILATE>(left, middle), right)
    }
}

impl<const DILATE: bool> Network for Of3x3<DILATE> {
    const SIDE: usize = 3;
    const CYCLES: usize = 5;

    #[inline(always)]
    fn run<L: Lanes, K: Integer>(column: &mut impl Column<L, K>) {
        let (mut first, mut second) = (Self::of_row(column.taps(0)), Self::of_row(column.taps(1)));
        for pair in 0..column.len().div_ceil(2) {
            let (third, fourth) = (Self::of_row(column.taps(2 * pair + 2)), Self::of_row(column.taps(2 * pair + 3)));
            let shared = extreme::<L, K, DILATE>(second, third);
            column.write(2 * pair, extreme::<L, K, DILATE>(shared, first));
            column.write(2 * pair + 1, extreme::<L, K, DILATE>(shared, fourth));
            (first, second) = (third, fourth);
        }
    }
}
