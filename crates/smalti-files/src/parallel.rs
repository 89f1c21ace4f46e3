//! Runs tasks and stages on a few threads. If the system refuses a thread, the others do its share.
//!
//! These are plain threads, because a task may wait for memory. On a work-stealing pool it could wait for a task
//! further down its own stack.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::{iter, panic};

use anyhow::Result;

use crate::catching_panics;

/// Runs `work` once on each of up to `threads` threads, the caller's included.
fn on_threads<R: Send>(threads: usize, work: impl Fn() -> R + Sync) -> Vec<R> {
    thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).map_while(|_| thread::Builder::new().spawn_scoped(scope, &work).ok()).collect();
        let own = work();
        let others =
            others.into_iter().map(|other| other.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
        iter::once(own).chain(others).collect()
    })
}

/// Maps the items on up to `threads` threads. The results keep the order of the items.
pub fn map<T: Sync, R: Send>(threads: usize, items: &[T], task: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let shares = on_threads(threads.min(items.len()), || {
        let claims = iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claims.map_while(|index| Some((index, task(items.get(index)?)))).collect::<Vec<_>>()
    });
    let mut results: Vec<_> = shares.into_iter().flatten().collect();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Maps the items on up to `threads` threads, and delivers the results in order, up to the first failure.
///
/// Each thread holds one item at a time. `task` and `deliver` are told its index.
pub(crate) fn in_order<T, R>(
    threads: usize,
    items: impl ExactSizeIterator<Item = Result<T>> + Send,
    task: impl Fn(usize, T) -> Result<R> + Sync,
    deliver: impl FnMut(usize, R) -> Result<()> + Send,
) -> Result<()> {
    // A panic must not leave the other threads waiting for their turn.
    const CULPRIT: &str = "the encoder";
    let (threads, has_failed) = (threads.min(items.len()), AtomicBool::new(false));
    let intake = Mutex::new((items, 0));
    let (outlet, turned) = (Mutex::new((deliver, 0, Ok(()))), Condvar::new());
    let take = || {
        let (items, taken) = &mut *intake.lock().unwrap_or_else(PoisonError::into_inner);
        if has_failed.load(Ordering::Relaxed) {
            return None;
        }
        let item = catching_panics(CULPRIT, || items.next().transpose()).transpose()?;
        has_failed.fetch_or(item.is_err(), Ordering::Relaxed);
        *taken += 1;
        Some((*taken - 1, item))
    };
    on_threads(threads, || {
        while let Some((index, item)) = take() {
            let result = catching_panics(CULPRIT, || task(index, item?));
            let outlet = outlet.lock().unwrap_or_else(PoisonError::into_inner);
            let outlet = turned.wait_while(outlet, |(_, turn, _)| *turn != index);
            let (deliver, turn, outcome) = &mut *outlet.unwrap_or_else(PoisonError::into_inner);
            if outcome.is_ok() {
                *outcome = catching_panics(CULPRIT, || deliver(index, result?));
                has_failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
            }
            *turn += 1;
            turned.notify_all();
        }
    });
    outlet.into_inner().unwrap_or_else(PoisonError::into_inner).2
}

/// The same items, up to the first failure. From the first request on, another thread makes them a few ahead.
pub(crate) fn ahead<T: Send + 'static>(
    items: Box<dyn Iterator<Item = Result<T>> + Send>,
) -> impl Iterator<Item = Result<T>> + Send {
    const ITEMS_AHEAD: usize = 4;
    let start = move || -> Box<dyn Iterator<Item = Result<T>> + Send> {
        // The items are handed over only once there is a thread, since a refused one would take them with it.
        let (hand_over, handed) = mpsc::channel::<Box<dyn Iterator<Item = Result<T>> + Send>>();
        let (sender, receiver) = mpsc::sync_channel(ITEMS_AHEAD);
        let work = move || {
            let Ok(mut items) = handed.recv() else { return };
            while let Some(item) = catching_panics("a stage", || items.next().transpose()).transpose() {
                let has_failed = item.is_err();
                if sender.send(item).is_err() || has_failed {
                    break;
                }
            }
        };
        let Ok(thread) = thread::Builder::new().spawn(work) else { return items };
        let _ = hand_over.send(items);
        Box::new(Ahead { receiver, _thread: Joined(Some(thread)) })
    };
    iter::once_with(start).flatten()
}

/// The receiver is dropped first, which is what ends the thread.
struct Ahead<T> {
    receiver: Receiver<T>,
    _thread: Joined,
}

impl<T> Iterator for Ahead<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.receiver.recv().ok()
    }
}

struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use anyhow::ensure;

    use super::*;

    #[test]
    fn results_arrive_in_order_until_any_stage_fails_or_panics() {
        for (failing_stage, panics) in (0..3).flat_map(|stage| [(stage, false), (stage, true)]) {
            let pass = |stage, item| {
                let fails = stage == failing_stage && item == 37;
                assert!(!(fails && panics), "item 37");
                ensure!(!fails, "item 37");
                Ok(item)
            };
            let mut delivered = Vec::new();
            let deliver = |_, item| pass(2, item).map(|item| delivered.push(item));
            let outcome = in_order(5, (0..100).map(|item| pass(0, item)), |_, item| pass(1, item), deliver);
            assert!(outcome.unwrap_err().to_string().ends_with("item 37"));
            assert_eq!(delivered, Vec::from_iter(0..37));
        }
    }
}
