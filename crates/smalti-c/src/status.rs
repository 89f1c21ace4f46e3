//! How a failure, or a panic, becomes a status and a message.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use smalti::Error;

/// How a call ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum SmaltiStatus {
    /// It succeeded.
    Ok = 0,
    /// A pointer is NULL.
    Null = 1,
    /// A constant is unknown, or a count or a region is out of range.
    BadArgument = 2,
    /// A filter's text is malformed, or has a value out of range.
    BadFilter = 3,
    /// An image's size, stride or alignment is impossible, or it does not suit the plan.
    BadImage = 4,
    /// Pixels that would be written are also those of another image, plane or mask.
    Overlap = 5,
    /// The system refused memory or threads.
    NoResources = 6,
    /// A bug in Smalti. The destination may be partly written, and a plan can only be freed.
    Internal = 7,
}

pub(crate) struct Failure {
    status: SmaltiStatus,
    message: String,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl SmaltiStatus {
    pub(crate) fn because(self, message: impl Display) -> Failure {
        Failure { status: self, message: message.to_string() }
    }

    /// Blames an error of the library on this kind of input, unless the system is at fault.
    pub(crate) fn blame(self) -> impl Fn(Error) -> Failure {
        move |error| match error {
            Error::OutOfMemory { .. } | Error::ThreadSpawn { .. } => Self::NoResources.because(error),
            _ => self.because(error),
        }
    }
}

thread_local! {
    static MESSAGE: RefCell<Option<CString>> = const { RefCell::new(None) };
}

/// Runs the body of an exported function.
pub(crate) fn guarded(body: impl FnOnce() -> Outcome) -> SmaltiStatus {
    // All that outlives a panic is a plan, whose poisoned lock keeps it from being used again.
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| Err(bug(&*panic)));
    let (status, message) = match outcome {
        Ok(()) => (SmaltiStatus::Ok, None),
        Err(Failure { status, message }) => (status, CString::new(message.replace('\0', "\\0")).ok()),
    };
    // This fails only in a thread that is ending, as when an `atexit` handler frees a handle.
    let _ = MESSAGE.try_with(|slot| slot.replace(message));
    status
}

fn bug(panic: &(dyn Any + Send)) -> Failure {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    SmaltiStatus::Internal.because(format_args!("a bug in Smalti: {}", text.unwrap_or("it gave no reason")))
}

/// Why this thread's last call failed, in UTF-8, or "" if it did not. It is never NULL, and lasts until this thread next
/// calls another function of Smalti.
#[unsafe(no_mangle)]
pub extern "C" fn smalti_message() -> *const c_char {
    let message = MESSAGE.try_with(|slot| slot.borrow().as_ref().map(|message| message.as_ptr()));
    message.ok().flatten().unwrap_or(c"".as_ptr())
}
