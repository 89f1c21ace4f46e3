//! Calls that share a pool do not wait for each other.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier, RwLock, mpsc};
use std::thread;
use std::time::Duration;

use rayon::ThreadPoolBuilder;
use smalti_core::kernel::{Band, Cost, Kernel, Source};
use smalti_core::{Image, Layout, Shape};
use smalti_rayon::{Split, Workers};

/// Fills its bands with 1, after calling a function.
struct Fill<F>(F);

impl<F: Fn() + Send + Sync> Kernel<u8> for Fill<F> {
    fn run(&self, _: Source<'_, u8>, band: Band<'_, u8>, _: &mut [u64]) {
        self.0();
        band.for_each(|(_, row)| row.fill(1));
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn cost(&self) -> Cost {
        Cost { per_row: 1.0, per_band: 0.0 }
    }
}

fn fill(workers: &Workers, before_each_band: impl Fn() + Send + Sync) {
    let shape = Shape::new(1, 4096, Layout::Gray);
    let (source, mut destination) = (Image::new(shape).unwrap(), Image::<u8>::new(shape).unwrap());
    let split = Split::finest(workers, shape.height());
    let scratch = &mut vec![Vec::new(); split.threads()];
    workers.run(
        &Fill(before_each_band),
        split,
        source.view().into(),
        Band::of(&mut destination.view_mut(), 0),
        scratch,
    );
    assert!(destination.view().rows().all(|row| row == [1]));
}

/// Runs a call while `long_calls` others hold all their threads.
fn returns_while_others_run(workers: &Workers, long_calls: usize) -> bool {
    let (gate, waiting, threads) = (RwLock::new(()), AtomicUsize::new(0), long_calls * workers.threads());
    let all_held = Barrier::new(threads + 1);
    let wait_at_gate = || {
        if waiting.fetch_add(1, Ordering::Relaxed) < threads {
            all_held.wait();
        }
        drop(gate.read());
    };
    let (done, returned) = mpsc::channel();
    thread::scope(|scope| {
        let _closed = gate.write();
        for _ in 0..long_calls {
            scope.spawn(|| fill(workers, wait_at_gate));
        }
        all_held.wait();
        scope.spawn(|| {
            fill(workers, || ());
            done.send(()).unwrap();
        });
        // The limit only turns a hang into a failure.
        returned.recv_timeout(Duration::from_secs(60)).is_ok()
    })
}

#[test]
fn a_call_returns_while_others_hold_the_engines_own_threads() {
    assert!(returns_while_others_run(&Workers::new(Some(3), None).unwrap(), 1));
}

#[test]
fn a_call_returns_while_others_hold_the_callers_pool() {
    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    assert!(returns_while_others_run(&Workers::new(None, Some(pool)).unwrap(), 2));
}

#[test]
fn a_call_returns_while_others_hold_the_global_pool() {
    ThreadPoolBuilder::new().num_threads(2).build_global().unwrap();
    assert!(returns_while_others_run(&Workers::ambient(), 2));
}

#[test]
fn every_thread_is_free_again_after_a_call() {
    let workers = Workers::new(Some(3), None).unwrap();
    for _ in 0..3 {
        assert!(returns_while_others_run(&workers, 1));
    }
}
