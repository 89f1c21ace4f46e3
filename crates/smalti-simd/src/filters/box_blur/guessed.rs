//! The box of transparent bytes whose sums overflow 32 bits, in 32 bits all the same.
//!
//! The mean of the row above, times the new divisor, lies within 2^31 of the new sum. So a sum that has wrapped still
//! tells how far the mean has moved.

use smalti_core::filters::Rounding;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::BoxPass;
use smalti_core::{ImageViewMut, Shape};

use super::Sliding;
use crate::lanes::{F32, Lanes, U32, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::scratch;
use crate::stage::Stage;
use crate::sums::weighted::Weighted;
use crate::sums::{Premultiplied, Terms, Totals};

pub struct Guessed {
    /// For the first row of a band.
    exact: Box<dyn Stage<u8>>,
    /// Takes its output for a guess.
    wrapping: Box<dyn Stage<u8>>,
    row: Shape,
}

impl Guessed {
    /// Whether a divisor, and what one row can add to a sum, fit 31 bits together. They do up to radius 1388.
    pub fn fits(pass: &BoxPass) -> bool {
        255 * (pass.total() + 255 * pass.width as u64) < 1 << 31
    }

    /// `shape` has alpha, and `exact` is the same box in wider sums.
    pub fn new<L: Lanes>(lanes: L, pass: &BoxPass, shape: Shape, exact: Box<dyn Stage<u8>>) -> Self {
        let wrapping = match shape.layout().channels() {
            2 => wrapping::<L, Premultiplied<2>>(lanes, pass, shape),
            _ => wrapping::<L, Premultiplied<4>>(lanes, pass, shape),
        };
        Self { exact, wrapping, row: Shape::new(shape.width(), 1, shape.layout()) }
    }

    fn own_scratch_len(&self) -> usize {
        scratch::len_for::<u8>(&[self.row.row_len()])
    }
}

impl Stage<u8> for Guessed {
    fn run(&self, source: Source<'_, u8>, mut band: Band<'_, u8>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::BoxGuessed);
        let (own, scratch) = scratch.split_at_mut(self.own_scratch_len());
        let [above] = scratch::split(own, [self.row.row_len()]);
        if let Some(y) = band.rows().next().filter(|_| !band.resumes) {
            let mut first = ImageViewMut::new(above, self.row).expect("it holds a row");
            self.exact.run(source, Band::of(&mut first, y), scratch, probe);
        }
        while !band.rows().is_empty() {
            let mut row = band.split_off_top(1);
            row.reborrow().for_each(|(_, output)| output.copy_from_slice(above));
            self.wrapping.run(source, row.reborrow(), scratch, probe);
            row.for_each(|(_, output)| above.copy_from_slice(output));
        }
    }

    fn scratch_len(&self) -> usize {
        self.own_scratch_len() + self.exact.scratch_len().max(self.wrapping.scratch_len())
    }

    fn cost(&self) -> Cost {
        let wrapping = self.wrapping.cost();
        Cost { per_band: wrapping.per_band + self.exact.cost().per_band, ..wrapping }
    }
}

fn wrapping<L: Lanes, K: Terms<L, U32<L>>>(lanes: L, pass: &BoxPass, shape: Shape) -> Box<dyn Stage<u8>> {
    Box::new(Sliding::<L, u8, U32<L>, K>::new(lanes, pass, shape, Some(correct::<L, K>)))
}

/// Turns the guesses in `output` into the means of `sums`, rounded to the nearest.
fn correct<L: Lanes, K: Terms<L, U32<L>>>(
    lanes: L,
    sums: &[u32],
    totals: Totals<'_, u32>,
    _: Rounding,
    source: &[u8],
    output: &mut [u8],
) {
    let (by_sample, factor) = match totals {
        Totals::Uniform(total) => (None, total),
        Totals::Varying(by_sample, factor) => (Some(by_sample), factor),
    };
    vectorized!(lanes, {
        let (factor, half) = (U32::splat(lanes, factor as u32), F32::constant(lanes, 0.5));
        let rows = (sums, by_sample.unwrap_or(sums), source, output);
        inlined!(walk(U32::<L>::LEN, rows) => |(sums, totals, source, output)| {
            let totals = if by_sample.is_some() { U32::load(lanes, totals) * factor } else { factor };
            let (sums, guesses) = (U32::load(lanes, sums), U32::widen(lanes, output));
            let divisors = K::divisors(sums, totals);
            let dividends = sums + (divisors >> 1);
            let changes = (dividends - guesses * divisors).signed_to_f32() / divisors.signed_to_f32();
            // The bias puts the estimate at the quotient or one above.
            let estimates = (guesses.signed_to_f32() + half + changes).trunc();
            let means = estimates + (dividends - estimates * divisors).shr_signed(31);
            divisors.zero_mask(1).select(U32::widen(lanes, source), means).narrow(output);
        });
    });
}
