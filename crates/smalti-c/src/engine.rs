use std::num::NonZero;
use std::thread;

use smalti::{Backend, Engine};

use crate::pointers::{constant, hand_out, take_back};
use crate::status::{SmaltiStatus, guarded};

/// Which code computes the pixels. Both give the same bytes.
#[repr(C)]
pub enum SmaltiBackend {
    /// The vector kernels, on the best instruction set of this CPU.
    Simd = 0,
    /// The plain reference, which is far slower.
    Scalar = 1,
}

const BACKENDS: &[(u32, Backend)] =
    &[(SmaltiBackend::Simd as u32, Backend::SimdRayon), (SmaltiBackend::Scalar as u32, Backend::Rayon)];

/// A back end and its threads.
pub struct SmaltiEngine(pub(crate) Engine);

/// Makes an engine, and stores it in `*engine`, or NULL on failure. `backend` is a SmaltiBackend.
///
/// `threads` is the most that work on one image, the calling one included: up to 1024, or 0 for one on each core. The
/// others start when an image first needs them, and end once the engine and its plans are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_engine_new(backend: u32, threads: u32, engine: *mut *mut SmaltiEngine) -> SmaltiStatus {
    let make = || {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get).min(1024);
        let builder = Engine::builder().backend(constant("SmaltiBackend", backend, BACKENDS)?);
        let builder = builder.threads(if threads == 0 { cores() } else { threads as usize });
        builder.build().map(SmaltiEngine).map_err(SmaltiStatus::BadArgument.blame())
    };
    // SAFETY: The crate's contract covers the pointer.
    guarded(|| unsafe { hand_out("engine", engine, make) })
}

/// Frees an engine. NULL does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn smalti_engine_free(engine: *mut SmaltiEngine) -> SmaltiStatus {
    // SAFETY: The crate's contract covers the pointer.
    guarded(|| unsafe { take_back(engine) })
}
