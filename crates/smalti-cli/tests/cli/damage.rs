//! Files that are cut short, too large or not images.

use crate::make::{Pixels, Tiff, Value, photo};
use crate::sandbox::Sandbox;

#[test]
fn a_truncated_file_of_any_format_is_an_error() {
    let sandbox = Sandbox::with("in.png", photo());
    for extension in ["png", "jpg", "tif", "webp", "gif", "bmp", "ppm"] {
        sandbox.copy(&format!("in.png -o whole.{extension}")).says(0, "");
        let whole = sandbox.get(format!("whole.{extension}"));
        for len in [whole.len() / 2, whole.len() * 4 / 5] {
            sandbox.put("cut", &whole[..len]);
            sandbox.copy("cut -o out.png").says(1, "error: cut: ").says(1, "truncated");
        }
    }
    assert!(!sandbox.path("out.png").exists());
}

#[test]
fn a_jpeg_is_refused_wherever_it_is_cut_but_may_lack_its_end_or_run_on() {
    let source = Pixels::noise(24, 24, 3, 255);
    let kinds = [source.jpeg(|it| it), source.jpeg(|it| it.progressive(true)), source.jpeg(|it| it.restart_blocks(1))];
    for whole in kinds {
        let (sandbox, end) = (Sandbox::with("whole", &whole), whole.len() - 2);
        for len in 3..end {
            sandbox.put(format!("cut/{len}.jpg"), &whole[..len]);
        }
        sandbox.put("cut/mended.jpg", [&whole[..end - 9], b"\xff\xd9"].concat());
        sandbox.copy("cut -o out").says(1, &format!("\n0 filtered, {} failed", end - 2));

        sandbox.put("endless", &whole[..end]);
        sandbox.put("trailing", [&whole[..], b"\xff\xd8\xff a film follows"].concat());
        assert_eq!(sandbox.pixels("endless"), sandbox.pixels("whole"));
        assert_eq!(sandbox.pixels("trailing"), sandbox.pixels("whole"));
    }
}

#[test]
fn an_arithmetic_jpeg_needs_its_end() {
    let whole = Pixels::noise(24, 24, 3, 255).jpeg(|it| it.arithmetic(true));
    Sandbox::with("in", &whole).copy("in -o out.png").quiet();
    Sandbox::with("in", &whole[..whole.len() - 40]).copy("in -o out.png").says(1, "truncated");
}

#[test]
fn a_whole_png_or_gif_may_lack_its_end_or_run_on() {
    let sandbox = Sandbox::with("in.png", Pixels::noise(9, 5, 3, 255).png());
    for (extension, end_len) in [("png", 12), ("gif", 1)] {
        let whole = sandbox.copy(&format!("in.png --to {extension} -o -")).quiet().stdout;
        for bytes in [whole[..whole.len() - end_len].to_vec(), [&whole[..], b"more"].concat()] {
            sandbox.put("odd", bytes);
            sandbox.copy("odd -o out.png").quiet();
            assert_eq!(sandbox.pixels("out.png"), sandbox.pixels("in.png"));
        }
    }
}

#[test]
fn damage_anywhere_ends_only_that_file() {
    let sandbox = Sandbox::with("in.png", Pixels::noise(5, 4, 3, 255).png());
    let mut count = 0;
    for extension in ["png", "jpg", "tif", "webp", "gif", "bmp", "pam"] {
        let whole = sandbox.copy(&format!("in.png --to {extension} -o -")).quiet().stdout;
        for position in (0..whole.len().min(260)).step_by(2) {
            let mut bytes = whole.clone();
            bytes[position] ^= 0x95;
            sandbox.put(format!("damaged/{extension}{position}.{extension}"), bytes);
            count += 1;
        }
    }
    let run = sandbox.copy("damaged -o out --max-pixels 10000");
    let done = sandbox.list("out").len();
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.ends_with(&format!("{done} filtered, {} failed, 0 skipped\n", count - done)), "{}", run.stderr);
    assert_eq!(run.stderr.lines().filter(|line| line.starts_with("error: damaged")).count(), count - done);
    assert!(!run.stderr.contains("panicked"));
}

#[test]
fn a_header_over_the_limit_is_refused_before_its_pixels_are_read() {
    let side = |tag| (tag, Value::Longs(vec![60_000]));
    let mut jpeg = Pixels::noise(8, 8, 3, 255).jpeg(|it| it);
    let frame = jpeg.windows(2).position(|marker| marker == b"\xff\xc0").unwrap();
    jpeg[frame + 5..frame + 9].copy_from_slice(b"\xea\x60\xea\x60");
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 60_000, 60_000).write_header().unwrap().write_chunk(png::chunk::IDAT, b"x").unwrap();
    let headers = [
        jpeg,
        png,
        b"P6 60000 60000 255\n".to_vec(),
        Tiff::new().page(&Pixels::row(1, &[0]), &[side(256), side(257)]).bytes,
        b"GIF89a\x60\xea\x60\xea\x80\0\0abcdef,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0;".to_vec(),
    ];
    for header in headers {
        Sandbox::with("in", header).copy("in -o out.png").says(1, "3600000000 pixels").says(1, "--max-pixels");
    }
}

#[test]
fn the_limit_is_exact_in_every_format() {
    let sandbox = Sandbox::with("in.png", photo());
    for extension in ["png", "jpg", "tif", "webp", "gif", "bmp", "ppm"] {
        sandbox.copy(&format!("in.png -o file.{extension}")).says(0, "");
        sandbox.copy(&format!("file.{extension} -o out.png --max-pixels 383")).says(1, "--max-pixels");
        sandbox.copy(&format!("file.{extension} -o out.png --max-pixels 384")).quiet();
    }
    sandbox.copy("in.png -o out.png --max-pixels 1M").quiet();
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let sandbox = Sandbox::with("empty.png", "");
    sandbox.put("page.jpg", "<html>");
    sandbox.put("float.pfm", "Pf\n1 1\n-1.0\n\0\0\0\0");
    sandbox.copy("empty.png -o out.png").says(1, "empty.png: the file is empty");
    sandbox.copy("page.jpg -o out.png").says(1, "page.jpg: not a PNG, JPEG");
    sandbox.copy("float.pfm -o out.png").says(1, "floating-point");
    sandbox.copy("absent.png -o out.png").says(1, "absent.png: ").says(1, "os error 2");
}
