//! Funhouse: vectors find the positions for one side of the center, and the other side mirrors them.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::FunhousePass;
use smalti_core::{Sample, Shape};

use crate::lanes::{F64, Lanes, U32, from, inlined, vectorized, walk};
use crate::probe::Probe;
use crate::rows::chords::Chords;
use crate::rows::copy::settle;
use crate::rows::mover::Mover;
use crate::scratch;
use crate::stage::Stage;

pub fn stage<L: Lanes, T: Sample>(lanes: L, pass: &FunhousePass, shape: Shape) -> Box<dyn Stage<T>> {
    let chords = Chords { disc: pass.disc, shape };
    let distances = distances(&chords.at(0), pass.disc.x);
    let count = distances.clone().count().next_multiple_of(U32::<L>::LEN);
    let steps = (distances.start..).take(count).map(|dx| whole_steps(dx, pass.step)).collect();
    Box::new(Funhouse { lanes, chords, pass: pass.clone(), nearest: distances.start, steps })
}

fn whole_steps(length: i64, step: f64) -> f64 {
    f64::from((length as f32 / step as f32) as i32)
}

/// The values of |dx| in `columns`.
fn distances(columns: &Range<usize>, center: i64) -> Range<i64> {
    let (first, last) = (columns.start as i64 - center, columns.end as i64 - 1 - center);
    if columns.is_empty() { 0..0 } else { first.max(-last).max(0)..last.max(-first) + 1 }
}

struct Funhouse<L> {
    lanes: L,
    chords: Chords,
    pass: FunhousePass,
    /// The smallest |dx| of any chord.
    nearest: i64,
    /// |u| of the definition, for each |dx| from `nearest` on, in whole vectors.
    steps: Vec<f64>,
}

impl<L: Lanes> Funhouse<L> {
    /// For each |dx| from `nearest` on: the column that the left pixel shows, that of the right one, and their row.
    fn locate(&self, dy: i64, lefts: &mut [u32], rights: &mut [u32], rows: &mut [u32]) {
        let (lanes, FunhousePass { disc, amount, step }, shape) = (self.lanes, self.pass.clone(), self.chords.shape);
        let inner = whole_steps(disc.radius, step).max(1.0);
        let (steps, nearest) = (&self.steps[..rows.len()], self.nearest as f64);
        vectorized!(lanes, {
            let (dy_squared, v) = (F64::constant(lanes, (dy * dy) as f64), F64::constant(lanes, whole_steps(dy, step)));
            let (cx, cy) = (U32::splat(lanes, disc.x as u32), U32::splat(lanes, disc.y as u32));
            let mut dx = F64::constant(lanes, nearest) + F64::load(lanes, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
            inlined!(walk(U32::<L>::LEN, (steps, lefts, rights, rows)) => |(steps, lefts, rights, rows)| {
                let mut scales = [dx; 2];
                for scale in &mut scales {
                    let bulge = (dx * dx + dy_squared).sqrt() / F64::constant(lanes, inner);
                    *scale = F64::constant(lanes, (1.0 - amount) * step) + F64::constant(lanes, amount) * bulge;
                    dx = dx + F64::constant(lanes, F64::<L>::LEN as f64);
                }
                let u = [F64::load(lanes, steps), F64::load(lanes, from(steps, F64::<L>::LEN))];
                let across = F64::trunc(u[0] * scales[0], u[1] * scales[1]);
                (cx - across).clamp_signed(shape.width() as u32 - 1).store(lefts);
                (cx + across).clamp_signed(shape.width() as u32 - 1).store(rights);
                (cy + F64::trunc(v * scales[0], v * scales[1])).clamp_signed(shape.height() as u32 - 1).store(rows);
            });
        });
    }
}

impl<L: Lanes, T: Sample> Stage<T> for Funhouse<L> {
    fn run(&self, source: Source<'_, T>, band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        let mover = Mover::new(self.lanes, source, self.chords.shape.layout().channels(), probe);
        let (disc, channels) = (self.chords.disc, self.chords.shape.layout().channels());
        let [lefts, rights, rows] = scratch::split(scratch, [self.steps.len(); 3]);
        self.chords.write(self.lanes, source, band, |y, columns, output| {
            let count = ((distances(&columns, disc.x).end - self.nearest) as usize).next_multiple_of(U32::<L>::LEN);
            self.locate(y as i64 - disc.y, &mut lefts[..count], &mut rights[..count], &mut rows[..count]);

            let center = disc.x.clamp(columns.start as i64, columns.end as i64) as usize;
            let (left_output, right_output) = output.split_at_mut((center - columns.start) * channels);
            let side = |columns| {
                let Range { start, end } = distances(&columns, disc.x);
                (start - self.nearest).max(0) as usize..(end - self.nearest).max(0) as usize
            };
            let (left, right) = (side(columns.start..center), side(center..columns.end));
            mover.copy(&rights[right.clone()], &rows[right], right_output);
            let (lefts, rows) = (&mut lefts[left.clone()], &mut rows[left]);
            let (lefts, rows) = vectorized!(self.lanes, {
                lefts.reverse();
                rows.reverse();
                (lefts, rows)
            });
            mover.copy(lefts, rows, left_output);
            settle(output);
        });
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<u32>(&[self.steps.len(); 3])
    }

    fn cost(&self) -> Cost {
        self.chords.cost::<T>(1.2)
    }
}
