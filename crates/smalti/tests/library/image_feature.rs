//! The conversions to and from the `image` crate, and what the library depends on.

use std::process::Command;

use image::{DynamicImage, Luma, Rgb, RgbaImage};
use smalti::image::{into_buffer, view, view_mut};
use smalti::{Engine, Error, Layout, Shape};

use crate::support::*;

#[test]
fn buffers_are_borrowed_and_moved_without_a_copy() {
    let image = noise::<u8>(Shape::new(9, 5, Layout::Rgba));
    let (expected, address) = (apply(&filter("box"), &image), image.as_slice().as_ptr());
    let mut buffer: RgbaImage = into_buffer(image).unwrap();
    assert_eq!(view(&buffer).unwrap().shape(), expected.shape());
    assert_eq!(view(&buffer).unwrap().row(0).unwrap().as_ptr(), address);

    Engine::new().apply_in_place(&filter("box"), &mut view_mut(&mut buffer).unwrap()).unwrap();
    assert_eq!(buffer.into_raw(), expected.into_vec());
}

#[test]
fn every_integer_picture_keeps_its_type_and_gets_its_layouts_result() {
    let source = DynamicImage::ImageRgba16(into_buffer(noise(Shape::new(9, 5, Layout::Rgba))).unwrap());
    let pictures: [(DynamicImage, Layout); 8] = [
        (source.to_luma8().into(), Layout::Gray),
        (source.to_luma16().into(), Layout::Gray),
        (source.to_luma_alpha8().into(), Layout::GrayAlpha),
        (source.to_luma_alpha16().into(), Layout::GrayAlpha),
        (source.to_rgb8().into(), Layout::Rgb),
        (source.to_rgb16().into(), Layout::Rgb),
        (source.to_rgba8().into(), Layout::Rgba),
        (source.to_rgba16().into(), Layout::Rgba),
    ];
    for (picture, layout) in pictures {
        let (blur, shape) = (filter("box"), Shape::new(9, 5, layout));
        let result = smalti::image::apply(&Engine::new(), std::slice::from_ref(&blur), &picture).unwrap();
        assert_eq!(result.color(), picture.color());
        if let (Some(from), Some(to)) = (picture.as_flat_samples_u16(), result.as_flat_samples_u16()) {
            let from = smalti::Image::from_vec(from.samples.to_vec(), shape).unwrap();
            assert_eq!(to.samples, apply(&blur, &from).as_slice());
        } else {
            let from = smalti::Image::from_vec(picture.into_bytes(), shape).unwrap();
            assert_eq!(result.as_bytes(), apply(&blur, &from).as_slice());
        }
    }
}

#[test]
fn float_pictures_keep_their_type_and_their_range() {
    let rgb = image::Rgb32FImage::from_raw(2, 1, vec![9.0, -3.0, 0.0, 0.0, 0.0, 1.5]).unwrap();
    let rgba = image::Rgba32FImage::from_raw(2, 1, vec![9.0, -3.0, 0.5, 1.0, 7.0, 7.0, 7.0, 0.0]).unwrap();
    let blurred = |picture| smalti::image::apply(&Engine::new(), &[filter("box")], &picture).unwrap();
    assert_eq!(blurred(rgb.into()).as_rgb32f().unwrap().as_raw(), &[6.0, -2.0, 0.5, 3.0, -1.0, 1.0]);
    let expected = [9.0, -3.0, 0.5, 2.0 / 3.0, 9.0, -3.0, 0.5, 1.0 / 3.0];
    assert_eq!(blurred(rgba.into()).as_rgba32f().unwrap().as_raw(), &expected);
}

#[test]
fn other_pixel_types_are_refused() {
    let rgbx = || noise::<u8>(Shape::new(2, 2, Layout::Rgbx));
    assert!(matches!(into_buffer::<Luma<u8>>(rgbx()), Err(Error::ShapeMismatch { .. })));
    assert!(matches!(into_buffer::<Rgb<u8>>(rgbx()), Err(Error::ShapeMismatch { .. })));
    assert!(matches!(into_buffer::<image::Rgba<u8>>(rgbx()), Err(Error::ShapeMismatch { .. })));
}

#[test]
fn the_library_pulls_in_no_codec() {
    let image_line = |features: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["tree", "--offline", "--package=smalti", "--edges=normal", "--prefix=none", "--format={p}|{f}"]);
        let output = cargo.args(["--features", features]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let tree = String::from_utf8(output.stdout).unwrap();
        for codec in ["png", "jpeg", "gif", "webp", "tiff"] {
            assert!(tree.lines().all(|line| !line.split(' ').next().unwrap().contains(codec)), "{tree}");
        }
        tree.lines().find(|line| line.starts_with("image ")).map(str::to_owned)
    };
    assert_eq!(image_line(""), None);
    assert!(image_line("image").unwrap().ends_with('|'), "a feature of `image` is on");
}
