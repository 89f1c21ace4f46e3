//! One pass of extended-box, at the same cost for any radius.
//!
//! Both axes find the sum of the inner taps and that of the two outer ones, and weigh them alike. The border `skip` is
//! `zero` with a third term: the pixel itself, times the weight of its taps outside.

mod across;
mod down;
pub mod float;
mod short;
mod weights;

use smalti_core::pass::{Axis, ExtendedBoxPass};
use smalti_core::{Border, Shape};

use self::across::Across;
use self::down::Down;
use self::short::Short;
use self::weights::{Long, Weights};
use crate::lanes::{Depth, Lanes};
use crate::stage::Stage;
use crate::sums::weighted::if_bytes;

pub fn stage<L: Lanes, T: Depth>(lanes: L, pass: &ExtendedBoxPass, shape: Shape) -> Box<dyn Stage<T>> {
    let short = |exact: Short<true>| match exact.without_carry(lanes) {
        Some(weights) => along_axis(lanes, weights, pass, shape),
        None => along_axis(lanes, exact, pass, shape),
    };
    if_bytes(|| Short::new(pass).map(short)).unwrap_or_else(|| along_axis(lanes, Long::new(pass), pass, shape))
}

fn along_axis<L: Lanes, T: Depth>(
    lanes: L,
    weights: impl Weights<L, T>,
    pass: &ExtendedBoxPass,
    shape: Shape,
) -> Box<dyn Stage<T>> {
    match pass.axis {
        Axis::X => Box::new(Across::new(lanes, weights, pass, shape)),
        Axis::Y => Box::new(Down::new(lanes, weights, pass, shape)),
    }
}

/// Whether all taps are added for each pixel, which beats a sum that runs or slides while there are at most five.
fn is_direct(radius: usize, border: Border) -> bool {
    radius <= 1 && border != Border::Skip
}

/// The weight of those taps of position `i` that lie outside `0..n`.
fn weight_outside(pass: &ExtendedBoxPass, i: usize, n: usize) -> u64 {
    let beyond =
        |inside: usize| pass.radius.checked_sub(inside).map_or(0, |taps| taps as u32 * pass.inner + pass.outer);
    (beyond(i) + beyond(n - 1 - i)).into()
}
