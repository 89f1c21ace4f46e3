//! The harness's cases on images that touch inaccessible pages, so that a read or write one byte outside faults.
#![allow(unsafe_code, reason = "page protection has no safe interface")]

use std::os::unix::process::ExitStatusExt;
use std::{ptr, slice};

use smalti::{Backend, Engine, ImageView, ImageViewMut, Sample};
use smalti_harness::{Job, Suite};

use crate::support::*;

at_both_depths!(no_kernel_touches_a_byte_outside_its_images);

#[test]
fn no_float_kernel_touches_a_byte_outside_its_images() {
    no_kernel_touches_a_byte_outside_its_images::<f32>();
}

/// Room for the largest case, and a multiple of any page size.
const ROOM: usize = 16 << 20;
const GUARD: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Edge {
    Start,
    End,
}

/// [`ROOM`] bytes between two inaccessible stretches.
struct Fenced(*mut u8);

impl Fenced {
    fn new() -> Self {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: a new anonymous mapping at an address of the system's choice disturbs no other memory.
        let mapping = unsafe { libc::mmap(ptr::null_mut(), ROOM + 2 * GUARD, libc::PROT_NONE, flags, -1, 0) };
        assert_ne!(mapping, libc::MAP_FAILED);
        let room = mapping.wrapping_byte_add(GUARD);
        // SAFETY: these pages are the middle of the mapping just made.
        assert_eq!(unsafe { libc::mprotect(room, ROOM, libc::PROT_READ | libc::PROT_WRITE) }, 0);
        Self(room.cast())
    }

    /// A copy of `samples` that touches the guard at `edge`.
    fn place<T: Sample>(&mut self, samples: &[T], edge: Edge) -> &mut [T] {
        // SAFETY: the room is accessible, zeroed, page-aligned and borrowed through `self`, and any bits are a sample.
        let room = unsafe { slice::from_raw_parts_mut(self.0.cast::<T>(), ROOM / size_of::<T>()) };
        let start = match edge {
            Edge::Start => 0,
            Edge::End => room.len() - samples.len(),
        };
        let placed = &mut room[start..][..samples.len()];
        placed.copy_from_slice(samples);
        placed
    }
}

impl Drop for Fenced {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping of `new`, and no borrow of it outlives `self`.
        unsafe { libc::munmap(self.0.wrapping_sub(GUARD).cast(), ROOM + 2 * GUARD) };
    }
}

fn no_kernel_touches_a_byte_outside_its_images<T: Sample>() {
    let plain = isas().map(|isa| Engine::builder().backend(Backend::Simd).isa(isa).build().unwrap());
    let engines: Vec<_> = plain.flat_map(|engine| [as_if_large(&engine), engine]).collect();
    let (mut sources, mut destinations) = (Fenced::new(), Fenced::new());

    let fenced = |job: Job<'_, T>| {
        let poisoned = job.destination.to_vec();
        for (run, edge) in [Edge::Start, Edge::End].into_iter().enumerate() {
            let source = ImageView::with_stride(sources.place(job.source, edge), job.shape, job.source_stride).unwrap();
            for (index, engine) in engines.iter().enumerate() {
                let samples = destinations.place(&poisoned, edge);
                let mut destination = ImageViewMut::with_stride(samples, job.shape, job.destination_stride).unwrap();
                engine.apply(job.filter, source, &mut destination).unwrap();
                let is_same = samples.iter().zip(&*job.destination).all(|(a, b)| a.to_level() == b.to_level());
                assert!(run + index == 0 || is_same, "{engine:?} differs from {:?}", engines[0]);
                job.destination.copy_from_slice(samples);
            }
        }
    };
    Suite::new().seed(1).check(fenced).unwrap();
}

/// Reads the byte next to an image, in a process that this is expected to end.
fn faults_beyond(edge: Edge, index: isize) {
    if let Some(output) = in_own_process(&[]) {
        return assert!(matches!(output.status.signal(), Some(libc::SIGSEGV | libc::SIGBUS)), "{output:?}");
    }
    let mut fenced = Fenced::new();
    let outside = fenced.place(&[1u8, 2, 3], edge).as_ptr().wrapping_offset(index);
    // SAFETY: the limit is a valid value, and only keeps this process from dumping core.
    unsafe { libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 }) };
    // SAFETY: the address lies in the mapping. The read is meant to fault, and this process exists for nothing else.
    unsafe { outside.read_volatile() };
}

#[test]
fn the_byte_before_an_image_is_guarded() {
    faults_beyond(Edge::Start, -1);
}

#[test]
fn the_byte_after_an_image_is_guarded() {
    faults_beyond(Edge::End, 3);
}
