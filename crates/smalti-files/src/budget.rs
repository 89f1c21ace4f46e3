//! Bounds the memory that the files of a batch hold at one time.

use std::sync::{Condvar, Mutex, PoisonError};

/// A number of bytes to share. A request for more than all of them is granted once it is alone.
pub struct Budget {
    total: u64,
    state: Mutex<State>,
    changed: Condvar,
}

/// Requests are served in the order of their tickets, so that small files cannot starve a large one.
#[derive(Default)]
struct State {
    reserved: u64,
    tickets: u64,
    served: u64,
}

/// Returns its bytes when dropped.
pub struct Reservation<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    /// A budget of `total` bytes.
    pub fn new(total: u64) -> Self {
        Self { total, state: Mutex::default(), changed: Condvar::new() }
    }

    /// Waits until the bytes are free. The caller must hold no other reservation of this budget.
    pub fn reserve(&self, bytes: u64) -> Reservation<'_> {
        let bytes = bytes.min(self.total);
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let ticket = state.tickets;
        state.tickets += 1;
        let must_wait = |state: &mut State| state.served != ticket || state.reserved + bytes > self.total;
        let mut state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        state.served += 1;
        state.reserved += bytes;
        self.changed.notify_all();
        Reservation { budget: self, bytes }
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.budget.state.lock().unwrap_or_else(PoisonError::into_inner).reserved -= self.bytes;
        self.budget.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn only_a_lone_request_exceeds_the_total() {
        let (budget, held) = (Budget::new(100), AtomicU64::new(0));
        let requests: Vec<u64> = [30, 60, 250, 10, 45].repeat(200);
        let seen = crate::parallel::map(8, &requests, |&bytes| {
            let _reservation = budget.reserve(bytes);
            let together = held.fetch_add(bytes, SeqCst) + bytes;
            std::thread::yield_now();
            held.fetch_sub(bytes, SeqCst);
            together
        });
        for (bytes, together) in requests.into_iter().zip(seen) {
            assert!(together <= bytes.max(100), "{together} bytes were held beside a request for {bytes}");
        }
    }
}
