//! What comes through `smalti video` unharmed.

use serde_json::Value;

use super::{PICTURE, SOUND};
use crate::sandbox::Sandbox;

/// Changes nothing.
const COPY: &str = "-f box:0";

fn number(value: &Value) -> f64 {
    value.as_str().unwrap().parse().unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len() && !found.is_empty(), "{found:?} is not {expected:?}");
}

/// The signal-to-noise ratio in decibels.
fn fidelity(a: &[u8], b: &[u8], bits: u32) -> f64 {
    assert_eq!(a.len(), b.len());
    let levels = |bytes: &[u8]| -> Vec<f64> {
        let level = |sample: &[u8]| sample.iter().rev().fold(0.0, |sum, &byte| sum * 256.0 + f64::from(byte));
        bytes.chunks(bits.div_ceil(8) as usize).map(|sample| level(sample) / f64::from((1 << bits) - 1)).collect()
    };
    let (a, b) = (levels(a), levels(b));
    -10.0 * (a.iter().zip(&b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).log10()
}

#[track_caller]
fn assert_same_kind(sandbox: &Sandbox, input: &str, output: &str) {
    let (before, after) = (sandbox.stream(input, "v"), sandbox.stream(output, "v"));
    let colors = ["color_range", "color_space", "color_transfer", "color_primaries", "chroma_location"];
    for key in ["pix_fmt", "sample_aspect_ratio"].into_iter().chain(colors).filter(|&key| !before[key].is_null()) {
        assert_eq!(after[key], before[key], "{key} of {input}");
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn the_clips_that_a_plain_pipe_ruins_keep_their_look_timing_and_tags() {
    for name in ["portrait.mp4", "vfr.mp4", "hd709.mp4", "hlg.mp4", "anamorphic.mp4"] {
        let sandbox = Sandbox::with_clip(name);
        sandbox.run(&format!("video {name} -o out.mp4 {COPY}")).quiet();
        assert_same_kind(&sandbox, name, "out.mp4");
        assert_near(&sandbox.times("out.mp4", "v"), &sandbox.times(name, "v"), 0.0);
        let (before, after) = (sandbox.stream(name, "v"), sandbox.stream("out.mp4", "v"));
        assert_near(&[number(&after["duration"])], &[number(&before["duration"])], 0.005);
        let decibels =
            fidelity(&sandbox.frames(name), &sandbox.frames("out.mp4"), if name == "hlg.mp4" { 10 } else { 8 });
        assert!(decibels > 45.0, "{name}: {decibels} dB");
        if name == "portrait.mp4" {
            assert_eq!(
                (&after["width"], &after["height"], &after["side_data_list"]),
                (&90.into(), &160.into(), &Value::Null)
            );
        }
        if name == "vfr.mp4" {
            let sound = |name: &str| sandbox.ffmpeg(&format!("-i {name} -map 0:a -c copy -f framecrc -"));
            assert!(sound("out.mp4") == sound(name));
        }
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_lossless_encoder_gets_exactly_the_frames_of_the_stream() {
    let kinds = [
        ("yuv420p", "95x63", "-color_range pc", "--range full"),
        ("yuv422p10le", "96x64", "-color_range tv -colorspace bt470bg -color_trc gamma28 -color_primaries bt470bg", ""),
        ("yuv444p12le", "20x12", "-chroma_sample_location topleft", ""),
        ("gray16le", "96x64", "", ""),
        ("bgra", "96x64", "", ""),
    ];
    let sandbox = Sandbox::new();
    for (format, size, tags, range) in kinds {
        sandbox
            .ffmpeg(&format!("-f lavfi -i testsrc=size={size}:duration=0.2 -pix_fmt {format} {tags} -c:v ffv1 in.mkv"));
        let filters = "-f gaussian:2,border=zero -f light --ellipse 41x31-3-5";
        sandbox.run(&format!("video in.mkv -o out.mkv {filters} -- -c:v ffv1")).quiet();
        let arguments = format!("stream --size {size} --format {format} {filters} {range}");
        let expected = sandbox.pipe(arguments.trim_end(), &sandbox.frames("in.mkv")).quiet().stdout;
        assert!(sandbox.frames("out.mkv") == expected, "{format}");
        assert_same_kind(&sandbox, "in.mkv", "out.mkv");
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn small_frames_whose_first_bytes_the_pipe_leaves_out_come_through() {
    let sandbox = Sandbox::new();
    let frames: Vec<u8> = (0..40u8).flat_map(|level| [0, 0, 1, 0xB6].into_iter().chain([level; 20])).collect();
    sandbox.put("in.yuv", &frames);
    sandbox.ffmpeg("-f rawvideo -video_size 4x4 -i in.yuv -c:v ffv1 in.mkv");
    sandbox.run("video in.mkv -o out.mkv -f box -- -c:v ffv1").quiet();
    assert!(sandbox.frames("out.mkv") == sandbox.pipe("stream --size 4x4 --format yuv420p -f box", &frames).stdout);
    assert_near(&sandbox.times("out.mkv", "v"), &sandbox.times("in.mkv", "v"), 0.0);
}

#[test]
#[ignore = "needs FFmpeg"]
fn regions_are_those_of_the_upright_picture() {
    let sandbox = Sandbox::with_clip("portrait.mp4");
    sandbox.run("video portrait.mp4 -o out.mp4 -f box --region 9x9+100+0").says(1, "which is 90x160");
    sandbox.run("video portrait.mp4 -o out.mkv -f emboss --region 90x20+0+140 -- -c:v ffv1").quiet();
    let (before, after) = (sandbox.frames("portrait.mp4"), sandbox.frames("out.mkv"));
    assert!(before[..90 * 140] == after[..90 * 140] && before[90 * 140..90 * 141] != after[90 * 140..90 * 141]);
}

#[test]
#[ignore = "needs FFmpeg"]
fn picture_and_sound_keep_their_distance_whichever_starts_late() {
    let sandbox = Sandbox::new();
    let lead = |name: &str| sandbox.times(name, "v")[0] - sandbox.times(name, "a")[0];
    for inputs in [format!("-itsoffset 0.4 {PICTURE} {SOUND}"), format!("{PICTURE} -itsoffset 0.4 {SOUND}")] {
        for name in ["in.ts", "in.mkv", "in.mp4"] {
            sandbox.ffmpeg(&format!("{inputs} -fps_mode passthrough -c:v libx264 -c:a aac {name}"));
            sandbox.run(&format!("video {name} -o out.mkv {COPY}")).quiet();
            assert!(lead(name).abs() > 0.3);
            assert_near(&[lead("out.mkv")], &[lead(name)], 0.002);
        }
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn recordings_that_were_joined_play_through_without_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{PICTURE} {SOUND} -c:v libx264 -c:a aac part.ts"));
    sandbox.shell("cat part.ts part.ts >in.ts").quiet();
    sandbox.run(&format!("video in.ts -o out.mp4 {COPY}")).quiet();
    let (frames, sounds) = (sandbox.times("out.mp4", "v"), sandbox.times("out.mp4", "a"));
    assert_eq!(frames.len(), 50);
    assert_near(&[frames[49], sounds[sounds.len() - 1]], &[2.0; 2], 0.1);
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_last_frame_that_is_held_is_held_as_long() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{PICTURE} -bf 0 even.mp4"));
    sandbox.ffmpeg(r"-i even.mp4 -c copy -bsf:v 'setts=duration=if(eq(N\,24)\,2/TB\,DURATION)' in.mp4");
    sandbox.run(&format!("video in.mp4 -o out.mp4 {COPY}")).quiet();
    assert_near(&["in.mp4", "out.mp4"].map(|name| number(&sandbox.stream(name, "v")["duration"])), &[2.96; 2], 0.01);
    assert_near(&sandbox.times("out.mp4", "v")[..25], &sandbox.times("in.mp4", "v"), 0.0);
}

#[test]
#[ignore = "needs FFmpeg"]
fn sound_subtitles_and_tags_go_into_any_container_that_can_hold_them() {
    let sandbox = Sandbox::with("in.srt", "1\n00:00:00,100 --> 00:00:00,500\nHello\n");
    let maps = "-map 0 -map 1 -map 1 -map 2 -metadata title=Waves -metadata:s language=ita";
    sandbox.ffmpeg(&format!("{PICTURE} {SOUND} -i in.srt {maps} -c:a pcm_mulaw in.mkv"));
    let codecs = |name: &str| ["v", "a:0", "a:1", "s"].map(|kind| sandbox.stream(name, kind)["codec_name"].clone());

    sandbox.run(&format!("video in.mkv -o out.mkv {COPY}")).quiet();
    assert_eq!(codecs("out.mkv"), codecs("in.mkv"));
    sandbox.run(&format!("video in.mkv -o out.mp4 {COPY}")).says(0, "audio streams were encoded again");
    assert_eq!(codecs("out.mp4"), ["h264", "aac", "aac", "mov_text"]);
    assert_eq!(["v", "a:1"].map(|kind| sandbox.stream("out.mp4", kind)["tags"]["language"].clone()), ["ita"; 2]);
    sandbox.shell("ffprobe out.mp4").says(0, "Waves");
    sandbox.run(&format!("video in.mkv -o out.webm {COPY}")).says(0, "");
    assert_eq!(codecs("out.webm"), ["vp9", "opus", "opus", "webvtt"]);
    sandbox.run(&format!("video in.mkv -o out.y4m {COPY}")).says(0, "audio streams were left out");
    assert!(sandbox.frames("out.y4m") == sandbox.frames("in.mkv"));
}

#[test]
#[ignore = "needs FFmpeg"]
fn options_after_the_dashes_go_to_the_encoder_and_replace_the_defaults() {
    let sandbox = Sandbox::with_film();
    let size = |options: &str| {
        sandbox.run(format!("video in.mp4 -o out.mp4 {COPY} -- -an {options}").trim_end()).quiet();
        sandbox.get("out.mp4").len()
    };
    assert!(size("-crf 40") < size("") / 3 && size("-b:v 10k") < size("") / 3);
    size("-c:v mpeg4 -r 10 -t 0.5");
    assert_eq!(sandbox.stream("out.mp4", "v")["codec_name"], "mpeg4");
    assert_near(&sandbox.times("out.mp4", "v"), &[0.0, 0.1, 0.2, 0.3, 0.4], 0.0);
    assert!(sandbox.stream("out.mp4", "a").is_null());
}

#[test]
#[ignore = "needs FFmpeg"]
fn sources_that_the_encoder_cannot_take_as_they_are_keep_their_colors() {
    const ALPHA: &str = "-vf scale=out_color_matrix=bt709 -colorspace bt709 -pix_fmt yuva420p -c:v ffv1";
    let cases = [
        ("-s 95x63 -pix_fmt yuv420p -color_range pc -c:v ffv1", "out.mp4", "", "4:4:4"),
        ("-pix_fmt yuvj422p -c:v mjpeg", "out.mp4", "", ""),
        ("-pix_fmt yuv411p -c:v ffv1", "out.mp4", "", ""),
        ("-pix_fmt rgba -c:v png", "out.mp4", "", "transparency"),
        ("-pix_fmt rgb24 -c:v png", "out.mp4", "-- -pix_fmt yuv420p -vf scale=48:32", ""),
        (ALPHA, "out.mkv", "-- -c:v ffv1", ""),
        ("-c:v ffv1", "out.gif", "", ""),
    ];
    let sandbox = Sandbox::new();
    let color = |name: &str| {
        let rgb =
            sandbox.ffmpeg(&format!("-i {name} -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -"));
        [rgb[0], rgb[1], rgb[2]].map(f64::from)
    };
    for (encoding, output, options, message) in cases {
        sandbox.ffmpeg(&format!("-f lavfi -i color=0xD03020:size=96x64:duration=0.1,format=rgb24 {encoding} in.mkv"));
        sandbox.run(format!("video in.mkv -o {output} {COPY} {options}").trim_end()).says(0, message);
        assert_near(&color(output), &color("in.mkv"), 3.0);
        if !options.is_empty() {
            let result = sandbox.stream(output, "v");
            let (format, width) = if encoding == ALPHA { ("yuva420p", 96) } else { ("yuv420p", 48) };
            assert_eq!((&result["pix_fmt"], &result["width"]), (&format.into(), &width.into()));
            assert_eq!(result["color_space"], "bt709");
        }
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_webm_keeps_its_transparency() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i color=red@0.4:size=32x32:duration=0.1,format=yuva420p -c:v libvpx-vp9 in.webm");
    sandbox.run("video in.webm -o out.webm -f box").quiet();
    let rgba = sandbox.ffmpeg("-c:v libvpx-vp9 -i out.webm -pix_fmt rgba -f rawvideo -");
    assert_near(&[rgba[3].into()], &[102.0], 2.0);
}

#[test]
#[ignore = "needs FFmpeg"]
fn hdr10_keeps_its_mastering_display_and_light_levels() {
    let display =
        "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=900,300";
    let tags = "-pix_fmt yuv420p10le -color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc";
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{PICTURE} -frames:v 2 {tags} -c:v libx265 -x265-params '{display}' in.mp4"));
    sandbox.run(&format!("video in.mp4 -o out.mp4 {COPY}")).quiet();
    let levels = |name: &str| {
        sandbox
            .shell(&format!("ffprobe -v error -show_frames {name} | grep -E '^(red|green|blue|white|m..)_' | sort -u"))
            .stdout
    };
    assert!(levels("out.mp4") == levels("in.mp4") && levels("in.mp4").starts_with(b"blue_x=7500"));
    assert_same_kind(&sandbox, "in.mp4", "out.mp4");
}

#[test]
#[ignore = "needs FFmpeg"]
fn interlaced_video_stays_interlaced_with_a_warning() {
    let sandbox = Sandbox::new();
    for (order, flags) in [("bff", "1,0"), ("tff", "1,1")] {
        sandbox.ffmpeg(&format!("{PICTURE} -frames:v 3 -vf setfield={order} -flags +ildct+ilme in.mp4"));
        sandbox.run("video in.mp4 -o out.mp4 -f box").says(0, "interlaced");
        let found =
            sandbox.shell("ffprobe -v error -show_entries frame=interlaced_frame,top_field_first -of csv=p=0 out.mp4");
        assert!(found.stdout.starts_with(flags.as_bytes()), "{order}");
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_name_is_never_an_option_a_protocol_or_a_script() {
    let sandbox = Sandbox::with_film();
    for name in ["-y", "concat:in.mp4|in", "pipe:1", "a b;$(touch c) 'd%d", "\u{e9}\n"] {
        let (input, output) = (format!("{name}.mp4"), format!("{name}.mkv"));
        sandbox.put(&input, sandbox.get("in.mp4"));
        let arguments = [format!("--output={output}"), if name == "-y" { "./-y.mp4".into() } else { input.clone() }];
        crate::sandbox::Run::from(sandbox.command("video -f box").args(arguments).output().unwrap()).quiet();
        std::fs::remove_file(sandbox.path(input)).unwrap();
        std::fs::rename(sandbox.path(output), sandbox.path("out.mkv")).unwrap();
        assert_eq!((sandbox.times("out.mkv", "v").len(), sandbox.list(".").len()), (25, 2), "{name}");
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_terminal_shows_progress() {
    let run = Sandbox::with_film().shell("TERM=xterm script -qec 'smalti video in.mp4 -o out.mp4 -f box' /dev/null");
    assert!(String::from_utf8_lossy(&run.quiet().stdout).contains("%, "));
}

#[test]
#[ignore = "needs FFmpeg"]
fn it_carries_on_where_threads_are_refused() {
    let sandbox = Sandbox::with_film();
    let arguments = "video in.mp4 -f emboss --threads 3";
    sandbox.run(&format!("{arguments} -o with.mp4")).quiet();
    sandbox
        .shell(&format!("RUST_MIN_STACK={} smalti {arguments} -o without.mp4", crate::stream::NO_THREAD_FITS))
        .quiet();
    assert!(sandbox.get("with.mp4") == sandbox.get("without.mp4"));
}
