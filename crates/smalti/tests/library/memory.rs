//! How much the library allocates, and when.

use std::sync::Arc;

use rayon::ThreadPoolBuilder;
use smalti::{Backend, Coverage, Engine, Filter, Image, Layout, Region, Sample, Shape};

use crate::meter::Meter;
use crate::support::*;

at_both_depths!(
    on_one_thread_a_plan_allocates_nothing_after_its_first_run,
    on_several_threads_a_plan_allocates_no_pixel_buffer_after_its_first_run,
    a_single_pass_needs_little_scratch_at_any_radius,
);

const SCRATCH_PER_THREAD: usize = 8_000_000;

fn on_one_thread() -> impl Iterator<Item = Engine> {
    let build = |backend, isa| Engine::builder().backend(backend).isa(isa).threads(1).build().unwrap();
    let engines = ENGINES.iter().map(move |engine| build(engine.backend(), engine.isa()));
    engines.map(|engine| if engine.backend().is_parallel() { as_if_large(&engine) } else { engine })
}

/// The bytes that a plan allocates in runs after its first, which sees only opaque pixels.
fn later_runs<T: Sample>(meter: &Meter, engine: &Engine, chain: &[Filter], shape: Shape) -> usize {
    let (opaque, mut translucent) = (draw::<T>(shape, |_, _, _| T::FULL), noise(shape));
    let (mut plan, mut output) = (engine.plan(chain, shape).unwrap(), Image::new(shape).unwrap());
    plan.run(opaque.view(), &mut output.view_mut()).unwrap();
    let separate = meter.bytes(|| plan.run(translucent.view(), &mut output.view_mut()).unwrap());
    plan.run_in_place(&mut output.view_mut()).unwrap();
    separate + meter.bytes(|| plan.run_in_place(&mut translucent.view_mut()).unwrap())
}

fn on_one_thread_a_plan_allocates_nothing_after_its_first_run<T: Sample>() {
    let (meter, filters) = (Meter::start(), every_filter());
    for engine in on_one_thread() {
        for shape in shapes(70, 9) {
            for chain in filters.chunks(1).chain([&filters[3..8]]) {
                assert_eq!(later_runs::<T>(meter, &engine, chain, shape), 0, "{engine:?}: {chain:?} on {shape}");
            }
        }
    }
}

fn on_several_threads_a_plan_allocates_no_pixel_buffer_after_its_first_run<T: Sample>() {
    let meter = Meter::start();
    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    pool.broadcast(|_| meter.watch_this_thread());
    let shape = Shape::new(2500, 6, Layout::Rgba);
    let filters: Vec<_> = every_filter().into_iter().filter(|filter| !filter.to_string().contains("border")).collect();
    for engine in ENGINES.iter().filter(|engine| engine.backend().is_parallel()) {
        let engine = Engine::builder().backend(engine.backend()).isa(engine.isa()).pool(pool.clone()).build().unwrap();
        for chain in filters.chunks(1).chain([&filters[..2]]) {
            let bytes = later_runs::<T>(meter, &as_if_large(&engine), chain, shape);
            assert!(bytes < shape.row_len(), "{engine:?}: {chain:?} allocates {bytes} bytes, which is a row or more");
        }
    }
}

/// A plan of one pass takes all its memory before it runs, so no image of this size need be filtered.
fn a_single_pass_needs_little_scratch_at_any_radius<T: Sample>() {
    let mut texts =
        ["sharpen", "emboss", "diffuse:radius=64", "light", "magnify", "funhouse"].map(String::from).to_vec();
    texts.extend(["light", "magnify", "funhouse"].map(|name| format!("{name}:radius=1000000")));
    texts.extend([1, 6, 40, 200, 1000].map(|radius| format!("fragment:count=64,radius={radius}")));
    texts.extend([1, 2, 3, 7, 8, 15, 30, 63, 127, 128, 500, 2000].map(|radius| format!("box:radius={radius}")));
    texts.extend([1, 2, 3, 5, 8, 12, 20, 30, 50, 100, 250].map(|sigma| format!("gaussian:sigma={sigma}")));
    texts.extend(["extended-box:radius=2000x0", "extended-box:radius=0x2000", "pixelate:size=4096"].map(String::from));
    texts.extend(["convolve:weights=1 2 3;4 5 6;7 8 9", "dilate:radius=25", "median:radius=2"].map(String::from));
    let meter = Meter::start();
    for filter in with_borders(&texts.iter().map(String::as_str).collect::<Vec<_>>()) {
        let chain = std::slice::from_ref(&filter);
        for engine in ENGINES.iter() {
            for shape in shapes(6000, 4000) {
                let bytes = meter.bytes(|| drop(engine.plan::<T>(chain, shape).unwrap()));
                assert!(bytes <= engine.threads() * SCRATCH_PER_THREAD, "{engine:?}: {filter} on {shape}: {bytes}");
            }
            let (source, threads) = (noise::<T>(Shape::new(5, 3, Layout::Rgba)), engine.threads());
            let (mut plan, mut output) = (engine.plan(chain, source.shape()).unwrap(), source.clone());
            let first_run = meter.bytes(|| plan.run(source.view(), &mut output.view_mut()).unwrap());
            assert!(threads > 1 || first_run == 0, "{engine:?}: {filter} allocates {first_run} bytes as it runs");
        }
    }
}

#[test]
fn chains_in_place_work_and_streams_need_no_spare_image() {
    let (meter, shape) = (Meter::start(), Shape::new(6000, 4000, Layout::Rgb));
    let engine = Engine::builder().threads(2).build().unwrap();
    let (mut image, chain) = (Image::<u8>::new(shape).unwrap(), ["gaussian:3", "fast-gaussian", "sharpen"].map(filter));
    let in_place = meter.bytes(|| engine.plan(&chain, shape).unwrap().run_in_place(&mut image.view_mut()).unwrap());
    assert!(in_place <= 8_000_000, "{in_place}");

    let stream = |height| meter.bytes(|| drop(engine.stream::<u8>(&chain, Shape::new(6000, height, Layout::Rgb))));
    assert!(stream(4000) == stream(400_000) && stream(4000) < image.as_slice().len() / 6, "{}", stream(4000));
}

#[test]
fn only_a_lens_holds_a_whole_image_and_only_one() {
    let (meter, shape) = (Meter::start(), Shape::new(3000, 2000, Layout::Gray));
    let engine = Engine::builder().backend(Backend::Simd).build().unwrap();
    let (mut image, chain) = (Image::<u8>::new(shape).unwrap(), ["emboss", "magnify", "funhouse"].map(filter));
    let bytes = meter.bytes(|| engine.plan(&chain, shape).unwrap().run_in_place(&mut image.view_mut()).unwrap());
    assert!(bytes < image.as_slice().len() * 5 / 4, "{bytes}");
}

#[test]
fn another_coverage_allocates_nothing() {
    let (meter, shape) = (Meter::start(), Shape::new(300, 40, Layout::Rgba));
    let (mask, regions) = (noise(Shape::new(300, 40, Layout::Gray)), [Region::ellipse(5, 5, 30, 30).unwrap()]);
    for engine in on_one_thread() {
        let (mut plan, mut image) = (engine.plan(&["box", "sharpen"].map(filter), shape).unwrap(), noise::<u8>(shape));
        let mut run = |coverage| plan.run_in_place_within(&mut image.view_mut(), coverage).unwrap();
        run(Coverage::new().regions(&[]));
        let later = [Coverage::new().regions(&regions), Coverage::new().mask(mask.view()).invert(true)];
        assert_eq!(meter.bytes(|| later.into_iter().for_each(run)), 0, "{engine:?}");
    }
}

#[test]
fn the_meter_sees_an_allocation() {
    assert_eq!(Meter::start().bytes(|| drop(std::hint::black_box(vec![1u8; 100]))), 100);
}
