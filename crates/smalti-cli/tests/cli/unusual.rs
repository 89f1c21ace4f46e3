//! Valid files in forms that decoders tend to get wrong, from `fixtures/files`.

use crate::make::{Pixels, Tiff, Value, fixture, short};
use crate::sandbox::Sandbox;

fn checksum(pixels: &Pixels) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(&pixels.bytes());
    format!("{:08x}", crc.sum())
}

#[test]
fn each_has_the_pixels_that_other_decoders_find() {
    let table = String::from_utf8(fixture("pixels.tsv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let name = row.split('\t').next().unwrap();
        let pixels = Sandbox::with_fixture(name).pixels(name);
        assert_eq!(format!("{name}\t{}\t{}\t{}", pixels.width, pixels.height, checksum(&pixels)), row);
    }
}

#[test]
fn cmyk_goes_through_its_profile_as_in_little_cms() {
    for name in ["cmyk-icc2", "cmyk-icc4"] {
        let sandbox = Sandbox::with("in.tif", fixture(&format!("{name}.tif")));
        sandbox.put("expected.ppm", fixture(&format!("{name}.ppm")));
        sandbox.copy("in.tif -o out.png").says(0, "through its ICC profile");
        sandbox.run("compare out.png expected.ppm --tolerance 1").says(0, "");
    }
}

#[test]
fn a_jpeg_and_a_deep_tiff_use_the_profile_alike() {
    let file = fixture("cmyk-icc2.tif");
    let start = file.windows(4).position(|it| it == b"acsp").unwrap() - 36;
    let icc = &file[start..][..u32::from_be_bytes(*file[start..].first_chunk().unwrap()) as usize];
    let inks = [200, 30, 90, 60];
    let tiff = |pixels: Pixels| {
        let page = Tiff::new().page(&pixels, &[short(262, 5), (34_675, Value::Opaque(icc.into()))]);
        Sandbox::with("in", page.bytes).pixels("in").samples
    };
    let expected = tiff(Pixels::row(4, &inks));
    let deep = tiff(Pixels::row(4, &inks.map(|ink| ink * 257)).deep());
    assert_eq!(Vec::from_iter(deep.iter().map(|level| (level + 128) / 257)), expected);

    let jpeg = Pixels::row(4, &inks.map(|ink| 255 - ink)).jpeg(|it| it.quality(100));
    assert_ne!(Sandbox::with("in", &jpeg).pixels("in").samples, expected);
    let jpeg = crate::make::with_segment(&jpeg, 0xe2, &[b"ICC_PROFILE\0\x01\x01", icc].concat());
    assert_eq!(Sandbox::with("in", jpeg).pixels("in").samples, expected);
}
