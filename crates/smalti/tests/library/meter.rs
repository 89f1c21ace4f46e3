//! An allocator that counts what chosen threads ask for, so that tests running beside each other do not disturb it.
#![allow(unsafe_code, reason = "an allocator cannot be written without")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

thread_local! {
    static METER: Cell<Option<&'static Meter>> = const { Cell::new(None) };
}

pub struct Meter(AtomicUsize);

impl Meter {
    /// A meter that watches the calling thread.
    pub fn start() -> &'static Self {
        let meter = Box::leak(Box::new(Self(AtomicUsize::new(0))));
        meter.watch_this_thread();
        meter
    }

    pub fn watch_this_thread(&'static self) {
        METER.set(Some(self));
    }

    /// The bytes allocated during `work`, whether or not they were freed again.
    pub fn bytes(&self, work: impl FnOnce()) -> usize {
        let before = self.0.load(Ordering::SeqCst);
        work();
        self.0.load(Ordering::SeqCst) - before
    }
}

fn count(layout: Layout) {
    if let Some(meter) = METER.get() {
        meter.0.fetch_add(layout.size(), Ordering::SeqCst);
    }
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to `System` unchanged, and counting neither allocates nor unwinds.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}
