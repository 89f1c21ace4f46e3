//! Orientation, EXIF, color profiles and embedded previews.

use std::io::Cursor;

use exif::{In, Tag};

use crate::make::{self, Pixels, Tiff, Value, profile, short, with_segment};
use crate::sandbox::{Sandbox, contains};

const WITH_METADATA: [&str; 4] = ["jpg", "png", "tif", "webp"];
const PREVIEW: &[u8] = b"\xff\xd8\xff the face that was to be blurred";

fn read_exif(file: &[u8]) -> Result<exif::Exif, exif::Error> {
    exif::Reader::new().read_from_container(&mut Cursor::new(file))
}

/// A camera's photo of 24x16 pixels, on its side, with a preview in every place that cameras and editors use.
fn camera_photo() -> Vec<u8> {
    let preview = || Value::Opaque(PREVIEW.repeat(3));
    let mut exif = Tiff::new();
    let photo = exif.directory(&[
        (0x829a, Value::Ratio(1, 250)),
        (0x927c, Value::Opaque(PREVIEW.to_vec())),
        (0xabcd, preview()),
        short(0xa002, 24),
        short(0xa003, 16),
    ]);
    let gps = exif.directory(&[(6, Value::Ratio(1234, 1))]);
    let thumbnail = [(513, Value::Longs(vec![exif.data(PREVIEW)])), short(514, PREVIEW.len() as u16)];
    let main = [(271, Value::Text("Camera Works")), short(274, 6), (0x8769, photo), (0x8825, gps), (700, preview())];
    let block = exif.chain(&main).chain(&thumbnail).bytes;

    let mut jpeg = Pixels::noise(24, 16, 3, 255).jpeg(|it| it);
    let places: [(u8, &[u8]); 4] = [
        (0xe0, b"JFXX\0\x10"),
        (0xe1, b"http://ns.adobe.com/xap/1.0/\0"),
        (0xe2, b"MPF\0"),
        (0xed, b"Photoshop 3.0\0"),
    ];
    for (marker, name) in places {
        jpeg = with_segment(&jpeg, marker, &[name, PREVIEW].concat());
    }
    [&with_segment(&jpeg, 0xe1, &[b"Exif\0\0", &block[..]].concat()), PREVIEW].concat()
}

#[test]
fn exif_travels_between_all_formats_that_hold_it_and_previews_never_do() {
    let sandbox = Sandbox::with("in.jpg", camera_photo());
    for (first, second) in WITH_METADATA.iter().flat_map(|first| WITH_METADATA.map(|second| (first, second))) {
        sandbox.copy(&format!("in.jpg -o a.{first}")).says(0, "maker notes, opaque EXIF fields");
        sandbox.copy(&format!("a.{first} -o b.{second}")).quiet();
        for file in [sandbox.get(format!("a.{first}")), sandbox.get(format!("b.{second}"))] {
            let exif = read_exif(&file).unwrap();
            let text = |tag| exif.get_field(tag, In::PRIMARY).unwrap().display_value().to_string();
            let tags = [Tag::Make, Tag::ExposureTime, Tag::GPSAltitude, Tag::PixelXDimension, Tag::PixelYDimension];
            assert_eq!(tags.map(text), ["\"Camera Works\"", "1/250", "1234", "16", "24"]);
            assert_eq!(exif.get_field(Tag::Orientation, In::PRIMARY).unwrap().value.get_uint(0), Some(1));
            assert!(exif.fields().all(|field| field.ifd_num == In::PRIMARY) && !contains(&file, &PREVIEW[3..]));
        }
    }
}

#[test]
fn each_orientation_is_applied_before_the_filter() {
    let stored = Pixels { height: 2, width: 3, ..Pixels::row(1, &[10, 20, 30, 40, 50, 60]) };
    let upright = [
        [10, 20, 30, 40, 50, 60],
        [30, 20, 10, 60, 50, 40],
        [60, 50, 40, 30, 20, 10],
        [40, 50, 60, 10, 20, 30],
        [10, 40, 20, 50, 30, 60],
        [40, 10, 50, 20, 60, 30],
        [60, 30, 50, 20, 40, 10],
        [30, 60, 20, 50, 10, 40],
    ];
    for (orientation, samples) in (1..).zip(upright) {
        let (width, height) = if orientation < 5 { (3, 2) } else { (2, 3) };
        let expected = Pixels { width, height, ..Pixels::row(1, &samples) }.filtered(&["box:radius=1x0"]);
        let mut info = stored.png_info();
        info.exif_metadata = Some(Tiff::new().chain(&[short(274, orientation)]).bytes.into());
        for file in [make::png(info, &stored.bytes()), Tiff::new().page(&stored, &[short(274, orientation)]).bytes] {
            let sandbox = Sandbox::with("in", file);
            sandbox.run("apply in -f box:radius=1x0 -o out.png").quiet();
            assert_eq!(sandbox.pixels("out.png"), expected, "orientation {orientation}");
        }
    }
}

#[test]
fn strip_drops_everything_but_still_turns_the_picture() {
    let icc = profile(b"RGB ", 300);
    let photo = with_segment(&camera_photo(), 0xe2, &[b"ICC_PROFILE\0\x01\x01", &icc[..]].concat());
    let sandbox = Sandbox::with("in.jpg", photo);
    sandbox.copy("in.jpg -o kept.jpg").says(0, "");
    assert!(contains(&sandbox.get("kept.jpg"), &icc));
    for extension in ["jpg", "tif", "webp", "bmp"] {
        let file = sandbox.copy(&format!("in.jpg --strip --to {extension} -o -")).quiet().stdout;
        assert!(!contains(&file, b"Camera Works") && !contains(&file, &icc));
        assert_eq!(Sandbox::with("out", file).pixels("out").width, 16);
    }
}

fn with_profile(channels: usize, profile: &[u8]) -> Sandbox {
    let pixels = Pixels::noise(5, 3, channels, 255);
    let mut info = pixels.png_info();
    info.icc_profile = Some(profile.into());
    Sandbox::with("in.png", make::png(info, &pixels.bytes()))
}

fn png_info(file: Vec<u8>) -> png::Info<'static> {
    png::Decoder::new(Cursor::new(file)).read_info().unwrap().info().clone()
}

#[test]
fn a_profile_is_kept_or_its_loss_is_warned_of() {
    for (channels, space, holders) in [(3, b"RGB ", &WITH_METADATA[..]), (1, b"GRAY", &WITH_METADATA[..3])] {
        // Too long for one JPEG segment.
        let icc = profile(space, 70_000);
        let sandbox = with_profile(channels, &icc);
        for extension in ["jpg", "png", "tif", "webp", "gif", "bmp", "pnm"] {
            let run = sandbox.copy(&format!("in.png -o out.{extension}"));
            let kept = holders.contains(&extension);
            _ = if kept { run.quiet() } else { run.says(0, "the ICC profile is lost") };
            let back = png_info(sandbox.copy(&format!("out.{extension} --to png -o -")).quiet().stdout);
            assert!(back.icc_profile.as_deref() == kept.then_some(&icc), "{extension}");
        }
    }
}

#[test]
fn cmyk_becomes_rgb_and_loses_its_profile() {
    let jpeg = Pixels::row(4, &[255, 0, 255, 204]).jpeg(|it| it.quality(100));
    let icc = [b"ICC_PROFILE\0\x01\x01", &profile(b"CMYK", 300)[..]].concat();
    let sandbox = Sandbox::with("in.jpg", with_segment(&jpeg, 0xe2, &icc));
    sandbox.copy("in.jpg -o out.png").says(0, "notice: in.jpg: CMYK was converted to RGB");
    assert_eq!(sandbox.pixels("out.png"), Pixels::row(3, &[204, 0, 204]));
    assert!(png_info(sandbox.get("out.png")).icc_profile.is_none());
}

#[test]
fn density_and_gamma_are_kept() {
    let pixels = Pixels::noise(5, 3, 3, 255);
    let mut info = pixels.png_info();
    info.pixel_dims = Some(png::PixelDimensions { xppu: 11_811, yppu: 5906, unit: png::Unit::Meter });
    info.source_gamma = Some(png::ScaledFloat::new(1.0));
    let sandbox = Sandbox::with("in.png", make::png(info, &pixels.bytes()));
    sandbox.copy("in.png -o b.jpg").says(0, "the gamma is lost");
    for step in ["in.png -o a.png", "b.jpg -o c.tif", "c.tif -o d.png"] {
        sandbox.copy(step).quiet();
    }
    assert_eq!(png_info(sandbox.get("a.png")).gama_chunk, Some(png::ScaledFloat::new(1.0)));
    assert_eq!(png_info(sandbox.get("d.png")).pixel_dims.map(|it| (it.xppu, it.yppu)), Some((11_811, 5906)));
}

#[test]
fn damaged_exif_costs_only_itself() {
    let jpeg = with_segment(&Pixels::noise(8, 8, 3, 255).jpeg(|it| it), 0xe1, b"Exif\0\0II*\0\xff\xff\0\0 secret");
    let file = Sandbox::with("in.jpg", jpeg).copy("in.jpg -o -").says(0, "EXIF data is damaged").stdout;
    assert!(matches!(read_exif(&file), Err(exif::Error::NotFound(_))));
}

#[test]
fn a_big_endian_comment_and_a_density_held_only_in_exif_carry_over() {
    let sandbox = Sandbox::with("in.jpg", make::fixture("big-endian-exif.jpg"));
    let file = sandbox.copy("in.jpg --to png -o -").says(0, "").stdout;
    let exif = read_exif(&file).unwrap();
    let comment: Vec<u8> = "héllo wörld".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(exif.little_endian() && contains(exif.buf(), &[b"UNICODE\0", &comment[..]].concat()));
    // The picture is on its side.
    assert_eq!(png_info(file).pixel_dims.map(|it| (it.xppu, it.yppu)), Some((5906, 11_811)));
}

#[test]
fn a_wide_gamut_and_hdr_mastering_data_are_kept_or_their_loss_is_warned_of() {
    let (plain, mut file) = (make::fixture("wide-gamut.png"), Vec::new());
    let chunks: [(&[u8; 4], &[u8]); 2] = [(b"mDCV", &[7; 24]), (b"cLLI", &[9; 8])];
    let mut writer =
        png::Encoder::with_info(&mut file, Pixels::row(1, &[5]).png_info()).unwrap().write_header().unwrap();
    chunks.iter().for_each(|(name, content)| writer.write_chunk(png::chunk::ChunkType(**name), content).unwrap());
    writer.write_image_data(&[5]).unwrap();
    writer.finish().unwrap();

    let sandbox = Sandbox::with("hdr.png", file);
    let output = sandbox.copy("hdr.png -o -").quiet().stdout;
    assert!(chunks.iter().all(|(name, content)| contains(&output, &[&name[..], content].concat())));
    sandbox.copy("hdr.png -o out.tif").says(0, "(mDCV, cLLI) is lost");

    sandbox.put("wide.png", &plain);
    sandbox.copy("wide.png -o out.jpg").says(0, "the cHRM gamut is lost");
    assert_eq!(png_info(sandbox.copy("wide.png -o -").says(0, "").stdout).chrm_chunk, png_info(plain).chrm_chunk);
}
