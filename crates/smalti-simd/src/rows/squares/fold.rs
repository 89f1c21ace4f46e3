//! The network of any operation that may join the taps in any order, such as their sum or their greatest.

use std::marker::PhantomData;

use super::{Column, Network};
use crate::lanes::{Integer, Lanes, Vector};
use crate::probe::Path;

pub trait Fold<K: Integer> {
    /// What is known of some taps.
    type Part<L: Lanes>: Copy;
    const PATH: Path;
    /// Roughly, for each vector and each row of its window.
    const CYCLES: usize;

    fn part<L: Lanes>(tap: Vector<L, K>) -> Self::Part<L>;
    fn join<L: Lanes>(a: Self::Part<L>, b: Self::Part<L>) -> Self::Part<L>;
    /// The result for all taps of a square of this `SIDE`.
    fn finish<L: Lanes, const SIDE: usize>(all: Self::Part<L>) -> Vector<L, K>;
}

/// Each row is folded once, and two windows above each other share all rows but one.
pub struct Folded<F, const SIDE: usize>(PhantomData<F>);

impl<F, const SIDE: usize> Folded<F, SIDE> {
    #[inline(always)]
    fn row<L: Lanes, K: Integer>(taps: [Vector<L, K>; SIDE]) -> F::Part<L>
    where
        F: Fold<K>,
    {
        let mut all = F::part(taps[0]);
        for &tap in &taps[1..] {
            all = F::join(all, F::part(tap));
        }
        all
    }
}

impl<K: Integer, F: Fold<K>> Network<K> for Folded<F, 3> {
    const SIDE: usize = 3;
    const PATH: Path = F::PATH;
    const CYCLES: usize = 3 * F::CYCLES;

    #[inline(always)]
    fn run<L: Lanes>(column: &mut impl Column<L, K>) {
        let (mut first, mut second) = (Self::row(column.top(0)), Self::row(column.top(1)));
        for pair in 0..column.len().div_ceil(2) {
            let (y, third) = (2 * pair, Self::row(column.bottom(2 * pair)));
            let shared = F::join(second, third);
            column.write(y, F::finish::<L, 3>(F::join(shared, first)));
            (first, second) = (third, Self::row(column.bottom(y + 1)));
            column.write(y + 1, F::finish::<L, 3>(F::join(shared, second)));
        }
    }
}

impl<K: Integer, F: Fold<K>> Network<K> for Folded<F, 5> {
    const SIDE: usize = 5;
    const PATH: Path = F::PATH;
    const CYCLES: usize = 5 * F::CYCLES;

    #[inline(always)]
    fn run<L: Lanes>(column: &mut impl Column<L, K>) {
        let (mut first, mut third) = (Self::row(column.top(0)), Self::row(column.top(2)));
        let (mut upper, mut fourth) = (F::join(Self::row(column.top(1)), third), Self::row(column.top(3)));
        let mut y = 0;
        while y < column.len() {
            let fifth = Self::row(column.bottom(y));
            let lower = F::join(fourth, fifth);
            let shared = F::join(upper, lower);
            column.write(y, F::finish::<L, 5>(F::join(shared, first)));
            if y + 1 >= column.len() {
                break;
            }
            fourth = Self::row(column.bottom(y + 1));
            column.write(y + 1, F::finish::<L, 5>(F::join(shared, fourth)));
            (y, first, third, upper) = (y + 2, third, fifth, lower);
        }
    }
}
