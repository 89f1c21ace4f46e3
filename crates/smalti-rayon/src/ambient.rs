//! The pool that the caller runs in, or else rayon's global one.

use std::error::Error;
use std::sync::LazyLock;

use rayon::ThreadPoolBuilder;

/// Its size, or 1 where the system refuses to start it.
pub fn threads() -> usize {
    static GLOBAL_RUNS: LazyLock<bool> = LazyLock::new(start_global);
    if rayon::current_thread_index().is_some() || *GLOBAL_RUNS { rayon::current_num_threads() } else { 1 }
}

/// Rayon would start it too, but panics if that fails.
fn start_global() -> bool {
    // Without threads rayon makes do with the caller, but only when it starts the pool itself.
    if cfg!(target_family = "wasm") {
        return true;
    }
    match ThreadPoolBuilder::new().build_global() {
        Ok(()) => true,
        Err(refused) if refused.source().is_some() => false,
        // Somebody else has tried, and only a panic tells that they failed.
        Err(_) => std::panic::catch_unwind(rayon::current_num_threads).is_ok(),
    }
}
