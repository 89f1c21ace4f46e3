//! Pixels in and out of each format.

use libjpeg_turbo_rs::{Subsampling, decompress};
use png::{BitDepth, ColorType};

use crate::make::{self, Pixels, photo};
use crate::sandbox::{Sandbox, contains};

#[test]
fn a_chain_gives_the_librarys_pixels_on_every_engine() {
    let source = Pixels::noise(37, 21, 4, 255);
    let sandbox = Sandbox::with("in.png", source.png());
    let expected = source.filtered(&["fragment", "box:radius=5"]);
    assert_ne!(expected, source.filtered(&["box:radius=5"]));
    for engine in ["--backend scalar", "--backend rayon --threads 3", "--backend simd --isa portable", "--isa auto"] {
        sandbox.run(&format!("apply in.png -f fragment -f box:radius=5 -o out.png {engine}")).quiet();
        assert_eq!(image::open(sandbox.path("out.png")).unwrap().as_bytes(), expected.bytes(), "{engine}");
    }
}

#[test]
fn lossless_formats_keep_layout_depth_and_samples() {
    let all = [(1, 255), (2, 255), (3, 255), (4, 255), (1, 65_535), (2, 65_535), (3, 65_535), (4, 65_535)];
    let cases: [(&str, &[(usize, u16)]); 8] = [
        ("png", &all),
        ("tif", &all),
        ("pam", &all),
        ("pnm", &[(1, 255), (3, 255), (1, 65_535), (3, 65_535)]),
        ("pgm", &[(1, 255), (1, 65_535)]),
        ("bmp", &[(1, 255), (3, 255), (4, 255)]),
        ("webp", &[(3, 255), (4, 255)]),
        ("gif", &[(3, 255)]),
    ];
    for (extension, types) in cases {
        for &(channels, max) in types {
            let source = Pixels::noise(13, 7, channels, max);
            let sandbox = Sandbox::with("in.png", source.png());
            sandbox.copy(&format!("in.png -o out.{extension}")).quiet();
            assert_eq!(sandbox.pixels(&format!("out.{extension}")), source, "{extension}");
        }
    }
}

#[test]
fn input_is_known_by_content_and_output_by_extension_or_flag() {
    let sandbox = Sandbox::with("really-png.JPG", photo());
    for (output, start) in
        [("a.JPEG", &b"\xff\xd8"[..]), ("b.Tif", b"II*"), ("c.png --to bmp", b"BM"), ("d --to GIF", b"GIF")]
    {
        sandbox.copy(&format!("really-png.JPG -o {output}")).says(0, "");
        assert!(sandbox.get(output.split(' ').next().unwrap()).starts_with(start), "{output}");
    }
    sandbox.copy("really-png.JPG -o out.heic").says(2, "cannot tell the format of out.heic");
}

#[test]
fn palettes_low_depths_and_transparent_colors_expand() {
    let decode = |color_type, bit_depth, palette: &[u8], trns: &[u8], bytes: &[u8]| {
        let mut info = png::Info::with_size(2, 1);
        (info.color_type, info.bit_depth) = (color_type, bit_depth);
        [info.palette, info.trns] = [palette, trns].map(|chunk| (!chunk.is_empty()).then_some(chunk.into()));
        Sandbox::with("in.png", make::png(info, bytes)).pixels("in.png")
    };
    assert_eq!(decode(ColorType::Grayscale, BitDepth::Two, &[], &[], &[0b0111_0000]), Pixels::row(1, &[85, 255]));
    assert_eq!(decode(ColorType::Grayscale, BitDepth::Four, &[], &[0, 0], &[0x30]), Pixels::row(2, &[51, 255, 0, 0]));
    assert_eq!(
        decode(ColorType::Indexed, BitDepth::One, &[1, 2, 3, 4, 5, 6], &[128], &[0b0100_0000]),
        Pixels::row(4, &[1, 2, 3, 128, 4, 5, 6, 255])
    );
    assert_eq!(Sandbox::with("in", "P2\n# a comment\n2 1\n3\n1 3\n").pixels("in"), Pixels::row(1, &[85, 255]));
    assert_eq!(Sandbox::with("in", "P1 2 1 1 0").pixels("in"), Pixels::row(1, &[0, 255]));
}

#[test]
fn what_a_format_cannot_hold_is_converted_with_a_warning() {
    let clear = Pixels::row(4, &[0, 100, 200, 51, 9, 9, 9, 0]);
    let cases = [
        (clear.clone(), "ppm", "flattened on white", Pixels::row(3, &[204, 224, 244, 255, 255, 255])),
        (clear, "gif", "flattened on white", Pixels::row(4, &[204, 224, 244, 255, 0, 0, 0, 0])),
        (Pixels::row(2, &[9, 0]), "jpg", "flattened on white", Pixels::row(1, &[255])),
        (Pixels::row(1, &[128, 129, 65_535]).deep(), "bmp", "rounded to 8 bits", Pixels::row(1, &[0, 1, 255])),
        (Pixels::row(3, &[255, 0, 0]), "pgm", "converted to gray", Pixels::row(1, &[76])),
        (Pixels::row(1, &[127, 128]), "pbm", "black or white", Pixels::row(1, &[0, 255])),
    ];
    for (source, extension, warning, expected) in cases {
        let sandbox = Sandbox::with("in.png", source.png());
        sandbox.copy(&format!("in.png -o out.{extension}")).says(0, "warning: in.png: ").says(0, warning);
        assert_eq!(sandbox.pixels(&format!("out.{extension}")), expected, "{extension}");
    }
}

#[test]
fn a_gif_of_many_colors_stays_close_and_keeps_its_clear_pixels() {
    let pixel = |index: u16| [index % 32 * 8, index / 32 * 8, 99, if index.is_multiple_of(7) { 0 } else { 255 }];
    let source = Pixels::row(4, &(0..1024).flat_map(pixel).collect::<Vec<_>>());
    let sandbox = Sandbox::with("in.png", source.png());
    sandbox.copy("in.png -o out.gif").says(0, "256 colors");
    for (got, wanted) in sandbox.pixels("out.gif").samples.chunks(4).zip(source.samples.chunks(4)) {
        assert_eq!(got[3], wanted[3]);
        assert!(wanted[3] == 0 || got.iter().zip(wanted).all(|(a, b)| a.abs_diff(*b) <= 24), "{got:?} for {wanted:?}");
    }
}

#[test]
fn a_jpeg_made_in_strips_has_the_pixels_of_one_pass_and_the_same_bytes_on_any_threads() {
    let cases = [(3, 90, Subsampling::S444, 2100), (3, 75, Subsampling::S420, 2100), (1, 75, Subsampling::S444, 9500)];
    for (channels, quality, subsampling, width) in cases {
        let source = Pixels::noise(width, if channels == 1 { 1001 } else { 2011 }, channels, 255);
        let sandbox = Sandbox::with("in", source.pnm());
        let flag = if quality == 90 { String::new() } else { format!(" --quality {quality}") };
        let encode = |threads| sandbox.copy(&format!("in --to jpg -o - --threads {threads}{flag}")).quiet().stdout;
        let file = encode(1);
        assert!(contains(&file, b"\xff\xd0") && file == encode(3));
        let whole = source.jpeg(|it| it.quality(quality).subsampling(subsampling));
        assert!(decompress(&file).unwrap().data == decompress(&whole).unwrap().data, "quality {quality}");
    }
}

#[test]
fn a_side_too_long_for_the_format_is_an_error() {
    let sandbox = Sandbox::with("in.png", Pixels::noise(65_536, 1, 1, 255).png());
    for extension in ["jpg", "gif", "webp", "bmp"] {
        sandbox.copy(&format!("in.png -o out.{extension}")).says(1, "pixels a side, not 65536x1");
    }
    assert_eq!(sandbox.list("."), ["in.png"]);

    let widest = Pixels::noise(65_535, 1, 1, 255);
    sandbox.put("in.png", widest.png());
    sandbox.copy("in.png -o out.bmp").quiet();
    assert!(sandbox.pixels("out.bmp") == widest);
}

#[test]
fn a_disc_that_covers_no_pixel_is_warned_of() {
    let sandbox = Sandbox::with("in.png", photo());
    sandbox.run("apply in.png -f magnify:x=500,y=500,radius=5 -o out.png").says(0, "covers no pixel of this 24x16");
    sandbox.run("apply in.png -f magnify -o out.png").quiet();
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let (sandbox, source) = (Sandbox::new(), Pixels::noise(9, 5, 3, 255));
    let piped = sandbox.pipe("apply - -f emboss -o -", &source.png()).quiet().stdout;
    assert_eq!(image::load_from_memory(&piped).unwrap().as_bytes(), source.filtered(&["emboss"]).bytes());
    sandbox.pipe("apply - -f emboss -o -", b"text").says(1, "standard input: not a PNG");
    sandbox.pipe("apply - -f emboss -o folder/", &piped).says(2, "standard input must be");
    assert!(sandbox.list(".").is_empty());
}

#[test]
fn a_misnamed_file_is_not_converted_in_silence() {
    let sandbox = Sandbox::with("a.jpg", Pixels::noise(4, 4, 3, 255).png());
    sandbox.copy("a.jpg -o b.png").quiet();
    sandbox.copy("a.jpg --in-place").says(0, "it is a PNG despite its name, and was converted to JPEG");
    sandbox.copy("a.jpg --in-place").quiet();
}

#[test]
fn a_quality_without_effect_is_warned_of() {
    let sandbox = Sandbox::with("in.png", Pixels::noise(4, 4, 3, 255).png());
    sandbox.copy("in.png --quality 50 -o out.webp").says(0, "--quality has no effect on WebP output");
    sandbox.copy("in.png --quality 50 -o out.jpg").quiet();
}

#[test]
fn lossy_webp_follows_the_quality_and_keeps_alpha_and_metadata() {
    let sandbox = Sandbox::with("in.jpg", make::fixture("big-endian-exif.jpg"));
    let size = |flags: &str| {
        sandbox.copy(&format!("in.jpg -o out.webp{flags}")).says(0, "");
        sandbox.get("out.webp").len()
    };
    let (lossless, coarse, fine) = (size(""), size(" --lossy --quality 30"), size(" --lossy"));
    assert!(2 * coarse < fine && 2 * fine < lossless, "{coarse}, {fine}, {lossless}");
    assert!(contains(&sandbox.get("out.webp"), b"VP8 ") && contains(&sandbox.get("out.webp"), b"Foo\0"));
    let (before, after) = (sandbox.pixels("in.jpg").samples, sandbox.pixels("out.webp").samples);
    let error: usize = before.iter().zip(&after).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(after.len() == before.len() && error < 5 * before.len(), "{error}");

    let clear = Pixels::noise(9, 7, 4, 255);
    sandbox.put("clear.png", clear.png());
    sandbox.copy("clear.png --lossy -o out.webp").quiet();
    assert!(sandbox.pixels("out.webp").samples[3..].iter().step_by(4).eq(clear.samples[3..].iter().step_by(4)));
    sandbox.copy("clear.png --lossy -o out.png").says(0, "--lossy has no effect on PNG");
}
