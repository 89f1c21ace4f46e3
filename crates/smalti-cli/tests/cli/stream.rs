//! `smalti stream`.

use std::io::{Read, Write};

use smalti::{Engine, Filter, Image, PixelFormat, Sample, Shape};

use crate::make::Pixels;
use crate::sandbox::{Run, Sandbox};

fn filter_frames<T: Sample>(samples: Vec<T>, shape: Shape) -> Vec<T> {
    let chain: [Filter; 2] = ["fragment".parse().unwrap(), "emboss".parse().unwrap()];
    let filter = |frame: &[T]| {
        let mut image = Image::from_vec(frame.to_vec(), shape).unwrap();
        chain.iter().for_each(|filter| Engine::new().apply_in_place(filter, &mut image.view_mut()).unwrap());
        image.into_vec()
    };
    samples.chunks(shape.row_len() * shape.height()).flat_map(filter).collect()
}

#[test]
fn every_format_gives_the_librarys_frames_in_order() {
    for &format in PixelFormat::ALL {
        let shape = Shape::new(19, 11, format.layout());
        let input = Pixels::noise(shape.row_len() * format.bits() as usize / 8, 11 * 9, 1, 255).bytes();
        let expected = if format.bits() == 8 {
            filter_frames(input.clone(), shape)
        } else if format.bits() == 32 {
            let samples = input.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            filter_frames(samples, shape).into_iter().flat_map(f32::to_le_bytes).collect()
        } else {
            let samples = input.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
            filter_frames(samples, shape).into_iter().flat_map(u16::to_le_bytes).collect()
        };
        let run = Sandbox::new().pipe(&format!("stream --size 19x11 --format {format} -f fragment -f emboss"), &input);
        assert!(run.quiet().stdout == expected, "{format}");
    }
}

#[test]
fn a_partial_frame_is_an_error_after_the_whole_ones() {
    let arguments = "stream --size 4x2 --format gray -f box";
    let run = Sandbox::new().pipe(arguments, &[7; 8 * 5 + 3]).says(1, "frame 6 has 3 of 8 bytes");
    assert_eq!(run.stdout, [7; 8 * 5]);
    assert!(Sandbox::new().run(arguments).quiet().stdout.is_empty());
}

#[test]
fn a_frame_comes_out_before_the_next_goes_in_and_a_closed_pipe_ends_it_quietly() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("stream --size 4x2 --format gray -f box").spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for level in 1..8 {
        let mut frame = [0; 8];
        input.write_all(&[level; 8]).unwrap();
        output.read_exact(&mut frame).unwrap();
        assert_eq!(frame, [level; 8]);
    }
    drop(output);
    while input.write_all(&[0; 8]).is_ok() {}
    Run::from(child.wait_with_output().unwrap()).quiet();
}

#[test]
fn bad_sizes_and_formats_are_wrong_usage() {
    for size in ["0x4", "4", "4x", "4x-1", "1048577x1"] {
        Sandbox::new().run(&format!("stream --size {size} --format gray -f box")).says(2, "WxH");
    }
    Sandbox::new().run("stream --size 4x4 --format yuv411p -f box").says(2, "rgb24");
}
