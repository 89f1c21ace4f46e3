//! The many kinds of TIFF.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};

use crate::make::{Pixels, Tiff, Value, profile, short};
use crate::sandbox::{Sandbox, contains};

fn one_page(stored: &Pixels, fields: &[(u16, Value)]) -> Sandbox {
    Sandbox::with("in.tif", Tiff::new().page(stored, fields).bytes)
}

#[test]
fn each_meaning_of_the_samples_is_read() {
    let row = Pixels::row;
    let map = (320, Value::Shorts([1, 4, 2, 5, 3, 6].map(|level| level * 257).to_vec()));
    let cases = [
        (
            "palette",
            row(1, &[0b0100_0000]),
            vec![short(256, 2), short(258, 1), short(262, 3), map],
            row(3, &[1, 2, 3, 4, 5, 6]),
        ),
        ("4 bits", row(1, &[0x1f, 0x20]), vec![short(256, 3), short(258, 4)], row(1, &[17, 255, 34])),
        ("reversed bits", row(1, &[0b01]), vec![short(256, 2), short(258, 1), short(266, 2)], row(1, &[255, 0])),
        ("gray and alpha", row(2, &[10, 20]), vec![short(338, 2)], row(2, &[10, 20])),
        ("white is zero", row(2, &[10, 20]), vec![short(262, 0), short(338, 2)], row(2, &[245, 20])),
        ("deep white is zero", row(1, &[1]).deep(), vec![short(262, 0)], row(1, &[65_534]).deep()),
        ("associated alpha", row(4, &[10, 20, 51, 51]), vec![short(338, 1)], row(4, &[50, 100, 255, 51])),
        ("undeclared alpha", row(4, &[1, 2, 3, 4]), vec![], row(4, &[1, 2, 3, 4])),
        ("spare channel", row(5, &[1, 2, 3, 4, 5]), vec![(338, Value::Shorts(vec![0, 2]))], row(4, &[1, 2, 3, 5])),
        ("CMYK", row(5, &[0, 255, 55, 51, 7]), vec![short(262, 5), short(338, 2)], row(4, &[204, 0, 160, 7])),
        ("predictor", row(3, &[1, 2, 3, 1, 1, 1]), vec![short(317, 2)], row(3, &[1, 2, 3, 2, 3, 4])),
    ];
    for (name, stored, fields, expected) in cases {
        assert_eq!(one_page(&stored, &fields).pixels("in.tif"), expected, "{name}");
    }
    one_page(&row(4, &[1, 2, 3, 4]), &[short(338, 0)]).copy("in.tif -o out.png").says(0, "other than color and alpha");
}

#[test]
fn planar_tiles_that_overhang_the_page_are_read() {
    let source = Pixels::noise(20, 18, 3, 255);
    let mut tiff = Tiff::new();
    let mut offsets = Vec::new();
    for plane in 0..3 {
        for (left, top) in [(0, 0), (16, 0), (0, 16), (16, 16)] {
            let sample = |x: usize, y: usize| source.samples[(y.min(17) * 20 + x.min(19)) * 3 + plane] as u8;
            offsets.push(tiff.data(&(0..256).map(|at| sample(left + at % 16, top + at / 16)).collect::<Vec<_>>()));
        }
    }
    let mut fields = [(256, 20), (257, 18), (258, 8), (262, 2), (277, 3), (284, 2), (322, 16), (323, 16)]
        .map(|(tag, value)| short(tag, value))
        .to_vec();
    fields.extend([(324, Value::Longs(offsets)), (325, Value::Longs(vec![256; 12]))]);
    assert_eq!(Sandbox::with("in.tif", tiff.chain(&fields).bytes).pixels("in.tif"), source);
}

#[test]
fn a_jpeg_strip_decodes_as_the_same_jpeg_would() {
    let jpeg = Pixels::noise(16, 8, 3, 255).jpeg(|it| it);
    let wrap = |jpeg: &[u8]| {
        let fields = [short(256, 16), short(257, 8), short(259, 7), short(262, 6), short(277, 3)];
        one_page(&Pixels::from_bytes(jpeg.len(), 1, 1, false, jpeg), &fields)
    };
    assert_eq!(wrap(&jpeg).pixels("in.tif"), Sandbox::with("in.jpg", &jpeg).pixels("in.jpg"));
    wrap(&jpeg[..jpeg.len() - 20]).copy("in.tif -o out.png").says(1, "truncated");
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let cases = [
        (vec![short(258, 64), short(339, 3)], "64-bit floating-point samples"),
        (vec![short(339, 2)], "signed samples"),
        (vec![short(258, 32)], "32-bit samples"),
        (vec![short(262, 8)], "Lab"),
        (vec![short(262, 5), short(332, 2)], "inks other than CMYK"),
        (vec![short(259, 6)], "old-style JPEG compression"),
        (vec![short(50_706, 1)], "raw file"),
        (vec![short(254, 1), short(330, 8)], "raw file"),
        (vec![short(257, 999)], "truncated"),
    ];
    for (fields, cause) in cases {
        one_page(&Pixels::noise(4, 1, 1, 255), &fields).copy("in.tif -o out.png").says(1, cause);
    }
}

#[test]
fn every_page_is_filtered_in_its_own_size_and_type_and_thumbnails_are_dropped() {
    let pages = [Pixels::noise(9, 4, 3, 255), Pixels::noise(5, 7, 1, 65_535)];
    let (thumbnail, gray) = (Pixels::noise(2, 2, 3, 255), profile(b"GRAY", 200));
    let tiff = Tiff::new().page(&thumbnail, &[short(254, 1)]).page(&pages[0], &[]).page(&thumbnail, &[short(254, 1)]);
    let sandbox = Sandbox::with("in.tif", tiff.page(&pages[1], &[(34_675, Value::Opaque(gray.clone()))]).bytes);

    sandbox.run("apply in.tif -f box -o out.tif").quiet();
    let mut decoder = Decoder::new(Cursor::new(sandbox.get("out.tif"))).unwrap();
    assert!(matches!(decoder.read_image(), Ok(DecodingResult::U8(it)) if it == pages[0].filtered(&["box"]).bytes()));
    decoder.next_image().unwrap();
    assert!(matches!(decoder.read_image(), Ok(DecodingResult::U16(it)) if it == pages[1].filtered(&["box"]).samples));
    assert!(!decoder.more_images() && contains(&sandbox.get("out.tif"), &gray));

    sandbox.copy("in.tif -o out.png").says(1, "differ in size").says(1, "--first-frame");
    sandbox.copy("in.tif -o out.tif --max-pixels 70").says(1, "71 pixels");
    assert_eq!(sandbox.pixels("in.tif"), pages[0]);
}
