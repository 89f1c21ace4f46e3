//! Splits a destination into bands of rows and runs any kernel on them, on rayon.
//!
//! The calling thread works too, so `n` threads are the caller and `n - 1` of a pool.
//! This crate is a part of `smalti` and has no stable interface of its own.
#![forbid(unsafe_code)]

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
    /// Started by the first image that is worth it.
    Own(Arc<OnceLock<ThreadPool>>),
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
        match self.pool {
            Pool::Ambient => rayon::current_num_threads().min(self.limit),
            _ => self.limit,
        }
    }

    /// Starts the pool if `split` needs it, so that `run` cannot fail.
    pub fn start(&self, split: Split) -> Result<(), Error> {
        if let Pool::Own(pool) = &self.pool
            && split.threads() > 1
            && pool.get().is_none()
        {
            let builder = ThreadPoolBuilder::new().num_threads(self.limit - 1).thread_name(|i| format!("smalti-{i}"));
            let started = builder.build().map_err(|error| Error::ThreadSpawn { cause: error.to_string() })?;
            pool.get_or_init(|| started);
        }
        Ok(())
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
        let (own_scratch, others) = scratch[..split.threads()].split_at_mut(1);
        if others.is_empty() {
            return kernel.run(source, destination, &mut own_scratch[0]);
        }

        // Threads take the next band when they are free, so one that wakes late leaves its share to the others.
        let rest = Mutex::new(destination);
        let next_band = || {
            let mut rest = rest.lock().unwrap_or_else(PoisonError::into_inner);
            let left = rest.rows().len();
            (left > 0).then(|| rest.split_off_top(split.next_band(left)).resuming(false))
        };
        let pool = self.pool();
        // A thread of the pool runs its own tasks if no other does, so it need not count those of other calls.
        let is_member = pool.map_or_else(rayon::current_thread_index, ThreadPool::current_thread_index).is_some();
        let lent = if is_member { &Lent::default() } else { &self.lent };
        let size = pool.map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads);
        let busy = &AtomicUsize::new(0);
        in_place_scope(pool, |scope| {
            let mut unused = others.iter_mut();
            while let Some(band) = next_band() {
                // Before every band, since other calls may have ended.
                while unused.len() > 0
                    && let Some(loan) = lent.take(size)
                    && let Some(scratch) = unused.next()
                {
                    busy.fetch_add(1, Ordering::Relaxed);
                    scope.spawn(move |_| {
                        while let Some(band) = next_band() {
                            kernel.run(source, band, scratch);
                        }
                        drop(loan);
                        busy.fetch_sub(1, Ordering::Relaxed);
                    });
                }
                kernel.run(source, band, &mut own_scratch[0]);
            }
            linger(busy);
        });
    }

    /// `None` stands for the ambient pool.
    fn pool(&self) -> Option<&ThreadPool> {
        match &self.pool {
            Pool::Ambient => None,
            Pool::Own(pool) => pool.get(),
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
