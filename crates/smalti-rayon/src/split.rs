//! How many threads and bands a pass is worth.

use smalti_core::kernel::Cost;

use crate::Workers;

/// Nanoseconds of work that repay waking one more thread.
const WORK_PER_THREAD: f32 = 100_000.0;
/// Nanoseconds of work that repay handing out one more band.
const WORK_PER_BAND: f32 = 15_000.0;
/// A band does at least this many times the work of priming it, unless that would leave a thread idle.
const WORK_PER_PRIMING: f32 = 16.0;

/// The division of one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Split {
    threads: usize,
    min_band: usize,
}

impl Split {
    /// The division that is likely fastest for `height` rows.
    pub fn by_cost(workers: &Workers, cost: Cost, height: usize) -> Self {
        let worthwhile = Self::threads_worth(cost, height);
        // A small image must not start a pool.
        let threads = if worthwhile > 1 { worthwhile.min(workers.start()) } else { 1 };
        let min_band = (WORK_PER_BAND.max(WORK_PER_PRIMING * cost.per_band) / cost.per_row).ceil() as usize;
        Self { threads, min_band: min_band.min(height.div_ceil(threads)).max(1) }
    }

    /// All threads and bands down to one row, whatever they cost.
    pub fn finest(workers: &Workers, height: usize) -> Self {
        Self { threads: workers.start().min(height).max(1), min_band: 1 }
    }

    /// How many threads `height` rows could keep busy for long enough.
    pub fn threads_worth(cost: Cost, height: usize) -> usize {
        ((cost.per_row * height as f32 / WORK_PER_THREAD) as usize).min(height)
    }

    /// The same bands, on no more than `threads` threads.
    pub fn at_most(self, threads: usize) -> Self {
        Self { threads: self.threads.min(threads), ..self }
    }

    /// How many threads take part.
    pub fn threads(self) -> usize {
        self.threads
    }

    /// The height of the next band. Bands shrink as the rows run out, so that the threads finish together.
    pub(crate) fn next_band(self, rows_left: usize) -> usize {
        (rows_left / (2 * self.threads)).max(self.min_band)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(per_row: f32, per_band: f32, height: usize) -> Split {
        Split::by_cost(&Workers::new(Some(8), None).unwrap(), Cost { per_row, per_band }, height)
    }

    #[test]
    fn small_work_stays_on_the_calling_thread() {
        assert_eq!(split(50.0, 0.0, 64).threads(), 1);
        assert_eq!(split(1e9, 0.0, 1).threads(), 1);
        assert_eq!(split(0.0, 0.0, 0).threads(), 1);
    }

    #[test]
    fn large_work_takes_every_thread_and_no_more() {
        assert_eq!(split(5000.0, 0.0, 4000).threads(), 8);
    }

    #[test]
    fn costly_priming_gives_each_thread_one_band() {
        assert_eq!(split(5000.0, 1e6, 4000).next_band(4000), 500);
    }
}
