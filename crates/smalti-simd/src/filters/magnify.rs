//! Magnify: a table of columns stretches a source row once, for all rows that show it.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::MagnifyPass;
use smalti_core::{Sample, Shape};

use crate::lanes::Lanes;
use crate::probe::{Path, Probe};
use crate::rows::chords::Chords;
use crate::rows::copy::copy_span;
use crate::rows::mover::Mover;
use crate::scratch;
use crate::stage::Stage;

pub fn stage<L: Lanes, T: Sample>(lanes: L, pass: &MagnifyPass, shape: Shape) -> Box<dyn Stage<T>> {
    let chords = Chords { disc: pass.disc, shape };
    let widest = chords.at(0);
    let columns = widest.clone().map(|x| shown(x, pass.disc.x, pass.zoom, shape.width())).collect();
    Box::new(Magnify { lanes, chords, zoom: pass.zoom, first_column: widest.start, columns })
}

/// The coordinate that `i` shows.
fn shown(i: usize, center: i64, zoom: f32, size: usize) -> u32 {
    (((i as i64 - center) as f32 / zoom + center as f32) as u32).min(size as u32 - 1)
}

struct Magnify<L> {
    lanes: L,
    chords: Chords,
    zoom: f32,
    first_column: usize,
    /// What each column of the widest chord shows.
    columns: Vec<u32>,
}

impl<L: Lanes, T: Sample> Stage<T> for Magnify<L> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let Chords { disc, shape } = self.chords;
        let channels = shape.layout().channels();
        let [stretched] = scratch::split(scratch, [self.columns.len() * channels]);
        let mover = Mover::new(self.lanes, source, channels, probe);
        // The source row in `stretched`, and the columns of it that are there.
        let mut held = (u32::MAX, 0..0);
        self.chords.write(self.lanes, source, band, |y, columns, output| {
            let row = shown(y, disc.y, self.zoom, shape.height());
            let Range { start, end } = columns.start - self.first_column..columns.end - self.first_column;
            if held.0 == row {
                probe.note(Path::MagnifyReuse);
            } else {
                held = (row, start..start);
            }
            let wanted = start.min(held.1.start)..end.max(held.1.end);
            let mover = mover.within_row(row as usize);
            for missing in [wanted.start..held.1.start, held.1.end..wanted.end] {
                if !missing.is_empty() {
                    let xs = &self.columns[missing.clone()];
                    mover.copy(xs, xs, &mut stretched[self.chords.samples(&missing)]);
                }
            }
            held.1 = wanted;
            copy_span(self.lanes, &stretched[self.chords.samples(&(start..end))], output, self.chords.store::<T>());
        });
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&[self.columns.len() * self.chords.shape.layout().channels()])
    }

    fn cost(&self) -> Cost {
        self.chords.cost::<T>(0.5 / self.zoom.max(1.0))
    }
}
