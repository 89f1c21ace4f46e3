//! Bad input gets a typed error, and the destination stays as it was.

use smalti::filters::{
    BoxBlur, Convolve, Diffuse, Dilate, Divisor, Emboss, Erode, ExtendedBox, FastGaussian, Fragment, Funhouse,
    Gaussian, Length, Light, Magnify, Median, Pixelate, Sharpen, Unsharp, Weights,
};
use smalti::{Engine, Error, Filter, Image, ImageView, ImageViewMut, Isa, Layout, Shape};

use crate::support::*;

const SHAPE: Shape = Shape::new(4, 3, Layout::Rgb);

/// The error with which both kinds of view refuse a buffer.
fn refusal(len: usize, shape: Shape, stride: usize) -> Error {
    let mut buffer = vec![0u8; len];
    let error = ImageView::with_stride(&buffer, shape, stride).unwrap_err();
    assert_eq!(ImageViewMut::with_stride(&mut buffer, shape, stride).unwrap_err(), error);
    error
}

#[test]
fn a_buffer_too_short_for_its_size_and_stride() {
    assert!(matches!(refusal(35, SHAPE, 12), Error::BufferTooShort { needed: 36, available: 35, .. }));
    assert!(matches!(refusal(51, SHAPE, 20), Error::BufferTooShort { needed: 52, available: 51, .. }));
    assert!(ImageView::with_stride(&[0u8; 52], SHAPE, 20).is_ok(), "the last row needs no padding");
}

#[test]
fn an_owned_buffer_of_another_length() {
    assert!(matches!(Image::from_vec(vec![0u8; 35], SHAPE), Err(Error::BufferTooShort { .. })));
    assert!(matches!(Image::from_vec(vec![0u8; 37], SHAPE), Err(Error::BufferTooLong { .. })));
}

#[test]
fn a_stride_shorter_than_a_row() {
    for stride in [0, 11] {
        assert_eq!(refusal(100, SHAPE, stride), Error::StrideTooShort { shape: SHAPE, stride });
    }
}

#[test]
fn sizes_that_overflow() {
    for stride in [usize::MAX, usize::MAX / 2 + 1, usize::MAX / 2 - 1] {
        assert_eq!(refusal(100, SHAPE, stride), Error::SizeOverflow { shape: SHAPE, stride });
    }
}

#[test]
fn a_side_beyond_the_limit() {
    for (width, height) in [(1_048_577, 1), (1, 1_048_577), (0, 1_048_577), (usize::MAX, usize::MAX)] {
        let shape = Shape::new(width, height, Layout::Rgba);
        let error = refusal(100, shape, shape.row_len());
        assert_eq!(error, Error::SideTooLong { shape });
        assert!(error.to_string().contains("1048576"), "{error}");
        assert_eq!(Image::<u8>::new(shape).unwrap_err(), error);
        assert_eq!(Engine::new().plan::<u8>(&[filter("box")], shape).unwrap_err(), error);
    }
}

#[test]
fn a_side_at_the_limit_works() {
    for (width, height) in [(Shape::MAX_SIDE, 1), (1, Shape::MAX_SIDE)] {
        let source = noise::<u8>(Shape::new(width, height, Layout::Gray));
        for text in ["box:border=wrap", "magnify:radius=600000,zoom=1.1"] {
            assert!(apply(&filter(text), &source) != source, "{text}");
        }
    }
}

#[test]
fn a_rectangle_that_leaves_the_image() {
    let mut image = noise::<u8>(SHAPE);
    for (x, y, width, height) in
        [(1, 0, 4, 3), (0, 1, 4, 3), (5, 0, 0, 0), (usize::MAX, 0, 2, 1), (0, 1, 1, usize::MAX)]
    {
        let error = Error::CropOutside { shape: SHAPE, x, y, width, height };
        assert_eq!(image.view().crop(x, y, width, height).unwrap_err(), error);
        assert_eq!(image.view_mut().crop(x, y, width, height).unwrap_err(), error);
    }
}

#[test]
fn images_that_differ_in_size_or_layout() {
    let shape = Shape::new(4, 3, Layout::Rgba);
    let others = [(3, 4, Layout::Rgba), (4, 4, Layout::Rgba), (4, 0, Layout::Rgba), (4, 3, Layout::Rgbx)];
    for other in others.map(|(width, height, layout)| Shape::new(width, height, layout)) {
        let (source, stranger) = (noise::<u8>(shape), noise::<u8>(other));
        for engine in ENGINES.iter() {
            let mut destination = stranger.clone();
            let view = &mut destination.view_mut();
            let mismatch = Err(Error::ShapeMismatch { source: shape, destination: other });
            assert_eq!(engine.apply(&filter("emboss"), source.view(), view), mismatch);
            for chain in [&[][..], &[filter("emboss")], &[filter("emboss"), filter("box")]] {
                let mut plan = engine.plan(chain, shape).unwrap();
                assert_eq!(plan.run(source.view(), view), mismatch);
                assert_eq!(plan.run(stranger.view(), view), Err(Error::PlanMismatch { planned: shape, given: other }));
                assert_eq!(plan.run_in_place(view), Err(Error::PlanMismatch { planned: shape, given: other }));
            }
            assert!(destination == stranger);
        }
    }
}

/// On a CPU that has them all, this checks the other half. `.ci/older-x86` sees the refusal.
#[test]
fn an_instruction_set_is_refused_exactly_where_the_cpu_lacks_it() {
    for &isa in Isa::ALL {
        match Engine::builder().isa(isa).build() {
            Ok(engine) => assert!(isa.is_available() && engine.isa() == isa),
            Err(error) => assert!(!isa.is_available() && matches!(error, Error::IsaUnavailable { .. })),
        }
    }
}

#[test]
fn a_thread_count_out_of_range() {
    for threads in [0, 1025, usize::MAX] {
        assert_eq!(
            Engine::builder().threads(threads).build().unwrap_err(),
            Error::InvalidThreads { threads, max: 1024 }
        );
    }
}

#[test]
fn a_bad_parameter_in_a_constructor() {
    for (built, bad_key) in [
        (Fragment::new().count(0).build(), "count"),
        (Fragment::new().angle(f64::INFINITY).build(), "angle"),
        (BoxBlur::new().radius((1, 2001)).build(), "radius"),
        (Gaussian::new().sigma(f64::NAN).build(), "sigma"),
        (FastGaussian::new().sigma((-0.1, 1.0)).build(), "sigma"),
        (Sharpen::new().amount(5.01).build(), "amount"),
        (Gaussian::new().size((5, 4)).build(), "size"),
        (ExtendedBox::new().passes(7).build(), "passes"),
        (Pixelate::new().size(0).build(), "size"),
        (Unsharp::new().threshold(256).build(), "threshold"),
        (Convolve::new().weights(Weights::from_rows([&[1.0, 2.0][..], &[3.0]])).build(), "weights"),
        (Convolve::new().weights([[f64::NAN]]).build(), "weights"),
        (Convolve::new().weights([[1.0, -1.0]]).divisor(Divisor::Sum).build(), "divisor"),
        (Erode::new().radius(501).build(), "radius"),
        (Dilate::new().size((3, 0)).build(), "size"),
        (Median::new().size(4).build(), "size"),
        (Emboss::new().bias(256).build(), "bias"),
        (Diffuse::new().radius(65).build(), "radius"),
        (Light::new().radius(Length::Pixels(-1)).build(), "radius"),
        (Magnify::new().x(Length::Percent(1000.5)).build(), "x"),
        (Funhouse::new().step(0.0).build(), "step"),
    ] {
        assert!(matches!(built, Err(Error::InvalidValue { key, .. }) if key == bad_key), "{built:?}");
    }
}

#[test]
fn bad_text_names_the_key_the_value_and_what_is_allowed() {
    for (text, parts) in [
        ("box:radius=2001", ["radius", "2001", "0 to 2000"]),
        ("box:radius=1.5", ["radius", "1.5", "whole number"]),
        ("gaussian:sigma=nan", ["sigma", "nan", "0 to 250"]),
        ("sharpen:amount=inf", ["amount", "inf", "0 to 5"]),
        ("diffuse:seed=4294967296", ["seed", "4294967296", "0 to 4294967295"]),
        ("box:radius=1,radius=2", ["radius", "\"2\"", "once"]),
        ("box:raduis=3", ["raduis", "did you mean \"radius\"", "border"]),
        ("box:border=miror", ["border", "did you mean \"mirror\"", "clamp"]),
        ("gausian", ["gausian", "did you mean \"gaussian\"", "emboss"]),
        ("gaussian:size=4", ["size", "\"4\"", "odd"]),
        ("box:radius=1,size=3", ["radius", "size", "only one"]),
        ("box:3,radius=2", ["radius", "\"2\"", "once"]),
        ("convolve:weights=1 2;3", ["weights", "1 2;3", "equally long"]),
        ("convolve:divisor=0", ["divisor", "\"0\"", "1e-6"]),
        ("convolve:weights=1 -1,divisor=sum", ["divisor", "sum", "these weights sum to 0"]),
        ("box:radius", ["box:radius", "not key=value", "name:key=value"]),
    ] {
        let message = text.parse::<Filter>().unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn another_librarys_word_is_answered_with_ours() {
    for (text, advice) in [
        ("gaussian:ksize=5", "did you mean \"size\""),
        ("median:KSIZE=5", "did you mean \"size\""),
        ("unsharp:ksize=5", "did you mean \"sigma\""),
        ("gaussian:radius=2", "did you mean \"sigma\""),
        ("convolve:kernel=1 1", "did you mean \"weights\""),
        ("box:borderType=wrap", "did you mean \"border\""),
        ("box:border=reflect", "write mirror for what NumPy and PyTorch mean"),
        ("erode:border=Reflect", "or symmetric for what OpenCV and SciPy mean"),
        ("box:border=reflect_101", "write mirror"),
        ("box:border=constant", "write zero"),
        ("blur", "write box for the plain mean that OpenCV calls blur, or gaussian"),
        ("blur:5", "write box"),
        ("filter2D", "write convolve"),
        ("opening", "write erode, and then dilate"),
        ("GaussianBlur", "did you mean \"gaussian\""),
        ("medianBlur", "did you mean \"median\""),
    ] {
        let message = text.parse::<Filter>().unwrap_err().to_string();
        assert!(message.contains(advice), "{message}");
    }
}
