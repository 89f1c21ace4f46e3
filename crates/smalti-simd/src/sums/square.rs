//! The sum of 3x3 bytes from three loads instead of nine: columns are summed once, and shifted in the registers.
//!
//! Loads are what bounds sharpen, and a box of radius 1 with alpha. This serves the opaque middles of their rows.

use smalti_core::Layout;

use crate::lanes::{Lanes, Store, U8, U16, inlined, sweep, vectorized};
use crate::probe::{Path, Probe};
use crate::rows::taps::Formula;
use crate::stage::with_count;

/// A formula that depends only on the pixel and the sum of its square, where all is opaque.
///
/// Its inputs are the pixels, then their eight neighbors or all nine taps in reading order.
pub trait OfSquare<L: Lanes>: Formula<u8> + Copy {
    /// An alpha of 255 among others of 255 must stay as it is.
    fn finish(self, own: U16<L>, sums: U16<L>) -> U16<L>;
}

pub struct Square<L, F> {
    lanes: L,
    layout: Layout,
    formula: F,
}

impl<L: Lanes, F: OfSquare<L>> Formula<u8> for Square<L, F> {
    fn apply(&self, inputs: &[&[u8]], output: &mut [u8], store: Store, probe: &Probe) {
        if with_count!(self.layout.channels(), C => self.try_apply::<C>(inputs, output, store)) {
            probe.note(Path::Square);
        } else {
            self.formula.apply(inputs, output, store, probe);
        }
    }
}

impl<L: Lanes, F: OfSquare<L>> Square<L, F> {
    pub fn new(lanes: L, layout: Layout, formula: F) -> Self {
        Self { lanes, layout, formula }
    }

    /// Returns whether `output` is right.
    fn try_apply<const C: usize>(&self, inputs: &[&[u8]], output: &mut [u8], store: Store) -> bool {
        let (lanes, alpha, formula) = (self.lanes, self.layout.has_alpha(), self.formula);
        let (above, own, below) = match *inputs {
            [_, a, b, c, d, e, f, g, h, i] | [e, a, b, c, d, f, g, h, i] => ([a, b, c], [d, e, f], [g, h, i]),
            _ => return false,
        };
        let is_one_row = |[left, middle, right]: [&[u8]; 3]| {
            middle.as_ptr() == left.as_ptr().wrapping_add(C) && right.as_ptr() == middle.as_ptr().wrapping_add(C)
        };
        // The first pixel shows most rows with transparency before any work is spent on them.
        if !(is_one_row(above) && is_one_row(own) && is_one_row(below)) || (alpha && own[1][C - 1] != u8::MAX) {
            return false;
        }
        let inputs = [own[1], above[0], own[0], below[0], above[2], own[2], below[2]];
        vectorized!(lanes, write::<L, C>(lanes, inputs, output, store, alpha, formula))
    }
}

/// `inputs` are the pixels, the three taps to their left, and the three to their right. Returns whether `alpha` could
/// be ignored.
#[inline(always)]
fn write<L: Lanes, const C: usize>(
    lanes: L,
    inputs: [&[u8]; 7],
    output: &mut [u8],
    store: Store,
    alpha: bool,
    formula: impl OfSquare<L>,
) -> bool {
    // Even and odd column sums, up to where the right taps of the pixels at `expected` start.
    let (mut earlier, mut expected) = ([U16::splat(lanes, 0); 2], std::ptr::null());
    let mut common = U8::splat(lanes, 0xFF);
    let grain = if C.is_multiple_of(2) { C } else { 1 };
    inlined!(sweep(&inputs, output, grain, store) => |inputs| {
        let (pixels, left, right) = (inputs.row(0), [inputs.row(1), inputs.row(2), inputs.row(3)], [inputs.row(4), inputs.row(5), inputs.row(6)]);
        if pixels.as_ptr() != expected {
            let [even, odd] = U8::sum(lanes, left);
            earlier = [even.after(even, U16::<L>::LEN - C), odd.after(odd, U16::<L>::LEN - C)];
            common = common & U8::common_bits(lanes, left);
        }
        let columns = U8::sum(lanes, right);
        let (middles, lefts) = (delay(columns, earlier, C), delay(columns, earlier, 2 * C));
        (earlier, expected) = (columns, pixels.as_ptr_range().end);
        if C.is_multiple_of(2) {
            common = common & U8::common_bits(lanes, right);
        }
        let pixels = U8::load(lanes, pixels);
        let even = formula.finish(pixels.even(), lefts[0] + middles[0] + columns[0]);
        U8::join(even, formula.finish(pixels.odd(), lefts[1] + middles[1] + columns[1]))
    });
    !alpha || common.is_opaque(grain)
}

/// The even and odd values from `samples` earlier.
#[inline(always)]
fn delay<L: Lanes>([even, odd]: [U16<L>; 2], earlier: [U16<L>; 2], samples: usize) -> [U16<L>; 2] {
    if samples.is_multiple_of(2) {
        [even.after(earlier[0], samples / 2), odd.after(earlier[1], samples / 2)]
    } else {
        [odd.after(earlier[1], samples / 2 + 1), even.after(earlier[0], samples / 2)]
    }
}
