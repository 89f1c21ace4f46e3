//! Splits a destination into bands of rows and runs any kernel on them, on rayon.
//!
//! The calling thread works too, so `n` threads are the caller and `n - 1` of a pool.
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

mod ambient;
mod lent;
mod split;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use lent::Lent;
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use smalti_core::kernel::{Band, Kernel, Source};
use smalti_core::{Error, Sample};
pub use split::Split;

/// The most threads that can be asked for.
pub const MAX_THREADS: usize = 1024;

/// Where bands run.
#[derive(Clone, Debug)]
pub struct Workers {
    pool: Pool,
    limit: usize,
    lent: Lent,
}

#[derive(Clone, Debug)]
enum Pool {
    /// The pool that the caller runs in, or else rayon's global one.
    Ambient,
    /// Started by the first image that is worth it, unless the system refuses.
    Own(Arc<OnceLock<Option<ThreadPool>>>),
    Callers(Arc<ThreadPool>),
}

impl Workers {
    /// As many threads as the pool that the caller runs in, or else as rayon's global one.
    pub fn ambient() -> Self {
        Self { pool: Pool::Ambient, limit: MAX_THREADS, lent: Lent::global() }
    }

    /// The calling thread alone.
    pub fn single() -> Self {
        Self { pool: Pool::Own(Arc::default()), limit: 1, lent: Lent::default() }
    }

    /// Up to `threads` threads, from `pool` or else from a pool of their own.
    pub fn new(threads: Option<usize>, pool: Option<Arc<ThreadPool>>) -> Result<Self, Error> {
        let limit = threads.unwrap_or(MAX_THREADS);
        if !(1..=MAX_THREADS).contains(&limit) {
            return Err(Error::InvalidThreads { threads: limit, max: MAX_THREADS });
        }
        Ok(match (pool, threads) {
            (Some(pool), _) => {
                Self { limit: limit.min(pool.current_num_threads()), pool: Pool::Callers(pool), lent: Lent::default() }
            }
            (None, Some(_)) => Self { pool: Pool::Own(Arc::default()), limit, lent: Lent::default() },
            (None, None) => Self::ambient(),
        })
    }

    /// The most threads that work on one image.
    pub fn threads(&self) -> usize {
        match &self.pool {
            Pool::Ambient => ambient::threads().min(self.limit),
            Pool::Own(pool) if matches!(pool.get(), Some(None)) => 1,
            _ => self.limit,
        }
    }

    /// Like [`threads`](Self::threads), once they have been started. Where the system refuses, the caller is alone.
    fn start(&self) -> usize {
        if let Pool::Own(pool) = &self.pool
            && self.limit > 1
        {
            let builder =
                || ThreadPoolBuilder::new().num_threads(self.limit - 1).thread_name(|i| format!("smalti-{i}"));
            pool.get_or_init(|| builder().build().ok());
        }
        self.threads()
    }

    /// Runs `kernel` on all of `destination`. `scratch` holds a buffer for each thread of `split`.
    pub fn run<T: Sample>(
        &self,
        kernel: &dyn Kernel<T>,
        split: Split,
        source: Source<'_, T>,
        destination: Band<'_, T>,
        scratch: &mut [Vec<u64>],
    ) {
        if split.threads() == 1 {
            return kernel.run(source, destination, &mut scratch[0]);
        }
        // Threads take the next band when they are free, so one that wakes late leaves its share to the others.
        let rest = Mutex::new(destination);
        let next_band = || {
            let mut rest = rest.lock().unwrap_or_else(PoisonError::into_inner);
            let left = rest.rows().len();
            (left > 0).then(|| rest.split_off_top(split.next_band(left)).resuming(false))
        };
        self.share_out(&mut scratch[..split.threads()], next_band, |band, scratch| kernel.run(source, band, scratch));
    }

    /// Does `work` on all that `next` gives, with a thread for each `scratch`. A [`Split`] allowed that many.
    pub fn share_out<I>(
        &self,
        scratch: &mut [Vec<u64>],
        next: impl Fn() -> Option<I> + Sync,
        work: impl Fn(I, &mut [u64]) + Sync,
    ) {
        let (own_scratch, others) = scratch.split_at_mut(1);
        let work_off = &|scratch: &mut [u64]| std::iter::from_fn(&next).for_each(|item| work(item, scratch));
        if others.is_empty() {
            return work_off(&mut own_scratch[0]);
        }
        let pool = self.pool();
        // A thread of the pool runs its own tasks if no other does, so it need not count those of other calls.
        let is_member = pool.map_or_else(rayon::current_thread_index, ThreadPool::current_thread_index).is_some();
        let lent = if is_member { &Lent::default() } else { &self.lent };
        let size = pool.map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads);
        let busy = &AtomicUsize::new(0);
        in_place_scope(pool, |scope| {
            let mut unused = others.iter_mut();
            while let Some(item) = next() {
                // Before every item, since other calls may have ended.
                while unused.len() > 0
                    && let Some(loan) = lent.take(size)
                    && let Some(scratch) = unused.next()
                {
                    busy.fetch_add(1, Ordering::Relaxed);
                    scope.spawn(move |_| {
                        work_off(scratch);
                        drop(loan);
                        busy.fetch_sub(1, Ordering::Relaxed);
                    });
                }
                work(item, &mut own_scratch[0]);
            }
            linger(busy);
        });
    }

    /// `None` stands for the ambient pool.
    fn pool(&self) -> Option<&ThreadPool> {
        match &self.pool {
            Pool::Ambient => None,
            Pool::Own(pool) => pool.get()?.as_ref(),
            Pool::Callers(pool) => Some(pool),
        }
    }
}

fn in_place_scope<'scope>(pool: Option<&ThreadPool>, body: impl FnOnce(&Scope<'scope>)) {
    match pool {
        Some(pool) => pool.in_place_scope(body),
        None => rayon::in_place_scope(body),
    }
}

/// Waits briefly for the last bands without sleeping: being woken would take longer than they do.
fn linger(busy: &AtomicUsize) {
    const PATIENCE: Duration = Duration::from_micros(100);
    let start = Instant::now();
    while busy.load(Ordering::Relaxed) > 0 && start.elapsed() < PATIENCE {
        std::thread::yield_now();
    }
}
