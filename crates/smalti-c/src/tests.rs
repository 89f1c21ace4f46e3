//! What a C program cannot test: that the interface gives the Rust library's bytes, and that it survives a panic.

use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::sync::Mutex;

use smalti::{Coverage, Engine, Image, Layout, Region, Sample, Shape, YuvFormat, YuvRange, YuvShape};

use crate::runner::{Call, Runner};
use crate::status::Outcome;
use crate::*;

const WIDTH: usize = 37;
const HEIGHT: usize = 23;
const CHAIN: [&CStr; 2] = [c"gaussian:sigma=2,border=zero", c"light:strength=90"];

fn noise<T: Sample>(shape: Shape, sample: impl Fn(u32) -> T) -> Image<T> {
    let mut image = Image::new(shape).unwrap();
    for (index, it) in image.as_mut_slice().iter_mut().enumerate() {
        *it = sample((index as u32).wrapping_mul(0x9E37_79B9).rotate_left(13).wrapping_mul(0x85EB_CA6B));
    }
    image
}

fn describe<T: Sample>(planes: &mut [Image<T>], format: SmaltiFormat, range: SmaltiRange) -> SmaltiImage {
    let (width, height) = (WIDTH as u32, HEIGHT as u32);
    let (format, range) = (format as u32, range as u32);
    let mut image = SmaltiImage { width, height, format, range, data: [null_mut(); 4], stride: [0; 4] };
    for (index, plane) in planes.iter_mut().enumerate() {
        image.stride[index] = (plane.shape().row_len() * size_of::<T>()) as isize;
        image.data[index] = plane.as_mut_slice().as_mut_ptr().cast();
    }
    image
}

/// Filters the planes outside of two regions and a mask, by `in_rust` and by both of the interface's ways.
fn compare<T: Sample>(
    mut planes: Vec<Image<T>>,
    format: SmaltiFormat,
    range: SmaltiRange,
    in_rust: impl FnOnce(&[smalti::Filter], &mut [Image<T>], Coverage<'_>),
) {
    let mut mask = [noise(Shape::new(WIDTH, HEIGHT, Layout::Gray), |bits| (bits >> 24) as u8)];
    let regions = [Region::rectangle(-3, 2, 11, 7).unwrap(), Region::ellipse(15, 8, 30, 13).unwrap()];
    let mut expected = planes.clone();
    let chain = CHAIN.map(|text| text.to_str().unwrap().parse().unwrap());
    in_rust(&chain, &mut expected, Coverage::new().regions(&regions).mask(mask[0].view()).invert(true));
    assert_ne!(expected[0].as_slice(), planes[0].as_slice());

    let regions = [
        SmaltiRegion { x: -3, y: 2, width: 11, height: 7, kind: SmaltiRegionKind::Rectangle as u32 },
        SmaltiRegion { x: 15, y: 8, width: 30, height: 13, kind: SmaltiRegionKind::Ellipse as u32 },
    ];
    let mask = describe(&mut mask, SmaltiFormat::GrayU8, SmaltiRange::Limited);
    let coverage = SmaltiCoverage { regions: regions.as_ptr(), region_count: 2, mask: &mask, invert: 1 };
    let mut output: Vec<_> = planes.iter().map(|plane| Image::<T>::new(plane.shape()).unwrap()).collect();
    let source = describe(&mut planes, format, range);
    let destination =
        SmaltiImage { data: describe(&mut output, SmaltiFormat::GrayU8, SmaltiRange::Limited).data, ..source };
    let (engine, mut plan) = (SmaltiEngine(Engine::new()), null_mut());
    // SAFETY: Every pointer is to a live value of this function, and nothing else uses those meanwhile.
    let statuses = unsafe {
        [
            smalti_plan_new(&engine, CHAIN.map(CStr::as_ptr).as_ptr(), 2, &source, &mut plan),
            smalti_plan_run(plan, &source, &destination, &coverage),
            smalti_plan_run_in_place(plan, &source, &coverage),
            smalti_plan_free(plan),
        ]
    };
    assert_eq!(statuses, [SmaltiStatus::Ok; 4]);
    for ((expected, copied), in_place) in expected.iter().zip(&output).zip(&planes) {
        assert_eq!((copied.as_slice(), in_place.as_slice()), (expected.as_slice(), expected.as_slice()));
    }
}

fn compare_packed<T: Sample>(formats: [SmaltiFormat; 5], sample: fn(u32) -> T) {
    for (format, layout) in formats.into_iter().zip(Layout::ALL) {
        let shape = Shape::new(WIDTH, HEIGHT, *layout);
        compare(vec![noise(shape, sample)], format, SmaltiRange::Limited, |chain, planes, coverage| {
            let mut plan = Engine::new().plan(chain, shape).unwrap();
            plan.run_in_place_within(&mut planes[0].view_mut(), coverage).unwrap();
        });
    }
}

fn compare_yuv<T: Sample>(format: SmaltiFormat, name: &str, range: SmaltiRange, sample: fn(u32) -> T) {
    let rust_range = if matches!(range, SmaltiRange::Full) { YuvRange::Full } else { YuvRange::Limited };
    let shape = YuvShape::new(WIDTH, HEIGHT, name.parse::<YuvFormat>().unwrap(), rust_range);
    compare(shape.planes().map(|plane| noise(plane, sample)).collect(), format, range, |chain, planes, coverage| {
        let mut views: Vec<_> = planes.iter_mut().map(Image::view_mut).collect();
        Engine::new().plan_yuv(chain, shape).unwrap().run_in_place_within(&mut views, coverage).unwrap();
    });
}

#[test]
fn packed_formats_give_the_bytes_of_the_library() {
    use SmaltiFormat::*;
    compare_packed([GrayU8, GrayAlphaU8, RgbU8, RgbaU8, RgbxU8], |bits| (bits >> 24) as u8);
    compare_packed([GrayU16, GrayAlphaU16, RgbU16, RgbaU16, RgbxU16], |bits| (bits >> 16) as u16);
    compare_packed([GrayF32, GrayAlphaF32, RgbF32, RgbaF32, RgbxF32], |bits| (bits >> 16) as f32 / 65536.0);
}

#[test]
fn yuv_formats_give_the_bytes_of_the_library() {
    use {SmaltiFormat::*, SmaltiRange::*};
    for (format, name, range) in
        [(Yuv420p, "yuv420p", Limited), (Yuv422p, "yuv422p", Full), (Yuv444p, "yuv444p", Full), (Nv12, "nv12", Limited)]
    {
        compare_yuv(format, name, range, |bits| (bits >> 24) as u8);
    }
    for (format, name) in [(Yuv420p10, "yuv420p10le"), (Yuv422p10, "yuv422p10le"), (Yuv444p10, "yuv444p10le")] {
        compare_yuv(format, name, Limited, |bits| (bits >> 22) as u16);
    }
    for (format, name) in [(Yuv420p12, "yuv420p12le"), (Yuv422p12, "yuv422p12le"), (Yuv444p12, "yuv444p12le")] {
        compare_yuv(format, name, Full, |bits| (bits >> 20) as u16);
    }
    compare_yuv(P010, "p010le", Limited, |bits| (bits >> 22 << 6) as u16);
}

#[test]
fn a_panic_is_a_status_and_retires_its_plan() {
    struct Faulty;
    impl Runner for Faulty {
        unsafe fn run(&mut self, _: &Call) -> Outcome {
            panic!("row {} is missing", HEIGHT);
        }
    }
    let mut plan = SmaltiPlan(Mutex::new(Box::new(Faulty)));
    let image = describe::<u8>(&mut [], SmaltiFormat::GrayU8, SmaltiRange::Limited);
    for cause in ["row 23 is missing", "in an earlier call"] {
        // SAFETY: The plan and the image are live, `Faulty` reads no pixel, and the message is read at once.
        let (status, message) =
            unsafe { (smalti_plan_run_in_place(&mut plan, &image, null()), CStr::from_ptr(smalti_message())) };
        assert_eq!(status, SmaltiStatus::Internal);
        assert!(message.to_str().unwrap().ends_with(cause), "{message:?}");
    }
}
