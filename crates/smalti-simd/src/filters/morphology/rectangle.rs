//! A rectangle is a column that is widened. A cross is the pixel's own row that is widened, and a column that is not.

use smalti_core::filters::WindowShape;
use smalti_core::kernel::{Band, Cost, Source};
use smalti_core::pass::MorphologyPass;

use super::Planes;
use super::columns::{Columns, MOST_ROWS};
use super::folds::Folds;
use crate::lanes::Lanes;
use crate::probe::{Path, Probe};
use crate::rows::copy::store_for;
use crate::rows::keys::{Ranked, bits_mut};
use crate::scratch;
use crate::stage::{Stage, row_time};

/// Short rows are taken together, up to this many bytes, so that they share the cost of each call.
const BATCH: usize = 6 << 10;

pub struct Rectangle<L, T: Ranked, const DILATE: bool> {
    planes: Planes<T>,
    columns: Columns<L, T, DILATE>,
    /// Only a cross has it.
    own_row: Option<Columns<L, T, DILATE>>,
    folds: Folds<L, T, DILATE>,
    rows_at_once: usize,
}

impl<L: Lanes, T: Ranked, const DILATE: bool> Rectangle<L, T, DILATE> {
    pub fn new(lanes: L, pass: &MorphologyPass, planes: Planes<T>) -> Self {
        let (margins, is_cross) = (planes.margins, pass.shape == WindowShape::Cross);
        let columns = |top, bottom| Columns::new(lanes, planes.shape, pass.border, top, bottom);
        let mut folds = Folds::new(lanes, &planes);
        folds.join(is_cross.into());
        folds.widen(margins.left, margins.right);
        if is_cross {
            folds.join(0);
        }
        Self {
            columns: columns(margins.top, margins.bottom),
            own_row: is_cross.then(|| columns(0, 0)),
            folds,
            rows_at_once: (BATCH / (planes.pitch * size_of::<T>())).clamp(1, MOST_ROWS).next_multiple_of(2),
            planes,
        }
    }

    fn lengths(&self) -> [usize; 5] {
        let plane_if = |needed: bool| if needed { self.planes.len(self.rows_at_once) } else { 0 };
        let [first, second] = [0, 1].map(|spare| plane_if(spare < self.folds.spare_planes()));
        [plane_if(true), plane_if(self.own_row.is_some()), first, second, self.columns.kept_len()]
    }
}

impl<L: Lanes, T: Ranked, const DILATE: bool> Stage<T> for Rectangle<L, T, DILATE> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64], probe: &Probe) {
        probe.note(if self.columns.is_tall() { Path::ExtremesOfBlocks } else { Path::ExtremesOfRows });
        let (planes, store) = (&self.planes, store_for(&band, probe));
        let [columns, own_rows, first, second, kept] = scratch::split(scratch, self.lengths());
        if !band.resumes {
            planes.clear(if self.own_row.is_some() { own_rows } else { columns });
        }
        while !band.rows().is_empty() {
            let batch = band.split_off_top(self.rows_at_once);
            let (rows, count) = (batch.rows().start as isize..batch.rows().end as isize, batch.rows().len());
            let start = planes.padded.row.start;
            self.columns.write(source, rows.clone(), (&mut columns[start..], planes.pitch), (kept, batch.resumes));
            if let Some(own_row) = &self.own_row {
                own_row.write(source, rows, (&mut own_rows[start..], planes.pitch), (&mut [], false));
            }
            planes.pad(if self.own_row.is_some() { own_rows } else { columns }, count);

            let mut outputs: [&mut [T::Key]; MOST_ROWS] = Default::default();
            outputs.iter_mut().zip(batch).for_each(|(output, (_, row))| *output = bits_mut(row));
            self.folds.run(|row| [&*columns, &*own_rows][row], [first, second], &mut outputs[..count], store);
        }
    }

    fn scratch_len(&self) -> usize {
        scratch::len_for::<T>(&self.lengths())
    }

    fn cost(&self) -> Cost {
        let Planes { shape, margins, .. } = self.planes;
        let (down, primed) = if self.columns.is_tall() { (10, margins.top + margins.bottom) } else { (4, 0) };
        Cost {
            per_row: row_time::<L, T>(shape, down + self.folds.cycles()),
            per_band: row_time::<L, T>(shape, 4 * primed),
        }
    }
}
