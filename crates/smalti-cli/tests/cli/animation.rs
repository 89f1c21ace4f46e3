//! Frames, their composition, timing and looping.

use std::io::Cursor;

use gif::{DisposalMethod, Repeat};
use png::{BlendOp, DisposeOp};

use crate::make::{Pixels, Tiff};
use crate::sandbox::Sandbox;

const RED: [u16; 4] = [255, 0, 0, 255];
const BLUE: [u16; 4] = [0, 0, 255, 255];
const CLEAR: [u16; 4] = [0; 4];

/// The frames, their delays in milliseconds, and the count of plays.
fn read_apng(file: Vec<u8>) -> (Vec<Pixels>, Vec<u32>, u32) {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    let animation = reader.info().animation_control.unwrap();
    let (frames, delays) = (0..animation.num_frames)
        .map(|_| {
            let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
            let it = reader.next_frame(&mut bytes).unwrap();
            let (control, deep) = (reader.info().frame_control.unwrap(), it.bit_depth == png::BitDepth::Sixteen);
            let pixels =
                Pixels::from_bytes(it.width as usize, it.height as usize, it.color_type.samples(), deep, &bytes);
            (pixels, 1000 * u32::from(control.delay_num) / u32::from(control.delay_den))
        })
        .unzip();
    (frames, delays, animation.num_plays)
}

fn read_gif_timing(file: &[u8]) -> (Vec<u16>, Repeat) {
    let mut decoder = gif::Decoder::new(file).unwrap();
    (std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(|frame| frame.delay)).collect(), decoder.repeat())
}

/// Four frames of 3x1 pixels that use each disposal.
fn gif(repeat: Repeat) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 3, 1, &[255, 0, 0, 0, 0, 255, 9, 9, 9]).unwrap();
    encoder.set_repeat(repeat).unwrap();
    let patches: [(u16, &[u8], _, u16); 4] = [
        (0, &[0, 0, 0], DisposalMethod::Keep, 0),
        (0, &[1, 2], DisposalMethod::Previous, 7),
        (1, &[1], DisposalMethod::Background, 1),
        (2, &[1, 1], DisposalMethod::Keep, 65_535),
    ];
    for (left, indices, dispose, delay) in patches {
        let frame = gif::Frame::from_indexed_pixels(indices.len() as u16, 1, indices, Some(2));
        encoder.write_frame(&gif::Frame { left, dispose, delay, ..frame }).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn gif_frames() -> [Pixels; 4] {
    [[RED, RED, RED], [BLUE, RED, RED], [RED, BLUE, RED], [RED, CLEAR, BLUE]]
        .map(|it| Pixels::row(4, it.as_flattened()))
}

#[test]
fn gif_frames_are_composed_and_then_filtered() {
    let sandbox = Sandbox::with("in.gif", gif(Repeat::Infinite));
    sandbox.run("apply in.gif -f box:radius=1 -o out.png").quiet();
    let expected = gif_frames().map(|frame| frame.filtered(&["box:radius=1"])).to_vec();
    assert_eq!(read_apng(sandbox.get("out.png")), (expected, vec![0, 70, 10, 655_350], 0));
}

#[test]
fn a_gif_frame_of_no_pixels_is_a_pause() {
    for (width, height, interlaced) in [(0, 0, false), (0, 3, false), (2, 0, false), (0, 3, true), (2, 0, true)] {
        let mut file = gif(Repeat::Infinite);
        let end = file.pop().unwrap();
        // A delay of 90 ms, the frame's place and size, and codes that only clear the table and end.
        for _ in 0..2 {
            file.extend([b'!', 0xf9, 4, 8, 9, 0, 0, 0]);
            file.extend([b',', 1, 0, 0, 0, width, 0, height, 0, if interlaced { 0x40 } else { 0 }, 2, 1, 0x2c, 0]);
        }
        file.push(end);
        let sandbox = Sandbox::with("in.gif", file);
        sandbox.copy("in.gif -o out.png").quiet();
        let expected = [0, 1, 2, 3, 3, 3].map(|index| gif_frames()[index].clone()).to_vec();
        assert_eq!(read_apng(sandbox.get("out.png")), (expected, vec![0, 70, 10, 655_350, 90, 90], 0));
    }
}

#[test]
fn frames_timing_and_looping_survive_gif_to_gif_to_png_and_back() {
    for (repeat, plays) in [(Repeat::Infinite, 0), (Repeat::Finite(0), 1), (Repeat::Finite(2), 3)] {
        let sandbox = Sandbox::with("in.gif", gif(repeat));
        for step in ["in.gif -o a.gif", "a.gif -o b.png"] {
            sandbox.copy(step).quiet();
        }
        sandbox.copy("b.png -o c.gif").says(0, "shorter delays became 20 ms");
        assert_eq!(read_apng(sandbox.get("b.png")), (gif_frames().to_vec(), vec![0, 70, 10, 655_350], plays));
        assert_eq!(read_gif_timing(&sandbox.get("a.gif")), (vec![0, 7, 1, 65_535], repeat));
        assert_eq!(read_gif_timing(&sandbox.get("c.gif")), (vec![2, 7, 2, 65_535], repeat));
    }
}

#[test]
fn a_format_of_one_frame_needs_the_first_frame_flag() {
    let sandbox = Sandbox::with("in.gif", gif(Repeat::Infinite));
    for extension in ["jpg", "webp", "bmp", "ppm"] {
        sandbox.copy(&format!("in.gif -o out.{extension}")).says(1, "4 frames").says(1, "--first-frame");
    }
    sandbox.copy("in.gif -o out.tif").says(0, "TIFF has no timing");
    sandbox.copy("out.tif -o out.png").quiet();
    assert_eq!(read_apng(sandbox.get("out.png")).0, gif_frames());

    sandbox.copy("in.gif -o out.gif --max-pixels 11").says(1, "12 pixels");
    sandbox.copy("in.gif -o out.bmp --max-pixels 3 --first-frame").quiet();
    assert_eq!(sandbox.pixels("out.bmp"), Pixels::row(3, &[255, 0, 0].repeat(3)));
}

#[test]
fn a_deep_gray_apng_is_composed_without_its_default_image() {
    let row = |samples: &[u16]| Pixels::row(2, samples).deep();
    let first = row(&[1000, 65_535, 2000, 65_535]);
    let mut file = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut file, first.png_info()).unwrap();
    encoder.set_animated(3, 5).unwrap();
    encoder.set_sep_def_img(true).unwrap();
    encoder.set_frame_delay(1, 30).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&[0xff; 8]).unwrap();
    writer.write_image_data(&first.bytes()).unwrap();
    writer.set_frame_dimension(1, 1).unwrap();
    for (left, blend, pixel) in [(1, BlendOp::Over, [7000, 13_107]), (0, BlendOp::Source, [5, 6])] {
        writer.set_frame_position(left, 0).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.set_dispose_op(DisposeOp::Background).unwrap();
        writer.write_image_data(&row(&pixel).bytes()).unwrap();
    }
    writer.finish().unwrap();

    let sandbox = Sandbox::with("in.png", file);
    sandbox.copy("in.png -o out.png").quiet();
    let expected = vec![first.clone(), row(&[1000, 65_535, 3000, 65_535]), row(&[5, 6, 0, 0])];
    assert_eq!(read_apng(sandbox.get("out.png")), (expected, vec![33; 3], 5));
    assert_eq!(sandbox.pixels("in.png"), first);
    sandbox.copy("in.png -o out.gif").says(0, "");
    assert_eq!(read_gif_timing(&sandbox.get("out.gif")), (vec![3, 4, 3], Repeat::Finite(4)));
}

#[test]
fn a_webp_frame_disposes_of_its_own_rectangle_only() {
    let chunk = |name: &[u8], content: &[u8]| {
        [name, &(content.len() as u32).to_le_bytes(), content, &[0][..content.len() % 2]].concat()
    };
    let frame = |half_left: u8, pixels: &[[u16; 4]], delay: u8, disposes: u8| {
        let (bytes, width, mut still) = (Pixels::row(4, pixels.as_flattened()).bytes(), pixels.len() as u8, Vec::new());
        image_webp::WebPEncoder::new(&mut still).encode(&bytes, width.into(), 1, image_webp::ColorType::Rgba8).unwrap();
        let header = [half_left, 0, 0, 0, 0, 0, width - 1, 0, 0, 0, 0, 0, delay, 0, 0, disposes];
        chunk(b"ANMF", &[&header, &still[12..]].concat())
    };
    let body = [
        b"WEBP".to_vec(),
        chunk(b"VP8X", &[0x12, 0, 0, 0, 2, 0, 0, 0, 0, 0]),
        chunk(b"ANIM", &[0, 0, 0, 0, 2, 0]),
        frame(0, &[RED; 3], 41, 0),
        frame(1, &[BLUE], 0, 1),
        frame(0, &[BLUE, CLEAR, CLEAR], 255, 0),
    ];
    let sandbox = Sandbox::with("in.webp", chunk(b"RIFF", &body.concat()));
    sandbox.copy("in.webp -o out.png").quiet();
    let expected = [[RED; 3], [RED, RED, BLUE], [BLUE, RED, CLEAR]].map(|it| Pixels::row(4, it.as_flattened()));
    assert_eq!(read_apng(sandbox.get("out.png")), (expected.to_vec(), vec![41, 0, 255], 2));
}

#[test]
fn pages_of_different_types_become_frames_of_the_widest() {
    let tiff = Tiff::new().page(&Pixels::row(3, &[1, 2, 3]), &[]).page(&Pixels::row(1, &[300]).deep(), &[]);
    let sandbox = Sandbox::with("in.tif", tiff.bytes);
    sandbox.copy("in.tif -o out.png").quiet();
    let expected = vec![Pixels::row(3, &[257, 514, 771]).deep(), Pixels::row(3, &[300; 3]).deep()];
    assert_eq!(read_apng(sandbox.get("out.png")), (expected, vec![1000; 2], 0));
}

#[test]
fn a_pnm_of_several_pictures_needs_the_first_frame_flag() {
    for file in ["P5 1 1 255\naP5 1 1 255\nb", "P2 1 1 255\n97\nP2 1 1 255\n98\n"] {
        let sandbox = Sandbox::with("in.pgm", file);
        sandbox.copy("in.pgm --in-place").says(1, "--first-frame");
        assert_eq!(sandbox.get("in.pgm"), file.as_bytes());
        assert_eq!(sandbox.pixels("in.pgm"), Pixels::row(1, &[97]));
    }
    Sandbox::with("in.pgm", "P5 1 1 255\na and more").copy("in.pgm --in-place").quiet();
}

#[test]
fn compare_tells_that_it_ignores_later_frames() {
    let sandbox = Sandbox::with("in.gif", gif(Repeat::Infinite));
    for extension in ["gif", "png", "tif"] {
        sandbox.copy(&format!("in.gif -o all.{extension}")).says(0, "");
        sandbox.copy(&format!("in.gif --first-frame -o one.{extension}")).says(0, "");
        sandbox.run(&format!("compare all.{extension} all.{extension}")).says(0, "only its first frame");
        sandbox.run(&format!("compare one.{extension} one.{extension}")).quiet();
        let all = sandbox.get(format!("all.{extension}"));
        sandbox.put("cut", &all[..all.len() - 20]);
        sandbox.copy("cut --first-frame -o out.png").quiet();
    }
}

#[test]
fn no_gif_gets_a_delay_that_players_would_stretch() {
    let sandbox = Sandbox::with_fixture("60-fps.png");
    sandbox.copy("60-fps.png -o out.gif").says(0, "shorter delays became 20 ms");
    assert_eq!(read_gif_timing(&sandbox.get("out.gif")).0, [2; 12]);
}
