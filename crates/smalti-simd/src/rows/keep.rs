//! `border=keep` for every filter: run it with another border, then restore the pixels that have a tap outside.

use std::ops::Range;

use smalti_core::kernel::{Band, Cost, Kernel, Source};
use smalti_core::pass::Margins;
use smalti_core::{Sample, Shape};

use super::copy::copy;
use crate::probe::Path;
use crate::stage::Probed;

pub struct Keep<T> {
    pub filter: Probed<T>,
    pub inner: Inner,
}

/// The rectangle of pixels whose taps are all inside.
pub struct Inner {
    samples: Range<usize>,
    rows: Range<usize>,
}

impl Inner {
    pub fn of(shape: Shape, margins: Margins) -> Option<Self> {
        let channels = shape.layout().channels();
        let samples = margins.left * channels..shape.width().saturating_sub(margins.right) * channels;
        let rows = margins.top..shape.height().saturating_sub(margins.bottom);
        (!samples.is_empty() && !rows.is_empty()).then_some(Self { samples, rows })
    }
}

impl<T: Sample> Kernel<T> for Keep<T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64]) {
        self.filter.probe.note(Path::Keep);
        let Inner { samples, rows } = &self.inner;
        let above = band.split_off_top(rows.start.saturating_sub(band.rows().start));
        let middle = band.split_off_top(rows.end.saturating_sub(band.rows().start));
        let resumes = middle.resumes && middle.rows().start > rows.start;
        let mut middle = middle.resuming(resumes);
        for (y, output) in above.chain(band) {
            copy(source.row(y), output);
        }
        if !middle.rows().is_empty() {
            self.filter.run(source, middle.reborrow(), scratch);
        }
        for (y, output) in middle {
            copy(&source.row(y)[..samples.start], &mut output[..samples.start]);
            copy(&source.row(y)[samples.end..], &mut output[samples.end..]);
        }
    }

    fn scratch_len(&self) -> usize {
        self.filter.scratch_len()
    }

    fn cost(&self) -> Cost {
        self.filter.cost()
    }
}
