//! The stacks of ImageJ and tifffile, and what `--in-place` may not lose.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult};

use crate::make::{Pixels, Tiff, Value, fixture, short, with_segment};
use crate::sandbox::{Sandbox, contains};

fn read_pages(file: &[u8]) -> Vec<Vec<u16>> {
    let (mut decoder, mut pages) = (Decoder::new(Cursor::new(file)).unwrap(), Vec::new());
    loop {
        let DecodingResult::U16(samples) = decoder.read_image().unwrap() else { panic!("a page is not deep") };
        pages.push(samples);
        if decoder.next_image().is_err() {
            return pages;
        }
    }
}

/// So many gray pictures of 16x16, which lie one after another in a fixture.
fn slices(bytes: &[u8], count: usize) -> Vec<Pixels> {
    let slice = |bytes: &[u8]| {
        let samples = bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
        Pixels { width: 16, height: 16, channels: 1, max: 65_535, samples }
    };
    bytes.chunks(512).take(count).map(slice).collect()
}

#[test]
fn every_slice_of_a_stack_with_one_directory_is_filtered() {
    let file = fixture("imagej-one-ifd.tif");
    let sandbox = Sandbox::with("in.tif", &file);
    sandbox.copy("in.tif -o out.jpg").says(1, "6 frames");
    sandbox.run("apply in.tif -f box --in-place").quiet();
    let expected: Vec<_> = slices(&file[336..], 6).iter().map(|slice| slice.filtered(&["box"]).samples).collect();
    assert_eq!(read_pages(&sandbox.get("in.tif")), expected);
    assert!(contains(&sandbox.get("in.tif"), b"images=6\nslices=6"));

    sandbox.put("cut.tif", &file[..file.len() - 600]);
    sandbox.copy("cut.tif --in-place").says(1, "truncated");
}

#[test]
fn imagejs_luts_labels_and_ranges_are_kept_or_named() {
    let file = fixture("imagej-luts.tif");
    let items = &file[file.windows(4).position(|it| it == b"JIJI").unwrap()..][..36 + 10 + 2 + 2 + 32 + 2 * 768];
    let sandbox = Sandbox::with("in.tif", &file);
    assert!(contains(&sandbox.copy("in.tif -o -").quiet().stdout, items));
    sandbox.copy("in.tif -o out.png").says(0, "ImageJ's LUTs, labels and ranges");
}

#[test]
fn every_gray_plane_is_filtered_and_stays_a_plane() {
    let file = fixture("three-planes.tif");
    let sandbox = Sandbox::with("in.tif", &file);
    sandbox.run("apply in.tif -f box --in-place").quiet();
    let output = sandbox.get("in.tif");
    assert!(contains(&output, b"{\"shape\": [3, 16, 16]}"));

    let mut decoder = Decoder::new(Cursor::new(&output)).unwrap();
    assert_eq!(decoder.get_tag_u32(tiff::tags::Tag::PlanarConfiguration).unwrap(), 2);
    let starts = decoder.get_tag_u32_vec(tiff::tags::Tag::StripOffsets).unwrap();
    assert_eq!(starts.len(), 3);
    for (start, plane) in starts.into_iter().zip(slices(&file[304..], 3)) {
        let mut bytes = Vec::new();
        std::io::copy(&mut flate2::read::ZlibDecoder::new(&output[start as usize..]), &mut bytes).unwrap();
        let mut samples = slices(&bytes, 1).remove(0).samples;
        for at in (0..256).filter(|at| at % 16 > 0) {
            samples[at] = samples[at].wrapping_add(samples[at - 1]);
        }
        assert_eq!(samples, plane.filtered(&["box"]).samples);
    }
}

#[test]
fn no_description_contradicts_the_output() {
    let page = Pixels::noise(3, 2, 1, 65_535);
    let described = |text| Tiff::new().page(&page, &[(270, Value::Text(text))]).page(&page, &[]).bytes;
    let cases = [
        (fixture("imagej-one-ifd.tif"), "--first-frame", "images="),
        (fixture("imagej-luts.tif"), "--first-frame", "channels="),
        (fixture("three-planes.tif"), "--to png", "shape"),
        (described("{\"shape\": [2, 2, 3]}"), "--first-frame", "shape"),
        (described("<OME><Pixels SizeZ='2'/></OME>"), "--first-frame", "SizeZ"),
    ];
    for (file, flags, claim) in cases {
        let sandbox = Sandbox::with("in.tif", file);
        assert!(contains(&sandbox.copy("in.tif -o -").quiet().stdout, claim.as_bytes()), "{claim}");
        assert!(!contains(&sandbox.copy(&format!("in.tif {flags} -o -")).says(0, "").stdout, claim.as_bytes()));
    }
}

#[test]
fn in_place_loses_no_picture_unless_a_flag_asks_for_that() {
    let pixels = Pixels::noise(8, 8, 3, 255);
    let pictures = Value::Opaque([[0, 2, 0, 2], [0; 4], [0; 4], [0; 4]].as_flattened().repeat(2));
    let index = [b"MPF\0", &Tiff::new().chain(&[(0xb002, pictures)]).bytes[..]].concat();
    let cases = [
        (Tiff::new().page(&pixels, &[(37_724, Value::Text("layers"))]).bytes, "Photoshop layers"),
        (Tiff::new().page(&pixels, &[(270, Value::Text("ImageJ=1\nimages=3\n"))]).bytes, "other slices"),
        ([&pixels.jpeg(|it| it)[..], b"\0\0\0\x18ftypmp42"].concat(), "its video"),
        (with_segment(&pixels.jpeg(|it| it), 0xe2, &index), "its other views"),
    ];
    for (file, loss) in cases {
        let sandbox = Sandbox::with("in", &file);
        sandbox.copy("in --in-place").says(1, loss).says(1, "--first-frame");
        assert_eq!(sandbox.get("in"), file);
        sandbox.copy("in --in-place --first-frame").says(0, "");
    }
}

#[test]
fn in_place_loses_no_channel() {
    let masked = Tiff::new().page(&Pixels::row(1, &[9]), &[]).page(&Pixels::row(1, &[0]), &[short(254, 4)]);
    let cases = [
        ("in.jpg", fixture("cmyk-420.jpg"), "four inks"),
        ("in.png", fixture("three-planes.tif"), "channels other than color and alpha"),
        ("in.jpg", Pixels::row(2, &[9, 9]).png(), "the transparency"),
        ("in.pgm", Pixels::row(3, &[1, 2, 3]).png(), "the color"),
        ("in.tif", masked.bytes, "transparency mask"),
    ];
    for (name, file, loss) in cases {
        let sandbox = Sandbox::with(name, &file);
        sandbox.copy(&format!("{name} --in-place")).says(1, "--in-place would lose").says(1, loss);
        assert_eq!((sandbox.get(name), sandbox.list(".").len()), (file, 1));
        sandbox.copy(&format!("{name} -o out/")).says(0, "");
    }
}
