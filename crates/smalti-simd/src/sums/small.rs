//! The commonest blurs, 3x3 and 5x5 with equal or binomial weights. Both steps fit lanes of twice a sample's width, and
//! need no multiplier.

use smalti_core::pass::Margins;
use smalti_core::{Border, Shape};

use super::separable::{Halves, Outputs, Separable};
use super::{divide, divisor};
use crate::lanes::{Depth, F32, Lanes, Stack, Vector, Wide, inlined, starts, vectorized};
use crate::probe::Path;
use crate::rows::copy::copy_time;
use crate::rows::lines::Lines;
use crate::stage::{Stage, row_time};

/// The kernel for a square of this `side`, if it has one. It ignores alpha, and is not for `skip`.
pub fn stage<L: Lanes, T: Depth, const BINOMIAL: bool>(
    lanes: L,
    side: usize,
    shape: Shape,
    border: Border,
) -> Option<Box<dyn Stage<T>>> {
    let (footprint, channels) = ((Margins::sized(side, side), border), shape.layout().channels());
    let time = row_time::<L, T>(shape, 4 * side).max(copy_time::<T>(shape));
    match side {
        3 => Some(Separable::stage::<L>(Small::<L, 3, BINOMIAL> { lanes, channels }, shape, footprint, time)),
        5 => Some(Separable::stage::<L>(Small::<L, 5, BINOMIAL> { lanes, channels }, shape, footprint, time)),
        _ => None,
    }
}

struct Small<L, const SIDE: usize, const BINOMIAL: bool> {
    lanes: L,
    channels: usize,
}

impl<L: Lanes, const SIDE: usize, const BINOMIAL: bool> Small<L, SIDE, BINOMIAL> {
    const TOTAL: u32 = if BINOMIAL { 1 << (2 * SIDE - 2) } else { (SIDE * SIDE) as u32 };

    /// The weighted sum of `SIDE` taps.
    #[inline(always)]
    fn weigh<T: Depth>(taps: &[Wide<L, T>]) -> Wide<L, T> {
        let (middle, ends) = (taps[SIDE / 2], taps[0] + taps[SIDE - 1]);
        match (SIDE, BINOMIAL) {
            (3, false) => ends + middle,
            (3, true) => ends + middle + middle,
            (_, false) => ends + taps[1] + middle + taps[3],
            (_, true) => ends + middle + middle + ((taps[1] + middle + taps[3]) << 2),
        }
    }

    /// `sums / TOTAL`, rounded.
    #[inline(always)]
    fn mean<T: Depth>(sums: Wide<L, T>) -> Wide<L, T> {
        let lanes = sums.lanes();
        let rounded = sums + Vector::splat(lanes, Self::TOTAL / 2);
        if BINOMIAL {
            rounded >> Self::TOTAL.ilog2()
        } else if T::BITS == 8 {
            divide(rounded, divisor(lanes, Self::TOTAL.into()))
        } else {
            // This errs by under 0.01, and no mean is nearer than 0.02 to a half.
            (sums.cast().signed_to_f32() * F32::constant(lanes, 1.0 / Self::TOTAL as f32)).round().cast()
        }
    }
}

impl<L: Lanes, T: Depth, const SIDE: usize, const BINOMIAL: bool> Halves<T> for Small<L, SIDE, BINOMIAL> {
    type Lane = T::Double;
    const PLANES: usize = 1;

    fn zero() -> T::Double {
        bytemuck::Zeroable::zeroed()
    }

    fn path(&self) -> Path {
        if BINOMIAL { Path::SmallBinomial } else { Path::SmallBox }
    }

    fn group(&self) -> usize {
        2
    }

    fn sum_columns(&self, rows: &[&[T]], lines: &Lines, sums: &mut [T::Double]) {
        let (lanes, len, start, pitch) = (self.lanes, rows[0].len(), lines.padded.row.start, lines.pitch);
        vectorized!(lanes, {
            let (step, half) = (Vector::<L, T>::LEN, Wide::<L, T>::LEN);
            for (rows, both) in rows.windows(SIDE + 1).step_by(2).zip(sums.chunks_exact_mut(2 * pitch)) {
                let (upper, lower) = both.split_at_mut(pitch);
                let (upper, lower) = (&mut upper[start..][..len], &mut lower[start..][..len]);
                let rows: [&[T]; 6] = std::array::from_fn(|index| rows[index.min(SIDE)]);
                let rows = Stack::new(&rows[..=SIDE], len);
                for at in starts(len, step) {
                    let (rows, upper, lower) =
                        (rows.slice(at, step), &mut upper[at..at + step], &mut lower[at..at + step]);
                    for part in [0, half] {
                        let mut taps = [Wide::<L, T>::splat(lanes, 0); 6];
                        for (index, tap) in taps[..=SIDE].iter_mut().enumerate() {
                            *tap = Vector::widen(lanes, &rows.row(index)[part..]);
                        }
                        Self::weigh::<T>(&taps).store(&mut upper[part..]);
                        Self::weigh::<T>(&taps[1..]).store(&mut lower[part..]);
                    }
                }
            }
        });
    }

    fn sum_rows(&self, lines: &Lines, sums: &[T::Double], outputs: Outputs<'_, T>) {
        let (lanes, pitch) = (self.lanes, lines.pitch);
        let shifted: [_; SIDE] = std::array::from_fn(|tap| &sums[lines.padded.start + tap * self.channels..]);
        vectorized!(lanes, {
            let (shifted, half) = (Stack::new(&shifted, shifted[SIDE - 1].len()), Wide::<L, T>::LEN);
            let zero = Vector::splat(lanes, 0);
            inlined!(outputs.write(lanes) => |index, at| {
                let (columns, mut means) = (shifted.slice(index * pitch + at, 2 * half), [zero; 2]);
                for (part, mean) in means.iter_mut().enumerate() {
                    let mut taps = [zero; SIDE];
                    for (index, tap) in taps.iter_mut().enumerate() {
                        *tap = Vector::load(lanes, &columns.row(index)[part * half..]);
                    }
                    *mean = Self::mean::<T>(Self::weigh::<T>(&taps));
                }
                Vector::pack(means)
            });
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::Portable;

    fn check<const SIDE: usize>() {
        let total = Small::<Portable, SIDE, false>::TOTAL;
        for sum in 0..=total * 0xFFFF {
            let mut mean = [0];
            Small::<Portable, SIDE, false>::mean::<u16>(Vector::splat(Portable, sum)).store(&mut mean);
            assert_eq!(mean[0], (sum + total / 2) / total, "{sum} / {total}");
        }
    }

    #[test]
    fn means_by_way_of_floats_are_exact() {
        check::<3>();
        check::<5>();
    }
}
