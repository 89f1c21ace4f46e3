//! Filters an image where it is. A finished row is held back until nothing more will read the row that it replaces.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use smalti_core::kernel::{Band, Kernel, Ring, Share, bytes_of_scratch};
use smalti_rayon::Workers;

use super::Buffers;
use super::window::Window;
use crate::{Error, ImageViewMut, Sample, Shape};

/// Puts the result for row y into the image's row. It may use the last argument, which has a byte for each column.
pub type Commit<'a, T> = dyn Fn(usize, &[T], &mut [T], &mut [u8]) + Sync + 'a;

/// How the image is shared out, and how many rows each share holds back.
#[derive(Clone, Copy)]
pub struct InPlace {
    shape: Shape,
    reach: usize,
    step: usize,
    /// The rows of a share.
    height: usize,
    /// The rows at each end of a share that its neighbors read. They are written last of all.
    rim: usize,
}

/// The results of one share that have not been written yet.
struct Held<'a, T> {
    top_rim: Ring<'a, T>,
    latest: Ring<'a, T>,
    /// The first row that goes into `latest`.
    below_rim: usize,
    line: &'a mut [u8],
}

impl InPlace {
    pub fn new(shape: Shape, window: Window, step: usize, threads: usize) -> Self {
        let rim = if threads > 1 || window.wraps { window.rows } else { 0 };
        Self { shape, reach: window.rows, step, height: shape.height().div_ceil(threads), rim }
    }

    fn shares(&self) -> usize {
        self.shape.height().div_ceil(self.height)
    }

    fn capacities(&self) -> [usize; 2] {
        let top_rim = self.rim.min(self.height);
        [top_rim, (self.reach + self.step).min(self.height - top_rim)]
    }

    pub fn reserve<T: Sample>(&self, held: &mut Buffers) -> Result<(), Error> {
        let rings = self.capacities().map(|capacity| Ring::<T>::scratch_len(self.shape, capacity));
        held.reserve(self.shares(), rings.into_iter().fold(self.shape.width().div_ceil(8), usize::saturating_add))
    }

    fn held<'a, T: Sample>(&self, buffer: &'a mut [u64], top: usize) -> Held<'a, T> {
        let [rim_rows, latest_rows] = self.capacities();
        let (top_rim, rest) = Ring::split_from(buffer, self.shape, rim_rows);
        let (latest, rest) = Ring::split_from(rest, self.shape, latest_rows);
        Held { top_rim, latest, below_rim: top + rim_rows, line: &mut bytes_of_scratch(rest)[..self.shape.width()] }
    }

    /// `scratch` has a buffer for each share, and `held` has been through [`reserve`](Self::reserve).
    pub fn run<T: Sample>(
        &self,
        workers: &Workers,
        kernel: &dyn Kernel<T>,
        commit: &Commit<'_, T>,
        image: &mut ImageViewMut<'_, T>,
        scratch: &mut Buffers,
        held: &mut Buffers,
    ) {
        {
            let shares = Mutex::new(Share::cut(image, self.height, self.rim).zip(&mut held.0));
            let next = || shares.lock().unwrap_or_else(PoisonError::into_inner).next();
            workers.share_out(&mut scratch.0[..self.shares()], next, |(share, buffer), scratch| {
                let held = self.held(buffer, share.rows().start);
                self.filter_share(kernel, commit, share, held, scratch);
            });
        }
        let mut rest = Band::of(image, 0);
        for buffer in &mut held.0[..self.shares()] {
            let mut rows = rest.split_off_top(self.height);
            let mut held = self.held(buffer, rows.rows().start);
            held.commit(rows.split_off_top(self.rim), commit);
            rows.split_off_top(rows.rows().len().saturating_sub(self.rim));
            held.commit(rows, commit);
        }
    }

    /// Computes all rows of the share, and writes those between its rims.
    fn filter_share<T: Sample>(
        &self,
        kernel: &dyn Kernel<T>,
        commit: &Commit<'_, T>,
        mut share: Share<'_, T>,
        mut held: Held<'_, T>,
        scratch: &mut [u64],
    ) {
        let Range { start, end } = share.rows();
        let (mut computed, mut written) = (start, start);
        while computed < end {
            let (ring, limit) =
                if computed < held.below_rim { (&mut held.top_rim, held.below_rim) } else { (&mut held.latest, end) };
            let rows = computed..(computed + self.step).min(limit).min(end);
            computed = rows.end;
            kernel.run(share.source(), ring.band(rows.clone()).resuming(rows.start > start), scratch);

            let unread = if computed == end { end } else { computed.saturating_sub(self.reach).max(written) };
            held.commit(share.band(written..unread), commit);
            written = unread;
        }
    }
}

impl<T: Sample> Held<'_, T> {
    fn commit(&mut self, rows: Band<'_, T>, commit: &Commit<'_, T>) {
        let ring = if rows.rows().start < self.below_rim { &self.top_rim } else { &self.latest };
        let results = ring.source(rows.rows());
        rows.for_each(|(y, row)| commit(y, results.row(y), row, self.line));
    }
}
