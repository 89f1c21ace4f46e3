//! Every filter by back end and instruction set, and by pixel format, at 1920x1080. Throughput counts pixels.
#![forbid(unsafe_code)]

use std::hint::black_box;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use smalti::filters::{Convolve, Divisor, Weights};
use smalti::{Backend, Engine, Filter, Image, Isa, Layout, Sample, Shape, catalog};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;

/// Settings that take other paths than the defaults.
const FURTHER: &[&str] = &[
    "box:radius=5",
    "box:radius=25",
    "gaussian:size=5",
    "gaussian:sigma=3",
    "gaussian:sigma=10",
    "extended-box:sigma=1",
    "extended-box:sigma=10",
    "extended-box:sigma=200",
    "pixelate:size=200",
    "unsharp:sigma=2,blur=extended-box",
    "dilate:size=5",
    "dilate:size=15",
    "dilate:size=201",
    "dilate:size=15,shape=ellipse",
    "dilate:size=51,shape=ellipse",
    "median:size=5",
    "median:size=15",
    "median:size=51",
];

/// The name of each benchmark, and its filter.
fn filters() -> impl Iterator<Item = (String, Filter)> {
    // The default weights of convolve only copy, and real ones would make too long a name.
    let defaults = catalog::filters().iter().map(|info| info.name()).filter(|&name| name != "convolve");
    let texts = defaults.chain(FURTHER.iter().copied()).map(|text| (text.to_owned(), text.parse()));
    let kinds = [("whole", 1.0), ("real", 0.013)].into_iter().flat_map(|kind| [3, 5, 7, 15].map(|side| (kind, side)));
    let convolutions = kinds.map(|((kind, unit), side)| {
        let row = |y| Vec::from_iter((0..side).map(|x| f64::from((x + 2 * y) % 3 + 1) * unit));
        let weights = Weights::from_rows((0..side).map(row));
        (format!("convolve:{kind}-{side}x{side}"), Convolve::new().weights(weights).divisor(Divisor::Sum).build())
    });
    texts.chain(convolutions).map(|(name, filter)| (name, filter.expect("a valid filter")))
}

/// Whether the reference is quick enough to time. It visits every tap of a window.
fn has_few_taps(filter: &Filter) -> bool {
    let is_separable = !["convolve", "erode", "dilate", "median"].contains(&filter.info().name());
    filter.reach::<u8>().is_none_or(|reach| reach.x <= if is_separable { 40 } else { 2 })
}

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();

    let rgb = noise::<u8>(Layout::Rgb);
    let gray = noise::<u8>(Layout::Gray);
    let transparent = noise::<u8>(Layout::Rgba);
    let mut opaque = transparent.clone();
    opaque.as_mut_slice().chunks_exact_mut(4).for_each(|pixel| pixel[3] = u8::MAX);
    let deep = noise::<u16>(Layout::Rgb);
    let fractions = deep.as_slice().iter().map(|&level| f32::from(level) / 65535.0);
    let floats = Image::from_vec(fractions.collect(), deep.shape()).expect("as many samples as the shape");
    let simd = Engine::builder().backend(Backend::Simd).build().expect("the best instruction set is available");

    time(&mut group(&mut criterion, "copy"), "rgb24", &simd, &[], &rgb);
    time(&mut group(&mut criterion, "copy"), "rgbf32", &simd, &[], &floats);
    for (name, filter) in filters() {
        let (group, chain) = (&mut group(&mut criterion, &name), [filter]);
        for (name, engine) in engines().filter(|(_, engine)| engine.backend().is_simd() || has_few_taps(&chain[0])) {
            time(group, &format!("rgb24/{name}"), &engine, &chain, &rgb);
        }
        time(group, "gray/simd", &simd, &chain, &gray);
        time(group, "rgba-opaque/simd", &simd, &chain, &opaque);
        time(group, "rgba-transparent/simd", &simd, &chain, &transparent);
        time(group, "rgb48/simd", &simd, &chain, &deep);
        time(group, "rgbf32/simd", &simd, &chain, &floats);
    }
    criterion.final_summary();
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> Group<'a> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements((WIDTH * HEIGHT) as u64));
    group
}

/// Each back end on the best instruction set, then `simd` on the others that this CPU has.
fn engines() -> impl Iterator<Item = (String, Engine)> {
    let backends = Backend::ALL.iter().map(|&backend| (backend.to_string(), backend, Isa::best()));
    let lesser = Isa::ALL.iter().filter(|&&isa| isa.is_available() && isa != Isa::best());
    backends.chain(lesser.map(|&isa| (format!("simd-{isa}"), Backend::Simd, isa))).map(|(name, backend, isa)| {
        (name, Engine::builder().backend(backend).isa(isa).build().expect("an available instruction set"))
    })
}

fn time<T: Sample>(group: &mut Group<'_>, name: &str, engine: &Engine, chain: &[Filter], source: &Image<T>) {
    let mut prepared = None;
    group.bench_function(name, |bencher| {
        // Criterion calls this for each sample, and not at all for a benchmark that is filtered out.
        let (plan, output) = prepared
            .get_or_insert_with(|| (engine.plan(chain, source.shape()).expect("a valid shape"), source.clone()));
        bencher.iter(|| plan.run(black_box(source.view()), black_box(&mut output.view_mut())).expect("equal shapes"));
    });
}

fn noise<T: Sample + TryFrom<u32>>(layout: Layout) -> Image<T> {
    let shape = Shape::new(WIDTH, HEIGHT, layout);
    let states = std::iter::successors(Some(1u32), |state| Some(state.wrapping_mul(1_664_525).wrapping_add(1)));
    let samples = states.filter_map(|state| T::try_from(state >> (32 - 8 * size_of::<T>())).ok());
    Image::from_vec(samples.take(shape.row_len() * HEIGHT).collect(), shape).expect("as many samples as the shape")
}
