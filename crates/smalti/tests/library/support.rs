//! Engines, images and filters that many tests share.

use std::process::{Command, Output};
use std::sync::LazyLock;

use smalti::__harness::{Probe, probed};
use smalti::{Backend, Border, Engine, Filter, Image, Isa, Layout, Sample, Shape, catalog};

/// Runs a function that is generic over the sample type as two tests.
macro_rules! at_both_depths {
    ($($name:ident),+ $(,)?) => {$(
        mod $name {
            #[test]
            fn u8() {
                super::$name::<u8>();
            }

            #[test]
            fn u16() {
                super::$name::<u16>();
            }
        }
    )+};
}
pub(crate) use at_both_depths;

/// Every back end on every instruction set of this CPU, the reference first. The parallel ones split any image.
pub static ENGINES: LazyLock<Vec<Engine>> = LazyLock::new(|| {
    let mut engines = Vec::new();
    for &backend in Backend::ALL {
        for isa in isas().filter(|&isa| backend.is_simd() || isa == Isa::Portable) {
            let engine = Engine::builder().backend(backend).isa(isa).threads(3).build().unwrap();
            engines.push(if backend.is_parallel() { as_if_large(&engine) } else { engine });
        }
    }
    engines
});

pub fn isas() -> impl Iterator<Item = Isa> {
    Isa::ALL.iter().copied().filter(|isa| isa.is_available())
}

pub fn as_if_large(engine: &Engine) -> Engine {
    probed(engine, Probe { as_if_large: true, trace: None })
}

pub fn filter(text: &str) -> Filter {
    text.parse().unwrap()
}

/// Each of the filters with each border, or alone if it takes none.
pub fn with_borders(texts: &[&str]) -> Vec<Filter> {
    let variants = |text: &&str| {
        if filter(text).info().keys().iter().all(|key| key.name() != "border") {
            return vec![filter(text)];
        }
        let separator = if text.contains(':') { ',' } else { ':' };
        Border::ALL.iter().map(|border| filter(&format!("{text}{separator}border={border}"))).collect()
    };
    texts.iter().flat_map(variants).collect()
}

/// Whether the filter reads a black or transparent frame, which no image leaves as it is.
pub fn reads_zeros(filter: &Filter) -> bool {
    filter.to_string().contains("border=zero")
}

/// Every filter at its defaults and in its other forms, with every border.
pub fn every_filter() -> Vec<Filter> {
    let others = [
        "fragment:count=7,radius=3,rounding=floor",
        "box:radius=9x2",
        "gaussian:sigma=2.5x0.4",
        "extended-box:radius=3.5x0.3",
        "sharpen:amount=5,neighbors=3",
        "convolve:weights=0.3 -1.1;2 0;-0.7 0.5",
        "dilate:size=6x9,shape=ellipse",
        "median:radius=3",
        "emboss:direction=northwest",
        "diffuse:radius=5",
        "light:radius=200%,strength=-90",
        "magnify:radius=200%,zoom=0.6",
        "funhouse:radius=200%,amount=-0.5",
    ];
    with_borders(&catalog::filters().iter().map(|info| info.name()).chain(others).collect::<Vec<_>>())
}

pub fn shapes(width: usize, height: usize) -> impl Iterator<Item = Shape> {
    Layout::ALL.iter().map(move |&layout| Shape::new(width, height, layout))
}

/// An image from a function of x, y and the channel.
pub fn draw<T: Sample>(shape: Shape, level: impl Fn(usize, usize, usize) -> u32) -> Image<T> {
    let (row_len, channels) = (shape.row_len(), shape.layout().channels());
    let sample = |i: usize| T::from_level(level(i % row_len / channels, i / row_len, i % channels));
    Image::from_vec((0..row_len * shape.height()).map(sample).collect(), shape).unwrap()
}

pub fn level_at<T: Sample>(image: &Image<T>, x: usize, y: usize, channel: usize) -> u32 {
    image.view().row(y).unwrap()[x * image.shape().layout().channels() + channel].to_level()
}

/// What tells two images apart. Floats would not: -0 equals 0, and no NaN equals itself.
pub fn levels<T: Sample>(image: &Image<T>) -> Vec<u32> {
    image.as_slice().iter().map(|sample| sample.to_level()).collect()
}

pub fn is_alpha(shape: Shape, channel: usize) -> bool {
    shape.layout().has_alpha() && channel == shape.layout().channels() - 1
}

/// Noise. With alpha, the top third is opaque, and a third of the other pixels are invisible.
pub fn noise<T: Sample>(shape: Shape) -> Image<T> {
    draw(shape, |x, y, channel| {
        let bits = ((y * 7919 + x) * 4 + channel + 1) as u32;
        let bits = bits.wrapping_mul(0x9E37_79B9).rotate_left(15).wrapping_mul(0x85EB_CA6B) >> 12;
        match is_alpha(shape, channel) {
            true if y < shape.height() / 3 => T::FULL,
            true if bits.is_multiple_of(3) => 0,
            _ => bits & T::FULL,
        }
    })
}

/// The result on which every engine agrees.
pub fn apply<T: Sample>(filter: &Filter, source: &Image<T>) -> Image<T> {
    let mut results = ENGINES.iter().map(|engine| {
        let mut result = draw(source.shape(), |_, _, _| 0xA5);
        engine.apply(filter, source.view(), &mut result.view_mut()).unwrap();
        (engine, result)
    });
    let (_, reference) = results.next().unwrap();
    for (engine, result) in results {
        assert!(levels(&result) == levels(&reference), "{engine:?} differs from the reference: {filter} on {source:?}");
    }
    reference
}

/// Runs the calling test again in a process of its own and returns its output; in that process, returns `None`.
pub fn in_own_process(variables: &[(&str, &str)]) -> Option<Output> {
    const MARK: &str = "SMALTI_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return None;
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(std::env::current_exe().unwrap());
    Some(
        command
            .args(["--exact", &name])
            .env(MARK, "1")
            .envs(variables.iter().copied())
            .current_dir(std::env::temp_dir())
            .output()
            .unwrap(),
    )
}
