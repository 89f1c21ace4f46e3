//! Magnify: a table of columns stretches a source row once, for all rows that show it.

use std::ops::Range;

use smalti_core::kernel::{Cost, Source};
use smalti_core::pass::MagnifyPass;
use smalti_core::{Sample, Shape};

use super::disc::Chords;
use super::mover::move_pixels;
use crate::probe::{Path, Probe};
use crate::scratch;
use crate::stage::{Outputs, Stage};

pub fn stage<T: Sample>(pass: &MagnifyPass, shape: Shape) -> Box<dyn Stage<T>> {
    let chords = Chords { disc: pass.disc, shape };
    let widest = chords.at(0);
    let columns = widest.clone().map(|x| shown(x, pass.disc.x, pass.zoom, shape.width())).collect();
    Box::new(Magnify { chords, zoom: pass.zoom, first_column: widest.start, columns })
}

/// The coordinate that `i` shows.
fn shown(i: usize, center: i64, zoom: f32, size: usize) -> u32 {
    (((i as i64 - center) as f32 / zoom + center as f32) as u32).min(size as u32 - 1)
}

struct Magnify {
    chords: Chords,
    zoom: f32,
    first_column: usize,
    /// What each column of the widest chord shows.
    columns: Vec<u32>,
}

impl Magnify {
    fn stretch<T: Sample>(&self, source: Source<'_, T>, row: u32, columns: Range<usize>, stretched: &mut [T]) {
        let output = &mut stretched[self.chords.samples(&columns)];
        let positions = self.columns[columns].iter().map(|&x| (x, row));
        move_pixels(source, self.chords.shape.layout().channels(), positions, output);
    }
}

impl<T: Sample> Stage<T> for Magnify {
    fn run(&self, source: Source<'_, T>, outputs: Outputs<'_, '_, T>, scratch: &mut [u64], probe: &Probe) {
        let Chords { disc, shape } = self.chords;
        let [stretched] = scratch::split(scratch, [self.columns.len() * shape.layout().channels()]);
        // The source row in `stretched`, and the columns of it that are there.
        let mut held = (u32::MAX, 0..0);
        for (y, output) in outputs {
            self.chords.write_row(y, source.row(y), output, |columns, output| {
                let row = shown(y, disc.y, self.zoom, shape.height());
                let Range { start, end } = columns.start - self.first_column..columns.end - self.first_column;
                if held.0 == row {
                    probe.note(Path::MagnifyReuse);
                } else {
                    held = (row, start..start);
                }
                let wanted = start.min(held.1.start)..end.max(held.1.end);
                self.stretch(source, row, wanted.start..held.1.start, stretched);
                self.stretch(source, row, held.1.end..wanted.end, stretched);
                held.1 = wanted;
                output.copy_from_slice(&stretched[self.chords.samples(&(start..end))]);
            });
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&[self.columns.len() * self.chords.shape.layout().channels()])
    }

    fn cost(&self) -> Cost {
        self.chords.cost::<T>(0.5 / self.zoom.max(1.0))
    }
}
