//! Keeps one file's panic from ending a whole batch.

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

/// Turns a panic in `task` into an error that names the culprit. The panic hook still runs.
pub fn catching_panics<T>(culprit: impl Display, task: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    panic::catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(anyhow::anyhow!("internal error in {culprit}: {}", text.unwrap_or("no cause given")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_any_thread_becomes_an_error() {
        let task = || Ok(crate::parallel::map(2, &[1, 2, 3], |&item| assert!(item < 3, "item {item}")));
        let error = catching_panics("the decoder", task).unwrap_err();
        assert_eq!(error.to_string(), "internal error in the decoder: item 3");
    }
}
