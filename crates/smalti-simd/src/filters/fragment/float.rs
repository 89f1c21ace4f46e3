//! Fragment. `skip` is `zero` with other totals, so it divides in a step of its own.

use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::{FragmentPass, Offset};
use smalti_core::{Border, Layout, Shape};

use crate::lanes::{F32, Lanes, Store, inlined, sweep, vectorized};
use crate::probe::Probe;
use crate::rows::taps::{Formula, Taps};
use crate::scratch;
use crate::stage::{Stage, row_time};
use crate::sums::float::alpha::{Alpha, finish};

pub fn stage<L: Lanes>(lanes: L, pass: &FragmentPass, shape: Shape) -> Box<dyn Stage<f32>> {
    let (skips, time) = (pass.border == Border::Skip, row_time::<L, f32>(shape, 6 + pass.taps.len()));
    let formula = Box::new(Mean { lanes, layout: shape.layout(), divides: !skips });
    let taps = Taps::new(formula, &pass.taps, shape, if skips { Border::Zero } else { pass.border }, time);
    if skips { Box::new(Skipping { lanes, sums: taps, taps: pass.taps.clone(), shape }) } else { Box::new(taps) }
}

#[derive(Clone, Copy)]
struct Mean<L> {
    lanes: L,
    layout: Layout,
    divides: bool,
}

impl<L: Lanes> Formula<f32> for Mean<L> {
    fn apply(&self, inputs: &[&[f32]], output: &mut [f32], store: Store, _: &Probe) {
        let Self { lanes, layout, divides } = *self;
        vectorized!(lanes, {
            let (alpha, total) = (Alpha::new(lanes, layout), F32::constant(lanes, (inputs.len() - 1) as f32));
            inlined!(sweep(inputs, output, alpha.grain(), store) => |inputs| {
                let mut sums = F32::nothing(lanes);
                for tap in inputs.others() {
                    sums = sums + alpha.terms(F32::load(lanes, tap));
                }
                match (divides, layout.has_alpha()) {
                    (false, _) => sums,
                    (true, false) => (sums / total).settled(),
                    (true, true) => alpha.mean(sums, total, F32::load(lanes, inputs.row(0))),
                }
            });
        });
    }
}

struct Skipping<L> {
    lanes: L,
    sums: Taps<f32>,
    taps: Vec<Offset>,
    shape: Shape,
}

impl<L: Lanes> Stage<f32> for Skipping<L> {
    fn run(&self, source: Source<'_, f32>, mut band: Band<'_, f32>, scratch: &mut [u64], probe: &Probe) {
        let (len, channels) = (self.shape.row_len(), self.shape.layout().channels() as isize);
        let (scratch, totals) = scratch.split_at_mut(self.sums.scratch_len());
        let [totals] = scratch::split::<f32, 1>(totals, [len]);
        totals.fill(0.0);
        // Which taps `totals` counts. They change only near the top and the bottom.
        let mut counted = [false; 64];
        band.streamed = false;
        while !band.rows().is_empty() {
            let mut batch = band.split_off_top(8);
            self.sums.run(source, batch.reborrow(), scratch, probe);
            for (y, output) in batch {
                for (&(dx, dy), counted) in self.taps.iter().zip(&mut counted) {
                    let is_inside = y.wrapping_add_signed(dy) < self.shape.height();
                    if std::mem::replace(counted, is_inside) != is_inside {
                        let columns = ((-dx * channels).max(0) as usize).min(len)
                            ..len.saturating_add_signed(-dx.max(0) * channels);
                        totals[columns].iter_mut().for_each(|total| *total += if is_inside { 1.0 } else { -1.0 });
                    }
                }
                finish(self.lanes, self.shape.layout(), totals, source.row(y), output);
            }
        }
    }

    fn scratch_len(&self) -> usize {
        self.sums.scratch_len() + scratch::len_for::<f32>(&[self.shape.row_len()])
    }

    fn cost(&self) -> Cost {
        Cost { per_row: 2.0 * self.sums.cost().per_row, per_band: 0.0 }
    }
}
