//! Builds a window from two moves, joining a row and widening all that is there, and runs them in few trips.

use std::marker::PhantomData;
use std::ops::Range;

use super::{Planes, extreme};
use crate::lanes::{Lanes, Stack, Store, Vector, cover_aligned, inlined, sweep, vectorized};
use crate::rows::keys::Ranked;

/// The most taps of one trip.
const MOST_TAPS: usize = 7;

#[derive(Clone, Copy)]
struct Tap {
    /// The number under which a row was joined, or `None` for the result of the trip before.
    row: Option<usize>,
    /// Samples from a result to this tap.
    shift: isize,
}

/// The extreme of some taps, for a span of a padded row.
struct Trip {
    taps: Vec<Tap>,
    span: Range<usize>,
}

pub struct Folds<L, T, const DILATE: bool> {
    lanes: L,
    channels: usize,
    pitch: usize,
    trips: Vec<Trip>,
    /// Its span shrinks with each widening, down to the row itself.
    last: Trip,
    sample: PhantomData<T>,
}

impl<L: Lanes, T: Ranked, const DILATE: bool> Folds<L, T, DILATE> {
    /// An empty window, which is to be widened by the margins of `planes` in all.
    pub fn new(lanes: L, planes: &Planes<T>) -> Self {
        let channels = planes.shape.layout().channels();
        let span = planes.padded.start..planes.padded.row.end + planes.margins.right * channels;
        let last = Trip { taps: Vec::with_capacity(MOST_TAPS), span };
        Self { lanes, channels, pitch: planes.pitch, trips: Vec::new(), last, sample: PhantomData }
    }

    pub fn join(&mut self, row: usize) {
        self.make_room(self.last.taps.len() + 1);
        self.last.taps.push(Tap { row: Some(row), shift: 0 });
    }

    /// Each trip multiplies the width that is covered by its number of taps.
    pub fn widen(&mut self, mut left: usize, mut right: usize) {
        let mut covered = 1;
        while left + right > 0 {
            let needed = (covered + left + right).div_ceil(covered);
            let copies = if needed > MOST_TAPS { 5 } else { needed };
            let gain = ((copies - 1) * covered).min(left + right);
            let (to_left, to_right) = (gain.min(left), gain.saturating_sub(left));
            self.make_room(self.last.taps.len() * copies);

            let (Trip { taps, span }, channels) = (&mut self.last, self.channels);
            let shifts =
                (0..copies).map(|copy| ((copy * covered).min(gain) as isize - to_left as isize) * channels as isize);
            *taps =
                shifts.flat_map(|shift| taps.iter().map(move |&tap| Tap { shift: tap.shift + shift, ..tap })).collect();
            *span = span.start + to_left * channels..span.end - to_right * channels;
            (left, right, covered) = (left - to_left, right - to_right, covered + gain);
        }
    }

    /// Starts another trip if this one would get too many taps.
    fn make_room(&mut self, taps: usize) {
        if taps > MOST_TAPS {
            let next = Trip { taps: vec![Tap { row: None, shift: 0 }], span: self.last.span.clone() };
            self.trips.push(std::mem::replace(&mut self.last, next));
        }
    }

    /// How many planes [`run`](Self::run) works in.
    pub fn spare_planes(&self) -> usize {
        self.trips.len().min(2)
    }

    /// Roughly the cycles for each vector.
    pub fn cycles(&self) -> usize {
        self.trips.iter().chain([&self.last]).map(|trip| trip.taps.len() + 1).sum()
    }

    /// `plane` finds a joined row for the first of `outputs`. Those for the others follow it.
    pub fn run<'a>(
        &self,
        plane: impl Fn(usize) -> &'a [T::Key],
        [mut written, mut read]: [&mut [T::Key]; 2],
        outputs: &mut [&mut [T::Key]],
        store: Store,
    ) {
        for (index, trip) in self.trips.iter().chain([&self.last]).enumerate() {
            let mut inputs = [&[][..]; MOST_TAPS];
            for (input, tap) in inputs.iter_mut().zip(&trip.taps) {
                *input = &tap.row.map_or(&*read, |row| plane(row))[trip.span.start.wrapping_add_signed(tap.shift)..];
            }
            let inputs = &inputs[..trip.taps.len()];
            if index < self.trips.len() {
                // All rows at once, as one long one.
                let span = trip.span.start..trip.span.end + (outputs.len() - 1) * self.pitch;
                self.fold::<false>(inputs, &mut [&mut written[span]], Store::CACHED);
                (written, read) = (read, written);
            } else if T::IS_KEY {
                self.fold::<false>(inputs, outputs, store);
            } else {
                self.fold::<true>(inputs, outputs, store);
            }
        }
    }

    fn fold<const TO_SAMPLES: bool>(&self, inputs: &[&[T::Key]], outputs: &mut [&mut [T::Key]], store: Store) {
        match inputs.len() {
            ..=3 => self.fold_taps::<3, TO_SAMPLES>(inputs, outputs, store),
            4 | 5 => self.fold_taps::<5, TO_SAMPLES>(inputs, outputs, store),
            _ => self.fold_taps::<MOST_TAPS, TO_SAMPLES>(inputs, outputs, store),
        }
    }

    fn fold_taps<const N: usize, const TO_SAMPLES: bool>(
        &self,
        inputs: &[&[T::Key]],
        outputs: &mut [&mut [T::Key]],
        store: Store,
    ) {
        let (lanes, pitch) = (self.lanes, self.pitch);
        vectorized!(
            lanes,
            for (index, output) in outputs.iter_mut().enumerate() {
                let (mut rows, step) = ([&[][..]; N], Vector::<L, T>::LEN);
                for (tap, row) in rows.iter_mut().enumerate() {
                    // A tap that is read twice changes nothing.
                    *row = &inputs[tap.min(inputs.len() - 1)][index * pitch..][..output.len()];
                }
                if store.streamed && output.len() >= step {
                    inlined!(sweep(&rows, output, 1, store) => |taps| Self::of_taps::<N, TO_SAMPLES>(lanes, taps));
                    continue;
                }
                let taps = Stack::new(&rows, output.len());
                inlined!(cover_aligned(output, step) => |part, output| {
                    lanes.prefetch(output.as_ptr().wrapping_byte_add(store.ahead));
                    Self::of_taps::<N, TO_SAMPLES>(lanes, taps.slice(part.start, output.len())).store(output);
                });
            }
        );
    }

    #[inline(always)]
    fn of_taps<const N: usize, const TO_SAMPLES: bool>(lanes: L, taps: Stack<'_, T::Key>) -> Vector<L, T::Key> {
        let mut best = Vector::load(lanes, taps.row(0));
        for tap in 1..N {
            best = extreme::<_, _, DILATE>(best, Vector::load(lanes, taps.row(tap)));
        }
        if TO_SAMPLES { T::samples(best) } else { best }
    }
}
