//! Which threads do the work.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Barrier};
use std::thread;

use rayon::{ThreadPoolBuilder, Yield};
use smalti::{Engine, Error, Filter, Image, ImageView, ImageViewMut, Layout, Plan, Shape};

use crate::support::*;

/// Large enough for a blur to be worth several threads.
const LARGE: Shape = Shape::new(1500, 1000, Layout::Rgb);

fn blur(engine: &Engine, shape: Shape) {
    let mut image = Image::<u8>::new(shape).unwrap();
    engine.apply_in_place(&filter("gaussian"), &mut image.view_mut()).unwrap();
}

#[test]
fn engines_are_shared_between_threads_and_plans_sent_to_one() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Engine, Filter, Error, Image<u8>, ImageView<'_, u16>, ImageViewMut<'_, u16>)>();

    let (source, blur) = (noise::<u8>(Shape::new(200, 90, Layout::Rgba)), filter("box:radius=4"));
    let expected = apply(&blur, &source);
    for engine in ENGINES.iter() {
        thread::scope(|scope| {
            for _ in 0..4 {
                let mut plan: Plan<u8> = engine.plan(std::slice::from_ref(&blur), source.shape()).unwrap();
                let (mut shared, mut sent, blur, expected) = (source.clone(), source.clone(), &blur, &expected);
                scope.spawn(move || {
                    engine.apply_in_place(blur, &mut shared.view_mut()).unwrap();
                    plan.run_in_place(&mut sent.view_mut()).unwrap();
                    assert!(shared == *expected && sent == *expected, "{engine:?}");
                });
            }
        });
    }
}

#[test]
fn the_callers_pool_gets_the_work() {
    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    let engine = Engine::builder().pool(pool.clone()).build().unwrap();
    assert_eq!(engine.threads(), 2);

    // Both threads of the pool sit in this loop, so that it sees every job that they run.
    let (ready, done, jobs) = (Barrier::new(3), AtomicBool::new(false), AtomicUsize::new(0));
    pool.in_place_scope(|scope| {
        scope.spawn_broadcast(|_, _| {
            ready.wait();
            while !done.load(Ordering::Relaxed) {
                jobs.fetch_add(usize::from(rayon::yield_now() == Some(Yield::Executed)), Ordering::Relaxed);
                thread::yield_now();
            }
        });
        ready.wait();
        let outcome = thread::scope(|scope| scope.spawn(|| blur(&engine, LARGE)).join());
        done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
    assert!(jobs.into_inner() > 0);
}

#[test]
fn the_default_engine_takes_the_pool_that_it_runs_in() {
    let pool = ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| Engine::new().threads()), 5);
}

#[test]
#[cfg(target_os = "linux")]
fn threads_start_only_where_they_are_asked_for_and_needed() {
    if let Some(output) = in_own_process(&[]) {
        let text = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && text.contains("1 passed"), "{text}");
    }
    let running = || std::fs::read_dir("/proc/self/task").unwrap().count();
    let before = running();

    let build = |backend, threads| Engine::builder().backend(backend).threads(threads).build().unwrap();
    let single: Vec<_> = smalti::Backend::ALL.iter().map(|&backend| build(backend, 1)).collect();
    single.iter().for_each(|engine| blur(engine, LARGE));
    assert_eq!(running(), before, "threads = 1");

    let three = build(smalti::Backend::SimdRayon, 3);
    [&three, &Engine::new()].into_iter().for_each(|engine| blur(engine, Shape::new(16, 16, Layout::Rgb)));
    assert_eq!(running(), before, "a small image");

    blur(&three, LARGE);
    blur(&three.clone(), LARGE);
    assert_eq!(running(), before + 2, "threads = 3");

    let pooled =
        Engine::builder().pool(Arc::new(ThreadPoolBuilder::new().num_threads(4).build().unwrap())).build().unwrap();
    blur(&pooled, LARGE);
    assert_eq!(running(), before + 2 + 4, "the caller's pool");
}

#[test]
#[cfg(target_os = "linux")]
fn the_caller_does_the_work_where_the_system_refuses_threads() {
    // No stack this large can be mapped. Unlike a limit on processes, that holds for root too.
    if let Some(output) = in_own_process(&[("RUST_MIN_STACK", "100000000000000000")]) {
        let text = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && text.contains("1 passed"), "{text}");
    }
    assert!(thread::Builder::new().spawn(|| ()).is_err());
    for engine in [Engine::new(), Engine::builder().threads(4).build().unwrap()] {
        blur(&engine, LARGE);
        assert_eq!(engine.threads(), 1);
    }
}
