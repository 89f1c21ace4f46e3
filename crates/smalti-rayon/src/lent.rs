//! Counts the threads of a pool that help some call.
//!
//! A call cannot return before the pool has taken up its tasks. So it spawns one only for a thread that no other call
//! has, or a short call would wait for a long one.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

#[derive(Clone, Debug, Default)]
pub struct Lent(Arc<AtomicUsize>);

/// One thread, until this is dropped.
pub struct Loan<'a>(&'a AtomicUsize);

impl Lent {
    /// The count for rayon's global pool.
    pub fn global() -> Self {
        static GLOBAL: LazyLock<Lent> = LazyLock::new(Lent::default);
        GLOBAL.clone()
    }

    /// Takes a thread, unless all `size` are taken.
    pub fn take(&self, size: usize) -> Option<Loan<'_>> {
        let taken = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |lent| (lent < size).then_some(lent + 1));
        taken.ok().map(|_| Loan(&self.0))
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}
