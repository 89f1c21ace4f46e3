//! Asks Linux for huge pages behind large buffers, as NumPy does for its arrays.
//!
//! A spare image that is too large to keep is mapped anew on every call, and its page faults, 4 KiB at a time, can take
//! as long as the filter.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

// SAFETY: each method hands its arguments to `System` and returns the answer. The advice changes no byte.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are those of `System`.
        unsafe { System.alloc(layout) }
    }

    /// Images and scratch come from here.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        let block = unsafe { System.alloc_zeroed(layout) };
        if layout.size() >= 2 * HUGE_PAGE && !block.is_null() {
            let skipped = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
            let len = (layout.size() - skipped) / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: these whole pages lie inside the block. A refusal leaves them as they are.
            unsafe { libc::madvise(block.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`, and `System` made the block.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
