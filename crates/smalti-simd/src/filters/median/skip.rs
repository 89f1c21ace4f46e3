//! The median with `border=skip`.
//!
//! As the value of the taps outside rises, the median stays put, then follows it, then stays put again. So it is the
//! pixel itself, limited by the medians with the first and with the last value outside.

use smalti_core::Shape;
use smalti_core::kernel::{Band, Cost, Ring, Source};

use crate::lanes::{Lanes, Vector, inlined, vectorized, walk};
use crate::probe::{Path, Probe};
use crate::rows::keys::{Ranked, bits, bits_mut};
use crate::stage::Stage;

const ROWS_AT_ONCE: usize = 32;

pub struct Skip<L, T> {
    pub lanes: L,
    pub shape: Shape,
    pub low: Box<dyn Stage<T>>,
    pub high: Box<dyn Stage<T>>,
}

impl<L: Lanes, T: Ranked> Stage<T> for Skip<L, T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(Path::MedianSkip);
        let (mut highs, scratch) = Ring::<T>::split_from(scratch, self.shape, ROWS_AT_ONCE.min(self.shape.height()));
        let (of_low, of_high) = scratch.split_at_mut(self.low.scratch_len());
        while !band.rows().is_empty() {
            let mut lows = band.split_off_top(ROWS_AT_ONCE);
            self.low.run(source, lows.reborrow(), of_low, probe);
            self.high.run(source, highs.band(lows.rows()).resuming(lows.resumes), of_high, probe);
            let (lanes, highs) = (self.lanes, highs.source(lows.rows()));
            for (y, low) in lows {
                let rows = (bits(source.row(y)), bits(highs.row(y)), bits_mut(low));
                vectorized!(
                    lanes,
                    inlined!(walk(Vector::<L, T>::LEN, rows) => |(own, high, low)| {
                        let limited = T::keys(Vector::load(lanes, own)).least(T::keys(Vector::load(lanes, high)));
                        T::samples(limited.greatest(T::keys(Vector::load(lanes, low)))).store(low);
                    })
                );
            }
        }
    }

    fn scratch_len(&self) -> usize {
        Ring::<T>::scratch_len(self.shape, ROWS_AT_ONCE.min(self.shape.height())) + 2 * self.low.scratch_len()
    }

    fn cost(&self) -> Cost {
        let Cost { per_row, per_band } = self.low.cost();
        Cost { per_row: 2.0 * per_row, per_band: 2.0 * per_band }
    }
}
