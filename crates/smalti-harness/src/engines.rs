//! Smalti's own back ends, set up in every way that a case runs on them.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use smalti::__harness::{Probe, Trace, probed};
use smalti::{Backend, Engine, Isa};

use crate::Error;

/// A back end, with its instruction set if it has one: a column of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub backend: Backend,
    pub isa: Option<Isa>,
}

impl Target {
    /// Every target, whether or not this CPU runs it.
    pub fn all() -> Vec<Self> {
        let with_isas = |&backend: &Backend| {
            let isas = if backend.is_simd() { Isa::ALL.iter().copied().map(Some).collect() } else { vec![None] };
            isas.into_iter().map(move |isa| Self { backend, isa })
        };
        Backend::ALL.iter().flat_map(with_isas).collect()
    }

    pub fn is_available(self) -> bool {
        self.isa.is_none_or(Isa::is_available)
    }

    /// Whether to treat the image as large, for each run of a case. Large images are split over all threads and
    /// streamed past the cache, which the small ones of a test would never be.
    pub fn sizes(self) -> &'static [bool] {
        if self.backend.is_simd() { &[false, true] } else { &[true] }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.backend)?;
        self.isa.map_or(Ok(()), |isa| write!(f, " on {isa}"))
    }
}

/// Builds engines that share one pool for each thread count.
#[derive(Default)]
pub struct Engines {
    pools: HashMap<usize, Arc<ThreadPool>>,
    /// The paths that have run on each instruction set.
    pub traces: HashMap<Isa, Arc<Trace>>,
}

impl Engines {
    /// Starts the pool for a thread count, so that a lack of threads is not blamed on a back end.
    pub fn start(&mut self, threads: usize) -> Result<(), Error> {
        if threads > 1 && !self.pools.contains_key(&threads) {
            let pool = ThreadPoolBuilder::new().num_threads(threads).build();
            let pool = pool.map_err(|error| Error(format!("cannot start {threads} threads: {error}")))?;
            self.pools.insert(threads, Arc::new(pool));
        }
        Ok(())
    }

    pub fn get(&mut self, target: Target, threads: usize, as_if_large: bool) -> Result<Engine, smalti::Error> {
        let builder =
            Engine::builder().backend(target.backend).isa(target.isa.unwrap_or(Isa::Portable)).threads(threads);
        let builder = match self.pools.get(&threads) {
            Some(pool) => builder.pool(pool.clone()),
            None => builder,
        };
        let trace = target.isa.map(|isa| self.traces.entry(isa).or_default().clone());
        Ok(probed(&builder.build()?, Probe { as_if_large, trace }))
    }
}
