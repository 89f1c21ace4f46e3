//! Keeps recent plans, so that a repeated call prepares and allocates nothing.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use smalti::{Engine, Error, Filter, Plan, Sample, Shape};

const PLANS_KEPT: usize = 8;
/// The most that the kept plans' images may take together. A plan may hold as much again, as under a lens.
const BYTES_KEPT: usize = 128 << 20;

/// The plans of one engine.
pub struct Plans {
    pub engine: Engine,
    /// The most recently used comes first. A plan is taken out while it runs, so calls never wait for each other.
    idle: Mutex<VecDeque<Kept>>,
}

struct Kept {
    chain: Vec<Filter>,
    shape: Shape,
    bytes: usize,
    /// A `Plan` for one of the sample types.
    plan: Box<dyn Any + Send>,
}

impl Plans {
    pub fn new(engine: Engine) -> Self {
        Self { engine, idle: Mutex::default() }
    }

    /// Calls `work` with a plan for `chain` and `shape`.
    pub fn lend<T: Sample>(
        &self,
        chain: &[Filter],
        shape: Shape,
        work: impl FnOnce(&mut Plan<T>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let bytes = (shape.row_len() * size_of::<T>()).saturating_mul(shape.height());
        let (chain, mut plan) = match self.take::<T>(chain, shape) {
            Some(found) => found,
            None => (chain.to_vec(), Box::new(self.engine.plan(chain, shape)?)),
        };
        work(&mut plan)?;
        if bytes <= BYTES_KEPT {
            self.keep(Kept { chain, shape, bytes, plan });
        }
        Ok(())
    }

    fn take<T: Sample>(&self, chain: &[Filter], shape: Shape) -> Option<(Vec<Filter>, Box<Plan<T>>)> {
        let mut idle = self.idle();
        let fits = |kept: &Kept| kept.shape == shape && kept.chain == chain && kept.plan.is::<Plan<T>>();
        let index = idle.iter().position(fits)?;
        let Kept { chain, plan, .. } = idle.remove(index)?;
        Some((chain, plan.downcast().ok()?))
    }

    fn keep(&self, kept: Kept) {
        let mut idle = self.idle();
        idle.push_front(kept);
        while idle.len() > PLANS_KEPT || idle.iter().map(|kept| kept.bytes).sum::<usize>() > BYTES_KEPT {
            idle.pop_back();
        }
    }

    fn idle(&self) -> MutexGuard<'_, VecDeque<Kept>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
