//! An ellipse is a stack of chords. Its rows join from the longest chord to the shortest, and what has joined is widened
//! by the difference to the next, as in Horner's scheme. That reads about as many taps as its width and height add up to.

use std::cmp::Reverse;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::MorphologyPass;

use super::Planes;
use super::columns::Columns;
use super::folds::Folds;
use crate::lanes::Lanes;
use crate::probe::Probe;
use crate::rows::copy::store_for;
use crate::rows::keys::{Ranked, bits_mut};
use crate::scratch;
use crate::stage::{Stage, row_time};

pub struct Ellipse<L, T: Ranked, const DILATE: bool> {
    planes: Planes<T>,
    /// Brings each row into a ring that is as tall as the window.
    entry: Columns<L, T, DILATE>,
    folds: Folds<L, T, DILATE>,
    height: usize,
}

impl<L: Lanes, T: Ranked, const DILATE: bool> Ellipse<L, T, DILATE> {
    pub fn new(lanes: L, pass: &MorphologyPass, planes: Planes<T>) -> Self {
        let (margins, mut folds) = (planes.margins, Folds::new(lanes, &planes));
        let height = margins.top + margins.bottom + 1;
        let dy = |row: usize| row as isize - margins.top as isize;
        let reach = |row| (1..=margins.left as isize).take_while(|&dx| pass.covers((-dx, dy(row)))).count();
        let mut chords: Vec<_> = (0..height).map(|row| (row, reach(row))).collect();
        chords.sort_by_key(|&(_, reach)| Reverse(reach));
        for (index, &(row, reach)) in chords.iter().enumerate() {
            let next = chords.get(index + 1).map_or(0, |&(_, reach)| reach);
            folds.join(row);
            folds.widen(reach - next, reach.min(margins.right) - next.min(margins.right));
        }
        Self { entry: Columns::new(lanes, planes.shape, pass.border, 0, 0), planes, folds, height }
    }

    fn lengths(&self) -> [usize; 3] {
        [self.height, 1, 1].map(|rows| self.planes.len(rows))
    }
}

impl<L: Lanes, T: Ranked, const DILATE: bool> Stage<T> for Ellipse<L, T, DILATE> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let (planes, height, store) = (&self.planes, self.height, store_for(&band, probe));
        let [ring, first, second] = scratch::split(scratch, self.lengths());
        let mut present = if band.resumes { height - 1 } else { 0 };
        if !band.resumes {
            planes.clear(ring);
        }
        for (y, output) in band {
            let top_slot = y % height;
            let start = |row: usize| (top_slot + row - if top_slot + row < height { 0 } else { height }) * planes.pitch;
            for row in present..height {
                let (y, slot) = ((y + row) as isize - planes.margins.top as isize, &mut ring[start(row)..]);
                self.entry.write(source, y..y + 1, (&mut slot[planes.padded.row.start..], 0), (&mut [], false));
                planes.pad(slot, 1);
            }
            present = height - 1;
            self.folds.run(|row| &ring[start(row)..], [first, second], &mut [bits_mut(output)], store);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let time = |cycles| row_time::<L, T>(self.planes.shape, cycles);
        Cost { per_row: time(3 + self.folds.cycles()), per_band: time(4 * self.height) }
    }
}
