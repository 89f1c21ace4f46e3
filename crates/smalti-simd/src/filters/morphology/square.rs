//! The extreme of 3x3 pixels as a network. It needs no plane between its two steps, and seldom the keys of floats.

use super::extreme;
use crate::lanes::{Integer, Lanes, Vector};
use crate::probe::Path;
use crate::rows::squares::Fold;

pub struct Extreme<const DILATE: bool>;

impl<K: Integer, const DILATE: bool> Fold<K> for Extreme<DILATE> {
    type Part<L: Lanes> = Vector<L, K>;
    const PATH: Path = Path::ExtremesOfSquare;
    const CYCLES: usize = 2;

    #[inline(always)]
    fn part<L: Lanes>(tap: Vector<L, K>) -> Vector<L, K> {
        tap
    }

    #[inline(always)]
    fn join<L: Lanes>(a: Vector<L, K>, b: Vector<L, K>) -> Vector<L, K> {
        extreme::<L, K, DILATE>(a, b)
    }

    #[inline(always)]
    fn finish<L: Lanes, const SIDE: usize>(all: Vector<L, K>) -> Vector<L, K> {
        all
    }
}
