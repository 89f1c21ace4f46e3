//! The harness must be able to fail: each test hands it an implementation with one deliberate fault.

use std::process::Command;

use smalti::{Backend, Engine, ImageView, ImageViewMut, Layout, Sample};
use smalti_harness::{Case, Fault, Job, Mismatch, Suite};

fn reference() -> Engine {
    Engine::builder().backend(Backend::Scalar).build().unwrap()
}

fn suite() -> Suite {
    Suite::new().filters(["box:radius=2".parse().unwrap()])
}

/// What the harness says of the right result after `spoil` has changed it.
fn caught<T: Sample>(suite: Suite, spoil: impl Fn(&mut Job<'_, T>)) -> Mismatch {
    let outcome = suite.check(|mut job| {
        job.run_on(&reference()).unwrap();
        spoil(&mut job);
    });
    *outcome.expect_err("the fault went unnoticed")
}

#[test]
fn a_right_implementation_passes() {
    assert_eq!(suite().cases(60).check::<u8>(|mut job| job.run_on(&Engine::new()).unwrap()), Ok(60));
    assert_eq!(suite().cases(60).check::<u16>(|mut job| job.run_on(&Engine::new()).unwrap()), Ok(60));
}

#[test]
fn one_sample_off_by_one() {
    let mismatch = caught::<u16>(suite().layouts([Layout::Rgb]), |job| {
        if job.shape.width() > 70 && job.shape.height() > 5 {
            job.destination[5 * job.destination_stride + 70 * 3 + 2] ^= 1;
        }
    });
    assert_eq!(mismatch.case().to_string(), "box:radius=2 71x6 rgb u16");
    assert_eq!(mismatch.fault(), &Fault::Pixel { x: 70, y: 5, channel: 2, expected: 0, found: 1, count: 1 });
    assert!(mismatch.to_string().contains("pixel (70, 5), channel 2: expected 0, found 1; wrong samples: 1"));
}

#[test]
fn the_last_column_wrong_at_any_one_remainder() {
    for remainder in [0, 1, 37, 63] {
        let mismatch = caught::<u8>(suite().layouts([Layout::Gray]), |job| {
            let width = job.shape.width();
            for y in (0..job.shape.height()).filter(|_| width % 64 == remainder) {
                job.destination[y * job.destination_stride + width - 1] ^= 4;
            }
        });
        let x = (remainder + 63) % 64;
        assert_eq!(mismatch.fault(), &Fault::Pixel { x, y: 0, channel: 0, expected: 0, found: 4, count: 1 });
    }
}

#[test]
fn a_seam_between_bands() {
    let mismatch = caught::<u8>(suite(), |job| {
        let (width, height) = (job.shape.width(), job.shape.height());
        let source = ImageView::with_stride(job.source, job.shape, job.source_stride).unwrap();
        let mut destination = ImageViewMut::with_stride(job.destination, job.shape, job.destination_stride).unwrap();
        let band = height.div_ceil(job.threads);
        for top in (0..height).step_by(band) {
            let rows = band.min(height - top);
            let mut output = destination.crop(0, top, width, rows).unwrap();
            reference().apply(job.filter, source.crop(0, top, width, rows).unwrap(), &mut output).unwrap();
        }
    });
    let text = mismatch.case().to_string();
    assert!(text.starts_with("box:radius=2 1x2 gray u8") && text.ends_with("threads=2"), "{mismatch}");
}

#[test]
fn a_write_into_padding() {
    let mismatch = caught::<u8>(suite(), |job| {
        if job.shape.height() > 1 && job.destination_stride > job.shape.row_len() {
            job.destination[job.shape.row_len()] = 0;
        }
    });
    assert_eq!(mismatch.case().to_string(), "box:radius=2 1x2 gray u8 padding=0,1");
    assert!(matches!(mismatch.fault(), Fault::Padding { index: 1, found: 0, count: 1, .. }), "{mismatch}");
}

#[test]
fn padding_copied_from_the_source() {
    let case = "box:radius=2 8x2 gray u8 padding=4,4".parse().unwrap();
    let mismatch = caught::<u8>(suite().only(case), |job| {
        let end = job.shape.row_len();
        if job.shape.height() > 1 && job.destination_stride > end && job.source_stride == job.destination_stride {
            job.destination[end] = job.source[end];
        }
    });
    assert!(matches!(mismatch.fault(), Fault::Padding { .. }), "{mismatch}");
}

#[test]
fn a_pixel_left_unwritten_whatever_it_should_hold() {
    for colors in ["zero", "max", "noise"] {
        let case = format!("box:radius=2 9x9 gray u8 colors={colors}").parse().unwrap();
        let outcome = suite().only(case).check::<u8>(|mut job| {
            let last = job.destination.len() - 1;
            let before = job.destination[last];
            job.run_on(&reference()).unwrap();
            job.destination[last] = before;
        });
        assert!(matches!(outcome.unwrap_err().fault(), Fault::Pixel { x: 8, y: 8, count: 1, .. }));
    }
}

#[test]
fn a_stride_ignored() {
    let outcome = suite().check::<u8>(|mut job| {
        job.source_stride = job.shape.row_len();
        job.run_on(&reference()).unwrap();
    });
    assert_eq!(outcome.unwrap_err().case().to_string(), "box:radius=2 1x2 gray u8 padding=1,0");
}

#[test]
fn an_unaligned_start() {
    let mismatch = caught::<u8>(suite(), |job| job.destination[0] ^= u8::from(job.source.as_ptr().addr() % 16 != 0));
    assert_eq!(mismatch.case().to_string(), "box:radius=2 1x1 gray u8 offsets=1,0");
}

#[test]
fn a_panic() {
    let mismatch = caught::<u8>(suite(), |job| assert!(job.shape.width() < 3, "too wide"));
    assert_eq!(mismatch.case().to_string(), "box:radius=2 3x1 gray u8");
    assert_eq!(mismatch.fault(), &Fault::Failure { message: "panic: too wide".to_owned() });
}

#[test]
fn parameters_shrink_to_the_threshold_of_the_fault() {
    let mismatch = caught::<u8>(Suite::new(), |job| {
        let is_wide_box = job.filter.info().name() == "box" && job.filter.reach::<u8>().unwrap().x >= 6;
        job.destination[0] ^= u8::from(is_wide_box);
    });
    assert_eq!(mismatch.case().to_string(), "box:radius=6x0 1x1 gray u8");
}

/// Runs its own mismatch's command, which runs this test again with that one case.
#[test]
#[cfg(unix)]
fn the_command_reproduces_the_mismatch() {
    let mut jobs = 0;
    let outcome = Suite::new().filters(["emboss:bias=9".parse().unwrap()]).check::<u8>(|mut job| {
        job.run_on(&reference()).unwrap();
        job.destination[0] ^= u8::from(job.shape.width() >= 41 && job.threads >= 7);
        jobs += 1;
        if jobs == 1 {
            println!("first: {}x{}", job.shape.width(), job.shape.height());
        }
    });
    let mismatch = outcome.unwrap_err();
    println!("{}: {}", mismatch.case(), mismatch.fault());
    if std::env::var_os("SMALTI_CASE").is_none() {
        let (setting, program) = mismatch.command().split_once("' ").unwrap();
        let binary = std::env::current_exe().unwrap();
        assert!(program.contains(binary.file_name().unwrap().to_str().unwrap()), "{mismatch}");
        let script = format!("{setting}' \"$0\" --nocapture the_command_reproduces");
        let output = Command::new("sh").args(["-c", &script]).arg(binary).output().unwrap();
        let output = String::from_utf8(output.stdout).unwrap();
        assert!(output.contains(&format!("first: 41x1\n{}: {}\n", mismatch.case(), mismatch.fault())), "{output}");
    }
}

#[test]
fn a_suite_without_cases_does_not_pass() {
    assert!(Suite::new().filters([]).verify().is_err());
    assert!(Suite::new().layouts([]).verify().is_err());
    assert!(std::panic::catch_unwind(|| suite().cases(0).check::<u8>(|_| {})).is_err());
}

#[test]
fn a_malformed_case_is_refused_with_its_cause() {
    for (text, cause) in [
        ("box 5x2", "must start like"),
        ("blox 5x2 rgb u8", "unknown filter"),
        ("box 5 rgb u8", "\"5\" is not a valid size"),
        ("box 5x2 cmyk u8", "unknown layout"),
        ("box 5x2 rgb f64", "unknown depth"),
        ("box 5x2 rgb u8 threads=0", "\"threads=0\" is not a valid setting"),
        ("box 1000000x1000000 rgb u8", "more than"),
    ] {
        let error = text.parse::<Case>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
