//! HEIC and AVIF, with and without libheif, and the formats that are only named.

use std::io::Cursor;

use crate::make::fixture;
use crate::sandbox::{Run, Sandbox, contains};

fn copy_without_libheif(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.command(&format!("apply -f box {arguments}")).env("SMALTI_LIBHEIF", "absent").output().unwrap().into()
}

fn phone_folder() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, extension) in [("a", "heic"), ("b", "heic"), ("c", "avif"), ("d", "jxl")] {
        sandbox.put(format!("in/{name}.{extension}"), fixture(&format!("photo.{extension}")));
    }
    sandbox
}

#[test]
fn what_cannot_be_read_is_named_with_what_to_do() {
    let sandbox = phone_folder();
    for (name, format, advice) in
        [("a.heic", "HEIC", "install libheif"), ("c.avif", "AVIF", "install libheif"), ("d.jxl", "JPEG XL", "djxl")]
    {
        copy_without_libheif(&sandbox, &format!("in/{name} -o out.png")).says(1, format).says(1, advice);
    }
    copy_without_libheif(&sandbox, "in -o out")
        .says(0, "a.heic and 1 more: skipped as HEIC; install libheif")
        .says(0, "c.avif: skipped as AVIF; install libheif")
        .says(0, "d.jxl: skipped as JPEG XL; convert")
        .says(0, "0 filtered, 0 failed, 4 skipped");
}

#[test]
#[ignore = "needs libheif"]
fn a_folder_of_them_needs_a_format_to_write() {
    let sandbox = phone_folder();
    sandbox.copy("in -o out").says(0, "skipped as HEIC; it can be read but not written, so pass --to");
    sandbox.copy("in/a.heic --in-place").says(1, "HEIC can be read but not written");
    sandbox.copy("in --to jpeg -o out").says(0, "3 filtered, 0 failed, 1 skipped");
    assert_eq!(sandbox.list("out"), ["a.jpg", "b.jpg", "c.jpg"]);

    let whole = fixture("photo.heic");
    sandbox.put("cut.heic", &whole[..whole.len() - 100]);
    sandbox.copy("cut.heic -o out.png").says(1, "cannot read this HEIC");
}

#[test]
#[ignore = "needs libheif"]
fn orientation_profile_and_depth_are_kept() {
    for (name, max) in [("turned-10-bits.heic", 65_535), ("turned.avif", 255)] {
        let sandbox = Sandbox::with_fixture(name);
        sandbox.copy(&format!("{name} -o out.png")).quiet();
        let (file, pixels) = (sandbox.get("out.png"), sandbox.pixels("out.png"));
        assert_eq!((pixels.width, pixels.height, pixels.channels, pixels.max), (48, 64, 3, max));
        for (at, pixel) in pixels.samples.chunks(3).enumerate() {
            let expected = [(at / 48) as f64 / 63.0, (47 - at % 48) as f64 / 47.0, 1.0 / 3.0];
            let is_near = |(&level, part): (&u16, f64)| (f64::from(level) / f64::from(max) - part).abs() < 0.02;
            assert!(pixel.iter().zip(expected).all(is_near), "{name}: pixel {at} is {pixel:?}");
        }
        assert!(max == 255 || pixels.samples.iter().any(|level| level % 257 != 0));
        assert!(contains(&file, b"Camera Works"));
        let profile = png::Decoder::new(Cursor::new(file)).read_info().unwrap().info().icc_profile.clone().unwrap();
        assert!(contains(&fixture(name), &profile));
    }
}
