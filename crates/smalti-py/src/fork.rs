//! Surviving `fork()`, whose child inherits the parent's pools and locks but none of the threads that serve them.

use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use numpy::PyArrayDescrMethods;
use pyo3::prelude::*;

use crate::engines::Engines;

/// Null, or a leaked box that this very process made.
static ENGINES: AtomicPtr<Engines> = AtomicPtr::new(ptr::null_mut());

/// The engines of this process.
pub fn engines() -> &'static Engines {
    loop {
        // SAFETY: a pointer that is not null comes from `Box::into_raw` below, and is never freed.
        if let Some(engines) = unsafe { ENGINES.load(Ordering::Acquire).as_ref() } {
            return engines;
        }
        // The loser of a race leaks a few bytes.
        let fresh = Box::into_raw(Box::new(Engines::new()));
        _ = ENGINES.compare_exchange(ptr::null_mut(), fresh, Ordering::Release, Ordering::Relaxed);
    }
}

/// Runs at import.
pub fn prepare(py: Python<'_>) -> PyResult<()> {
    // A child would wait for ever on a one-time initialization that another thread was in the middle of, so those of
    // rayon's queues and of NumPy's interface happen now.
    crossbeam_epoch::default_collector();
    py.import("numpy")?;
    numpy::dtype::<u8>(py).itemsize();
    abandon_engines_in_children()
}

/// Unlike `os.register_at_fork`, this also covers servers that fork from C.
#[cfg(unix)]
fn abandon_engines_in_children() -> PyResult<()> {
    // Even dropping a pool takes its locks, so the child just forgets them.
    extern "C" fn abandon() {
        ENGINES.store(ptr::null_mut(), Ordering::Relaxed);
    }
    // SAFETY: the handler is async-signal-safe, and stays loaded because Python never unloads an extension.
    match unsafe { libc::pthread_atfork(None, None, Some(abandon)) } {
        0 => Ok(()),
        code => Err(std::io::Error::from_raw_os_error(code).into()),
    }
}

#[cfg(not(unix))]
fn abandon_engines_in_children() -> PyResult<()> {
    Ok(())
}
