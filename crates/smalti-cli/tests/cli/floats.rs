//! Floating-point TIFF.

use std::io::Cursor;

use smalti::{Engine, Image, Layout, Shape};
use tiff::decoder::{Decoder, DecodingResult};

use crate::make::{Pixels, Tiff, short};
use crate::sandbox::Sandbox;

fn float_tiff(samples: &[f32], width: u16, channels: u16) -> Vec<u8> {
    let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    let (height, colors) = (samples.len() as u16 / width / channels, if channels < 3 { 1 } else { 2 });
    let fields = [(256, width), (257, height), (258, 32), (262, colors), (277, channels), (339, 3)];
    let stored = Pixels::from_bytes(bytes.len(), 1, 1, false, &bytes);
    Tiff::new().page(&stored, &fields.map(|(tag, value)| short(tag, value))).bytes
}

fn read(file: Vec<u8>) -> Vec<f32> {
    let Ok(DecodingResult::F32(samples)) = Decoder::new(Cursor::new(file)).unwrap().read_image() else { panic!() };
    samples
}

#[test]
fn floats_come_back_with_the_librarys_bits() {
    for layout in [Layout::Gray, Layout::Rgb, Layout::Rgba] {
        let noise = Pixels::noise(29, 13, layout.channels(), 65_535).samples;
        let mut samples: Vec<f32> = noise.into_iter().map(|level| f32::from(level) / 700.0 - 3.0).collect();
        (samples[5], samples[200]) = (f32::NAN, 1e30);
        let sandbox = Sandbox::with("in.tif", float_tiff(&samples, 29, layout.channels() as u16));
        sandbox.run("apply in.tif -f gaussian:sigma=1 -o out.tif").quiet();

        let mut image = Image::from_vec(samples, Shape::new(29, 13, layout)).unwrap();
        Engine::new().apply_in_place(&"gaussian:sigma=1".parse().unwrap(), &mut image.view_mut()).unwrap();
        let bits = |samples: Vec<f32>| Vec::from_iter(samples.into_iter().map(f32::to_bits));
        assert_eq!(bits(read(sandbox.get("out.tif"))), bits(image.into_vec()), "{layout:?}");
        sandbox.run("compare out.tif out.tif").quiet();
        sandbox.run("compare in.tif out.tif --tolerance 0.5").says(1, "");
    }
}

#[test]
fn tiles_with_the_floating_point_predictor_are_read() {
    let file = Sandbox::with_fixture("float-tiles.tif").run("apply float-tiles.tif -f box:radius=0 -o -").quiet();
    let percents = (0..64 * 48).flat_map(|at| [at % 64 * 100 / 63, at / 64 * 100 / 47, 33]);
    assert_eq!(read(file.stdout), Vec::from_iter(percents.map(|it| (f64::from(it) / 50.0 - 0.5) as f32)));
}

#[test]
fn zero_to_one_maps_to_the_range_of_other_formats_and_clipping_is_warned_of() {
    let convert = |samples: &[f32], extension| {
        let sandbox = Sandbox::with("in.tif", float_tiff(samples, samples.len() as u16, 1));
        let run = sandbox.run(&format!("apply in.tif -f box:radius=0 -o out.{extension}")).says(0, "");
        (sandbox.pixels(&format!("out.{extension}")).samples, run.stderr.contains("outside 0 to 1 were clipped"))
    };
    assert_eq!(convert(&[0.0, 0.25, 1.0], "png"), (vec![0, 16_384, 65_535], false));
    assert_eq!(convert(&[0.0, 0.25, 1.0], "bmp"), (vec![0, 64, 255], false));
    for (outside, level) in [(-0.01, 0), (1.01, 65_535), (f32::INFINITY, 65_535), (f32::NAN, 0)] {
        assert_eq!(convert(&[0.2, outside], "pgm"), (vec![13_107, level], true));
    }
}
