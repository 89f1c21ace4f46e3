//! YUV frames. The harness holds the back ends, the packed formats and the coverages against these plain cases.

mod look;

use smalti::{
    Backend, Coverage, Engine, Error, Filter, Image, Layout, Region, Sample, Shape, YuvFormat, YuvRange, YuvShape,
};

use crate::meter::Meter;
use crate::support::{draw, filter, noise};

type Frame<T> = Vec<Image<T>>;

fn frame<T: Sample>(shape: YuvShape) -> Frame<T> {
    let max = (1 << shape.format().bits()) - 1;
    let plane = |(index, plane): (usize, Shape)| {
        let noise = noise::<T>(Shape::new(plane.width(), plane.height(), Layout::Rgb));
        draw(plane, |x, y, _| noise.view().row(y).unwrap()[3 * x + index].to_level() & max)
    };
    shape.planes().enumerate().map(plane).collect()
}

fn filtered<T: Sample>(chain: &[&str], shape: YuvShape, source: &Frame<T>) -> Frame<T> {
    let chain: Vec<_> = chain.iter().map(|text| filter(text)).collect();
    let mut result = source.clone();
    let mut plan = Engine::new().plan_yuv(&chain, shape).unwrap();
    plan.run_in_place(&mut Vec::from_iter(result.iter_mut().map(Image::view_mut))).unwrap();
    result
}

fn as_gray<T: Sample>(text: &str, plane: &Image<T>) -> Image<T> {
    let mut result = plane.clone();
    Engine::new().apply_in_place(&filter(text), &mut result.view_mut()).unwrap();
    result
}

#[test]
fn luma_takes_the_filter_as_written_and_chroma_its_lengths_divided() {
    const UNCHANGED: &str = "box:0";
    let rules = [
        ["gaussian:3", "gaussian:1.5", "gaussian:1.5x3"],
        ["gaussian:size=7", "gaussian:0.7,size=5", "gaussian:0.7x0,size=5x7"],
        ["gaussian:2x4,size=9x5", "gaussian:1x2,size=5x3", "gaussian:1x4,size=5x5"],
        ["fast-gaussian:6,border=mirror", "fast-gaussian:3,border=mirror", "fast-gaussian:3x6,border=mirror"],
        ["extended-box", "extended-box:1", "extended-box:1x2"],
        ["extended-box:radius=3", "extended-box:radius=1.5", "extended-box:radius=1.5x3"],
        ["box:5x4,border=wrap", "box:2,border=wrap", "box:2x4,border=wrap"],
        ["box:size=6x4", "box:size=3x2", "box:size=3x4"],
        ["pixelate:6x4", "pixelate:3x2", "pixelate:3x4"],
        ["fragment:2,radius=8,angle=0", "fragment:2,radius=4,angle=0", "fragment:2,radius=4,angle=0"],
        ["fragment:2,radius=8,angle=90", "fragment:2,radius=4,angle=90", "fragment:2,radius=8,angle=90"],
        ["sharpen:2", UNCHANGED, UNCHANGED],
        ["unsharp:2,threshold=9", UNCHANGED, UNCHANGED],
    ];
    for [written, on_420, on_422] in rules {
        let on_444 = if on_420 == UNCHANGED { UNCHANGED } else { written };
        for (format, on_chroma) in
            [(YuvFormat::Yuv420p, on_420), (YuvFormat::Yuv422p, on_422), (YuvFormat::Yuv444p, on_444)]
        {
            let shape = YuvShape::new(37, 23, format, YuvRange::Limited);
            let source = frame::<u8>(shape);
            let expected = [written, on_chroma, on_chroma].into_iter().zip(&source).map(|(text, it)| as_gray(text, it));
            assert!(filtered(&[written], shape, &source) == Vec::from_iter(expected), "{written} on {format}");
        }
    }
}

#[test]
fn in_full_range_luma_is_exactly_a_gray_image() {
    let shape = YuvShape::new(21, 13, YuvFormat::Yuv420p, YuvRange::Full);
    let source = frame::<u8>(shape);
    for text in crate::support::every_filter().iter().map(Filter::to_string) {
        assert!(filtered(&[&text], shape, &source)[0] == as_gray(&text, &source[0]), "{text}");
    }
}

#[test]
fn ten_bits_take_the_u16_arithmetic_and_each_filter_stops_at_1023() {
    let shape = YuvShape::new(31, 9, YuvFormat::Yuv420p10Le, YuvRange::Limited);
    let source = frame::<u16>(shape);
    let mut sharpened = as_gray("sharpen:5", &source[0]);
    assert!(sharpened.as_slice().iter().any(|&sample| sample > 1023));
    sharpened.as_mut_slice().iter_mut().for_each(|sample| *sample = 1023.min(*sample));
    let expected =
        [as_gray("gaussian:2", &sharpened), as_gray("gaussian:1", &source[1]), as_gray("gaussian:1", &source[2])];
    assert!(filtered(&["sharpen:5", "gaussian:2"], shape, &source) == expected);

    let beyond = shape.planes().map(noise::<u16>).collect();
    for text in ["box:2", "dilate", "diffuse"] {
        assert!(filtered(&[text], shape, &beyond).iter().flat_map(Image::as_slice).all(|&it| it <= 1023), "{text}");
    }
}

#[test]
fn levels_follow_the_depth_and_the_range() {
    use YuvRange::{Full, Limited};
    // The frame is flat, with Y, U and V of 400, 300 and 700.
    let cases = [
        ("emboss", Limited, [500, 512, 512]),
        ("emboss:bias=255", Full, [1023, 512, 512]),
        ("light:x=0,y=0,radius=9,strength=51", Limited, [575, 300, 700]),
        ("light:x=0,y=0,radius=9,strength=51", Full, [605, 300, 700]),
        ("convolve:-1,bias=255", Limited, [604, 724, 324]),
        ("fragment:1,radius=50,border=zero", Limited, [64, 512, 512]),
        ("fragment:1,radius=50,border=zero", Full, [0, 512, 512]),
        // Blue is a little below black to begin with.
        ("erode:3,border=zero", Limited, [64, 502, 512]),
        ("dilate:3", Limited, [400, 300, 700]),
    ];
    for (text, range, expected) in cases {
        let shape = YuvShape::new(4, 4, YuvFormat::Yuv422p10Le, range);
        let source = shape.planes().zip([400, 300, 700]).map(|(plane, level)| draw::<u16>(plane, |_, _, _| level));
        let corners = filtered(&[text], shape, &source.collect()).into_iter().map(|plane| plane.as_slice()[0]);
        assert_eq!(Vec::from_iter(corners), expected, "{text} in {range} range");
    }
}

#[test]
fn a_frame_that_does_not_fit_is_refused_untouched() {
    let shape = YuvShape::new(5, 3, YuvFormat::Yuv420p, YuvRange::Limited);
    let (engine, chain) = (Engine::new(), [filter("emboss")]);
    assert_eq!(engine.plan_yuv::<u16>(&chain, shape).unwrap_err().to_string(), "the samples of yuv420p must be u8");
    let deep = YuvShape::new(5, 3, YuvFormat::P010Le, YuvRange::Full);
    assert!(matches!(engine.plan_yuv::<f32>(&chain, deep), Err(Error::SampleMismatch { needed: "u16", .. })));
    let vast = YuvShape::new(usize::MAX, 3, YuvFormat::Nv12, YuvRange::Full);
    assert!(matches!(engine.plan_yuv::<u8>(&chain, vast), Err(Error::SideTooLong { .. })));

    let (mut plan, whole) = (engine.plan_yuv::<u8>(&chain, shape).unwrap(), frame::<u8>(shape));
    let mut refusal = |mut planes: Frame<u8>, coverage| {
        let before = planes.clone();
        let result = plan.run_in_place_within(&mut Vec::from_iter(planes.iter_mut().map(Image::view_mut)), coverage);
        assert!(planes == before);
        result.unwrap_err().to_string()
    };
    assert_eq!(refusal(whole[..2].to_vec(), Coverage::new()), "a yuv420p frame has 3 planes, not 2");
    let rounded_down = [&whole[..2], &[noise(Shape::new(2, 1, Layout::Gray))]].concat();
    assert_eq!(refusal(rounded_down, Coverage::new()), "plane 2 of a 5x3 yuv420p frame must be 3x2 gray, not 2x1 gray");
    assert!(refusal(whole.clone(), Coverage::new().mask(whole[1].view())).starts_with("the mask is 3x2"));
}

#[test]
fn a_frame_without_pixels_is_valid() {
    for (width, height) in [(0, 0), (0, 3), (3, 0)] {
        let shape = YuvShape::new(width, height, YuvFormat::Nv12, YuvRange::Limited);
        let source: Frame<u8> = shape.planes().map(|plane| Image::new(plane).unwrap()).collect();
        assert!(filtered(&["box:border=zero", "erode", "diffuse"], shape, &source) == source);
    }
}

fn allocates_nothing_after_its_first_runs<T: Sample>(format: YuvFormat) {
    let (meter, shape) = (Meter::start(), YuvShape::new(71, 9, format, YuvRange::Limited));
    let (source, mut output) = (frame::<T>(shape), frame::<T>(shape));
    let source = Vec::from_iter(source.iter().map(Image::view));
    let mut output = Vec::from_iter(output.iter_mut().map(Image::view_mut));
    let mask = noise::<u8>(Shape::new(71, 9, Layout::Gray));
    let regions = [Region::ellipse(3, 1, 20, 7).unwrap(), Region::rectangle(40, -2, 50, 9).unwrap()];
    let first = [Coverage::new(), Coverage::new().regions(&regions[..1])];
    let later = [Coverage::new(), Coverage::new().regions(&regions), Coverage::new().mask(mask.view()).invert(true)];

    for chain in [&["gaussian:2", "sharpen"][..], &["box:3,border=zero", "dilate", "magnify"]] {
        let chain: Vec<_> = chain.iter().map(|text| filter(text)).collect();
        let mut plan = Engine::builder().backend(Backend::Simd).build().unwrap().plan_yuv(&chain, shape).unwrap();
        let mut run = |&coverage| {
            plan.run_within(&source, &mut output, coverage).unwrap();
            plan.run_in_place_within(&mut output, coverage).unwrap();
        };
        first.iter().for_each(&mut run);
        assert_eq!(meter.bytes(|| later.iter().for_each(run)), 0, "{chain:?} on {format}");
    }
}

#[test]
fn a_plan_allocates_nothing_from_frame_to_frame() {
    for &format in YuvFormat::ALL {
        match format.bits() {
            8 => allocates_nothing_after_its_first_runs::<u8>(format),
            _ => allocates_nothing_after_its_first_runs::<u16>(format),
        }
    }
}
