//! `smalti stream`.

use std::io::{Read, Write};

use smalti::{Engine, Filter, Image, ImageViewMut, PixelFormat, Sample, Shape, YuvFormat, YuvRange, YuvShape};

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
    Sandbox::new().run("stream --size 4x4 --format yuv411p -f box").says(2, "yuv420p");
    Sandbox::new().run("stream --size 4x4 -f box").says(2, "--format");
    Sandbox::new().run("stream --size 4x4 --format rgb24 --range full -f box").says(2, "--range is for YUV");
    Sandbox::new().run("stream --size 4x4 --format gray --mask - -f box").says(2, "standard input");
}

fn noise(bytes: usize) -> Vec<u8> {
    Pixels::noise(bytes, 1, 1, 255).bytes()
}

/// What the library makes of frames under `emboss`, whose level tells the range, and `gaussian:2`.
fn filter_yuv<T: Sample>(bytes: &[u8], shape: YuvShape) -> Vec<u8> {
    let mut plan = Engine::new().plan_yuv(&["emboss".parse().unwrap(), "gaussian:2".parse().unwrap()], shape).unwrap();
    let mut samples: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
    let mut rest = samples.as_mut_slice();
    while !rest.is_empty() {
        let view =
            |plane: Shape| ImageViewMut::new(rest.split_off_mut(..plane.width() * plane.height()).unwrap(), plane);
        plan.run_in_place(&mut shape.planes().map(view).collect::<Result<Vec<_>, _>>().unwrap()).unwrap();
    }
    bytemuck::cast_slice(&samples).to_vec()
}

/// Six frames of 13x7 pixels, before and after.
fn yuv_frames(format: YuvFormat, range: YuvRange) -> (Vec<u8>, Vec<u8>) {
    let shape = YuvShape::new(13, 7, format, range);
    let samples: usize = shape.planes().map(|plane| plane.width() * plane.height()).sum();
    let input = noise(6 * samples * format.bits().div_ceil(8) as usize);
    let output = if format.bits() == 8 { filter_yuv::<u8>(&input, shape) } else { filter_yuv::<u16>(&input, shape) };
    (input, output)
}

#[test]
fn raw_yuv_gives_the_librarys_frames() {
    let limited = YuvFormat::ALL.iter().map(|&format| (format.name(), format, YuvRange::Limited));
    let others = [
        ("yuvj422p", YuvFormat::Yuv422p, YuvRange::Full),
        ("P010 --range full", YuvFormat::P010Le, YuvRange::Full),
        ("nv21", YuvFormat::Nv12, YuvRange::Limited),
    ];
    for (flags, format, range) in limited.chain(others) {
        let (input, expected) = yuv_frames(format, range);
        let run = Sandbox::new().pipe(&format!("stream --size 13x7 --format {flags} -f emboss -f gaussian:2"), &input);
        assert!(run.quiet().stdout == expected, "{flags}");
    }
}

#[test]
fn planar_rgb_gives_what_packed_rgb_does() {
    let pairs = [("gbrp", "rgb24"), ("gbrap16le", "rgba64le"), ("gbrpf32le", "rgbf32le"), ("gbrapf32le", "rgbaf32le")];
    for (planar, packed) in pairs {
        let format: PixelFormat = packed.parse().unwrap();
        let (channels, size) = (format.layout().channels(), format.bits() as usize / 8);
        let mut input = noise(9 * 5 * channels * size);
        if size == 4 {
            input =
                input[..input.len() / 4].iter().flat_map(|&level| (f32::from(level) / 200.0).to_le_bytes()).collect();
        }
        let planes = |pixels: &[u8]| -> Vec<u8> {
            (0..channels).flat_map(|c| pixels.chunks(size).skip(c).step_by(channels).flatten().copied()).collect()
        };
        let run = |name: &str, input: &[u8]| {
            Sandbox::new()
                .pipe(&format!("stream --size 9x5 --format {name} -f box --ellipse 8x6+0+0"), input)
                .quiet()
                .stdout
        };
        let expected = planes(&run(packed, &input));
        assert!(run(planar, &planes(&input)) == expected && expected != planes(&input), "{planar}");
    }
}

fn y4m(parameters: &str, frames: &[u8]) -> Vec<u8> {
    let mut file = format!("YUV4MPEG2 W13 H7 {parameters}\n").into_bytes();
    for (index, frame) in frames.chunks(frames.len() / 6).enumerate() {
        file.extend([if index == 2 { b"FRAME Xa=b\n".as_slice() } else { b"FRAME\n" }, frame].concat());
    }
    file
}

#[test]
fn y4m_keeps_its_lines_and_its_header_tells_the_format() {
    let headers = [
        ("F25:1", YuvFormat::Yuv420p, YuvRange::Limited),
        ("F30000:1001 Ip A4:3 C420mpeg2 XYSCSS=420MPEG2 XCOLORRANGE=FULL Xown", YuvFormat::Yuv420p, YuvRange::Full),
        ("C422 I?  XCOLORRANGE=LIMITED", YuvFormat::Yuv422p, YuvRange::Limited),
        ("C444p10", YuvFormat::Yuv444p10Le, YuvRange::Limited),
        ("XYSCSS=420P12", YuvFormat::Yuv420p12Le, YuvRange::Limited),
    ];
    for (parameters, format, range) in headers {
        let (input, expected) = yuv_frames(format, range);
        let run = Sandbox::new().pipe("stream -f emboss -f gaussian:2", &y4m(parameters, &input));
        assert!(run.quiet().stdout == y4m(parameters, &expected), "{parameters}");
    }
    let gray = noise(6 * 13 * 7);
    let expected = Sandbox::new().pipe("stream --size 13x7 --format gray -f box", &gray).quiet().stdout;
    assert!(Sandbox::new().pipe("stream -f box", &y4m("Cmono", &gray)).quiet().stdout == y4m("Cmono", &expected));
}

#[test]
fn interlaced_y4m_is_filtered_whole_with_a_warning() {
    let (input, expected) = yuv_frames(YuvFormat::Yuv420p, YuvRange::Limited);
    let run = Sandbox::new().pipe("stream -f emboss -f gaussian:2", &y4m("Ib", &input)).says(0, "interlaced");
    assert!(run.stdout == y4m("Ib", &expected));
}

#[test]
fn y4m_declared_as_raw_is_refused_before_any_output() {
    let file = y4m("F25:1", &yuv_frames(YuvFormat::Yuv420p, YuvRange::Limited).0);
    for flags in ["--size 13x7 --format yuv420p", "--size 1x1 --format gray"] {
        assert!(Sandbox::new().pipe(&format!("stream {flags} -f box"), &file).says(2, "is Y4M").stdout.is_empty());
    }
    assert_eq!(Sandbox::new().pipe("stream --size 1x1 --format gray -f box", b"YUV4MP.!").quiet().stdout, b"YUV4MP.!");
}

#[test]
fn bad_y4m_is_an_error_after_the_whole_frames() {
    let endless = format!("YUV4MPEG2 W2 H2 X{}\n", "x".repeat(5000));
    let refused = [
        ("", "empty"),
        ("\0\0\0 ftypisom", "smalti video"),
        ("YUV4MPEG2 W2 H2", "cut short"),
        (&endless, "longer than"),
        ("YUV4MPEG2 W0 H2\n", "no width"),
        ("YUV4MPEG2 W2 H99999999999999999999\n", "no height"),
        ("YUV4MPEG2 W2 H2 C411\n", "C411 is not supported"),
        ("YUV4MPEG2 W2 H2 C444alpha\n", "C444alpha is not supported"),
    ];
    for (input, cause) in refused {
        assert!(Sandbox::new().pipe("stream -f box", input.as_bytes()).says(1, cause).stdout.is_empty());
    }
    let whole = "YUV4MPEG2 W2 H2\nFRAME\naaaabc";
    for (rest, cause) in [("FRAME\naaa", "frame 2 has 3 of 6"), ("FRAM", "frame 2 does not"), ("xFRAME\n", "damaged")] {
        let run = Sandbox::new().pipe("stream -f box", format!("{whole}{rest}").as_bytes());
        assert_eq!(run.says(1, cause).stdout, whole.as_bytes());
    }
}

#[test]
fn regions_and_masks_reach_luma_and_chroma() {
    let frame = |y: [u8; 8], u: [u8; 2]| [&b"YUV4MPEG2 W4 H2\nFRAME\n"[..], &y, &u, &[128; 2]].concat();
    let sandbox = Sandbox::with("mask.pgm", b"P5 4 2 255\n\xff\0\0\0\x33\0\0\0");
    // A flat frame embosses to 125, 128 and 128.
    let run = |flags: &str| sandbox.pipe(&format!("stream -f emboss {flags}"), &frame([25; 8], [28; 2]));
    assert_eq!(run("--region 9x9+1-4").quiet().stdout, frame([25, 125, 125, 125, 25, 125, 125, 125], [78, 128]));
    assert_eq!(run("--region 2x2+0+0 --invert").quiet().stdout, frame([25, 25, 125, 125, 25, 25, 125, 125], [28, 128]));
    assert_eq!(run("--mask mask.pgm").quiet().stdout, frame([125, 25, 25, 25, 45, 25, 25, 25], [58, 28]));

    sandbox.put("small.pgm", b"P5 2 1 255\n\xff\xff");
    sandbox.put("black.pgm", b"P5 4 2 255\n\0\0\0\0\0\0\0\0");
    run("--mask black.pgm").says(0, "nothing is filtered");
    let refused = [
        ("--region 2x2+0+0 --ellipse 2x2+4+0", 1, "--ellipse 2x2+4+0 misses the picture"),
        ("--mask small.pgm", 1, "small.pgm is 2x1, but the picture is 4x2"),
        ("--invert", 2, "--invert needs"),
        ("--region 2x2", 2, "WxH+X+Y"),
    ];
    for (flags, status, cause) in refused {
        assert!(run(flags).says(status, cause).stdout.is_empty());
    }
}

#[test]
#[cfg(all(unix, target_pointer_width = "64"))]
fn it_carries_on_where_threads_are_refused() {
    let input = noise(6 * 640 * 480);
    let (sandbox, arguments) =
        (Sandbox::with("in", &input), "stream --size 640x480 --format gray -f emboss --threads 3");
    let mut command = sandbox.command(arguments);
    command.env("RUST_MIN_STACK", NO_THREAD_FITS).stdin(std::fs::File::open(sandbox.path("in")).unwrap());
    assert!(Run::from(command.output().unwrap()).quiet().stdout == sandbox.pipe(arguments, &input).stdout);
}

/// A size of stack that makes every new thread fail. Unlike a limit on processes, it holds for root too.
pub const NO_THREAD_FITS: &str = "1000000000000000000";
