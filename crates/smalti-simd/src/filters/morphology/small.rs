//! The windows of 3x3, which are the commonest by far.

use super::extreme;
use crate::lanes::{Integer, Lanes, Vector};
use crate::rows::squares::{Column, Network};

pub struct Small<const DILATE: bool, const CORNERS: bool>;

impl<const DILATE: bool, const CORNERS: bool> Small<DILATE, CORNERS> {
    /// What a row gives to the window of its own pixels, and to those above and below.
    #[inline(always)]
    fn row<L: Lanes, K: Integer>([left, own, right]: [Vector<L, K>; 3]) -> [Vector<L, K>; 2] {
        let whole = extreme::<_, _, DILATE>(extreme::<_, _, DILATE>(left, own), right);
        [whole, if CORNERS { whole } else { own }]
    }
}

impl<const DILATE: bool, const CORNERS: bool> Network for Small<DILATE, CORNERS> {
    const SIDE: usize = 3;
    const CYCLES: usize = 5;

    #[inline(always)]
    fn run<L: Lanes, K: Integer>(column: &mut impl Column<L, K>) {
        let (mut above, mut own) = (Self::row(column.taps(0)), Self::row(column.taps(1)));
        for y in 0..column.len() {
            let below = Self::row(column.taps(y + 2));
            column.write(y, extreme::<_, _, DILATE>(extreme::<_, _, DILATE>(above[1], own[0]), below[1]));
            (above, own) = (own, below);
        }
    }
}
