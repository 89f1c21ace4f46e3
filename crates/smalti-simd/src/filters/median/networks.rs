//! Sorting networks for the medians of 3x3 and 5x5, down a column of vectors.
//!
//! Each row is sorted once for all windows that hold it, and two windows above each other share all rows but one, as in
//! Adams' "Fast median filters using separable sorting networks" (2021). The compiler drops what leads to no median.

use crate::lanes::{Integer, Lanes, Vector};
use crate::probe::Path;
use crate::rows::squares::{Column, Network};

/// Puts the lesser of each pair in its first place.
macro_rules! exchange {
    ($keys:ident: $($low:literal $high:literal),+) => {
        $(($keys[$low], $keys[$high]) = ($keys[$low].least($keys[$high]), $keys[$low].greatest($keys[$high]));)+
    };
}

pub struct Of3x3;

impl<K: Integer> Network<K> for Of3x3 {
    const SIDE: usize = 3;
    const PATH: Path = Path::MedianOfNetwork;
    const CYCLES: usize = 8;

    #[inline(always)]
    fn run<L: Lanes>(column: &mut impl Column<L, K>) {
        let (mut first, mut second) = (sort_3(column.top(0)), sort_3(column.top(1)));
        for pair in 0..column.len().div_ceil(2) {
            let y = 2 * pair;
            let third = sort_3(column.bottom(y));
            column.write(y, middle_of_9(second, third, first));
            let fourth = sort_3(column.bottom(y + 1));
            column.write(y + 1, middle_of_9(second, third, fourth));
            (first, second) = (third, fourth);
        }
    }
}

#[inline(always)]
fn sort_3<L: Lanes, K: Integer>(mut keys: [Vector<L, K>; 3]) -> [Vector<L, K>; 3] {
    exchange!(keys: 0 1, 1 2, 0 1);
    keys
}

/// Of three sorted rows. What depends on `a` and `b` alone is computed once for two windows.
#[inline(always)]
fn middle_of_9<L: Lanes, K: Integer>(a: [Vector<L, K>; 3], b: [Vector<L, K>; 3], c: [Vector<L, K>; 3]) -> Vector<L, K> {
    sort_3([a[0].greatest(b[0]).greatest(c[0]), a[2].least(b[2]).least(c[2]), sort_3([a[1], b[1], c[1]])[1]])[1]
}

pub struct Of5x5;

impl<K: Integer> Network<K> for Of5x5 {
    const SIDE: usize = 5;
    const PATH: Path = Path::MedianOfNetwork;
    const CYCLES: usize = 28;

    #[inline(always)]
    fn run<L: Lanes>(column: &mut impl Column<L, K>) {
        let (mut first, mut third) = (sort_5(column.top(0)), sort_5(column.top(2)));
        let (mut upper, mut fourth) = (merge_5(sort_5(column.top(1)), third), sort_5(column.top(3)));
        for pair in 0..column.len().div_ceil(2) {
            let y = 2 * pair;
            let fifth = sort_5(column.bottom(y));
            let lower = merge_5(fourth, fifth);
            let shared = middle_6_of_20(upper, lower);
            column.write(y, middle_of_11(shared, first));
            if y + 1 == column.len() {
                break;
            }
            fourth = sort_5(column.bottom(y + 1));
            column.write(y + 1, middle_of_11(shared, fourth));
            (first, third, upper) = (third, fifth, lower);
        }
    }
}

#[inline(always)]
fn sort_5<L: Lanes, K: Integer>(mut keys: [Vector<L, K>; 5]) -> [Vector<L, K>; 5] {
    exchange!(keys: 0 3, 1 4, 0 2, 1 3, 0 1, 2 4, 1 2, 3 4, 2 3);
    keys
}

/// Batcher's odd-even merge.
#[inline(always)]
fn merge_5<L: Lanes, K: Integer>(a: [Vector<L, K>; 5], b: [Vector<L, K>; 5]) -> [Vector<L, K>; 10] {
    let mut keys = [a[0], a[1], a[2], a[3], a[4], b[0], b[1], b[2], b[3], b[4]];
    exchange!(keys: 0 5, 4 9, 4 5, 2 7, 2 4, 7 5, 1 6, 3 8, 3 6, 1 2, 3 4, 6 7, 8 5);
    [keys[0], keys[1], keys[2], keys[3], keys[4], keys[6], keys[7], keys[8], keys[5], keys[9]]
}

/// Likewise. With five more to come, the seven at each end cannot be the median.
#[inline(always)]
fn middle_6_of_20<L: Lanes, K: Integer>(a: [Vector<L, K>; 10], b: [Vector<L, K>; 10]) -> [Vector<L, K>; 6] {
    let mut keys = [
        a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7],
        b[8], b[9],
    ];
    exchange!(keys: 0 10, 8 18, 8 10, 4 14, 4 8, 14 10, 2 12, 6 16, 6 12, 6 8, 12 14);
    exchange!(keys: 1 11, 9 19, 9 11, 5 15, 5 9, 15 11, 3 13, 7 17, 7 13, 7 9, 13 15);
    exchange!(keys: 7 8, 9 12, 13 14);
    [keys[7], keys[8], keys[9], keys[12], keys[13], keys[14]]
}

/// Of two sorted lists: the least that the greatest of six can be.
#[inline(always)]
fn middle_of_11<L: Lanes, K: Integer>(a: [Vector<L, K>; 6], b: [Vector<L, K>; 5]) -> Vector<L, K> {
    let outer = a[5].least(a[0].greatest(b[4])).least(a[4].greatest(b[0]));
    outer.least(a[1].greatest(b[3]).least(a[2].greatest(b[2])).least(a[3].greatest(b[1])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Portable, U8};

    /// Rows of bits.
    struct Bits(Vec<u8>, Vec<u8>);

    impl Column<Portable, u8> for Bits {
        fn len(&self) -> usize {
            self.1.len()
        }

        fn top<const SIDE: usize>(&mut self, row: usize) -> [U8<Portable>; SIDE] {
            std::array::from_fn(|tap| U8::splat(Portable, u32::from(self.0[row] >> tap & 1)))
        }

        fn bottom<const SIDE: usize>(&mut self, window: usize) -> [U8<Portable>; SIDE] {
            self.top(window + SIDE - 1)
        }

        fn write(&mut self, window: usize, median: U8<Portable>) {
            median.store(&mut self.1[window..=window]);
        }
    }

    /// A network that is right for all zeros and ones is right for all numbers.
    #[test]
    fn every_window_of_zeros_and_ones_gets_its_majority() {
        for (side, network) in [(3u32, Of3x3::run as fn(&mut Bits)), (5, Of5x5::run)] {
            let with_ones = |ones: u32| (0..1u8 << side).filter(move |row| row.count_ones() == ones);
            let mut arrangements: Vec<_> = (0..=side).map(|ones| with_ones(ones).cycle()).collect();
            let counts = (0..(side + 1).pow(side)).flat_map(|all| (0..side).map(move |row| all / (side + 1).pow(row)));
            let rows: Vec<_> = counts.flat_map(|ones| arrangements[(ones % (side + 1)) as usize].next()).collect();
            let ones = |window: &[u8]| window.iter().map(|row| row.count_ones()).sum::<u32>();
            // Each window takes both turns of the loop.
            for rows in [&rows[..], &rows[1..rows.len() - 1]] {
                let expected: Vec<_> =
                    rows.windows(side as usize).map(|rows| u8::from(2 * ones(rows) > side * side)).collect();
                let mut column = Bits(rows.to_vec(), vec![2; expected.len()]);
                network(&mut column);
                assert!(column.1 == expected, "{side}x{side}");
            }
        }
    }
}
