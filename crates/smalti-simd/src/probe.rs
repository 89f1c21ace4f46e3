//! Lets the harness force the paths that only large images take, and see which paths ran.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

macro_rules! paths {
    ($($(#[$meta:meta])* $name:ident,)+) => {
        /// A special path that the kernels choose by radius, size, opacity or store kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Path {
            $($(#[$meta])* $name,)+
        }

        impl Path {
            /// Every path.
            pub const ALL: &[Self] = &[$(Self::$name),+];
        }
    };
}

paths! {
    /// Pixels copied because `border=keep`.
    Keep,
}

/// The default probe changes and records nothing.
#[derive(Clone, Debug, Default)]
pub struct Probe {
    /// Treat every image as large: stream stores past the cache, and split over all threads.
    pub as_if_large: bool,
    /// Where to record the paths that run.
    pub trace: Option<Arc<Trace>>,
}

/// The set of paths that have run.
#[derive(Debug, Default)]
pub struct Trace(AtomicU64);

impl Trace {
    /// Whether `path` has run.
    pub fn reached(&self, path: Path) -> bool {
        self.0.load(Ordering::Relaxed) & (1 << path as u32) != 0
    }
}

impl Probe {
    /// Records that `path` runs.
    #[inline(always)]
    pub fn note(&self, path: Path) {
        if let Some(trace) = &self.trace {
            trace.0.fetch_or(1 << path as u32, Ordering::Relaxed);
        }
    }
}
