//! Reading the caller's arguments, and handing out handles.

use std::ffi::{CStr, c_char};
use std::{ptr, slice};

use smalti::Filter;

use crate::status::{Outcome, SmaltiStatus};

pub(crate) fn check<T>(name: &str, pointer: *const T) -> Outcome {
    if pointer.is_null() {
        return Err(SmaltiStatus::Null.because(format_args!("{name} is NULL")));
    }
    if !pointer.is_aligned() {
        let alignment = align_of::<T>();
        return Err(SmaltiStatus::BadArgument.because(format_args!("{name} is not aligned to {alignment} bytes")));
    }
    Ok(())
}

/// # Safety
/// `pointer` is null, or points to a `T` that is only read during `'a`.
pub(crate) unsafe fn borrow<'a, T>(name: &str, pointer: *const T) -> Outcome<&'a T> {
    check(name, pointer)?;
    // SAFETY: It is not null and is aligned, and the caller vouches for the rest.
    Ok(unsafe { &*pointer })
}

/// # Safety
/// `first` is null, or points to `count` of `T` that are only read during `'a`.
pub(crate) unsafe fn list<'a, T>(name: &str, first: *const T, count: usize) -> Outcome<&'a [T]> {
    // Far more than any use needs. It catches a negative count before that is taken for an array's length.
    const MAX_COUNT: usize = 1 << 24;
    if count == 0 {
        return Ok(&[]);
    }
    check(name, first)?;
    if count > MAX_COUNT {
        return Err(SmaltiStatus::BadArgument.because(format_args!("{count} {name} are more than {MAX_COUNT}")));
    }
    // SAFETY: It is not null and is aligned, its size fits an `isize`, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(first, count) })
}

/// # Safety
/// `text` is null, or points to a string that ends in a NUL.
pub(crate) unsafe fn filter(text: *const c_char) -> Outcome<Filter> {
    check("a filter", text)?;
    // SAFETY: It is not null, and the caller vouches for the NUL.
    let text = unsafe { CStr::from_ptr(text) }.to_str();
    let text = text.map_err(|_| SmaltiStatus::BadFilter.because("a filter's text is not UTF-8"))?;
    text.parse().map_err(SmaltiStatus::BadFilter.blame())
}

/// Stores a handle to what `make` returns in `slot`, or null if it fails.
///
/// # Safety
/// `slot` is null, or can be written.
pub(crate) unsafe fn hand_out<T>(name: &str, slot: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    check(name, slot)?;
    // SAFETY: It is not null and is aligned, and the caller vouches for the rest.
    let store = |handle| unsafe { slot.write(handle) };
    store(ptr::null_mut());
    store(Box::into_raw(Box::new(make()?)));
    Ok(())
}

/// # Safety
/// `handle` is null, or came from [`hand_out`] and is not used again.
pub(crate) unsafe fn take_back<T>(handle: *mut T) -> Outcome {
    if !handle.is_null() {
        // SAFETY: `hand_out` made it from a box, which the caller gives up.
        drop(unsafe { Box::from_raw(handle) });
    }
    Ok(())
}

/// The meaning of a constant of the enum called `name`, from a table of them.
pub(crate) fn constant<T: Copy>(name: &str, value: u32, table: &[(u32, T)]) -> Outcome<T> {
    let found = table.iter().find(|(known, _)| *known == value).map(|&(_, meaning)| meaning);
    found.ok_or_else(|| SmaltiStatus::BadArgument.because(format_args!("{value} is no {name} of this library")))
}
