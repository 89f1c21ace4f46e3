//! `--region`, `--ellipse`, `--mask` and `--invert` of `smalti apply`.

use crate::make::{Pixels, Tiff, photo, short};
use crate::sandbox::Sandbox;

/// The source, blurred as much as `coverage` says of each pixel.
pub fn blurred_within(source: &Pixels, coverage: impl Fn(i64, i64) -> u32) -> Pixels {
    let mut result = source.filtered(&["box:radius=2"]);
    for (at, (filtered, &kept)) in result.samples.iter_mut().zip(&source.samples).enumerate() {
        let pixel = at / source.channels;
        let weight = coverage((pixel % source.width) as i64, (pixel / source.width) as i64);
        *filtered = ((u32::from(*filtered) * weight + u32::from(kept) * (255 - weight) + 127) / 255) as u16;
    }
    result
}

fn blur(sandbox: &Sandbox, flags: &str) -> Pixels {
    sandbox.run(&format!("apply in -f box:radius=2 -o out.png {flags}")).quiet();
    sandbox.pixels("out.png")
}

#[test]
fn regions_may_overlap_overhang_and_be_inverted() {
    let covers = |x: i64, y: i64| {
        (x < 8 && y < 5) || (x >= 20 && y >= 9) || (2 * x - 23).pow(2) * 121 + (2 * y - 14).pow(2) * 196 <= 121 * 196
    };
    let flags = "--region 11x7-3-2 --region 99x99+20+9 --ellipse 14x11+5+2";
    for source in [Pixels::noise(31, 17, 3, 255), Pixels::noise(26, 15, 1, 65_535)] {
        let sandbox = Sandbox::with("in", source.png());
        assert_eq!(blur(&sandbox, flags), blurred_within(&source, |x, y| 255 * u32::from(covers(x, y))));
        let inverted = blurred_within(&source, |x, y| 255 * u32::from(!covers(x, y)));
        assert_eq!(blur(&sandbox, &format!("{flags} --invert")), inverted);
    }
}

#[test]
fn a_mask_is_any_picture_read_as_gray() {
    let (source, gray) = (Pixels::noise(19, 9, 3, 255), Pixels::noise(19, 9, 1, 255));
    let level = |x: i64, y: i64| u32::from(gray.samples[(y * 19 + x) as usize]);
    let each = |channels, max, pixel: fn(u16) -> Vec<u16>| {
        Pixels { channels, max, samples: gray.samples.iter().copied().flat_map(pixel).collect(), ..gray }.png()
    };
    let sandbox = Sandbox::with("in", source.png());
    for mask in [gray.png(), each(3, 65_535, |it| vec![it * 257; 3]), each(2, 255, |it| vec![255, it])] {
        sandbox.put("mask", mask);
        assert_eq!(blur(&sandbox, "--mask mask"), blurred_within(&source, level));
    }
    let expected = blurred_within(&source, |x, y| if x < 4 { 0 } else { 255 - level(x, y) });
    assert_eq!(blur(&sandbox, "--mask mask --region 4x9+0+0 --invert"), expected);
}

#[test]
fn coordinates_are_those_of_the_upright_picture() {
    let sandbox = Sandbox::with("in", Tiff::new().page(&Pixels::noise(20, 6, 1, 255), &[short(274, 6)]).bytes);
    let expected = blurred_within(&sandbox.pixels("in"), |x, y| if x >= 2 && y >= 15 { 255 } else { 0 });
    assert_eq!(blur(&sandbox, "--region 4x5+2+15"), expected);
    sandbox.copy("in -o out.png --region 4x5+15+2").says(1, "misses the picture, which is 6x20");
}

#[test]
fn no_picture_comes_back_unfiltered_unawares() {
    let sandbox = Sandbox::with("in.png", photo());
    sandbox.put("small.png", Pixels::noise(23, 16, 1, 255).png());
    let cases = [
        ("--region 5x5+0+0 --region 5x5+24+0", 1, "--region 5x5+24+0 misses the picture"),
        ("--ellipse 40x40+22+14", 1, "--ellipse 40x40+22+14 misses the picture"),
        ("--region 0x5+1+1", 1, "misses the picture"),
        ("--mask small.png", 1, "is 23x16, but the picture is 24x16"),
        ("--mask absent.png", 1, "cannot read the mask"),
        ("--invert", 2, "--invert needs"),
        ("--region 5x5", 2, "WxH+X+Y"),
    ];
    for (flags, status, message) in cases {
        sandbox.copy(&format!("in.png -o out.png {flags}")).says(status, message);
        assert!(!sandbox.path("out.png").exists());
    }
    sandbox.copy("in.png --mask small.png -o small.png --in-place").says(2, "would overwrite another input");
    sandbox.put("black.pgm", [&b"P5 24 16 255\n"[..], &[0; 24 * 16]].concat());
    sandbox.copy("in.png -o out.png --mask black.pgm").says(0, "so nothing is filtered");
}
